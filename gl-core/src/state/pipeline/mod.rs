//! The pipeline's fixed settings, in the groups that `glPushAttrib` saves.

pub(crate) mod capabilities;
pub(crate) mod fragment;
pub(crate) mod groups;
pub(crate) mod rasterization;
pub(crate) mod saved;
pub(crate) mod viewports;

use super::GlState;
use crate::gl::{self, GLenum};
use crate::objects::dirty::Dirty;
use crate::{GlError, GlResult};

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

/// The mark for state that shaders see as well.
pub const SHADED: Dirty = Dirty::PIPELINE.union(Dirty::FIXED_FUNCTION).union(Dirty::STATE_CONSTANTS);

impl GlState {
    pub(crate) fn hint_position(&self, target: GLenum) -> Option<usize> {
        TARGETS.iter().position(|&known| known == target).filter(|&at| {
            at < CORE_TARGETS || self.has_fixed_function() || (self.is_es() && target == gl::GENERATE_MIPMAP_HINT)
        })
    }

    pub(crate) fn set_hint(&mut self, target: GLenum, mode: HintMode) -> GlResult {
        let position = self.hint_position(target).ok_or_else(|| GlError::bad_enum("target", target))?;
        self.pipeline.hints[position] = mode as GLenum;
        Ok(())
    }
}
