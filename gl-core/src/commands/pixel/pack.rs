//! Puts pixels into the program's memory or the pack buffer (GL 4.6 §18.2).

use std::ops::Range;
use std::sync::Arc;

use rasterizer::Renderer;
use texel::compressed::Codec;
use texel::{Format, Memory, Region, Surface};

use super::unpack::{buffer_range, swap_bytes};
use crate::abi::Out;
use crate::commands::Context;
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::pixel::pixels::{Pixels, offset_of, row_offsets};
use crate::state::pixel::store::ClientLayout;
use crate::{GlResult, gl};

/// What pixels are read from.
#[derive(Clone, Debug)]
pub(crate) struct ReadSource {
    pub content: Content,
    pub surface: Surface,
    /// For `Content::DepthStencil`, if stencil is in another image than depth.
    pub stencil: Option<Surface>,
}

/// The steps that `glReadPixels` has and `glGetTexImage` lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadConversion {
    pub transfers: bool,
    pub clamps: bool,
    /// Luminance is the sum of red, green and blue, and not red alone.
    pub sums_luminance: bool,
}

pub enum Room<'a> {
    Client(Out<'a, u8>, usize),
    Buffer(Arc<Memory>, Range<usize>),
}

/// Checked room for an image.
pub(crate) struct Destination<'a> {
    room: Room<'a>,
    client: ClientFormat,
    placement: ClientLayout,
}

impl Room<'_> {
    /// Does nothing for a null pointer.
    fn write(&self, renderer: &mut Renderer, write: impl FnOnce(&mut [u8])) {
        match self {
            Self::Client(pointer, _) if pointer.is_null() => {}
            Self::Client(pointer, len) => write(pointer.bytes(*len)),
            Self::Buffer(memory, range) => renderer.change_buffer(memory, range.clone(), write),
        }
    }
}

impl Destination<'_> {
    /// Sees the rows of a flat image as the layers of a 1D array.
    pub fn make_rows_layers(&mut self) {
        self.placement.layout.layer_pitch = self.placement.layout.row_pitch;
    }
}

impl Context {
    pub(crate) fn room<'a>(
        &mut self,
        pointer: Out<'a, u8>,
        len: usize,
        element: usize,
        capacity: usize,
    ) -> GlResult<Room<'a>> {
        let Some(buffer) = &self.state.buffers().pixel_pack else {
            ensure!(len <= capacity, InvalidOperation, "{len} bytes do not fit in bufSize ({capacity})");
            return Ok(Room::Client(pointer, len));
        };
        let (memory, range) = buffer_range(buffer, pointer.offset(), len, element)?;
        self.state.note_buffer_written(&Arc::clone(buffer).lock());
        Ok(Room::Buffer(memory, range))
    }

    pub(super) fn pack_bytes(&mut self, pointer: Out<u8>, capacity: usize, bytes: &[u8]) -> GlResult {
        self.room(pointer, bytes.len(), 1, capacity)?
            .write(&mut self.backend.renderer, |target| target.copy_from_slice(bytes));
        Ok(())
    }

    /// Writes the blocks of a compressed image of `size`, which `tight` holds with no gaps between rows.
    pub(crate) fn pack_blocks(
        &mut self,
        codec: Codec,
        size: [u32; 3],
        dimensions: usize,
        pointer: Out<u8>,
        capacity: usize,
        tight: &[u8],
    ) -> GlResult {
        let rows = self.state.pack().place_blocks(codec, size, dimensions)?;
        self.room(pointer, rows.end(), 1, capacity)?.write(&mut self.backend.renderer, |bytes| {
            tight
                .chunks(rows.row_bytes.max(1))
                .zip(rows.ranges())
                .for_each(|(row, range)| bytes[range].copy_from_slice(row));
        });
        Ok(())
    }

    pub(crate) fn destination<'a>(
        &mut self,
        client: ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pointer: Out<'a, u8>,
        capacity: usize,
    ) -> GlResult<Destination<'a>> {
        let placement = self.state.pack().place(&client, size, dimensions)?;
        Ok(Destination { room: self.room(pointer, placement.end, client.element, capacity)?, client, placement })
    }

    pub(crate) fn pack_bitmap(
        &mut self,
        [width, height]: [u32; 2],
        pointer: Out<u8>,
        capacity: usize,
        is_set: impl Fn(usize, usize) -> bool,
    ) -> GlResult {
        let client = ClientFormat::new(gl::COLOR_INDEX, gl::BITMAP)?;
        let destination = self.destination(client, [width, height, 1], 2, pointer, capacity)?;
        self.write_bits(&destination, [0; 2], [width, height], is_set);
        Ok(())
    }

    fn write_bits(
        &mut self,
        destination: &Destination,
        at: [u32; 2],
        size: [u32; 2],
        is_set: impl Fn(usize, usize) -> bool,
    ) {
        let ClientLayout { start, layout, .. } = destination.placement;
        destination.room.write(&mut self.backend.renderer, |bytes| {
            for y in 0..size[1] as usize {
                let row = &mut bytes[start + (at[1] as usize + y) * layout.row_pitch..];
                for x in 0..size[0] as usize {
                    let (byte, bit) = self.state.pack().bit_of(at[0] as usize + x);
                    row[byte] = if is_set(x, y) { row[byte] | bit } else { row[byte] & !bit };
                }
            }
        });
    }

    /// Waits for `region` of `surface`, and copies it out in `format`.
    pub(crate) fn fetch(&mut self, surface: &Surface, region: Region, format: Format) -> GlResult<Pixels> {
        Ok(Pixels::build(format, region.size, |bytes, layout| {
            self.backend.renderer.read_image(surface, region, bytes, layout)
        })?)
    }

    /// Colours as four words, or a float depth and a whole word of stencil, after the steps of `conversion`.
    pub(crate) fn fetch_converted(
        &mut self,
        source: &ReadSource,
        region: Region,
        conversion: ReadConversion,
    ) -> GlResult<Pixels> {
        if source.content == Content::Integer {
            let is_signed = source.surface.format.kind() == texel::Kind::Sint;
            return self.fetch(&source.surface, region, if is_signed { Format::RGBA32I } else { Format::RGBA32UI });
        }
        let stencil =
            source.stencil.as_ref().map(|stencil| self.fetch(stencil, region, Format::STENCIL8)).transpose()?;
        let format = if source.content.is_color() { Format::RGBA32F } else { Format::DEPTH32F_STENCIL8 };
        Ok(Pixels::build(format, region.size, |bytes, layout| {
            self.backend.renderer.read_image(&source.surface, region, bytes, layout);
            if source.content.is_color() {
                return self.convert_colors(bytemuck::cast_slice_mut(bytes), conversion);
            }
            let pairs: &mut [[u32; 2]] = bytemuck::cast_slice_mut(bytes);
            for (position, pair) in pairs.iter_mut().enumerate() {
                pair[1] = stencil.as_ref().map_or(pair[1] as u8, |stencil| stencil.bytes()[position]).into();
            }
            if conversion.transfers {
                self.transfer_pairs(self.state.transfer(), pairs);
            }
        })?)
    }

    fn convert_colors(&self, colors: &mut [[f32; 4]], conversion: ReadConversion) {
        if conversion.transfers {
            self.transfer_colors(self.state.transfer(), colors);
        }
        for color in colors {
            if conversion.sums_luminance {
                color[0] += color[1] + color[2];
            }
            if conversion.clamps {
                *color = color.map(|channel| channel.clamp(0.0, 1.0));
            }
        }
    }

    /// Writes `region` of `source`, which is not empty, with its first pixel `at` that place of the destination.
    pub(crate) fn pack(
        &mut self,
        source: &ReadSource,
        region: Region,
        conversion: ReadConversion,
        destination: &Destination,
        at: [u32; 3],
    ) -> GlResult {
        let Destination { client, placement, .. } = destination;
        let start = placement.start + offset_of(placement.layout, at);
        let swaps = self.state.pack().swaps(client);
        let is_masked = client.content == Content::Stencil && client.texel.kind() == texel::Kind::Sint;
        let is_converted = conversion.transfers || conversion.clamps || conversion.sums_luminance || is_masked;
        if !(is_converted || swaps || client.is_bitmap || placement.overlaps || source.stencil.is_some()) {
            let (surface, layout) = (&source.surface, placement.layout);
            match &destination.room {
                Room::Client(pointer, _) if pointer.is_null() => {}
                Room::Client(pointer, len) => {
                    self.backend.renderer.read_image(surface, region, &mut pointer.bytes(*len)[start..], layout)
                }
                Room::Buffer(memory, range) => {
                    self.backend.renderer.read_image_to_buffer(surface, region, (memory, range.start + start), layout)
                }
            }
            return Ok(());
        }

        let pixels = self.fetch_converted(source, region, conversion)?;
        let [width, height, _] = region.size;
        if client.is_bitmap {
            let pairs: &[[u32; 2]] = bytemuck::cast_slice(pixels.bytes());
            self.write_bits(destination, [at[0], at[1]], [width, height], |x, y| {
                pairs[y * width as usize + x][1] & 1 != 0
            });
            return Ok(());
        }
        destination.room.write(&mut self.backend.renderer, |bytes| {
            for (row, offset) in pixels.rows().zip(row_offsets(placement.layout, region.size)) {
                let target = &mut bytes[start + offset..][..width as usize * client.texel.size()];
                texel::convert(pixels.layout.format, row, client.texel, target);
                if client.texel.has_stencil() {
                    let pairs: &[[i32; 2]] = bytemuck::cast_slice(row);
                    target
                        .chunks_mut(client.texel.size())
                        .zip(pairs)
                        .for_each(|(pixel, pair)| client.store_index(pair[1], pixel));
                }
                if swaps {
                    swap_bytes(target, client.element);
                }
            }
        });
        Ok(())
    }
}
