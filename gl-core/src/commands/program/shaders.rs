//! Shader objects (GL 4.6 §7.1).

use std::sync::Arc;

use glsl_frontend::{Includer, Outcome};

use crate::abi::{In, InList, Out};
use crate::caps::Api;
use crate::commands::Context;
use crate::objects::program::objects::{GlslContent, ShaderObject};
use crate::objects::program::{Compiled, ShaderKind, ShaderSource, not_negative};
use crate::{GlError, GlResult, error, gl, log, settings};

gl_enum! {
    pub enum PrecisionKind {
        LowFloat = LOW_FLOAT, MediumFloat = MEDIUM_FLOAT, HighFloat = HIGH_FLOAT,
        LowInt = LOW_INT, MediumInt = MEDIUM_INT, HighInt = HIGH_INT,
    }
}

impl Context {
    /// `glCreateShader`.
    pub fn create_shader(&mut self, kind: ShaderKind) -> GlResult<u32> {
        let first_es_version = match kind {
            ShaderKind::Vertex | ShaderKind::Fragment => 100,
            ShaderKind::Compute => 310,
            _ => 320,
        };
        if self.state.caps().api == Api::Es && self.state.caps().language_version() < first_es_version {
            return Err(GlError::bad_enum("type", kind as u32));
        }
        Ok(self.state.program_objects().create(GlslContent::Shader(ShaderObject {
            kind,
            source: None,
            module: None,
            compiled: None,
        })))
    }

    /// `glDeleteShader`.
    pub fn delete_shader(&mut self, shader: u32) -> GlResult {
        if shader == 0 {
            return Ok(());
        }
        let mut objects = self.state.program_objects();
        objects.shader(shader)?;
        objects.delete(shader)
    }

    /// `glIsShader`.
    pub fn is_shader(&mut self, shader: u32) -> bool {
        self.state.program_objects().find(shader).is_some_and(|object| matches!(object.content, GlslContent::Shader(_)))
    }

    /// `glShaderSource`.
    pub fn shader_source(&mut self, shader: u32, count: i32, strings: InList, lengths: In<i32>) -> GlResult {
        let mut objects = self.state.program_objects();
        let (shader, count) = (objects.shader(shader)?, not_negative(count, "count")?);
        ensure!(count == 0 || !strings.is_null(), InvalidValue, "the array of strings is null");
        let mut source = Vec::new();
        for (index, string) in strings.iter(count).enumerate() {
            ensure!(!string.is_null(), InvalidOperation, "string {index} is null");
            let text = match lengths.get(index).map(usize::try_from) {
                Some(Ok(length)) => string.bytes(length),
                _ => string.c_string(),
            };
            // Programs pass lengths that count the NUL.
            source.try_reserve(text.len())?;
            source.extend_from_slice(&text[..text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]);
        }
        error::ensure_memory(source.len())?;
        (shader.source, shader.module) = (Some(source.into()), None);
        Ok(())
    }

    /// `glGetShaderSource`.
    pub fn get_shader_source(&mut self, shader: u32, capacity: i32, length: Out<i32>, source: Out<u8>) -> GlResult {
        let capacity = not_negative(capacity, "bufSize")?;
        source.set_string(
            self.state.program_objects().shader(shader)?.source.as_deref().unwrap_or_default(),
            capacity,
            length,
        );
        Ok(())
    }

    /// `glReleaseShaderCompiler`. It is a hint, and the compiler holds nothing between compiles but its tables.
    pub fn release_shader_compiler(&mut self) -> GlResult {
        Ok(())
    }

    /// `glMaxShaderCompilerThreadsKHR`. It is an upper bound, and compiles finish before their commands return.
    pub fn max_shader_compiler_threads(&mut self, count: u32) -> GlResult {
        self.state.set_max_shader_compiler_threads(count);
        Ok(())
    }

    /// `glGetShaderPrecisionFormat`. Every precision has 32 bits.
    pub fn get_shader_precision_format(
        &mut self,
        kind: ShaderKind,
        of: PrecisionKind,
        range: Out<i32>,
        precision: Out<i32>,
    ) -> GlResult {
        if !matches!(kind, ShaderKind::Vertex | ShaderKind::Fragment) {
            return Err(GlError::bad_enum("shadertype", kind as u32));
        }
        let is_float = matches!(of, PrecisionKind::LowFloat | PrecisionKind::MediumFloat | PrecisionKind::HighFloat);
        range.fill(if is_float { [127, 127] } else { [31, 30] });
        precision.set(0, if is_float { 23 } else { 0 });
        Ok(())
    }

    pub(super) fn compile_source(&self, source: ShaderSource, includer: &mut Includer) -> Outcome<Arc<Compiled>> {
        let mut includes = Vec::new();
        let mut recorder =
            |path: &str, beside: Option<&str>| includer(path, beside).inspect(|found| includes.push(found.clone()));
        let Outcome { value, log } =
            glsl_frontend::compile_with_includes(source.stage, &source.code, &self.language_options(), &mut recorder);
        Outcome {
            value: value.map(|code| {
                Arc::new(Compiled { source: ShaderSource { includes, ..source }, code, api: self.state.caps().api })
            }),
            log,
        }
    }

    /// `glCompileShader`.
    pub fn compile_shader(&mut self, shader: u32) -> GlResult {
        self.compile_with_search_paths(shader, &[])
    }

    pub(super) fn compile_with_search_paths(&mut self, shader: u32, paths: &[String]) -> GlResult {
        ensure!(
            self.state.program_objects().shader(shader)?.module.is_none(),
            InvalidOperation,
            "shader {shader} holds SPIR-V"
        );
        let (stage, source) =
            self.state.program_objects().shader(shader).map(|object| (object.kind.stage(), object.source.clone()))?;
        let outcome = match &source {
            Some(code) => {
                let source = ShaderSource { stage, code: Arc::clone(code), specialization: None, includes: Vec::new() };
                self.compile_source(source, &mut |path, beside| {
                    self.state.shared().programs.named_strings.search(path, beside, paths)
                })
            }
            None => Outcome { value: None, log: "0:1(1): error: the shader has no source\n".to_owned() },
        };
        if settings::get().log_shaders {
            let text = String::from_utf8_lossy(source.as_deref().unwrap_or_default());
            log::log(format_args!("{stage:?} shader {shader}:\n{text}\n{}", outcome.log));
        } else if settings::get().log_errors && outcome.value.is_none() {
            log::log(format_args!("{stage:?} shader {shader} did not compile: {}", outcome.log.trim_end()));
        }
        self.check_leniency(gl::SHADER, shader, &outcome);
        let (mut objects, ran_out) = (self.state.program_objects(), outcome.ran_out_of_memory());
        objects.shader(shader)?.compiled = outcome.value;
        objects.object(shader)?.log = outcome.log;
        ensure!(!ran_out, OutOfMemory, "the shader could not be compiled");
        Ok(())
    }
}
