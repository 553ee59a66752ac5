//! Takes pixels from the program's memory or the unpack buffer (GL 4.6 §8.4.4).

use std::ops::Range;
use std::sync::Arc;

use rasterizer::PixelLayout;
use texel::compressed::Codec;
use texel::{Format, Kind, Memory};

use super::{Bytes, ClientFormat, Content, PixelStore, Pixels, UploadBytes};
use crate::abi::In;
use crate::buffer::BufferHandle;
use crate::gl;
use crate::{Context, GlResult};

/// The part of a pixel buffer that a command uses.
pub(super) fn buffer_range(
    buffer: &BufferHandle,
    offset: usize,
    len: usize,
    element: usize,
) -> GlResult<(Arc<Memory>, Range<usize>)> {
    let buffer = buffer.lock();
    buffer.check_unmapped()?;
    ensure!(offset.is_multiple_of(element), InvalidOperation, "the offset ({offset}) is not aligned for the type");
    let range = if len == 0 { 0..0 } else { offset..offset.saturating_add(len) };
    ensure!(range.end <= buffer.memory.len(), InvalidOperation, "bytes {range:?} are not all inside the pixel buffer");
    Ok((Arc::clone(&buffer.memory), range))
}

pub(super) fn swap_bytes(bytes: &mut [u8], element: usize) {
    bytes.chunks_exact_mut(element).for_each(<[u8]>::reverse);
}

impl Context {
    /// `len` bytes at `pointer`, which is an offset if an unpack buffer is bound. Empty for a null pointer.
    pub(crate) fn unpack_bytes(&mut self, pointer: In<u8>, len: usize) -> GlResult<Bytes> {
        self.unpack_elements(pointer, len, 1)
    }

    fn unpack_elements(&mut self, pointer: In<u8>, len: usize, element: usize) -> GlResult<Bytes> {
        let Some(buffer) = &self.buffers.pixel_unpack else { return Ok(Bytes::Client(pointer.bytes(len))) };
        let (memory, range) = buffer_range(buffer, pointer.address(), len, element)?;
        Ok(self.renderer.read_buffer(&memory, range, Bytes::copy_of)?)
    }

    /// Runs `command` with these settings and no unpack buffer, as a display list replays it.
    pub(crate) fn with_client_unpack<R>(&mut self, store: PixelStore, command: impl FnOnce(&mut Self) -> R) -> R {
        let saved = (std::mem::replace(&mut self.unpack, store), self.buffers.pixel_unpack.take());
        let result = command(self);
        (self.unpack, self.buffers.pixel_unpack) = saved;
        result
    }

    /// The pixels in whole, native-endian elements. `None` if there are none.
    fn unpack_raw(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pointer: In<u8>,
    ) -> GlResult<Option<Pixels>> {
        let store = self.unpack;
        let placement = store.place(client, size, dimensions)?;
        let bytes = self.unpack_elements(pointer, placement.end, client.element)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let mut pixels = Pixels { bytes, start: placement.start, layout: placement.layout, size };
        pixels.layout.format = client.spread();
        Ok(Some(if client.is_bitmap {
            Pixels::build(client.texel, size, |bytes, layout| {
                for (target, source) in bytes.chunks_mut(layout.row_pitch).zip(pixels.row_starts()) {
                    for (pixel, (byte, bit)) in target.iter_mut().zip((0..).map(|x| store.bit_of(x))) {
                        *pixel = u8::from(source[byte] & bit != 0);
                    }
                }
            })?
        } else if store.swaps(client) || placement.overlaps {
            pixels.map_rows(client.spread(), |source, target| {
                target.copy_from_slice(source);
                swap_bytes(target, if store.swaps(client) { client.element } else { 1 });
            })?
        } else {
            pixels
        }))
    }

    /// A byte of 0 or 1 for each pixel, in rows with no gaps.
    pub(crate) fn unpack_bitmap(&mut self, [width, height]: [u32; 2], pointer: In<u8>) -> GlResult<Option<Pixels>> {
        let client = ClientFormat::new(gl::COLOR_INDEX, gl::BITMAP)?;
        self.unpack_raw(&client, [width, height, 1], 2, pointer)
    }

    fn converts_plainly(&self, client: &ClientFormat) -> bool {
        // A plain conversion would clamp stencil indices where they must be masked, and leave float depths unclamped.
        let [depth, stencil, ..] = client.texel.channels;
        let is_plain =
            client.content.is_color() || (depth.kind == Kind::Unorm && stencil.bits <= 8 && stencil.kind != Kind::Sint);
        is_plain && !self.transfer.affects(client.content)
    }

    /// As `unpack`, but pixels that need no more than a conversion are left in their buffer.
    pub(crate) fn unpack_upload(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pointer: In<u8>,
    ) -> GlResult<Option<Pixels<UploadBytes>>> {
        if let Some(buffer) = &self.buffers.pixel_unpack {
            let placement = self.unpack.place(client, size, dimensions)?;
            let (memory, range) = buffer_range(buffer, pointer.address(), placement.end, client.element)?;
            if self.converts_plainly(client) && !(client.is_bitmap || self.unpack.swaps(client) || placement.overlaps) {
                let (start, layout) =
                    (range.start + placement.start, PixelLayout { format: client.spread(), ..placement.layout });
                return Ok((!range.is_empty()).then_some(Pixels {
                    bytes: UploadBytes::InBuffer(memory),
                    start,
                    layout,
                    size,
                }));
            }
        }
        let ready =
            |Pixels { bytes, start, layout, size }| Pixels { bytes: UploadBytes::Ready(bytes), start, layout, size };
        Ok(self.unpack(client, size, dimensions, pointer)?.map(ready))
    }

    /// The pixels after the transfer operations, ready to be written to an image. `None` if there are none.
    pub(crate) fn unpack(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pointer: In<u8>,
    ) -> GlResult<Option<Pixels>> {
        let Some(pixels) = self.unpack_raw(client, size, dimensions, pointer)? else { return Ok(None) };
        if self.converts_plainly(client) {
            return Ok(Some(pixels));
        }
        let from = pixels.layout.format;
        Ok(Some(match client.content {
            Content::Color | Content::Integer => pixels.map_rows(Format::RGBA32F, |source, target| {
                texel::convert(from, source, Format::RGBA32F, target);
                self.transfer_colors(bytemuck::cast_slice_mut(target));
            })?,
            Content::ColorIndex => pixels.map_rows(Format::RGBA32F, |source, target| {
                let colors: &mut [[f32; 4]] = bytemuck::cast_slice_mut(target);
                colors
                    .iter_mut()
                    .zip(client.indices(source))
                    .for_each(|(color, index)| *color = self.transfer_color_index(index));
            })?,
            _ => pixels.map_rows(Format::DEPTH32F_STENCIL8, |source, target| {
                if from.has_depth() {
                    texel::convert(from.only(0), source, Format::DEPTH32F_STENCIL8.only(0), target);
                }
                let pairs: &mut [[u32; 2]] = bytemuck::cast_slice_mut(target);
                if from.has_stencil() {
                    pairs.iter_mut().zip(client.indices(source)).for_each(|(pair, index)| pair[1] = index as u32);
                }
                self.transfer_pairs(pairs);
            })?,
        }))
    }

    /// The value that a clearing command is given, as one texel of `format`. No setting of the context applies to it,
    /// and a null pointer gives zeros.
    pub(crate) fn unpack_texel(&mut self, client: &ClientFormat, pointer: In<u8>, format: Format) -> GlResult<Vec<u8>> {
        let transfer = std::mem::take(&mut self.transfer);
        let pixel = self.with_client_unpack(PixelStore::tight(), |context| context.unpack(client, [1; 3], 2, pointer));
        self.transfer = transfer;
        let mut texel = vec![0; format.size()];
        if let Some(pixel) = pixel? {
            texel::convert(pixel.layout.format, pixel.bytes(), format, &mut texel);
        }
        Ok(texel)
    }

    /// The blocks of a compressed image, with no gaps between rows. Empty for a null pointer.
    pub(crate) fn unpack_blocks(
        &mut self,
        codec: Codec,
        size: [u32; 3],
        dimensions: usize,
        pointer: In<u8>,
    ) -> GlResult<Bytes> {
        let rows = self.unpack.place_blocks(codec, size, dimensions)?;
        let bytes = self.unpack_bytes(pointer, rows.end())?;
        if bytes.is_empty() || rows.is_tight() {
            return Ok(bytes);
        }
        Ok(Bytes::build(rows.tight_len(), |tight| {
            tight
                .chunks_mut(rows.row_bytes)
                .zip(rows.ranges())
                .for_each(|(row, range)| row.copy_from_slice(&bytes[range]));
        })?)
    }

    /// Transfers pixels of a float depth and a whole word of stencil.
    pub(super) fn transfer_pairs(&self, pairs: &mut [[u32; 2]]) {
        for [depth, stencil] in pairs {
            *depth = self.transfer_depth(f32::from_bits(*depth)).to_bits();
            *stencil = self.transfer_stencil(*stencil as i32) as u32;
        }
    }
}
