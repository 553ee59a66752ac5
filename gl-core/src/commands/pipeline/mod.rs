//! The pipeline's fixed settings (GL 4.6 §13, §14 and §17).

pub(crate) mod capabilities;
pub(crate) mod fragment;
pub(crate) mod rasterization;
pub(crate) mod saved;
pub(crate) mod viewports;

use super::Context;
use crate::GlResult;
use crate::gl::GLenum;
use crate::state::pipeline::HintMode;

impl Context {
    /// `glHint`.
    pub fn hint(&mut self, target: GLenum, mode: HintMode) -> GlResult {
        self.state.set_hint(target, mode)
    }
}
