//! Gives the renderer the images that it draws to.

use std::sync::Arc;

use super::Backend;
use crate::GlResult;
use crate::gl::GLenum;
use crate::objects::framebuffer::Framebuffer;
use crate::objects::framebuffer::planes::{BACK, FRONT, Planes};
use crate::objects::object::Handle;
use crate::state::GlState;
use crate::state::framebuffer::FramebufferTarget;

pub fn complete(planes: Result<Planes, GLenum>, role: &str) -> GlResult<Planes> {
    planes.map_err(|status| gl_error!(InvalidFramebufferOperation, "the {role} framebuffer's status is {status:#06x}"))
}

impl Backend {
    /// A framebuffer's images, ready to be written. With `replaces_colors`, the caller is about to overwrite
    /// every pixel of the draw buffers.
    pub(crate) fn draw_planes(
        &mut self,
        gl_state: &GlState,
        framebuffer: &Handle<Framebuffer>,
        replaces_colors: bool,
    ) -> GlResult<Planes> {
        if let Some(drawable) = gl_state.draw_drawable().as_ref().filter(|_| framebuffer.name == 0) {
            drawable.start_frame();
            let buffers = framebuffer.lock().draw_buffers;
            let written = buffers.iter().fold(0, |mask, buffer| mask | buffer.mask(drawable.config().double_buffered));
            if written != 0 {
                drawable.separate(&mut self.renderer, !replaces_colors || written & 1 << BACK == 0)?;
                if written & 1 << FRONT != 0 {
                    drawable.damage_front();
                }
            }
        }
        complete(gl_state.planes_of(framebuffer, FramebufferTarget::Draw), "draw")
    }

    /// Gives the renderer the draw framebuffer. `replaces_colors` is as for `draw_planes`.
    pub(crate) fn update_draw_framebuffer(&mut self, gl_state: &mut GlState, replaces_colors: bool) -> GlResult {
        self.target_framebuffer(gl_state, &Arc::clone(&gl_state.framebuffers().draw), replaces_colors)?;
        gl_state.settle_framebuffer();
        Ok(())
    }

    /// Gives the renderer any framebuffer. The next draw goes back to the bound one.
    pub(crate) fn target_framebuffer(
        &mut self,
        gl_state: &mut GlState,
        framebuffer: &Handle<Framebuffer>,
        replaces_colors: bool,
    ) -> GlResult {
        let planes = self.draw_planes(gl_state, framebuffer, replaces_colors)?;
        gl_state.note_framebuffer_changed();

        gl_state.describe_target(&planes);
        let colors =
            planes.draw_colors().map(|(output, plane)| (output, plane.view(gl_state.pipeline().color.srgb))).collect();
        let [depth, stencil] = [planes.depth, planes.stencil].map(|plane| plane.map(|plane| plane.surface));
        let framebuffer =
            rasterizer::Framebuffer { size: planes.size, samples: planes.samples, colors, depth, stencil };
        if let Some(checker) = &mut self.checker {
            checker.set_framebuffer(&framebuffer);
        }
        self.renderer.set_framebuffer(framebuffer);
        Ok(())
    }
}
