//! Shaders from SPIR-V modules (GL 4.6 §7.2).

use std::sync::Arc;

use glsl_frontend::{LinkOptions, Outcome, Program};
use spirv_frontend::{Error, Specialization};

use crate::abi::In;
use crate::caps::Api;
use crate::commands::Context;
use crate::error::ensure_memory_to_compile;
use crate::gl::{self, GLenum};
use crate::objects::program::{Compiled, LIMITS, ShaderSource, not_negative};
use crate::{GlError, GlResult};

/// Ample for what translating a module takes. The GLSL compiler watches its own memory.
const BYTES_FOR_MODULE_BYTE: usize = 64;

pub fn compile(source: ShaderSource) -> Result<Arc<Compiled>, Error> {
    let specialization =
        source.specialization.as_ref().ok_or_else(|| Error::Invalid("the shader is not SPIR-V".into()))?;
    let code = spirv_frontend::compile(source.stage, &source.code, specialization, &LIMITS)?;
    Ok(Arc::new(Compiled { source, code, api: Api::Core }))
}

/// Locations and transform feedback come from the modules alone.
pub fn link(shaders: &[Arc<Compiled>], options: &LinkOptions) -> Outcome<Program> {
    if shaders.iter().any(|shader| shader.source.specialization.is_none()) {
        return Outcome { value: None, log: "error: GLSL and SPIR-V shaders cannot be linked together\n".into() };
    }
    let options = LinkOptions { separable: options.separable, ..LinkOptions::default() };
    let mut outcome =
        glsl_frontend::link(&shaders.iter().map(|shader| &shader.code).collect::<Vec<_>>(), &options, &LIMITS);
    outcome.value.iter_mut().for_each(spirv_frontend::forget_names);
    outcome
}

impl Context {
    /// `glShaderBinary`.
    pub fn shader_binary(
        &mut self,
        count: i32,
        shaders: In<u32>,
        format: GLenum,
        binary: In<u8>,
        length: i32,
    ) -> GlResult {
        let (count, binary) = (not_negative(count, "count")?, binary.bytes(not_negative(length, "length")?));
        if format != gl::SHADER_BINARY_FORMAT_SPIR_V || !self.state.caps().has_enum(format) {
            return Err(GlError::bad_enum("binaryFormat", format));
        }
        ensure!(spirv_frontend::is_module(binary), InvalidValue, "the binary is not a SPIR-V module");
        let (mut objects, mut kinds) = (self.state.program_objects(), Vec::new());
        for name in shaders.iter(count) {
            let kind = objects.shader(name)?.kind;
            ensure!(!kinds.contains(&kind), InvalidOperation, "more than one of the shaders is a {kind:?} shader");
            kinds.push(kind);
        }
        let module: Arc<[u8]> = binary.into();
        for name in shaders.iter(count) {
            let shader = objects.shader(name)?;
            (shader.module, shader.source, shader.compiled) = (Some(Arc::clone(&module)), None, None);
        }
        Ok(())
    }

    /// `glSpecializeShader`.
    pub fn specialize_shader(
        &mut self,
        shader: u32,
        entry_point: In<u8>,
        count: u32,
        ids: In<u32>,
        values: In<u32>,
    ) -> GlResult {
        let (stage, module) = {
            let mut objects = self.state.program_objects();
            let object = objects.shader(shader)?;
            ensure!(object.compiled.is_none(), InvalidOperation, "shader {shader} is compiled or specialized already");
            (object.kind.stage(), object.module.clone())
        };
        let code = module.ok_or_else(|| gl_error!(InvalidOperation, "shader {shader} holds no SPIR-V module"))?;
        ensure_memory_to_compile(code.len(), BYTES_FOR_MODULE_BYTE)?;
        let specialization = Some(Specialization {
            entry_point: String::from_utf8_lossy(entry_point.c_string()).into_owned(),
            constants: ids.iter(count as usize).zip(values.iter(count as usize)).collect(),
        });
        let compiled = compile(ShaderSource { stage, code, specialization, includes: Vec::new() });
        let mut objects = self.state.program_objects();
        objects.object(shader)?.log = match &compiled {
            Ok(_) => String::new(),
            Err(Error::Missing(reason) | Error::Invalid(reason)) => format!("error: {reason}\n"),
        };
        if let Err(Error::Missing(reason)) = &compiled {
            bail!(InvalidValue, "{reason}");
        }
        objects.shader(shader)?.compiled = compiled.ok();
        Ok(())
    }
}
