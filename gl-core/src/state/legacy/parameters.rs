//! The values of commands that take a parameter's name, in their scalar and vector forms.

use crate::abi::{In, Scalar};
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

pub(crate) const MAX_EVAL_ORDER: usize = 30;

/// How many values the vector form of a command takes for this parameter.
pub(crate) fn parameter_len(name: GLenum) -> usize {
    match name {
        gl::AMBIENT
        | gl::DIFFUSE
        | gl::SPECULAR
        | gl::EMISSION
        | gl::AMBIENT_AND_DIFFUSE
        | gl::POSITION
        | gl::LIGHT_MODEL_AMBIENT
        | gl::FOG_COLOR
        | gl::TEXTURE_ENV_COLOR
        | gl::TEXTURE_BORDER_COLOR
        | gl::TEXTURE_SWIZZLE_RGBA
        | gl::OBJECT_PLANE
        | gl::EYE_PLANE
        | gl::PATCH_DEFAULT_OUTER_LEVEL => 4,
        gl::SPOT_DIRECTION | gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION => 3,
        gl::PATCH_DEFAULT_INNER_LEVEL => 2,
        _ => 1,
    }
}

/// The values in one control point of an evaluator map.
pub(crate) fn map_components(target: GLenum) -> Option<usize> {
    let first = if target >= gl::MAP2_COLOR_4 { gl::MAP2_COLOR_4 } else { gl::MAP1_COLOR_4 };
    // Colour, index, normal, four sizes of texture coordinate and two of vertex.
    [4, 1, 3, 1, 2, 3, 4, 3, 4].get(target.checked_sub(first)? as usize).copied()
}

#[derive(Clone, Copy)]
pub struct Parameter {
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
