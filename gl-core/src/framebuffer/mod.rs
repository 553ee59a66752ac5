//! Framebuffers (GL 4.6 §9 and §17.4).

mod drawable;

pub use drawable::{Drawable, DrawableConfig};
use rasterizer::{Blit, Rect, Renderer};
use texel::{Filter, Surface, Swizzle};

/// Queues a copy of the first layer of `source` to the same place in `target`.
pub(crate) fn copy_surface(renderer: &mut Renderer, source: Surface, target: Surface) {
    let [width, height, _] = source.size();
    let corners = [[0, 0], [width as i32, height as i32]];
    renderer.blit(Blit {
        source,
        target,
        source_corners: corners,
        target_corners: corners,
        scissor: Rect::EVERYTHING,
        filter: Filter::Nearest,
        swizzle: Swizzle::IDENTITY,
        write_mask: [true; 4],
    });
}
