//! Framebuffers that store their top row first (`MESA_framebuffer_flip_y`, which only ES offers).

use rasterizer::{Blit, Rect, State};
use texel::{Filter, Image, Surface, Swizzle};

use crate::{Context, GlResult};

/// Turns a framebuffer's coordinates into those of its images. It holds the height if they are upside down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flip(pub Option<u32>);

impl Flip {
    pub fn is_on(self) -> bool {
        self.0.is_some()
    }

    pub fn corner(self, [x, y]: [i32; 2]) -> [i32; 2] {
        [x, self.0.map_or(y, |height| height.cast_signed().saturating_sub(y))]
    }

    #[inline]
    pub fn rect(self, rect: Rect) -> Rect {
        if !self.is_on() {
            return rect;
        }
        let Rect { min, max } = rect;
        Rect { min: self.corner([min[0], max[1]]), max: self.corner([max[0], min[1]]) }.intersect(Rect::EVERYTHING)
    }

    pub fn apply(self, state: &mut State) {
        let Some(height) = self.0 else { return };
        state.clipping.flip_y ^= true;
        for viewport in &mut state.viewports {
            viewport.origin[1] = height as f32 - viewport.origin[1] - viewport.size[1];
            viewport.scissor = self.rect(viewport.scissor);
        }
    }
}

impl Context {
    /// An image of a framebuffer of `size`, or if that is flipped a copy the right way up.
    pub(crate) fn upright(&mut self, source: Surface, flip: Flip, [width, height, _]: [u32; 3]) -> GlResult<Surface> {
        if !flip.is_on() {
            return Ok(source);
        }
        let target = Surface::new(Image::new(source.format, [width, height, 1], 1)?);
        let corners = [[0; 2], [width as i32, height as i32]];
        self.renderer.blit(Blit {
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
