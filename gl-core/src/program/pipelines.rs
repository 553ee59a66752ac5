//! Program pipeline objects (GL 4.6 §7.4).

use std::sync::Arc;

use shader_ir::Stage;

use super::executable::check_units;
use super::shaders::ShaderKind;
use super::usage::{Held, name_of, validation_log};
use super::{not_negative, string_size};
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::{Context, GlResult};

/// In the order of `Stage`.
const STAGE_BITS: [u32; Stage::COUNT] = [
    gl::VERTEX_SHADER_BIT,
    gl::TESS_CONTROL_SHADER_BIT,
    gl::TESS_EVALUATION_SHADER_BIT,
    gl::GEOMETRY_SHADER_BIT,
    gl::FRAGMENT_SHADER_BIT,
    gl::COMPUTE_SHADER_BIT,
];

#[derive(Default)]
pub(super) struct Pipeline {
    pub stages: [Option<Held>; Stage::COUNT],
    pub active: Option<Held>,
    is_validated: bool,
    log: String,
}

impl Pipeline {
    /// GL 4.6 §11.1.3.11.
    pub fn validate(&self, is_es: bool) -> GlResult {
        let at = |stage: Stage| self.stages[stage as usize].as_ref().map(|held| &*held.executable);
        let used = || Stage::ALL.into_iter().filter_map(|stage| Some((stage, at(stage)?)));
        ensure!(used().next().is_some(), InvalidOperation, "the program pipeline has no program");
        for (first, program) in used() {
            let name = program.name;
            let serves = |stage: Stage| at(stage).is_some_and(|other| other.name == name);
            ensure!(program.linkage.options.separable, InvalidOperation, "program {name} is no longer separable");
            let is_whole = Stage::ALL.into_iter().all(|stage| program.code(stage).is_none() || serves(stage));
            ensure!(is_whole, InvalidOperation, "the pipeline uses only some of the stages of program {name}");
            let mut later =
                used().map(|(stage, _)| stage).filter(|&stage| stage > first).skip_while(|&stage| serves(stage));
            ensure!(!later.any(serves), InvalidOperation, "another program comes between the stages of program {name}");
        }
        let needs_vertices =
            [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].map(at).iter().any(Option::is_some);
        ensure!(!needs_vertices || at(Stage::Vertex).is_some(), InvalidOperation, "the pipeline has no vertex shader");
        for ((_, producer), (stage, consumer)) in used().zip(used().skip(1)).filter(|_| is_es) {
            let ends = producer.interface.signatures.as_ref().zip(consumer.interface.signatures.as_ref());
            let is_boundary = producer.name != consumer.name && stage != Stage::Compute;
            let matches = !is_boundary || ends.is_none_or(|([_, outputs], [inputs, _])| outputs == inputs);
            ensure!(
                matches,
                InvalidOperation,
                "the inputs of program {} are not exactly the outputs of program {}",
                consumer.name,
                producer.name
            );
        }
        check_units(used())
    }
}

impl Context {
    /// Any command but `glIsProgramPipeline` gives a generated name its object.
    fn pipeline(&mut self, name: u32) -> GlResult<&mut Pipeline> {
        self.program.pipelines.get_or_create(name, false, Pipeline::default)
    }

    /// `glGenProgramPipelines`.
    pub fn gen_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.program.pipelines.generate(count, names)
    }

    /// `glCreateProgramPipelines`.
    pub fn create_program_pipelines(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.program.pipelines.create(count, names, |_| Some(Pipeline::default()))
    }

    /// `glDeleteProgramPipelines`.
    pub fn delete_program_pipelines(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in names.iter(not_negative(count, "n")?) {
            self.program.pipelines.remove(name);
            if name == self.program.bound_pipeline {
                self.program.bound_pipeline = 0;
                self.settle_programs();
            }
        }
        Ok(())
    }

    /// `glIsProgramPipeline`.
    pub fn is_program_pipeline(&mut self, name: u32) -> bool {
        self.program.pipelines.get(name).is_some()
    }

    /// `glBindProgramPipeline`.
    pub fn bind_program_pipeline(&mut self, name: u32) -> GlResult {
        self.check_not_recording()?;
        if name != 0 {
            self.pipeline(name)?;
        }
        self.program.bound_pipeline = name;
        if self.program.current.is_none() {
            self.program.subroutines.iter_mut().for_each(Vec::clear);
        }
        self.settle_programs();
        Ok(())
    }

    /// `glUseProgramStages`.
    pub fn use_program_stages(&mut self, name: u32, bits: u32, program: u32) -> GlResult {
        self.pipeline(name)?;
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
            self.pipeline(name)?.stages[stage as usize] = held;
            if is_in_use {
                self.program.subroutines[stage as usize].clear();
            }
        }
        self.settle_programs();
        Ok(())
    }

    /// `glActiveShaderProgram`.
    pub fn active_shader_program(&mut self, name: u32, program: u32) -> GlResult {
        let held = if program == 0 { None } else { Some(self.hold(self.linked(program)?)) };
        self.pipeline(name)?.active = held;
        self.settle_programs();
        Ok(())
    }

    /// `glValidateProgramPipeline`.
    pub fn validate_program_pipeline(&mut self, name: u32) -> GlResult {
        let is_es = self.is_es();
        let pipeline = self.pipeline(name)?;
        let verdict = pipeline.validate(is_es);
        (pipeline.is_validated, pipeline.log) = (verdict.is_ok(), validation_log(verdict));
        Ok(())
    }

    /// `glGetProgramPipelineiv`.
    pub fn get_program_pipeline(&mut self, name: u32, parameter: GLenum, value: Out<i32>) -> GlResult {
        let pipeline = self.pipeline(name)?;
        let found = match parameter {
            gl::ACTIVE_PROGRAM => name_of(&pipeline.active),
            gl::VALIDATE_STATUS => pipeline.is_validated.into(),
            gl::INFO_LOG_LENGTH => string_size(pipeline.log.as_bytes()) as u32,
            kind => name_of(&pipeline.stages[ShaderKind::parse(kind, "pname")?.stage() as usize]),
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
        ensure!(self.program.pipelines.contains(name), InvalidValue, "{name} is not a program pipeline");
        let text = self.program.pipelines.get(name).map_or("", |pipeline| &pipeline.log);
        log.set_string(text.as_bytes(), not_negative(capacity, "bufSize")?, length);
        Ok(())
    }
}
