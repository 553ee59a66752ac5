//! Setting and reading the values of uniforms (GL 4.6 §7.6.1, §7.15).

use glsl_frontend::{BasicType, Numeric, Opaque, Uniform, UniformStorage};
use shader_ir::Type;

use super::{Executable, LIMITS, not_negative};
use crate::abi::{In, Out, Scalar};
use crate::{Api, Context, Dirty, GlError, GlResult};

/// The uniform element at a location.
struct Element<'a> {
    uniform: &'a Uniform,
    word: usize,
    /// The elements from this one to the end of the array.
    remaining: usize,
}

/// The arguments of a `glUniform*` command.
#[derive(Clone, Copy)]
struct Update {
    location: i32,
    count: i32,
    given: Numeric,
    transpose: bool,
    are_handles: bool,
    words: In<u32>,
}

impl Update {
    #[inline]
    fn new<T: Scalar, const C: usize, const R: usize>(
        location: i32,
        count: i32,
        transpose: bool,
        values: In<[[T; R]; C]>,
    ) -> Self {
        let given = Numeric { scalar: scalar_type::<T>(), columns: C as u8, rows: R as u8 };
        Self { location, count, given, transpose, are_handles: false, words: values.cast() }
    }

    fn of_handles(location: i32, count: i32, handles: In<u64>) -> Self {
        Self { are_handles: true, ..Self::new::<u64, 1, 1>(location, count, false, handles.cast()) }
    }

    /// The position among the given words of the one that belongs at `index`.
    #[inline]
    fn source(self, index: usize) -> usize {
        if !self.transpose {
            return index;
        }
        let (width, size) = (self.given.scalar.words(), self.given.components());
        let (scalar, columns, rows) = (index / width, usize::from(self.given.columns), usize::from(self.given.rows));
        (scalar - scalar % size + scalar % rows * columns + scalar % size / rows) * width + index % width
    }
}

#[inline]
fn scalar_type<T: Scalar>() -> Type {
    match (T::IS_FLOAT, T::IS_SIGNED, size_of::<T>()) {
        (true, _, 8) => Type::F64,
        (true, ..) => Type::F32,
        (false, true, 8) => Type::I64,
        (false, true, _) => Type::I32,
        (false, false, 8) => Type::U64,
        (false, false, _) => Type::U32,
    }
}

fn no_uniform(location: i32) -> GlError {
    gl_error!(InvalidOperation, "the program has no uniform at location {location}")
}

impl Executable {
    #[inline]
    fn element(&self, location: i32) -> Option<Element<'_>> {
        let entry = self.interface.locations.get(location as usize).copied().flatten();
        if let Some((index, element)) = entry
            && let uniform @ Uniform { storage: UniformStorage::Default { word, .. }, .. } =
                &self.interface.uniforms[index as usize]
        {
            let remaining = (uniform.array_len.unwrap_or(1) - element) as usize;
            return Some(Element { uniform, word: *word as usize + element as usize * uniform.ty.words(), remaining });
        }
        None
    }

    /// GL 4.6 §7.6.1: an inactive uniform's explicit location is ignored, as -1 is.
    fn ignores(&self, location: i32) -> bool {
        location == -1
            || self.interface.inactive_locations.iter().any(|range| range.contains(&location.cast_unsigned()))
    }

    /// Gives what the change makes out of date.
    fn set_uniform(&self, update @ Update { location, given, words: values, .. }: Update, api: Api) -> GlResult<Dirty> {
        let count = not_negative(update.count, "count")?;
        let Some(Element { uniform, word, remaining }) = self.element(location) else {
            return if self.ignores(location) { Ok(Dirty::empty()) } else { Err(no_uniform(location)) };
        };
        let name = &uniform.name;
        ensure!(
            count <= 1 || uniform.array_len.is_some(),
            InvalidOperation,
            "count is {count}, but `{name}` is not an array"
        );
        let is_bool =
            uniform.ty == BasicType::Numeric(Numeric { scalar: Type::Bool, ..given }) && given.scalar.words() == 1;
        let units = match uniform.ty {
            _ if given != Numeric::vector(Type::I32, 1) => None,
            BasicType::Opaque(Opaque::Sampler(_)) => Some(LIMITS.combined_textures),
            BasicType::Opaque(Opaque::Image(_)) if api != Api::Es => Some(LIMITS.image_units),
            _ => None,
        };
        let is_plain = uniform.ty == BasicType::Numeric(given) || is_bool || units.is_some();
        let fits = if update.are_handles { uniform.is_bindless } else { is_plain };
        ensure!(fits, InvalidOperation, "this command does not fit the type of `{name}`");
        let len = count.min(remaining) * uniform.ty.words();
        if units.is_none() && !is_bool && !update.transpose && !update.are_handles {
            let (new, mut words) = (values.bytes(len), self.words.lock());
            let old = &mut bytemuck::cast_slice_mut::<u32, u8>(&mut words[word..])[..new.len()];
            let changes = if old == new { Dirty::empty() } else { Dirty::UNIFORMS };
            old.copy_from_slice(new);
            return Ok(changes);
        }
        if let Some(units) = units {
            ensure!(
                values.iter(count.min(remaining)).all(|unit| unit < units),
                InvalidValue,
                "a unit for `{name}` is not below {units}"
            );
        }

        // Negative zero is false too.
        let truth_bits = if given.scalar == Type::F32 { u32::MAX >> 1 } else { u32::MAX };
        let new = (0..len)
            .map_while(|index| match units {
                Some(_) => values.get(index / 2).map(|unit| if index % 2 == 0 { unit } else { 0 }),
                None => values.get(update.source(index)),
            })
            .map(|bits| if is_bool { u32::from(bits & truth_bits != 0) } else { bits });
        let mut words = self.words.lock();
        if words[word..].iter().zip(new.clone()).all(|(&old, new)| old == new) {
            return Ok(Dirty::empty());
        }
        // One handle can follow another with no change to the units in use.
        let has_unit = |words: &[u32]| words[word..][..len].chunks(2).any(|pair| pair[1] == 0);
        let had_unit = update.are_handles && has_unit(&words);
        words[word..].iter_mut().zip(new).for_each(|(old, new)| *old = new);
        Ok(if units.is_some() || had_unit { Dirty::PROGRAM } else { Dirty::UNIFORMS })
    }
}

impl Context {
    fn set_uniform(&mut self, update: Update) -> GlResult {
        let executable =
            self.program.active.as_ref().ok_or_else(|| gl_error!(InvalidOperation, "no program is in use"))?;
        self.dirty |= executable.set_uniform(update, self.caps.api)?;
        Ok(())
    }

    fn set_program_uniform(&mut self, program: u32, update: Update) -> GlResult {
        let changes = self.linked(program)?.set_uniform(update, self.caps.api)?;
        self.dirty |= changes;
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
        let executable = self.linked(program)?;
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
