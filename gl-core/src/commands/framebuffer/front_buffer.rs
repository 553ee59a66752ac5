//! How the window system reaches a drawable's front buffer, in order with the work of the calling thread's context.

use std::sync::Arc;

use rasterizer::{PixelLayout, Rect, Renderer};
use texel::{OutOfMemory, Region, Surface};

use crate::commands::Context;
use crate::objects::framebuffer::copy_surface;
use crate::objects::framebuffer::drawable::Drawable;

impl Drawable {
    /// Copies the part of a rectangle that exists from the back buffer to the front, which must then be shown.
    pub fn copy_to_front(&self, context: Option<&mut Context>, origin: [i32; 2], size: [i32; 2]) {
        let (front, Some(back), _) = self.images() else { return };
        let [width, height, _] = front.size().map(u32::cast_signed);
        let inside = Rect::new(origin, size).intersect(Rect::new([0; 2], [width, height]));
        if !inside.is_empty() && !Arc::ptr_eq(&front, &back) {
            let (corner, size) =
                (inside.min.map(i32::cast_unsigned), [0, 1].map(|axis| inside.max[axis].abs_diff(inside.min[axis])));
            with_renderer(context, |renderer| {
                // Only a copy within one image can fail.
                _ = copy_surface(
                    renderer,
                    (Surface::new(back), corner),
                    (Surface::new(front), corner),
                    size,
                    [true; 4],
                );
                renderer.flush();
            });
        }
        self.damage_front();
    }

    /// Waits for the front buffer and converts what it has of `part` into `pixels`. `context` is the calling thread's.
    pub fn read_front(&self, context: Option<&mut Context>, part: Rect, pixels: &mut [u8], layout: PixelLayout) {
        let front = self.front();
        let [width, height, _] = front.size().map(u32::cast_signed);
        let region = part.intersect(Rect::new([0; 2], [width, height])).in_layers(1);
        with_renderer(context, |renderer| renderer.read_image(&front, region, pixels, layout));
    }

    /// Replaces the front buffer's contents, for a pixmap or a program's own memory.
    pub fn write_front(
        &self,
        context: Option<&mut Context>,
        pixels: &[u8],
        layout: PixelLayout,
    ) -> Result<(), OutOfMemory> {
        with_renderer(context, |renderer| {
            self.separate(renderer, true)?;
            let front = self.front();
            let region = Region { origin: [0; 3], size: front.size() };
            renderer.write_image(&front, region, pixels, layout, [true; 4])?;
            renderer.flush();
            Ok(())
        })
    }
}

fn with_renderer<R>(context: Option<&mut Context>, work: impl FnOnce(&mut Renderer) -> R) -> R {
    match context {
        Some(context) => work(&mut context.backend.renderer),
        None => work(&mut Renderer::default()),
    }
}
