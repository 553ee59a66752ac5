//! Drawing and dispatching (GL 4.6 §10.4 and §19).

pub(crate) mod barriers;
pub(crate) mod commands;
pub(crate) mod dispatch;
pub(crate) mod indirect;
pub(crate) mod modes;

use rasterizer::Rect;

use super::Context;
use crate::GlResult;

impl Context {
    /// The errors that the bound arrays raise, whether or not a shader reads them.
    fn check_arrays(&self) -> GlResult {
        self.state.check_vertex_array(self.state.arrays().bound.name)?;
        self.state.check_unmapped(self.state.enabled_arrays())
    }

    /// The scissor of clears, blits and pixel rectangles.
    pub(super) fn scissor_rect(&self) -> Rect {
        self.state.scissor_of(0)
    }
}
