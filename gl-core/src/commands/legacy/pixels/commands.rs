//! `glDrawPixels`, `glCopyPixels` and `glBitmap`.

use texel::{Format, Image, Kind, Surface};

use super::atlas::COVERAGE;
use super::rectangle::WindowPlacement;
use crate::abi::In;
use crate::commands::Context;
use crate::commands::pixel::pack::{ReadConversion, ReadSource};
use crate::commands::pixel::unpack::Unpacking;
use crate::draw::shading::pixels::PixelSource;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::copy_surface;
use crate::objects::framebuffer::planes::Planes;
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::pixel::pixels::{Bytes, Pixels};
use crate::{GlError, GlResult};

/// A raster position that was meant to be whole may come out of the transform a little low.
const ROUNDING_SLACK: f32 = 1e-3;

fn natural_size(width: i32, height: i32) -> GlResult<[u32; 3]> {
    ensure!(width >= 0 && height >= 0, InvalidValue, "the size ({width} x {height}) is negative");
    Ok([width as u32, height as u32, 1])
}

impl Context {
    /// The draw framebuffer, which must have buffers for this kind of pixel.
    fn pixel_target(&mut self, content: Content) -> GlResult<Planes> {
        let planes = self.backend.draw_planes(&self.state, &self.state.framebuffers().draw, false)?;
        self.state.describe_target(&planes);
        let (has_depth, has_stencil) = (planes.depth.is_some(), planes.stencil.is_some());
        let has_buffers = match content {
            Content::Color | Content::Integer | Content::ColorIndex => true,
            Content::Depth => has_depth,
            Content::Stencil => has_stencil,
            Content::DepthStencil => has_depth && has_stencil,
        };
        ensure!(has_buffers, InvalidOperation, "the draw framebuffer has no buffer for {content:?}");
        Ok(planes)
    }

    /// Whether the command makes fragments. In feedback mode it leaves its token instead.
    fn rasterizes_pixels(&mut self, token: GLenum) -> bool {
        let raster = *self.state.raster();
        raster.is_valid
            && !self.feed_back_pixels(token, raster.position, raster.colors[0], raster.coordinates[0])
            && !self.state.pipeline().rasterizer_discard
            && self.condition_passes()
    }

    /// For an image whose first `skipped` columns and rows are left out.
    fn zoomed_placement(&self, skipped: [u32; 3]) -> WindowPlacement {
        let zoom = self.state.transfer().zoom.map(f64::from);
        let corner = [0, 1].map(|axis| {
            let edge = f64::from(self.state.raster().position[axis]) + zoom[axis] * f64::from(skipped[axis]);
            // With a whole zoom, the same texels reach the same pixels from the nearest pixel edge.
            if zoom[axis].fract() == 0.0 { (edge - 0.5).ceil() } else { edge }
        });
        WindowPlacement { corner, zoom }
    }

    fn draw_unpacked(
        &mut self,
        planes: &Planes,
        pixels: &Pixels<Bytes>,
        content: Content,
        placement: WindowPlacement,
    ) -> GlResult {
        let from = pixels.layout.format;
        let is_narrow = from.kind() == Kind::Unorm
            && from.channels.iter().all(|channel| channel.bits % 8 == 0 && channel.bits <= 8);
        match content {
            Content::Stencil | Content::DepthStencil => {
                self.write_stencil(planes, pixels, content == Content::DepthStencil, placement)
            }
            Content::Depth => {
                let image = self.upload(pixels, Format::DEPTH32F)?;
                self.draw_image(PixelSource::Depth, Surface { format: image.format.only(0), ..image }, placement)
            }
            _ => {
                let image = self.upload(pixels, if is_narrow { Format::RGBA8 } else { Format::RGBA32F })?;
                self.draw_image(PixelSource::Color, image, placement)
            }
        }
    }

    /// `glDrawPixels`.
    pub fn draw_pixels(&mut self, width: i32, height: i32, format: GLenum, ty: GLenum, data: In<u8>) -> GlResult {
        ensure!(
            !ClientFormat::is_integer_format(format),
            InvalidOperation,
            "integer colours cannot be drawn as pixels"
        );
        let (size, client) = (natural_size(width, height)?, ClientFormat::new(format, ty)?);
        let planes = self.pixel_target(client.content)?;
        let pixels = self.unpack(&client, size, 2, &self.unpacking(data))?;
        match (self.rasterizes_pixels(gl::DRAW_PIXEL_TOKEN), pixels) {
            (true, Some(pixels)) => self.draw_unpacked(&planes, &pixels, client.content, self.zoomed_placement([0; 3])),
            _ => Ok(()),
        }
    }

    /// `glCopyPixels`.
    pub fn copy_pixels(&mut self, x: i32, y: i32, width: i32, height: i32, ty: GLenum) -> GlResult {
        natural_size(width, height)?;
        let content = match ty {
            gl::COLOR => Content::Color,
            gl::DEPTH => Content::Depth,
            gl::STENCIL => Content::Stencil,
            gl::DEPTH_STENCIL | gl::DEPTH_STENCIL_TO_RGBA_NV | gl::DEPTH_STENCIL_TO_BGRA_NV => Content::DepthStencil,
            _ => return Err(GlError::bad_enum("type", ty)),
        };
        let as_color = match ty {
            gl::DEPTH_STENCIL_TO_RGBA_NV => Some(ClientFormat::new(gl::RGBA, gl::UNSIGNED_INT_8_8_8_8)?),
            gl::DEPTH_STENCIL_TO_BGRA_NV => Some(ClientFormat::new(gl::BGRA, gl::UNSIGNED_INT_8_8_8_8)?),
            _ => None,
        };
        let planes = self.pixel_target(as_color.map_or(content, |color| color.content))?;
        let (source, size) = self.read_source(content)?;
        let (true, Some((region, skipped))) =
            (self.rasterizes_pixels(gl::COPY_PIXEL_TOKEN), ReadSource::clip(size, [x, y], [width, height]))
        else {
            return Ok(());
        };
        let (placement, transfers) = (self.zoomed_placement(skipped), self.state.transfer().affects(content));
        if transfers || content != Content::Color {
            let pixels =
                self.fetch_converted(&source, region, ReadConversion { transfers, ..ReadConversion::default() })?;
            let Some(color) = as_color else { return self.draw_unpacked(&planes, &pixels, content, placement) };
            let pack =
                |from: &[u8], to: &mut [u8]| texel::convert(pixels.layout.format, from, Format::DEPTH24_STENCIL8, to);
            return self.draw_unpacked(&planes, &pixels.map_rows(color.texel, pack)?, color.content, placement);
        }
        // The copy is queued like any other work, and lets the two rectangles overlap.
        let copy = Surface::new(Image::new(source.surface.format, region.size, 1)?);
        let ([x, y, _], [width, height, _]) = (region.origin, region.size);
        copy_surface(
            &mut self.backend.renderer,
            (source.surface, [x, y]),
            (copy.clone(), [0; 2]),
            [width, height],
            [true; 4],
        )?;
        self.draw_image(PixelSource::Color, copy, placement)
    }

    /// `glBitmap`.
    pub fn bitmap(
        &mut self,
        width: i32,
        height: i32,
        x_origin: f32,
        y_origin: f32,
        x_move: f32,
        y_move: f32,
        data: In<u8>,
    ) -> GlResult {
        self.draw_bitmap([width, height], [x_origin, y_origin], [x_move, y_move], &self.unpacking(data))
    }

    pub(crate) fn draw_bitmap(
        &mut self,
        [width, height]: [i32; 2],
        [x_origin, y_origin]: [f32; 2],
        advance: [f32; 2],
        data: &Unpacking,
    ) -> GlResult {
        let [width, height, _] = natural_size(width, height)?;
        self.state.notice_outside_changes();
        if self.state.is_framebuffer_stale() {
            self.backend.update_draw_framebuffer(&mut self.state, false)?;
        }
        let bits = self.unpack_bitmap([width, height], data)?;
        let [x, y, ..] = self.state.raster().position;
        if let (true, Some(mut bits)) = (self.rasterizes_pixels(gl::BITMAP_TOKEN), bits) {
            bits.layout.format = COVERAGE;
            let corner = [x - x_origin, y - y_origin].map(|edge| (edge + ROUNDING_SLACK).floor().into());
            let image = match self.bitmaps.add(&bits)? {
                Some(sprite) => sprite,
                None => self.upload(&bits, COVERAGE)?.into(),
            };
            self.draw_image(PixelSource::Bitmap, image, WindowPlacement { corner, zoom: [1.0; 2] })?;
        }
        self.state.advance_raster(advance);
        Ok(())
    }
}
