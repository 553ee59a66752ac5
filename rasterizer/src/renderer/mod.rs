//! Records one context's work.

mod buffers;
mod clears;
mod counters;
mod dispatches;
mod draws;
mod images;
mod ordering;
mod pass;
mod subdraws;
mod uses;
mod vertex_uses;

use std::collections::VecDeque;
use std::sync::Arc;

use shader_ir::{Stage, System};
use shader_vm::{Reporter, Resources};
use texel::Spares;
use work_queue::{Ticket, Timeline};

pub use self::buffers::MapIntent;
use self::pass::OpenPass;
use crate::fault::{Fault, Faults};
use crate::pipeline::{Layout, Pipeline};
use crate::recording::RecordedDraws;
use crate::settings::Settings;
use crate::{Attribute, Framebuffer, Program, State};

/// Records one context's work. Settings stay until they are set again, and a draw copies those that have changed.
#[derive(Default)]
pub struct Renderer {
    layout: Arc<Layout>,
    state: Option<Arc<State>>,
    program: Option<Arc<Program>>,
    /// For points and lines, and for polygons.
    pipelines: [Option<Arc<Pipeline>>; 2],
    settings: Settings,
    pass: OpenPass,
    timeline: Timeline,
    /// Submitted draws wait here to be freed, since a worker that freed them would fight for the allocator's lock.
    spent: VecDeque<(Ticket, Arc<Vec<RecordedDraws>>)>,
    /// The blocks of copies that jobs have finished with.
    spares: Arc<Spares>,
    fault: Arc<Faults>,
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.flush();
    }
}

impl Renderer {
    /// Setting an equal framebuffer costs little. Work on the old one is queued only once another is drawn to.
    pub fn set_framebuffer(&mut self, framebuffer: Framebuffer) {
        if framebuffer != self.layout.framebuffer {
            let is_open = self.pass.layout.framebuffer == framebuffer;
            self.layout = if is_open { Arc::clone(&self.pass.layout) } else { Arc::new(Layout::new(framebuffer)) };
            self.pipelines = Default::default();
        }
    }

    pub fn set_state(&mut self, state: State) {
        self.state = Some(Arc::new(state));
        self.pipelines = Default::default();
    }

    /// Another program must be given its constants anew.
    pub fn set_program(&mut self, program: Arc<Program>) {
        if !self.program.as_ref().is_some_and(|current| Arc::ptr_eq(current, &program)) {
            (self.program, self.pipelines) = (Some(program), Default::default());
            self.settings.change_all();
        }
    }

    /// `bank` is one of `shader_ir::Space`'s.
    pub fn set_constants(&mut self, stage: Stage, bank: u32, words: &[u32]) {
        let (data, bank) = (&mut self.settings.stages[stage as usize], bank as usize);
        // A program's uniforms change as a whole, but often only those of one shader do.
        let words = match self.program.as_ref().and_then(|program| program.code(stage)) {
            Some(code) if code.reads_same(bank, &data.constants[bank], words) => return,
            Some(code) => code.used_constants(bank, words),
            None => words,
        };
        words.clone_into(&mut data.change().constants[bank]);
    }

    pub fn set_resources(&mut self, stage: Stage, resources: Arc<Resources>) {
        let data = &mut self.settings.stages[stage as usize];
        if !Arc::ptr_eq(&data.resources, &resources) {
            data.change().resources = resources;
            self.settings.resource_versions[stage as usize] += 1;
        }
    }

    /// Sends what the shaders of the next draw or dispatch report to `reporter`. It comes after their resources are set.
    pub fn set_reporter(&mut self, stage: Stage, reporter: &Arc<dyn Reporter>) {
        let data = &mut self.settings.stages[stage as usize];
        if !data.resources.reporter.as_ref().is_some_and(|known| Arc::ptr_eq(known, reporter)) {
            let resources = Resources { reporter: Some(Arc::clone(reporter)), ..Resources::clone(&data.resources) };
            data.change().resources = Arc::new(resources);
        }
    }

    /// Draws with equal attributes can have their vertices shaded together.
    pub fn set_attribute(&mut self, location: u8, attribute: Attribute) {
        if self.settings.attributes[usize::from(location)] != attribute {
            self.settings.attributes.change()[usize::from(location)] = attribute;
        }
    }

    /// Whether the program can tell a vertex by its number, and not only by its attributes.
    pub fn reads_vertex_numbers(&self) -> bool {
        let reads = |system| self.program.as_ref().is_some_and(|program| program.stages[0].reads(system));
        reads(System::VertexId) || reads(System::BaseVertex)
    }

    /// The worst that has happened to this renderer's work since the last call. It costs one load.
    #[inline]
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}
