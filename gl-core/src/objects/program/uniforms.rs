//! The values of a program's uniforms.

use glsl_frontend::{BasicType, Numeric, Opaque, Uniform, UniformStorage};
use shader_ir::Type;

use super::executable::Executable;
use super::{LIMITS, not_negative};
use crate::abi::{In, Scalar};
use crate::caps::Api;
use crate::objects::dirty::Dirty;
use crate::{GlError, GlResult};

/// The uniform element at a location.
pub struct Element<'a> {
    pub uniform: &'a Uniform,
    pub word: usize,
    /// The elements from this one to the end of the array.
    remaining: usize,
}

/// The arguments of a `glUniform*` command.
#[derive(Clone, Copy)]
pub struct Update<'a> {
    pub location: i32,
    pub count: i32,
    given: Numeric,
    pub transpose: bool,
    are_handles: bool,
    pub words: In<'a, u32>,
}

impl<'a> Update<'a> {
    #[inline]
    pub fn new<T: Scalar, const C: usize, const R: usize>(
        location: i32,
        count: i32,
        transpose: bool,
        values: In<'a, [[T; R]; C]>,
    ) -> Self {
        let given = Numeric { scalar: scalar_type::<T>(), columns: C as u8, rows: R as u8 };
        Self { location, count, given, transpose, are_handles: false, words: values.cast() }
    }

    pub fn of_handles(location: i32, count: i32, handles: In<'a, u64>) -> Self {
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
pub fn scalar_type<T: Scalar>() -> Type {
    match (T::IS_FLOAT, T::IS_SIGNED, size_of::<T>()) {
        (true, _, 8) => Type::F64,
        (true, ..) => Type::F32,
        (false, true, 8) => Type::I64,
        (false, true, _) => Type::I32,
        (false, false, 8) => Type::U64,
        (false, false, _) => Type::U32,
    }
}

pub fn no_uniform(location: i32) -> GlError {
    gl_error!(InvalidOperation, "the program has no uniform at location {location}")
}

impl Executable {
    #[inline]
    pub fn element(&self, location: i32) -> Option<Element<'_>> {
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
    pub fn set_uniform(
        &self,
        update @ Update { location, given, words: values, .. }: Update,
        api: Api,
    ) -> GlResult<Dirty> {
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
