//! Draws that go to several layers at once (`OVR_multiview`). Each view is a draw of its own, in the same pass.

use rasterizer::Draw;

use super::Backend;
use crate::GlResult;
use crate::state::GlState;

impl Backend {
    #[cold]
    pub(super) fn render_views(&mut self, gl_state: &GlState, draw: Draw) -> GlResult {
        ensure!(gl_state.recorded_corners().is_none(), InvalidOperation, "multiview allows no transform feedback");
        // It ends on view zero, where every other draw is.
        for view in (0..self.drawn_views(gl_state)).rev() {
            self.select_view(gl_state, view);
            self.renderer.draw(draw.clone());
        }
        Ok(())
    }
}
