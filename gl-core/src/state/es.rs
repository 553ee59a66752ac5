//! What an OpenGL ES context starts with.

use super::GlState;
use crate::caps::Api;
use crate::gl::{self, *};

impl GlState {
    /// The type as desktop OpenGL names it.
    pub(crate) fn plain_type(&self, ty: GLenum) -> GLenum {
        if ty == HALF_FLOAT_OES && self.is_es() { HALF_FLOAT } else { ty }
    }

    #[inline]
    pub(crate) fn is_es(&self) -> bool {
        self.caps.api == Api::Es
    }

    /// ES always does what desktop OpenGL has these switches for.
    pub(super) fn start_as_es(&mut self) {
        (self.pipeline.color.srgb, self.pipeline.seamless_cube_maps) = (true, true);
        self.textures.set_initial_image_format(gl::R32UI);
    }

    #[inline]
    pub(crate) fn set_primitive_bounding_box(&mut self, corners: [f32; 8]) {
        self.pipeline.bounding_box = corners;
    }
}
