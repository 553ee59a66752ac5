//! Which program serves each stage, and whether those programs can run together (GL 4.6 §7.3, §11.1.3.11).

use std::sync::Arc;

use shader_ir::Stage;

use crate::GlResult;
use crate::objects::dirty::Dirty;
use crate::objects::names::NameTable;
use crate::objects::program::Held;
use crate::objects::program::executable::{Executable, check_units};
use crate::objects::program::pipelines::Pipeline;
use crate::state::GlState;

pub fn program_name(held: &Option<Held>) -> u32 {
    held.as_ref().map_or(0, |held| held.executable.name)
}

#[derive(Default)]
pub(crate) struct ProgramsInUse {
    pub current: Option<Held>,
    pub pipelines: NameTable<Pipeline>,
    pub bound_pipeline: u32,
    /// What follows from those three: the program that has each stage's code, and the one that `glUniform*` sets.
    stages: [Option<Arc<Executable>>; Stage::COUNT],
    pub active: Option<Arc<Executable>>,
    pub compiler_threads: Option<u32>,
    /// The subroutine at each location of each stage. An empty list leaves the linker's choices.
    pub subroutines: [Vec<u32>; Stage::COUNT],
}

impl ProgramsInUse {
    #[inline]
    pub fn executable_for(&self, stage: Stage) -> Option<&Executable> {
        self.stages[stage as usize].as_deref()
    }

    /// The program with the last stage before the rasterizer, whose outputs transform feedback records.
    pub fn vertex_source(&self) -> Option<&Arc<Executable>> {
        [Stage::Geometry, Stage::TessEvaluation, Stage::Vertex]
            .iter()
            .find_map(|&stage| self.stages[stage as usize].as_ref())
    }

    pub fn current_name(&self) -> u32 {
        program_name(&self.current)
    }

    fn pipeline_in_use(&self) -> Option<&Pipeline> {
        self.pipelines.get(self.bound_pipeline).filter(|_| self.current.is_none())
    }

    /// The errors that the programs in use raise at a draw or a dispatch.
    pub fn validate(&self, is_es: bool) -> GlResult {
        match (self.pipeline_in_use(), &self.current) {
            (Some(pipeline), _) => pipeline.validate(is_es),
            (_, Some(current)) => check_units(Stage::ALL.map(|stage| (stage, &*current.executable))),
            _ => Ok(()),
        }
    }
}

impl GlState {
    pub(crate) fn hold(&self, executable: Arc<Executable>) -> Held {
        let objects = Arc::clone(&self.shared.programs.objects);
        objects.lock().hold(executable.name);
        Held { executable, objects }
    }

    /// Works out each stage's program again. Even the same one is read anew, as another context may have changed it.
    pub(crate) fn settle_programs(&mut self) {
        let state = &mut self.program;
        let pipeline = state.pipeline_in_use();
        let executable = |held: Option<&Held>| held.map(|held| Arc::clone(&held.executable));
        let stages = Stage::ALL.map(|stage| {
            let held = pipeline.map_or(&state.current, |pipeline| &pipeline.stages[stage as usize]);
            executable(held.as_ref().filter(|held| held.executable.code(stage).is_some()))
        });
        state.active = executable(pipeline.map_or(&state.current, |pipeline| &pipeline.active).as_ref());
        for ((old, new), selections) in state.stages.iter_mut().zip(stages).zip(&mut state.subroutines) {
            if old.as_ref().map(Arc::as_ptr) != new.as_ref().map(Arc::as_ptr) {
                selections.clear();
            }
            *old = new;
        }
        self.dirty |= Dirty::PROGRAM;
    }

    /// GL 4.6 §7.3: a new link takes effect at once wherever its program is in use.
    pub(crate) fn install(&mut self, executable: &Arc<Executable>) {
        let state = &mut self.program;
        let in_pipelines =
            state.pipelines.objects_mut().flat_map(|pipeline| pipeline.stages.iter_mut().chain([&mut pipeline.active]));
        let mut is_used = false;
        for held in in_pipelines.chain([&mut state.current]).flatten() {
            if held.executable.name == executable.name {
                (held.executable, is_used) = (Arc::clone(executable), true);
            }
        }
        if is_used {
            self.settle_programs();
        }
    }

    pub(crate) fn use_program(&mut self, program: u32) -> GlResult {
        let linked = (program != 0).then(|| self.linked(program)).transpose()?;
        let is_same =
            linked.as_ref().map(Arc::as_ptr) == self.program.current.as_ref().map(|held| Arc::as_ptr(&held.executable));
        if is_same && !self.is_sharing() && self.program.subroutines.iter().all(Vec::is_empty) {
            return Ok(());
        }
        self.program.current = linked.map(|linked| self.hold(linked));
        self.program.subroutines.iter_mut().for_each(Vec::clear);
        self.settle_programs();
        Ok(())
    }
}
