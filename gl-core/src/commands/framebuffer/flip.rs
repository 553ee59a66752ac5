//! Framebuffers that store their top row first (`MESA_framebuffer_flip_y`, which only ES offers).

use rasterizer::{Blit, Rect};
use texel::{Filter, Image, Surface, Swizzle};

use crate::GlResult;
use crate::commands::Context;
use crate::objects::framebuffer::Flip;

impl Context {
    /// An image of a framebuffer of `size`, or if that is flipped a copy the right way up.
    pub(crate) fn upright(&mut self, source: Surface, flip: Flip, [width, height, _]: [u32; 3]) -> GlResult<Surface> {
        if !flip.is_on() {
            return Ok(source);
        }
        let target = Surface::new(Image::new(source.format, [width, height, 1], 1)?);
        let corners = [[0; 2], [width as i32, height as i32]];
        self.backend.renderer.blit(Blit {
            source,
            target: target.clone(),
            source_corners: corners.map(|corner| flip.corner(corner)),
            target_corners: corners,
            scissor: Rect::EVERYTHING,
            filter: Filter::Nearest,
            swizzle: Swizzle::IDENTITY,
            write_mask: [true; 4],
        })?;
        Ok(target)
    }
}
