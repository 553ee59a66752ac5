//! What OpenGL ES 1.1 adds to the part of fixed function that it has.

mod fixed_point;
mod palettes;

use crate::abi::Out;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Api, Context, GlResult};

impl Context {
    #[inline]
    pub(crate) fn is_es1(&self) -> bool {
        self.caps.api == Api::Es1
    }

    /// The `glGet` names that only ES 1.1 has, or that it answers differently.
    pub(crate) fn es1_value(&self, name: GLenum) -> Option<Value> {
        let bits = |mode: GLenum| {
            let elements = self.matrix_stack(mode).ok()?.top.0.into_iter().flatten();
            Some(Value::list(elements.map(|element| element.to_bits().cast_signed())))
        };
        match name {
            _ if !self.is_es1() => None,
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => Some(palettes::FORMATS.count().into()),
            gl::COMPRESSED_TEXTURE_FORMATS => Some(Value::list(palettes::FORMATS)),
            gl::MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES => bits(gl::MODELVIEW),
            gl::PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES => bits(gl::PROJECTION),
            gl::TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => bits(gl::TEXTURE),
            _ => None,
        }
    }

    /// Whether point sizes come from an array. They take the place of colour indices, which ES lacks.
    pub(crate) fn has_point_size_array(&self) -> bool {
        self.is_es1() && self.enabled_arrays() >> shader_ir::attribute::COLOR_INDEX & 1 != 0
    }

    /// `glOrthof`.
    pub fn ortho_single(&mut self, bounds: [f32; 6]) -> GlResult {
        self.ortho(bounds.map(f64::from))
    }

    /// `glFrustumf`.
    pub fn frustum_single(&mut self, bounds: [f32; 6]) -> GlResult {
        self.frustum(bounds.map(f64::from))
    }

    /// `glClipPlanef`.
    pub fn clip_plane_single(&mut self, plane: GLenum, equation: [f32; 4]) -> GlResult {
        self.clip_plane(plane, equation.map(f64::from))
    }

    /// `glGetClipPlanef`.
    pub fn get_clip_plane_single(&mut self, plane: GLenum, out: Out<f32>) -> GlResult {
        self.get_clip_plane(plane, out)
    }
}
