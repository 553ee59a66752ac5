//! Takes pixels from the program's memory or the unpack buffer (GL 4.6 §8.4.4).

use std::ops::Range;
use std::sync::Arc;

use rasterizer::PixelLayout;
use texel::compressed::Codec;
use texel::{Format, Kind, Memory};

use crate::abi::{BufferOffset, In};
use crate::commands::Context;
use crate::objects::buffer::BufferHandle;
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::pixel::pixels::{Bytes, Pixels, UploadBytes};
use crate::state::pixel::store::PixelStore;
use crate::state::pixel::transfer::Transfer;
use crate::{GlResult, gl};

/// Where a command's pixels are, and how they lie there.
pub(crate) struct Unpacking<'a> {
    /// An offset, if there is a buffer.
    pointer: In<'a, u8>,
    buffer: Option<BufferHandle>,
    store: PixelStore,
}

impl<'a> Unpacking<'a> {
    /// Pixels with no padding, which none of the context's storage modes apply to.
    pub fn tight(pointer: In<'a, u8>) -> Self {
        Self { pointer, buffer: None, store: PixelStore::tight() }
    }
}

/// The part of a pixel buffer that a command uses.
pub fn buffer_range(
    buffer: &BufferHandle,
    BufferOffset(offset): BufferOffset,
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

pub fn swap_bytes(bytes: &mut [u8], element: usize) {
    bytes.chunks_exact_mut(element).for_each(<[u8]>::reverse);
}

fn converts_plainly(client: &ClientFormat, transfer: &Transfer) -> bool {
    // A plain conversion would clamp stencil indices where they must be masked, and leave float depths unclamped.
    let [depth, stencil, ..] = client.texel.channels;
    let is_plain =
        client.content.is_color() || (depth.kind == Kind::Unorm && stencil.bits <= 8 && stencil.kind != Kind::Sint);
    is_plain && !transfer.affects(client.content)
}

impl Context {
    /// `len` bytes at `pointer`, which is an offset if an unpack buffer is bound. Empty for a null pointer.
    pub(crate) fn unpack_bytes<'a>(&mut self, pointer: In<'a, u8>, len: usize) -> GlResult<Bytes<'a>> {
        self.unpack_elements(&self.unpacking(pointer), len, 1)
    }

    fn unpack_elements<'a>(&mut self, from: &Unpacking<'a>, len: usize, element: usize) -> GlResult<Bytes<'a>> {
        let Some(buffer) = &from.buffer else { return Ok(Bytes::Client(from.pointer.bytes(len))) };
        let (memory, range) = buffer_range(buffer, from.pointer.offset(), len, element)?;
        self.backend.note_buffer_read(&memory, &range, gl::PIXEL_BUFFER_BARRIER_BIT);
        Ok(self.backend.renderer.read_buffer(&memory, range, Bytes::copy_of)?)
    }

    /// `pointer` as the context's settings read it. A display list's copy has settings of its own, and is in no buffer.
    pub(crate) fn unpacking<'a>(&self, pointer: In<'a, u8>) -> Unpacking<'a> {
        let buffer = self.state.buffers().pixel_unpack.clone().filter(|_| self.lists.replayed_store.is_none());
        Unpacking { pointer, buffer, store: self.lists.replayed_store.unwrap_or(*self.state.unpack()) }
    }

    /// The pixels in whole, native-endian elements. `None` if there are none.
    fn unpack_raw<'a>(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        from: &Unpacking<'a>,
    ) -> GlResult<Option<Pixels<Bytes<'a>>>> {
        let store = from.store;
        let placement = store.place(client, size, dimensions)?;
        let bytes = self.unpack_elements(from, placement.end, client.element)?;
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
    pub(crate) fn unpack_bitmap<'a>(
        &mut self,
        [width, height]: [u32; 2],
        from: &Unpacking<'a>,
    ) -> GlResult<Option<Pixels<Bytes<'a>>>> {
        let client = ClientFormat::new(gl::COLOR_INDEX, gl::BITMAP)?;
        self.unpack_raw(&client, [width, height, 1], 2, from)
    }

    /// As `unpack`, but pixels that need no more than a conversion are left in their buffer.
    pub(crate) fn unpack_upload<'a>(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        from: &Unpacking<'a>,
    ) -> GlResult<Option<Pixels<UploadBytes<'a>>>> {
        if let Some(buffer) = &from.buffer {
            let placement = from.store.place(client, size, dimensions)?;
            let (memory, range) = buffer_range(buffer, from.pointer.offset(), placement.end, client.element)?;
            self.backend.note_buffer_read(&memory, &range, gl::PIXEL_BUFFER_BARRIER_BIT);
            if converts_plainly(client, self.state.transfer())
                && !(client.is_bitmap || from.store.swaps(client) || placement.overlaps)
            {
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
        Ok(self.unpack(client, size, dimensions, from)?.map(ready))
    }

    /// The pixels after the transfer operations, ready to be written to an image. `None` if there are none.
    pub(crate) fn unpack<'a>(
        &mut self,
        client: &ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        from: &Unpacking<'a>,
    ) -> GlResult<Option<Pixels<Bytes<'a>>>> {
        let Some(pixels) = self.unpack_raw(client, size, dimensions, from)? else { return Ok(None) };
        self.transferred(client, pixels, self.state.transfer()).map(Some)
    }

    fn transferred<'a>(
        &self,
        client: &ClientFormat,
        pixels: Pixels<Bytes<'a>>,
        transfer: &Transfer,
    ) -> GlResult<Pixels<Bytes<'a>>> {
        if converts_plainly(client, transfer) {
            return Ok(pixels);
        }
        let from = pixels.layout.format;
        Ok(match client.content {
            Content::Color | Content::Integer => pixels.map_rows(Format::RGBA32F, |source, target| {
                texel::convert(from, source, Format::RGBA32F, target);
                self.transfer_colors(transfer, bytemuck::cast_slice_mut(target));
            })?,
            Content::ColorIndex => pixels.map_rows(Format::RGBA32F, |source, target| {
                let colors: &mut [[f32; 4]] = bytemuck::cast_slice_mut(target);
                colors
                    .iter_mut()
                    .zip(client.indices(source))
                    .for_each(|(color, index)| *color = self.transfer_color_index(transfer, index));
            })?,
            _ => pixels.map_rows(Format::DEPTH32F_STENCIL8, |source, target| {
                if from.has_depth() {
                    texel::convert(from.only(0), source, Format::DEPTH32F_STENCIL8.only(0), target);
                }
                let pairs: &mut [[u32; 2]] = bytemuck::cast_slice_mut(target);
                if from.has_stencil() {
                    pairs.iter_mut().zip(client.indices(source)).for_each(|(pair, index)| pair[1] = index as u32);
                }
                self.transfer_pairs(transfer, pairs);
            })?,
        })
    }

    /// The value that a clearing command is given, as one texel of `format`. No setting of the context applies to it,
    /// and a null pointer gives zeros.
    pub(crate) fn unpack_texel(&mut self, client: &ClientFormat, pointer: In<u8>, format: Format) -> GlResult<Vec<u8>> {
        let pixel = self.unpack_raw(client, [1; 3], 2, &Unpacking::tight(pointer))?;
        let pixel = pixel.map(|pixel| self.transferred(client, pixel, &Transfer::default())).transpose();
        let mut texel = vec![0; format.size()];
        if let Some(pixel) = pixel? {
            texel::convert(pixel.layout.format, pixel.bytes(), format, &mut texel);
        }
        Ok(texel)
    }

    /// The blocks of a compressed image, with no gaps between rows. Empty for a null pointer.
    pub(crate) fn unpack_blocks<'a>(
        &mut self,
        codec: Codec,
        size: [u32; 3],
        dimensions: usize,
        pointer: In<'a, u8>,
    ) -> GlResult<Bytes<'a>> {
        let from = self.unpacking(pointer);
        let rows = from.store.place_blocks(codec, size, dimensions)?;
        let bytes = self.unpack_elements(&from, rows.end(), 1)?;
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
    pub(super) fn transfer_pairs(&self, transfer: &Transfer, pairs: &mut [[u32; 2]]) {
        for [depth, stencil] in pairs {
            *depth = self.transfer_depth(transfer, f32::from_bits(*depth)).to_bits();
            *stencil = self.transfer_stencil(transfer, *stencil as i32) as u32;
        }
    }
}
