//! What OpenGL ES 1.1 adds to the part of fixed function that it has.

pub(crate) mod fixed_point;
pub(crate) mod palettes;

use crate::GlResult;
use crate::abi::Out;
use crate::commands::Context;
use crate::gl::GLenum;
use crate::value::Value;

impl Context {
    pub(crate) fn matrix_bits(&self, unit: usize, mode: GLenum) -> GlResult<Value> {
        let elements = self.matrix_stack(unit, mode)?.top.0.into_iter().flatten();
        Ok(Value::list(elements.map(|element| element.to_bits().cast_signed())))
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
        self.state.set_clip_plane(plane, equation.map(f64::from))
    }

    /// `glGetClipPlanef`.
    pub fn get_clip_plane_single(&mut self, plane: GLenum, out: Out<f32>) -> GlResult {
        self.get_clip_plane(plane, out)
    }
}
