//! The values of commands that take a parameter's name, in their scalar and vector forms.

use crate::abi::{In, Scalar};
use crate::command::parameter_len;
use crate::gl::GLenum;
use crate::{GlError, GlResult};

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub name: GLenum,
    pub floats: [f32; 4],
    /// The values with integers scaled to -1..=1, as colours are.
    pub color: [f32; 4],
}

impl Parameter {
    pub fn scalar<T: Scalar>(name: GLenum, value: T) -> GlResult<Self> {
        ensure!(parameter_len(name) == 1, InvalidEnum, "pname ({name:#06x}) takes more than one value");
        Self::vector(name, In::of(&[value]))
    }

    pub fn vector<T: Scalar>(name: GLenum, values: In<T>) -> GlResult<Self> {
        ensure!(!values.is_null(), InvalidValue, "params is null");
        let mut parameter = Self { name, floats: [0.0; 4], color: [0.0; 4] };
        for (index, value) in values.iter(parameter_len(name)).enumerate() {
            (parameter.floats[index], parameter.color[index]) = (value.to_f32(), value.normalized());
        }
        Ok(parameter)
    }

    pub fn float(&self) -> f32 {
        self.floats[0]
    }

    pub fn flag(&self) -> bool {
        self.float() != 0.0
    }

    pub fn symbol(&self) -> GLenum {
        self.float() as GLenum
    }

    /// The value, which must be one of these.
    pub fn one_of(&self, accepted: &[GLenum]) -> GlResult<GLenum> {
        Some(self.symbol())
            .filter(|symbol| accepted.contains(symbol))
            .ok_or_else(|| GlError::bad_enum("param", self.symbol()))
    }

    pub fn within(&self, range: std::ops::RangeInclusive<f32>) -> GlResult<f32> {
        ensure!(range.contains(&self.float()), InvalidValue, "param ({}) is outside {range:?}", self.float());
        Ok(self.float())
    }

    pub fn unknown(&self) -> GlError {
        GlError::bad_enum("pname", self.name)
    }
}
