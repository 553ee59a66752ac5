//! Draws that go to several layers at once (`OVR_multiview`). Each view is a draw of its own, in the same pass.

use rasterizer::Draw;
use shader_ir::Stage;

use crate::{Context, GlResult};

impl Context {
    pub(super) fn check_views(&self) -> GlResult {
        let (views, program) = (self.framebuffers.target.views, &self.program);
        if let Some(executable) = program.executable_for(Stage::Vertex) {
            let declared = executable.interface.views.unwrap_or(1);
            ensure!(declared == views.max(1), InvalidOperation, "the framebuffer does not have {declared} views");
        }
        let has = |stage: Stage| program.executable_for(stage).is_some();
        let amplifies = views > 0 && [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].into_iter().any(has);
        ensure!(!amplifies, InvalidOperation, "multiview allows no tessellation and no geometry shader");
        Ok(())
    }

    #[cold]
    pub(super) fn render_views(&mut self, draw: Draw) -> GlResult {
        ensure!(self.recorded_corners().is_none(), InvalidOperation, "multiview allows no transform feedback");
        // It ends on view zero, where every other draw is.
        for view in (0..self.drawn_views()).rev() {
            self.select_view(view);
            self.renderer.draw(draw.clone());
        }
        Ok(())
    }
}
