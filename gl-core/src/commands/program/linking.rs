//! Program objects: attaching and linking (GL 4.6 §7.3).

use std::sync::Arc;

use glsl_frontend::{LinkOptions, Outcome, Program};

use super::cache::{CachedLink, FinishedLink, Link};
use super::spirv;
use crate::abi::{In, InList};
use crate::caps::Api;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::executable::{Executable, Linkage};
use crate::objects::program::objects::GlslContent;
use crate::objects::program::{Compiled, LIMITS, ShaderKind, not_negative};
use crate::{GlError, GlResult, log, settings};

gl_enum! {
    pub enum CaptureMode { Interleaved = INTERLEAVED_ATTRIBS, Separate = SEPARATE_ATTRIBS }
}

fn bindable_name(name: In<u8>) -> GlResult<String> {
    let name = String::from_utf8_lossy(name.c_string()).into_owned();
    ensure!(!name.starts_with("gl_"), InvalidOperation, "`{name}` is built in, and cannot be given a location");
    Ok(name)
}

pub fn link(shaders: &[Arc<Compiled>], options: &LinkOptions) -> Outcome<Program> {
    if shaders.iter().any(|shader| shader.source.specialization.is_some()) {
        return spirv::link(shaders, options);
    }
    glsl_frontend::link(&shaders.iter().map(|shader| &shader.code).collect::<Vec<_>>(), options, &LIMITS)
}

impl Context {
    /// `glCreateProgram`.
    pub fn create_program(&mut self) -> u32 {
        self.state.program_objects().create(GlslContent::Program(Default::default()))
    }

    /// `glDeleteProgram`.
    pub fn delete_program(&mut self, program: u32) -> GlResult {
        if program == 0 {
            return Ok(());
        }
        let mut objects = self.state.program_objects();
        objects.program(program)?;
        objects.delete(program)
    }

    /// `glIsProgram`.
    pub fn is_program(&mut self, program: u32) -> bool {
        self.state
            .program_objects()
            .find(program)
            .is_some_and(|object| matches!(object.content, GlslContent::Program(_)))
    }

    /// `glAttachShader`.
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let mut objects = self.state.program_objects();
        let (attached, kind) = (objects.program(program)?.shaders.clone(), objects.shader(shader)?.kind);
        ensure!(!attached.contains(&shader), InvalidOperation, "shader {shader} is already attached");
        let repeats_stage =
            attached.into_iter().any(|other| objects.shader(other).is_ok_and(|other| other.kind == kind));
        ensure!(
            !repeats_stage || self.state.caps().api != Api::Es,
            InvalidOperation,
            "a shader of this type is already attached"
        );
        objects.program(program)?.shaders.push(shader);
        objects.hold(shader);
        Ok(())
    }

    /// `glDetachShader`.
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let mut objects = self.state.program_objects();
        let position = objects.program(program)?.shaders.iter().position(|&attached| attached == shader);
        objects.shader(shader)?;
        let position = position.ok_or_else(|| gl_error!(InvalidOperation, "shader {shader} is not attached"))?;
        objects.program(program)?.shaders.remove(position);
        objects.release(shader);
        Ok(())
    }

    /// `glBindAttribLocation`.
    pub fn bind_attrib_location(&mut self, program: u32, index: u32, name: In<u8>) -> GlResult {
        let mut objects = self.state.program_objects();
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
        let mut objects = self.state.program_objects();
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
        names: InList,
        mode: CaptureMode,
    ) -> GlResult {
        let mut objects = self.state.program_objects();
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
        let mut objects = self.state.program_objects();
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
            let mut objects = self.state.program_objects();
            let (names, options) =
                objects.program(program).map(|object| (object.shaders.clone(), object.options.clone()))?;
            match names.into_iter().map(|name| objects.shader(name).ok()?.compiled.clone()).collect::<Option<Vec<_>>>()
            {
                None => Err("an attached shader has not compiled".into()),
                Some(shaders) if shaders.is_empty() && !self.state.has_fixed_function() => {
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
        self.link_shaders(program, inputs, String::new())
    }

    /// With a blob cache, the link waits until the command has returned. `shader_log` goes after the link's own.
    fn link_shaders(
        &mut self,
        program: u32,
        inputs: Result<(Vec<Arc<Compiled>>, LinkOptions), String>,
        shader_log: String,
    ) -> GlResult {
        let (shaders, options) = match inputs {
            Ok(inputs) => inputs,
            Err(reason) => {
                return self.store_link(
                    program,
                    Outcome { value: None, log: format!("error: {reason}\n") },
                    &shader_log,
                );
            }
        };
        let linkage = Linkage { sources: shaders.iter().map(|shader| shader.source.clone()).collect(), options };
        let link = Link { program, shaders, linkage };
        // A checked program has more code than the cache's.
        if self.host.blob_cache.get().is_none() || self.backend.checker.is_some() {
            return self.store_link(program, link.run(None), &shader_log);
        }
        let (cache, share_group) = (Arc::clone(&self.host.blob_cache), Arc::clone(&self.share_group));
        self.cached_link = Some(Box::new(CachedLink { link, cache, share_group, shader_log }));
        Ok(())
    }

    /// Whether the last command has left something that calls the program.
    #[inline(always)]
    pub fn has_callbacks(&self) -> bool {
        self.cached_link.is_some() || self.state.debug().callback.has_messages()
    }

    pub fn take_cached_link(&mut self) -> Option<Box<CachedLink>> {
        self.cached_link.take()
    }

    /// The link is dropped if a callback has deleted its program, or has made a context of another share group current.
    pub fn finish_cached_link(&mut self, FinishedLink { program, outcome, share_group, shader_log }: FinishedLink) {
        if Arc::ptr_eq(&share_group, &self.share_group) && self.is_program(program) {
            let _mode = lanes::FloatMode::enter_standard();
            self.flush_vertices();
            if let Err(error) = self.store_link(program, outcome, &shader_log) {
                self.record_error("a link", error);
            }
        }
    }

    fn store_link(&mut self, program: u32, outcome: Outcome<Arc<Executable>>, shader_log: &str) -> GlResult {
        self.check_leniency(gl::PROGRAM, program, &outcome);
        let (ran_out, Outcome { value: executable, log }) = (outcome.ran_out_of_memory(), outcome);
        if settings::get().log_shaders && executable.is_some() && !log.is_empty() {
            log::log(format_args!("program {program} linked:\n{log}"));
        }
        match &executable {
            Some(executable) => self.state.install(executable),
            None if settings::get().log_errors => {
                log::log(format_args!("program {program} did not link: {}", log.trim_end()))
            }
            None => {}
        }
        let mut objects = self.state.program_objects();
        let object = objects.program(program)?;
        (object.executable, object.is_validated, object.has_binary_hint) =
            (executable, false, object.wants_binary_hint);
        objects.object(program)?.log = log + shader_log;
        ensure!(!ran_out, OutOfMemory, "the program could not be linked");
        Ok(())
    }

    /// `glCreateShaderProgramv`.
    pub fn create_shader_program(&mut self, kind: ShaderKind, count: i32, strings: InList) -> GlResult<u32> {
        let shader = self.create_shader(kind)?;
        let built = self.shader_source(shader, count, strings, In::default()).and_then(|()| self.build_program(shader));
        self.delete_shader(shader).and(built)
    }

    fn build_program(&mut self, shader: u32) -> GlResult<u32> {
        self.compile_shader(shader)?;
        let (program, options) = (self.create_program(), LinkOptions { separable: true, ..LinkOptions::default() });
        self.state.program_objects().program(program)?.options = options.clone();
        let compiled = self.state.program_objects().shader(shader)?.compiled.clone();
        let log = std::mem::take(&mut self.state.program_objects().object(shader)?.log);
        match compiled {
            Some(compiled) => self.link_shaders(program, Ok((vec![compiled], options)), log)?,
            None => self.state.program_objects().object(program)?.log = log,
        }
        Ok(program)
    }
}
