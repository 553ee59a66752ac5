//! Program objects: attaching and linking (GL 4.6 §7.3).

use std::sync::Arc;

use glsl_frontend::{LinkOptions, Outcome, Program};

use super::executable::Linkage;
use super::objects::Content;
use super::shaders::{Compiled, ShaderKind};
use super::{Executable, LIMITS, not_negative};
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::{Api, Context, GlError, GlResult, settings};

gl_enum! {
    pub enum CaptureMode { Interleaved = INTERLEAVED_ATTRIBS, Separate = SEPARATE_ATTRIBS }
}

fn bindable_name(name: In<u8>) -> GlResult<String> {
    let name = String::from_utf8_lossy(name.c_string()).into_owned();
    ensure!(!name.starts_with("gl_"), InvalidOperation, "`{name}` is built in, and cannot be given a location");
    Ok(name)
}

impl Context {
    /// `glCreateProgram`.
    pub fn create_program(&mut self) -> u32 {
        self.program_objects().create(Content::Program(Default::default()))
    }

    /// `glDeleteProgram`.
    pub fn delete_program(&mut self, program: u32) -> GlResult {
        if program == 0 {
            return Ok(());
        }
        let mut objects = self.program_objects();
        objects.program(program)?;
        objects.delete(program)
    }

    /// `glIsProgram`.
    pub fn is_program(&mut self, program: u32) -> bool {
        self.program_objects().find(program).is_some_and(|object| matches!(object.content, Content::Program(_)))
    }

    /// `glAttachShader`.
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let mut objects = self.program_objects();
        let (attached, kind) = (objects.program(program)?.shaders.clone(), objects.shader(shader)?.kind);
        ensure!(!attached.contains(&shader), InvalidOperation, "shader {shader} is already attached");
        let repeats_stage =
            attached.into_iter().any(|other| objects.shader(other).is_ok_and(|other| other.kind == kind));
        ensure!(
            !repeats_stage || self.caps.api != Api::Es,
            InvalidOperation,
            "a shader of this type is already attached"
        );
        objects.program(program)?.shaders.push(shader);
        objects.hold(shader);
        Ok(())
    }

    /// `glDetachShader`.
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let mut objects = self.program_objects();
        let position = objects.program(program)?.shaders.iter().position(|&attached| attached == shader);
        objects.shader(shader)?;
        let position = position.ok_or_else(|| gl_error!(InvalidOperation, "shader {shader} is not attached"))?;
        objects.program(program)?.shaders.remove(position);
        objects.release(shader);
        Ok(())
    }

    /// `glBindAttribLocation`.
    pub fn bind_attrib_location(&mut self, program: u32, index: u32, name: In<u8>) -> GlResult {
        let mut objects = self.program_objects();
        let (options, name) = (&mut objects.program(program)?.options, bindable_name(name)?);
        ensure!(index < LIMITS.vertex_attributes, InvalidValue, "there is no attribute {index}");
        options.attribute_locations.insert(name, index);
        Ok(())
    }

    /// `glBindFragDataLocation`.
    pub fn bind_frag_data_location(&mut self, program: u32, color: u32, name: In<u8>) -> GlResult {
        self.bind_frag_data_location_indexed(program, color, 0, name)
    }

    /// `glBindFragDataLocationIndexed`.
    pub fn bind_frag_data_location_indexed(&mut self, program: u32, color: u32, index: u32, name: In<u8>) -> GlResult {
        let mut objects = self.program_objects();
        let (options, name) = (&mut objects.program(program)?.options, bindable_name(name)?);
        let count = [LIMITS.draw_buffers, LIMITS.dual_source_draw_buffers].get(index as usize).copied().unwrap_or(0);
        ensure!(color < count, InvalidValue, "there is no colour {color} with index {index}");
        options.output_locations.insert(name, (color, index));
        Ok(())
    }

    /// `glTransformFeedbackVaryings`.
    pub fn transform_feedback_varyings(
        &mut self,
        program: u32,
        count: i32,
        names: In<In<u8>>,
        mode: CaptureMode,
    ) -> GlResult {
        let mut objects = self.program_objects();
        let (options, count) = (&mut objects.program(program)?.options, not_negative(count, "count")?);
        let (is_separate, most) = (mode == CaptureMode::Separate, LIMITS.feedback_buffers as usize);
        ensure!(!is_separate || count <= most, InvalidValue, "at most {most} varyings can be recorded separately");
        let names: Vec<String> =
            names.iter(count).map(|name| String::from_utf8_lossy(name.c_string()).into_owned()).collect();
        let has_marker = names.iter().any(|name| name == "gl_NextBuffer" || name.starts_with("gl_SkipComponents"));
        ensure!(
            !is_separate || !has_marker,
            InvalidOperation,
            "`gl_NextBuffer` and `gl_SkipComponents` need interleaved mode"
        );
        let buffers = 1 + names.iter().filter(|name| *name == "gl_NextBuffer").count();
        ensure!(buffers <= most, InvalidOperation, "the names fill more than {most} buffers");
        options.captures = names;
        options.separate_captures = is_separate;
        Ok(())
    }

    /// `glProgramParameteri`.
    pub fn program_parameter(&mut self, program: u32, name: GLenum, value: i32) -> GlResult {
        let mut objects = self.program_objects();
        let program = objects.program(program)?;
        let flag = match name {
            gl::PROGRAM_SEPARABLE => &mut program.options.separable,
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => &mut program.wants_binary_hint,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        ensure!(matches!(value, 0 | 1), InvalidValue, "value ({value}) is neither true nor false");
        *flag = value == 1;
        Ok(())
    }

    /// `glLinkProgram`.
    pub fn link_program(&mut self, program: u32) -> GlResult {
        self.check_not_recording_with(program)?;
        let inputs = {
            let mut objects = self.program_objects();
            let (names, options) =
                objects.program(program).map(|object| (object.shaders.clone(), object.options.clone()))?;
            match names.into_iter().map(|name| objects.shader(name).ok()?.compiled.clone()).collect::<Option<Vec<_>>>()
            {
                None => Err("an attached shader has not compiled".into()),
                Some(shaders) if shaders.is_empty() && !self.has_fixed_function() => {
                    Err("no shader is attached".into())
                }
                Some(shaders) => Ok((shaders, options)),
            }
        };
        self.finish_link(program, inputs)
    }

    /// Links the shaders without holding the lock, or records why there are none to link.
    pub(super) fn finish_link(
        &mut self,
        program: u32,
        inputs: Result<(Vec<Arc<Compiled>>, LinkOptions), String>,
    ) -> GlResult {
        let outcome = match inputs {
            Err(reason) => Outcome { value: None, log: format!("error: {reason}\n") },
            Ok((shaders, options)) => {
                let linkage =
                    Linkage { sources: shaders.iter().map(|shader| shader.source.clone()).collect(), options };
                let link = || link(&shaders, &linkage.options);
                let Outcome { value, log } = match self.host.blob_cache.get() {
                    Some(cache) => super::cache::link_through(&**cache, &shaders, &linkage, link),
                    None => link(),
                };
                Outcome { value: value.map(|linked| Arc::new(Executable::new(program, linked, linkage))), log }
            }
        };
        let (ran_out, Outcome { value: executable, log }) = (outcome.ran_out_of_memory(), outcome);
        if settings::get().log_shaders && executable.is_some() && !log.is_empty() {
            settings::log(format_args!("program {program} linked:\n{log}"));
        }
        match &executable {
            Some(executable) => self.install(executable),
            None if settings::get().log_errors => {
                settings::log(format_args!("program {program} did not link: {}", log.trim_end()))
            }
            None => {}
        }
        let mut objects = self.program_objects();
        let object = objects.program(program)?;
        (object.executable, object.is_validated, object.has_binary_hint) =
            (executable, false, object.wants_binary_hint);
        objects.object(program)?.log = log;
        ensure!(!ran_out, OutOfMemory, "the program could not be linked");
        Ok(())
    }

    /// `glCreateShaderProgramv`.
    pub fn create_shader_program(&mut self, kind: ShaderKind, count: i32, strings: In<In<u8>>) -> GlResult<u32> {
        let shader = self.create_shader(kind)?;
        let built = self.shader_source(shader, count, strings, In::default()).and_then(|()| self.build_program(shader));
        self.delete_shader(shader).and(built)
    }

    fn build_program(&mut self, shader: u32) -> GlResult<u32> {
        self.compile_shader(shader)?;
        let (program, options) = (self.create_program(), LinkOptions { separable: true, ..LinkOptions::default() });
        self.program_objects().program(program)?.options = options.clone();
        let compiled = self.program_objects().shader(shader)?.compiled.clone();
        if let Some(compiled) = compiled {
            self.finish_link(program, Ok((vec![compiled], options)))?;
        }
        let mut objects = self.program_objects();
        let log = std::mem::take(&mut objects.object(shader)?.log);
        objects.object(program)?.log += &log;
        Ok(program)
    }
}

fn link(shaders: &[Arc<Compiled>], options: &LinkOptions) -> Outcome<Program> {
    if shaders.iter().any(|shader| shader.source.specialization.is_some()) {
        return super::spirv::link(shaders, options);
    }
    glsl_frontend::link(&shaders.iter().map(|shader| &shader.code).collect::<Vec<_>>(), options, &LIMITS)
}
