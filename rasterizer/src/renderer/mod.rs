//! Records one context's work.

mod clears;
mod dispatches;
mod draws;
mod pass;
mod pieces;
mod transfers;

use std::collections::VecDeque;
use std::sync::Arc;

use shader_ir::{Stage, attribute};
use shader_vm::{Bindings, Resources};

use self::pass::OpenPass;
use crate::fault::{Fault, Faults};
use crate::pipeline::{Layout, Pipeline};
use crate::queue::Fence;
use crate::snapshot::{Piece, Snapshot, StageData};
use crate::{Attribute, Framebuffer, Program, State};

/// The parts of the next draw's snapshot that are still good.
#[derive(Default)]
struct Cache {
    /// For points and lines, and for polygons.
    pipelines: [Option<Arc<Pipeline>>; 2],
    stages: [Option<Arc<StageData>>; Stage::COUNT],
    attributes: Option<Arc<[Attribute]>>,
    snapshots: [Option<Arc<Snapshot>>; 2],
}

/// Records one context's work. Settings stay until they are set again, and each draw takes a cheap snapshot.
pub struct Renderer {
    layout: Arc<Layout>,
    state: Option<Arc<State>>,
    program: Option<Arc<Program>>,
    bindings: [Bindings; Stage::COUNT],
    attributes: [Attribute; attribute::COUNT],
    cache: Cache,
    pass: OpenPass,
    /// The end of all that is submitted.
    fence: Fence,
    /// The ends of the last few passes. Recording waits for the oldest, which bounds the memory of queued work.
    passes_in_flight: [Fence; 3],
    /// Submitted pieces wait here to be freed, since a worker that freed them would fight for the allocator's lock.
    spent: VecDeque<(Fence, Arc<Vec<Vec<Piece>>>)>,
    /// Bytes copied for queued writes since the queue was last seen to be empty.
    staged_bytes: usize,
    fault: Arc<Faults>,
}

impl Default for Renderer {
    fn default() -> Self {
        Self {
            layout: Arc::default(),
            state: None,
            program: None,
            bindings: Default::default(),
            attributes: std::array::from_fn(|_| Attribute::Constant([0; 4])),
            cache: Cache::default(),
            pass: OpenPass::default(),
            fence: Fence::default(),
            passes_in_flight: Default::default(),
            spent: VecDeque::new(),
            staged_bytes: 0,
            fault: Arc::default(),
        }
    }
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
            (self.cache.pipelines, self.cache.snapshots) = Default::default();
        }
    }

    pub fn set_state(&mut self, state: State) {
        self.state = Some(Arc::new(state));
        (self.cache.pipelines, self.cache.snapshots) = Default::default();
    }

    pub fn set_program(&mut self, program: Arc<Program>) {
        if !self.program.as_ref().is_some_and(|current| Arc::ptr_eq(current, &program)) {
            (self.program, self.cache) = (Some(program), Cache::default());
        }
    }

    /// `bank` is one of `shader_ir::Space`'s.
    pub fn set_constants(&mut self, stage: Stage, bank: u32, words: Arc<[u32]>) {
        let current = &mut self.bindings[stage as usize].constants[bank as usize];
        // A program's uniforms change as a whole, but often only those of one shader do.
        let code = self.program.as_ref().and_then(|program| program.code(stage));
        let is_same = Arc::ptr_eq(current, &words) || code.is_none_or(|code| code.reads_same(bank, current, &words));
        *current = words;
        if !is_same {
            (self.cache.stages[stage as usize], self.cache.snapshots) = Default::default();
        }
    }

    pub fn set_resources(&mut self, stage: Stage, resources: Arc<Resources>) {
        let current = &mut self.bindings[stage as usize].resources;
        if !Arc::ptr_eq(current, &resources) {
            *current = resources;
            (self.cache.stages[stage as usize], self.cache.snapshots) = Default::default();
        }
    }

    pub fn set_attribute(&mut self, location: u8, attribute: Attribute) {
        self.attributes[usize::from(location)] = attribute;
        (self.cache.attributes, self.cache.snapshots) = Default::default();
    }

    /// Queues everything recorded so far.
    pub fn flush(&mut self) -> Fence {
        self.close_pass();
        self.fence.clone()
    }

    /// The worst that has happened to this renderer's work since the last call. It costs one load.
    #[inline]
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}
