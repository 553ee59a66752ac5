//! Reading the framebuffer (GL 4.6 §18.2).

use rasterizer::Rect;
use texel::{Kind, Region, Surface};

use super::pack::{ReadConversion, ReadSource};
use crate::GlResult;
use crate::abi::Out;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::texture::format::without_srgb;

impl ReadSource {
    /// The part of a rectangle that lies inside a framebuffer of `size`, and where it starts in the rectangle.
    pub fn clip(size: [u32; 3], origin: [i32; 2], extent: [i32; 2]) -> Option<(Region, [u32; 3])> {
        let inside = Rect::new(origin, extent).intersect(Rect::new([0; 2], [size[0] as i32, size[1] as i32]));
        let Rect { min, max } = inside;
        let from = |start: [i32; 2], end: [i32; 2], layers: u32| {
            [end[0].abs_diff(start[0]), end[1].abs_diff(start[1]), layers]
        };
        (!inside.is_empty())
            .then(|| (Region { origin: from([0; 2], min, 0), size: from(min, max, 1) }, from(origin, min, 0)))
    }
}

impl Context {
    /// The read framebuffer's buffer for this kind of pixel, and the framebuffer's size.
    pub(crate) fn read_source(&mut self, content: Content) -> GlResult<(ReadSource, [u32; 3])> {
        let name = self.state.framebuffers().read.name;
        let planes = self.read_planes(&self.state.framebuffers().read)?;
        // A window's samples are resolved as they are read.
        ensure!(name == 0 || planes.samples <= 1, InvalidOperation, "the read framebuffer is multisampled");
        let (depth, stencil) = (planes.depth.as_ref(), planes.stencil.as_ref());
        let plane = match content {
            Content::ColorIndex => bail!(InvalidOperation, "the framebuffer holds no colour indices"),
            Content::Color | Content::Integer => planes.read_color(),
            Content::Depth => depth,
            Content::Stencil => stencil,
            Content::DepthStencil => depth.filter(|_| stencil.is_some()),
        };
        let Some(plane) = plane else { bail!(InvalidOperation, "the read framebuffer has no buffer for {content:?}") };
        let matches = !content.is_color() || plane.format.is_integer() == (content == Content::Integer);
        ensure!(matches, InvalidOperation, "integer and other colours cannot be converted to each other");

        self.backend.note_image_read(&plane.surface, gl::FRAMEBUFFER_BARRIER_BIT);
        let mut surface = plane.surface.clone();
        surface.format = without_srgb(surface.format);
        let stencil = stencil.filter(|stencil| content == Content::DepthStencil && stencil.surface != surface);
        let mut upright = |surface: Surface| self.upright(surface, planes.flip, planes.size);
        let stencil = stencil.map(|stencil| upright(stencil.surface.clone())).transpose()?;
        Ok((ReadSource { content, surface: upright(surface)?, stencil }, planes.size))
    }

    pub(crate) fn read_format(&self, format: GLenum, ty: GLenum) -> GlResult<ClientFormat> {
        let client = ClientFormat::new(format, self.plain_read_type(format, ty))?;
        self.check_es_read(format, ty).map(|()| client)
    }

    /// `glReadPixels`.
    pub fn read_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: GLenum,
        ty: GLenum,
        pixels: Out<u8>,
    ) -> GlResult {
        self.read_into([x, y], [width, height], self.read_format(format, ty)?, pixels, usize::MAX)
    }

    /// `glReadnPixels`.
    pub fn read_pixels_bounded(
        &mut self,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: GLenum,
        ty: GLenum,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        self.read_into([x, y], [width, height], self.read_format(format, ty)?, pixels, capacity.max(0) as usize)
    }

    fn read_into(
        &mut self,
        origin: [i32; 2],
        extent: [i32; 2],
        client: ClientFormat,
        pixels: Out<u8>,
        capacity: usize,
    ) -> GlResult {
        let [width, height] = extent;
        ensure!(width >= 0 && height >= 0, InvalidValue, "the size ({width} x {height}) is negative");
        let (source, size) = self.read_source(client.content)?;
        let destination = self.destination(client, [width as u32, height as u32, 1], 2, pixels, capacity)?;
        let Some((region, at)) = ReadSource::clip(size, origin, extent) else { return Ok(()) };

        let transfers = self.state.transfer().affects(client.content);
        let is_color = client.content == Content::Color;
        let sums_luminance = is_color && client.is_luminance && source.surface.format.has(1);
        let (stored, wanted) = (source.surface.format.kind(), client.texel.kind());
        let is_clamped = match self.state.pipeline().color.clamp_read {
            gl::FIXED_ONLY => stored != Kind::Float,
            clamp => clamp == gl::TRUE,
        };
        // Clamping is a step of its own only where a value could be out of range and the type could hold it.
        let may_exceed = wanted != Kind::Unorm && (stored != Kind::Unorm || transfers || sums_luminance);
        let conversion = ReadConversion { transfers, sums_luminance, clamps: is_color && is_clamped && may_exceed };
        if !self.state.pack().inverts() {
            return self.pack(&source, region, conversion, &destination, at);
        }
        let [x, bottom, _] = region.origin;
        (0..region.size[1]).try_for_each(|y| {
            let row = Region { origin: [x, bottom + y, 0], size: [region.size[0], 1, 1] };
            self.pack(&source, row, conversion, &destination, [at[0], height as u32 - 1 - at[1] - y, 0])
        })
    }
}
