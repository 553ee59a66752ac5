//! A context's program pipelines, and which is bound.

use std::sync::Arc;

use shader_ir::Stage;

use crate::abi::{In, Out};
use crate::objects::program::not_negative;
use crate::objects::program::pipelines::Pipeline;
use crate::state::GlState;
use crate::{GlResult, gl};

/// In the order of `Stage`.
const STAGE_BITS: [u32; Stage::COUNT] = [
    gl::VERTEX_SHADER_BIT,
    gl::TESS_CONTROL_SHADER_BIT,
    gl::TESS_EVALUATION_SHADER_BIT,
    gl::GEOMETRY_SHADER_BIT,
    gl::FRAGMENT_SHADER_BIT,
    gl::COMPUTE_SHADER_BIT,
];

impl GlState {
    /// Any command but `glIsProgramPipeline` gives a generated name its object.
    pub(crate) fn edit_pipeline(&mut self, name: u32) -> GlResult<&mut Pipeline> {
        self.program.pipelines.get_or_create(name, false, Pipeline::default)
    }

    #[inline]
    pub(crate) fn gen_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.program.pipelines.generate(count, names)
    }

    #[inline]
    pub(crate) fn create_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.program.pipelines.create(count, names, |_| Some(Pipeline::default()))
    }

    #[inline]
    pub(crate) fn delete_program_pipelines(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in names.iter(not_negative(count, "n")?) {
            self.program.pipelines.remove(name);
            if name == self.program.bound_pipeline {
                self.program.bound_pipeline = 0;
                self.settle_programs();
            }
        }
        Ok(())
    }

    pub(crate) fn bind_program_pipeline(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.edit_pipeline(name)?;
        }
        self.program.bound_pipeline = name;
        if self.program.current.is_none() {
            self.program.subroutines.iter_mut().for_each(Vec::clear);
        }
        self.settle_programs();
        Ok(())
    }

    pub(crate) fn use_program_stages(&mut self, name: u32, bits: u32, program: u32) -> GlResult {
        self.edit_pipeline(name)?;
        let is_known = bits == gl::ALL_SHADER_BITS || bits & !STAGE_BITS.iter().sum::<u32>() == 0;
        ensure!(is_known, InvalidValue, "stages ({bits:#010x}) has a bit that names no stage");
        let is_in_use = name == self.program.bound_pipeline && self.program.current.is_none();
        if is_in_use {
            self.check_not_recording()?;
        }
        let executable = (program != 0).then(|| self.linked(program)).transpose()?;
        let is_separable = executable.as_ref().is_none_or(|executable| executable.linkage.options.separable);
        ensure!(is_separable, InvalidOperation, "program {program} was not linked as separable");
        for stage in Stage::ALL.into_iter().filter(|&stage| bits & STAGE_BITS[stage as usize] != 0) {
            let with_code = executable.as_ref().filter(|executable| executable.code(stage).is_some());
            let held = with_code.map(|executable| self.hold(Arc::clone(executable)));
            self.edit_pipeline(name)?.stages[stage as usize] = held;
            if is_in_use {
                self.program.subroutines[stage as usize].clear();
            }
        }
        self.settle_programs();
        Ok(())
    }
}
