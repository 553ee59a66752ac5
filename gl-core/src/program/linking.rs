//! Program objects: attaching, linking, using and validating (GL 4.6 §7.3).

use std::sync::Arc;

use glsl_frontend::{LinkOptions, Outcome, Shader};

use super::language::LIMITS;
use super::objects::Content;
use super::{Current, Executable, not_negative};
use crate::abi::In;
use crate::{Api, Context, Dirty, GlResult, settings};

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
            !repeats_stage || self.config.api != Api::Es,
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
        options.captures =
            names.iter(count).map(|name| String::from_utf8_lossy(name.c_string()).into_owned()).collect();
        options.separate_captures = is_separate;
        Ok(())
    }

    /// `glLinkProgram`.
    pub fn link_program(&mut self, program: u32) -> GlResult {
        self.check_not_recording_with(program)?;
        let (shaders, options) = self.link_inputs(program)?;
        let failure = |reason: &str| Outcome { value: None, log: format!("error: {reason}\n") };
        let outcome = match shaders {
            None => failure("an attached shader has not compiled"),
            Some(shaders) if shaders.is_empty() && !self.is_compatibility() => failure("no shader is attached"),
            Some(shaders) => {
                glsl_frontend::link(&shaders.iter().map(|shader| &**shader).collect::<Vec<_>>(), &options, &LIMITS)
            }
        };
        if settings::get().log_errors && outcome.value.is_none() {
            settings::log(format_args!("program {program} did not link: {}", outcome.log.trim_end()));
        }
        let executable = outcome.value.map(|linked| Arc::new(Executable::new(linked, options.separate_captures)));
        // GL 4.6 §7.3: a program that is in use takes effect at once.
        if let Some(current) = self.program.current.as_mut().filter(|current| current.name == program)
            && let Some(executable) = &executable
        {
            current.executable = Arc::clone(executable);
            self.dirty |= Dirty::PROGRAM;
        }
        let mut objects = self.program_objects();
        let object = objects.program(program)?;
        (object.executable, object.is_validated) = (executable, false);
        objects.object(program)?.log = outcome.log;
        Ok(())
    }

    /// The attached shaders, if all have compiled. Linking goes on without the lock.
    fn link_inputs(&self, program: u32) -> GlResult<(Option<Vec<Arc<Shader>>>, LinkOptions)> {
        let mut objects = self.program_objects();
        let (names, options) =
            objects.program(program).map(|object| (object.shaders.clone(), object.options.clone()))?;
        Ok((names.into_iter().map(|name| objects.shader(name).ok()?.compiled.clone()).collect(), options))
    }

    /// `glUseProgram`.
    pub fn use_program(&mut self, program: u32) -> GlResult {
        self.check_not_recording()?;
        self.program.current = if program == 0 {
            None
        } else {
            let (executable, objects) = (self.linked(program)?, Arc::clone(&self.shared.programs.objects));
            objects.lock().hold(program);
            Some(Current { name: program, executable, objects })
        };
        // Even the same program is read again, since another context may have changed it.
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    /// `glValidateProgram`.
    pub fn validate_program(&mut self, program: u32) -> GlResult {
        let verdict = self.linked(program).and_then(|executable| executable.check_units());
        let mut objects = self.program_objects();
        objects.program(program)?.is_validated = verdict.is_ok();
        objects.object(program)?.log =
            verdict.err().map(|error| format!("error: {}\n", error.reason())).unwrap_or_default();
        Ok(())
    }
}
