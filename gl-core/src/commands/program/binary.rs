//! Program binaries (GL 4.6 §7.5). One holds what went into the link and no compiled code, so that every later
//! release can load it. docs/shaders.md gives the format.

use spirv_frontend::Error;

use super::spirv;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::GLenum;
use crate::objects::program::executable::Linkage;
use crate::objects::program::{ShaderSource, not_negative};
use crate::{GlError, GlResult};

/// The registry has no format for this driver, so the number spells `FGLB`, far above every `GLenum`.
pub const BINARY_FORMAT: GLenum = 0x4647_4C42;

impl Context {
    /// `glGetProgramBinary`.
    pub fn get_program_binary(
        &mut self,
        program: u32,
        capacity: i32,
        length: Out<i32>,
        format: Out<GLenum>,
        binary: Out<u8>,
    ) -> GlResult {
        let capacity = not_negative(capacity, "bufSize")?;
        self.state.program_objects().program(program)?;
        length.set(0, 0);
        let bytes = self.state.linked(program)?.linkage.to_binary();
        ensure!(
            bytes.len() <= capacity,
            InvalidOperation,
            "bufSize ({capacity}) is less than the {} bytes needed",
            bytes.len()
        );
        length.set(0, bytes.len() as i32);
        format.set(0, BINARY_FORMAT);
        binary.fill(bytes);
        Ok(())
    }

    /// `glProgramBinary`.
    pub fn program_binary(&mut self, program: u32, format: GLenum, binary: In<u8>, length: i32) -> GlResult {
        self.state.program_objects().program(program)?;
        self.check_not_recording_with(program)?;
        let binary = binary.bytes(not_negative(length, "length")?);
        if format != BINARY_FORMAT {
            self.finish_link(program, Err("the program binary has another driver's format".into()))?;
            return Err(GlError::bad_enum("binaryFormat", format));
        }
        let inputs = Linkage::from_binary(binary).and_then(|linkage| {
            let compile = |source: &ShaderSource| {
                if source.specialization.is_some() {
                    return spirv::compile(source.clone())
                        .map_err(|(Error::Missing(reason) | Error::Invalid(reason))| reason);
                }
                let mut includes = source.includes.iter().cloned();
                let outcome = self.compile_source(source.clone(), &mut |_, _| includes.next());
                outcome.value.ok_or_else(|| {
                    format!("a shader of the program binary does not compile here: {}", outcome.log.trim_end())
                })
            };
            Ok((linkage.sources.iter().map(compile).collect::<Result<_, _>>()?, linkage.options))
        });
        if let Ok((_, options)) = &inputs {
            self.state.program_objects().program(program)?.options.separable = options.separable;
        }
        self.finish_link(program, inputs)
    }
}
