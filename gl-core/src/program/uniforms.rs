//! Setting and reading the values of uniforms (GL 4.6 §7.6.1, §7.15).

use std::sync::Arc;

use glsl_frontend::{BasicType, Numeric, Uniform, UniformStorage};
use shader_ir::Type;

use super::language::LIMITS;
use super::{Executable, not_negative};
use crate::abi::{In, Out, Scalar};
use crate::{Context, Dirty, GlResult};

/// The uniform element at a location.
struct Element<'a> {
    uniform: &'a Uniform,
    word: usize,
    /// The elements from this one to the end of the array.
    remaining: usize,
}

impl Executable {
    #[inline]
    fn element(&self, location: i32) -> GlResult<Element<'_>> {
        let entry = self.interface.locations.get(location as usize).copied().flatten();
        if let Some((index, element)) = entry
            && let uniform @ Uniform { storage: UniformStorage::Default { word, .. }, .. } =
                &self.interface.uniforms[index as usize]
        {
            let remaining = (uniform.array_len.unwrap_or(1) - element) as usize;
            return Ok(Element { uniform, word: *word as usize + element as usize * uniform.ty.words(), remaining });
        }
        bail!(InvalidOperation, "the program has no uniform at location {location}")
    }
}

fn scalar_type<T: Scalar>() -> Type {
    match (T::IS_FLOAT, T::IS_SIGNED) {
        (true, _) => Type::F32,
        (false, true) => Type::I32,
        (false, false) => Type::U32,
    }
}

impl Context {
    /// `glUniform{1,2,3,4}{f,i,ui}`.
    pub fn uniform<T: Scalar, const N: usize>(&mut self, location: i32, value: [T; N]) -> GlResult {
        self.uniform_array(location, 1, In::of(&[value]))
    }

    /// `glUniform{1,2,3,4}{f,i,ui}v`.
    pub fn uniform_array<T: Scalar, const N: usize>(
        &mut self,
        location: i32,
        count: i32,
        values: In<[T; N]>,
    ) -> GlResult {
        self.set_uniform(location, count, Numeric::vector(scalar_type::<T>(), N as u8), false, values.cast())
    }

    /// `glUniformMatrix{2,3,4,2x3,3x2,2x4,4x2,3x4,4x3}fv`.
    pub fn uniform_matrix<T: Scalar, const C: usize, const R: usize>(
        &mut self,
        location: i32,
        count: i32,
        transpose: bool,
        values: In<[[T; R]; C]>,
    ) -> GlResult {
        let given = Numeric { scalar: scalar_type::<T>(), columns: C as u8, rows: R as u8 };
        self.set_uniform(location, count, given, transpose, values.cast())
    }

    fn set_uniform(&mut self, location: i32, count: i32, given: Numeric, transpose: bool, values: In<u32>) -> GlResult {
        let executable =
            self.program.executable().ok_or_else(|| gl_error!(InvalidOperation, "no program is in use"))?;
        let count = not_negative(count, "count")?;
        if location == -1 {
            return Ok(());
        }
        let Element { uniform, word, remaining } = executable.element(location)?;
        let name = &uniform.name;
        ensure!(
            count <= 1 || uniform.array_len.is_some(),
            InvalidOperation,
            "count is {count}, but `{name}` is not an array"
        );
        let is_bool = uniform.ty == BasicType::Numeric(Numeric { scalar: Type::Bool, ..given });
        let is_unit = matches!(uniform.ty, BasicType::Opaque(_)) && given == Numeric::vector(Type::I32, 1);
        let fits = uniform.ty == BasicType::Numeric(given) || is_bool || is_unit;
        ensure!(fits, InvalidOperation, "this command does not fit the type of `{name}`");
        let (size, len) = (given.components(), count.min(remaining) * given.components());
        let units = LIMITS.combined_textures;
        ensure!(
            !is_unit || values.iter(len).all(|unit| unit < units),
            InvalidValue,
            "a unit for `{name}` is not below {units}"
        );

        let (columns, rows) = (usize::from(given.columns), usize::from(given.rows));
        // Negative zero is false too.
        let truth_bits = if given.scalar == Type::F32 { u32::MAX >> 1 } else { u32::MAX };
        let source = |index: usize| {
            if transpose { index - index % size + index % rows * columns + index % size / rows } else { index }
        };
        let new = (0..len)
            .map_while(|index| values.get(source(index)))
            .map(|bits| if is_bool { u32::from(bits & truth_bits != 0) } else { bits });
        let mut words = executable.words.lock();
        if words[word..].iter().zip(new.clone()).any(|(&old, new)| old != new) {
            Arc::make_mut(&mut words)[word..].iter_mut().zip(new).for_each(|(old, new)| *old = new);
            self.dirty |= if is_unit { Dirty::PROGRAM } else { Dirty::UNIFORMS };
        }
        Ok(())
    }

    /// `glGetUniform{f,i,ui}v`.
    pub fn get_uniform<T: Scalar>(&mut self, program: u32, location: i32, values: Out<T>) -> GlResult {
        self.get_uniform_bounded(program, location, i32::MAX, values)
    }

    /// `glGetnUniform{f,i,ui}v`.
    pub fn get_uniform_bounded<T: Scalar>(
        &mut self,
        program: u32,
        location: i32,
        bytes: i32,
        values: Out<T>,
    ) -> GlResult {
        let executable = self.linked(program)?;
        let Element { uniform, word, .. } = executable.element(location)?;
        let Numeric { scalar, .. } =
            if let BasicType::Numeric(numeric) = uniform.ty { numeric } else { Numeric::vector(Type::I32, 1) };
        let words = executable.uniform_words();
        let components = words[word..][..uniform.ty.words()].chunks(scalar.words());
        let needed = components.len() * size_of::<T>();
        ensure!(
            needed as i64 <= bytes.into(),
            InvalidOperation,
            "bufSize ({bytes}) is less than the {needed} bytes needed"
        );
        values.fill(components.map(|words| {
            T::from_f64(match scalar {
                Type::F32 => f32::from_bits(words[0]).into(),
                Type::F64 => f64::from_bits(u64::from(words[1]) << 32 | u64::from(words[0])),
                Type::I32 => words[0].cast_signed().into(),
                _ => words[0].into(),
            })
        }));
        Ok(())
    }
}
