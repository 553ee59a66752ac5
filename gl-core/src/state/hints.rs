//! Hints (GL 4.6 §21.5). They are kept for queries, and change nothing.

use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

/// The first `CORE_TARGETS` are in every profile.
const TARGETS: [GLenum; 8] = [
    gl::LINE_SMOOTH_HINT,
    gl::POLYGON_SMOOTH_HINT,
    gl::TEXTURE_COMPRESSION_HINT,
    gl::FRAGMENT_SHADER_DERIVATIVE_HINT,
    gl::PERSPECTIVE_CORRECTION_HINT,
    gl::POINT_SMOOTH_HINT,
    gl::FOG_HINT,
    gl::GENERATE_MIPMAP_HINT,
];
const CORE_TARGETS: usize = 4;

gl_enum! {
    pub enum HintMode { Fastest = FASTEST, Nicest = NICEST, DontCare = DONT_CARE }
}

impl Context {
    pub(crate) fn hint_position(&self, target: GLenum) -> Option<usize> {
        TARGETS.iter().position(|&known| known == target).filter(|&at| {
            at < CORE_TARGETS || self.has_fixed_function() || (self.is_es() && target == gl::GENERATE_MIPMAP_HINT)
        })
    }

    /// `glHint`.
    pub fn hint(&mut self, target: GLenum, mode: HintMode) -> GlResult {
        let position = self.hint_position(target).ok_or_else(|| GlError::bad_enum("target", target))?;
        self.state.hints[position] = mode as GLenum;
        Ok(())
    }
}
