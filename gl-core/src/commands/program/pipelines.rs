//! Program pipeline objects (GL 4.6 §7.4).

use super::usage::validation_log;
use crate::GlResult;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::{ShaderKind, not_negative, string_size};
use crate::state::program::usage::program_name;

impl Context {
    /// `glGenProgramPipelines`.
    pub fn gen_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.gen_program_pipelines(count, names)
    }

    /// `glCreateProgramPipelines`.
    pub fn create_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.create_program_pipelines(count, names)
    }

    /// `glDeleteProgramPipelines`.
    pub fn delete_program_pipelines(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_program_pipelines(count, names)
    }

    /// `glIsProgramPipeline`.
    pub fn is_program_pipeline(&mut self, name: u32) -> bool {
        self.state.program().pipelines.get(name).is_some()
    }

    /// `glBindProgramPipeline`.
    pub fn bind_program_pipeline(&mut self, name: u32) -> GlResult {
        self.state.check_not_recording()?;
        self.state.bind_program_pipeline(name)
    }

    /// `glUseProgramStages`.
    pub fn use_program_stages(&mut self, name: u32, bits: u32, program: u32) -> GlResult {
        self.state.use_program_stages(name, bits, program)
    }

    /// `glActiveShaderProgram`.
    pub fn active_shader_program(&mut self, name: u32, program: u32) -> GlResult {
        let held = if program == 0 { None } else { Some(self.state.hold(self.state.linked(program)?)) };
        self.state.edit_pipeline(name)?.active = held;
        self.state.settle_programs();
        Ok(())
    }

    /// `glValidateProgramPipeline`.
    pub fn validate_program_pipeline(&mut self, name: u32) -> GlResult {
        let is_es = self.state.is_es();
        let pipeline = self.state.edit_pipeline(name)?;
        let verdict = pipeline.validate(is_es);
        (pipeline.is_validated, pipeline.log) = (verdict.is_ok(), validation_log(verdict));
        Ok(())
    }

    /// `glGetProgramPipelineiv`.
    pub fn get_program_pipeline(&mut self, name: u32, parameter: GLenum, value: Out<i32>) -> GlResult {
        let pipeline = self.state.edit_pipeline(name)?;
        let found = match parameter {
            gl::ACTIVE_PROGRAM => program_name(&pipeline.active),
            gl::VALIDATE_STATUS => pipeline.is_validated.into(),
            gl::INFO_LOG_LENGTH => string_size(pipeline.log.as_bytes()) as u32,
            kind => program_name(&pipeline.stages[ShaderKind::parse(kind, "pname")?.stage() as usize]),
        };
        value.set(0, found as i32);
        Ok(())
    }

    /// `glGetProgramPipelineInfoLog`.
    pub fn get_program_pipeline_info_log(
        &mut self,
        name: u32,
        capacity: i32,
        length: Out<i32>,
        log: Out<u8>,
    ) -> GlResult {
        ensure!(self.state.program().pipelines.contains(name), InvalidValue, "{name} is not a program pipeline");
        let text = self.state.program().pipelines.get(name).map_or("", |pipeline| &pipeline.log);
        log.set_string(text.as_bytes(), not_negative(capacity, "bufSize")?, length);
        Ok(())
    }
}
