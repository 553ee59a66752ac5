//! Setting and reading the values of uniforms (GL 4.6 §7.6.1, §7.15).

use glsl_frontend::BasicType;
use shader_ir::Type;

use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::objects::program::uniforms::{Element, Update, no_uniform, scalar_type};

impl Context {
    fn set_uniform(&mut self, update: Update) -> GlResult {
        let executable =
            self.state.program().active.as_ref().ok_or_else(|| gl_error!(InvalidOperation, "no program is in use"))?;
        let changes = executable.set_uniform(update, self.state.caps().api)?;
        self.state.note_uniforms_set(changes);
        Ok(())
    }

    fn set_program_uniform(&mut self, program: u32, update: Update) -> GlResult {
        let changes = self.state.linked(program)?.set_uniform(update, self.state.caps().api)?;
        self.state.note_uniforms_set(changes);
        Ok(())
    }

    /// `glUniform{1,2,3,4}{f,d,i,ui,i64ARB,ui64ARB,i64NV,ui64NV}`.
    pub fn uniform<T: Scalar, const N: usize>(&mut self, location: i32, value: [T; N]) -> GlResult {
        self.uniform_array(location, 1, In::of(&[value]))
    }

    /// `glUniform{1,2,3,4}{fv,dv,iv,uiv,i64vARB,ui64vARB,i64vNV,ui64vNV}`.
    pub fn uniform_array<T: Scalar, const N: usize>(
        &mut self,
        location: i32,
        count: i32,
        values: In<[T; N]>,
    ) -> GlResult {
        self.uniform_matrix::<T, 1, N>(location, count, false, values.cast())
    }

    /// `glUniformMatrix{2,3,4,2x3,3x2,2x4,4x2,3x4,4x3}{f,d}v`.
    pub fn uniform_matrix<T: Scalar, const C: usize, const R: usize>(
        &mut self,
        location: i32,
        count: i32,
        transpose: bool,
        values: In<[[T; R]; C]>,
    ) -> GlResult {
        self.set_uniform(Update::new(location, count, transpose, values))
    }

    /// `glProgramUniform{1,2,3,4}{f,d,dEXT,i,ui,i64ARB,ui64ARB,i64NV,ui64NV}`.
    pub fn program_uniform<T: Scalar, const N: usize>(
        &mut self,
        program: u32,
        location: i32,
        value: [T; N],
    ) -> GlResult {
        self.program_uniform_array(program, location, 1, In::of(&[value]))
    }

    /// `glProgramUniform{1,2,3,4}{fv,dv,dvEXT,iv,uiv,i64vARB,ui64vARB,i64vNV,ui64vNV}`.
    pub fn program_uniform_array<T: Scalar, const N: usize>(
        &mut self,
        program: u32,
        location: i32,
        count: i32,
        values: In<[T; N]>,
    ) -> GlResult {
        self.program_uniform_matrix::<T, 1, N>(program, location, count, false, values.cast())
    }

    /// `glProgramUniformMatrix{2,3,4,2x3,3x2,2x4,4x2,3x4,4x3}{fv,dv,dvEXT}`.
    pub fn program_uniform_matrix<T: Scalar, const C: usize, const R: usize>(
        &mut self,
        program: u32,
        location: i32,
        count: i32,
        transpose: bool,
        values: In<[[T; R]; C]>,
    ) -> GlResult {
        self.set_program_uniform(program, Update::new(location, count, transpose, values))
    }

    /// `glUniformHandleui64ARB`.
    pub fn uniform_handle(&mut self, location: i32, handle: u64) -> GlResult {
        self.uniform_handles(location, 1, In::of(&[handle]))
    }

    /// `glUniformHandleui64vARB`.
    pub fn uniform_handles(&mut self, location: i32, count: i32, handles: In<u64>) -> GlResult {
        self.set_uniform(Update::of_handles(location, count, handles))
    }

    /// `glProgramUniformHandleui64ARB`.
    pub fn program_uniform_handle(&mut self, program: u32, location: i32, handle: u64) -> GlResult {
        self.program_uniform_handles(program, location, 1, In::of(&[handle]))
    }

    /// `glProgramUniformHandleui64vARB`.
    pub fn program_uniform_handles(&mut self, program: u32, location: i32, count: i32, handles: In<u64>) -> GlResult {
        self.set_program_uniform(program, Update::of_handles(location, count, handles))
    }

    /// `glGetUniform{fv,dv,iv,uiv,i64vARB,ui64vARB,i64vNV,ui64vNV}`.
    pub fn get_uniform<T: Scalar>(&mut self, program: u32, location: i32, values: Out<T>) -> GlResult {
        self.get_uniform_bounded(program, location, i32::MAX, values)
    }

    /// `glGetnUniform{f,d,i,ui}v{,ARB}`, `glGetnUniform{i,ui}64vARB`.
    pub fn get_uniform_bounded<T: Scalar>(
        &mut self,
        program: u32,
        location: i32,
        bytes: i32,
        values: Out<T>,
    ) -> GlResult {
        let executable = self.state.linked(program)?;
        let Element { uniform, word, .. } = executable.element(location).ok_or_else(|| no_uniform(location))?;
        let scalar = if let BasicType::Numeric(numeric) = uniform.ty { numeric.scalar } else { Type::U64 };
        let words = executable.words.lock();
        let components = words[word..][..uniform.ty.words()].chunks(scalar.words());
        let needed = components.len() * size_of::<T>();
        ensure!(
            needed as i64 <= bytes.into(),
            InvalidOperation,
            "bufSize ({bytes}) is less than the {needed} bytes needed"
        );
        values.fill(components.map(|words| {
            let bits = words.iter().rfold(0, |high, &word| high << 32 | u64::from(word));
            T::from_f64(match scalar {
                _ if scalar == scalar_type::<T>() => return bytemuck::pod_read_unaligned(bytemuck::cast_slice(words)),
                Type::F32 => f32::from_bits(words[0]).into(),
                Type::F64 => f64::from_bits(bits),
                Type::I32 => words[0].cast_signed().into(),
                Type::I64 => bits.cast_signed() as f64,
                _ => bits as f64,
            })
        }));
        Ok(())
    }
}
