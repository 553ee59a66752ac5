//! Turns a rectangle of pixels into fragments, or writes it straight to the depth and stencil buffers.

use std::sync::Arc;

use rasterizer::{Attribute, Draw, Rect, Topology, Vertices};
use shader_ir::attribute;
use smallvec::SmallVec;
use texel::{Format, Image, Kind, Region, Surface};

use super::atlas::Sprite;
use crate::GlResult;
use crate::commands::Context;
use crate::draw::shading::pixels::PixelSource;
use crate::draw::shading::variant::Purpose;
use crate::objects::framebuffer::copy_surface;
use crate::objects::framebuffer::planes::Planes;
use crate::objects::pixel::pixels::{Bytes, Pixels};

/// Keeps a pixel's centre that lies on the edge between two texels from being rounded to the wrong one.
const EDGE_BIAS: f64 = 1.0 / 512.0;

/// Where an image lies in the window.
#[derive(Clone, Copy, Debug)]
pub struct WindowPlacement {
    /// The outer corner of the first texel.
    pub corner: [f64; 2],
    pub zoom: [f64; 2],
}

impl WindowPlacement {
    /// GL 2.1 §3.6.4: the pixels inside `bounds` whose centres the image covers.
    fn covered(&self, size: [u32; 3], bounds: Rect) -> Rect {
        let edge =
            |axis: usize, texels: u32| (self.corner[axis] + self.zoom[axis] * f64::from(texels) - 0.5).ceil() as i32;
        let [x, y] = [0, 1].map(|axis| [edge(axis, 0), edge(axis, size[axis])]);
        Rect { min: [x[0].min(x[1]), y[0].min(y[1])], max: [x[0].max(x[1]), y[0].max(y[1])] }.intersect(bounds)
    }

    fn texel_at(&self, axis: usize, window: f64) -> f64 {
        (window + EDGE_BIAS - self.corner[axis]) / self.zoom[axis]
    }
}

impl Context {
    /// The part of a framebuffer of this size that the scissor lets through.
    pub(super) fn writable_rect(&self, [width, height, _]: [u32; 3]) -> Rect {
        self.scissor_rect().intersect(Rect::new([0; 2], [width as i32, height as i32]))
    }

    pub(super) fn upload(&mut self, pixels: &Pixels<Bytes>, format: Format) -> GlResult<Surface> {
        let surface = Surface::new(Image::new(format, pixels.size, 1)?);
        self.backend.renderer.write_image(
            &surface,
            Region { origin: [0; 3], size: pixels.size },
            pixels.bytes(),
            pixels.layout,
            [true; 4],
        )?;
        Ok(surface)
    }

    /// Draws a quad that is textured with `image`, with the raster position's depth, colours and coordinates.
    pub(super) fn draw_image(
        &mut self,
        source: PixelSource,
        image: impl Into<Sprite>,
        placement: WindowPlacement,
    ) -> GlResult {
        let (size, image) = (self.state.framebuffers().target.size, image.into());
        let Rect { min, max } = placement.covered(image.size, self.writable_rect(size));
        if (Rect { min, max }).is_empty() {
            return Ok(());
        }
        let vertices = [[min[0], min[1]], [max[0], min[1]], [max[0], max[1]], [min[0], max[1]]].map(|corner| {
            let [x, y] = [0, 1].map(|axis| (2.0 * f64::from(corner[axis]) / f64::from(size[axis]) - 1.0) as f32);
            let [s, t] = [0, 1]
                .map(|axis| (f64::from(image.origin[axis]) + placement.texel_at(axis, corner[axis].into())) as f32);
            [x, y, self.state.raster().position[2], s, t]
        });
        let (bytes, stride) = (bytemuck::bytes_of(&vertices), size_of_val(&vertices[0]));
        let (buffer, start) =
            self.backend.stream.append(bytes.len(), stride, |target| target.copy_from_slice(bytes))?;
        let array = |word: usize, channels: &[usize]| Attribute::Array {
            buffer: Arc::clone(&buffer),
            offset: 4 * word as i64,
            stride: stride as u32,
            format: Format::array(Kind::Float, 32, channels),
            divisor: 0,
        };
        let raster = self.state.raster();
        let constants = [
            (attribute::COLOR, raster.colors[0]),
            (attribute::SECONDARY_COLOR, raster.colors[1]),
            (attribute::FOG_COORD, [raster.distance; 4]),
        ];
        let constants = constants.into_iter().chain((attribute::TEX_COORD..).zip(raster.coordinates));
        let mut arrays: SmallVec<[(u8, Attribute); 16]> =
            constants.map(|(location, value)| (location, Attribute::Constant(value.map(f32::to_bits)))).collect();
        arrays.extend([(attribute::POSITION, array(0, &[0, 1, 2])), (1, array(3, &[0, 1]))]);
        if self.backend.prepare_draw_from(&mut self.state, &arrays, Purpose::Pixels(source).into())? {
            self.backend.append_fragment_texture(&image.texture);
            let (topology, vertices) = (Topology::TriangleFan, Vertices::Range { first: (start / stride) as u32 });
            self.backend.renderer.draw(Draw {
                topology,
                vertices,
                count: 4,
                instances: 1,
                base_instance: 0,
                draw_id: 0,
            });
        }
        Ok(())
    }

    /// GL 2.1 4.3.1: stencil indices, and any depths that come with them, meet only the scissor and the write masks.
    pub(super) fn write_stencil(
        &mut self,
        planes: &Planes,
        pixels: &Pixels<Bytes>,
        has_depth: bool,
        placement: WindowPlacement,
    ) -> GlResult {
        const PAIRS: Format = Format::DEPTH32F_STENCIL8;
        let covered @ Rect { min, max } = placement.covered(pixels.size, self.writable_rect(planes.size));
        let Some(stencil) = planes.stencil.as_ref().filter(|_| !covered.is_empty()) else { return Ok(()) };
        let ([x, y], [width, height]) = (min.map(i32::cast_unsigned), [0, 1].map(|axis| max[axis].abs_diff(min[axis])));
        let region = Region { origin: [x, y, 0], size: [width, height, 1] };
        let mask = self.state.pipeline().stencil.faces[0].write_mask & 0xff;
        let old = (mask != 0xff).then(|| self.fetch(&stencil.surface, region, Format::STENCIL8)).transpose()?;

        let source = pixels.map_rows(PAIRS, |from, to| texel::convert(pixels.layout.format, from, PAIRS, to))?;
        let source: &[[u32; 2]] = bytemuck::cast_slice(source.bytes());
        let texel = |axis: usize, pixel: u32| {
            (placement.texel_at(axis, f64::from(pixel) + 0.5) as usize).min(pixels.size[axis] as usize - 1)
        };
        let zoomed = Pixels::build(PAIRS, region.size, |bytes, _| {
            let places = (y..y + height).flat_map(|row| (x..x + width).map(move |column| (column, row)));
            for (at, (pair, (column, row))) in
                bytemuck::cast_slice_mut::<u8, [u32; 2]>(bytes).iter_mut().zip(places).enumerate()
            {
                let [depth, index] = source[texel(1, row) * pixels.size[0] as usize + texel(0, column)];
                *pair = [depth, index & mask | old.as_ref().map_or(0, |old| u32::from(old.bytes()[at]) & !mask)];
            }
        })?;
        let image = self.upload(&zoomed, PAIRS)?;
        let depth = planes.depth.as_ref().filter(|_| has_depth && self.state.pipeline().depth.write);
        for (channel, plane) in [(0, depth), (1, Some(stencil))] {
            if let Some(plane) = plane {
                let (from, to) = ((image.clone(), [0; 2]), (plane.surface.clone(), [x, y]));
                copy_surface(
                    &mut self.backend.renderer,
                    from,
                    to,
                    [width, height],
                    std::array::from_fn(|at| at == channel),
                )?;
            }
        }
        Ok(())
    }
}
