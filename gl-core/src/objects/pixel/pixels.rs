//! A box of pixels in the program's memory, in a buffer, or in a temporary copy.

use std::ops::Deref;
use std::sync::Arc;

use rasterizer::{PixelLayout, Renderer};
use texel::{Format, Memory, OutOfMemory, Region, Surface};

/// The program's bytes, or a copy.
#[derive(Debug)]
pub(crate) enum Bytes<'a> {
    Client(&'a [u8]),
    Own(OwnBytes),
}

/// Storage that is never shared.
#[derive(Debug)]
pub(crate) struct OwnBytes(Arc<Memory>);

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Client(bytes) => bytes,
            // SAFETY: nothing else can reach the storage, and it is written only before it is wrapped.
            Self::Own(OwnBytes(memory)) => unsafe { memory.slice(0..memory.len()) },
        }
    }
}

impl Bytes<'static> {
    /// `len` bytes that start as zero, aligned for any type. Unlike a `Vec`, it does not abort if they are too many.
    pub fn build(len: usize, fill: impl FnOnce(&mut [u8])) -> Result<Self, OutOfMemory> {
        let mut memory = Memory::new(len)?;
        fill(Memory::unshared(&mut memory).expect("it is new"));
        Ok(Self::Own(OwnBytes(memory)))
    }

    pub fn copy_of(bytes: &[u8]) -> Result<Self, OutOfMemory> {
        Self::build(bytes.len(), |copy| copy.copy_from_slice(bytes))
    }

    /// `count` copies of `pattern`.
    pub fn repeat(pattern: &[u8], count: usize) -> Result<Self, OutOfMemory> {
        Self::build(pattern.len() * count, |bytes| {
            let mut filled = pattern.len().min(bytes.len());
            bytes[..filled].copy_from_slice(&pattern[..filled]);
            while filled < bytes.len() {
                let more = filled.min(bytes.len() - filled);
                bytes.copy_within(..more, filled);
                filled += more;
            }
        })
    }
}

/// The bytes of an upload. A job takes them straight from a buffer, so that the caller need not wait for that.
#[derive(Debug)]
pub(crate) enum UploadBytes<'a> {
    Ready(Bytes<'a>),
    InBuffer(Arc<Memory>),
}

#[derive(Debug)]
pub(crate) struct Pixels<B = Bytes<'static>> {
    pub bytes: B,
    /// Where the first pixel is.
    pub start: usize,
    pub layout: PixelLayout,
    pub size: [u32; 3],
}

/// Where each row starts, layer after layer.
pub fn row_offsets(layout: PixelLayout, [_, height, depth]: [u32; 3]) -> impl Iterator<Item = usize> {
    let rows = move |layer: usize| (0..height as usize).map(move |y| layer * layout.layer_pitch + y * layout.row_pitch);
    (0..depth as usize).flat_map(rows)
}

pub fn offset_of(layout: PixelLayout, position: [u32; 3]) -> usize {
    let [x, y, layer] = position.map(|coordinate| coordinate as usize);
    x * layout.format.size() + y * layout.row_pitch + layer * layout.layer_pitch
}

impl Pixels {
    /// Pixels with no gaps between rows, which `fill` writes.
    pub fn build(
        format: Format,
        size: [u32; 3],
        fill: impl FnOnce(&mut [u8], PixelLayout),
    ) -> Result<Self, OutOfMemory> {
        let row_pitch = size[0] as usize * format.size();
        let layer_pitch = row_pitch.saturating_mul(size[1] as usize);
        let layout = PixelLayout { format, row_pitch, layer_pitch, top_down: false };
        let bytes = Bytes::build(layer_pitch.saturating_mul(size[2] as usize), |bytes| fill(bytes, layout))?;
        Ok(Self { bytes, start: 0, layout, size })
    }
}

impl Pixels<Bytes<'_>> {
    /// From the first pixel on.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Each row, and whatever follows it.
    pub fn row_starts(&self) -> impl Iterator<Item = &[u8]> {
        row_offsets(self.layout, self.size).map(|offset| &self.bytes()[offset..])
    }

    pub fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.row_starts().map(|row| &row[..self.size[0] as usize * self.layout.format.size()])
    }

    /// New pixels of the same size, with each row made from the row here.
    pub fn map_rows(&self, format: Format, mut map: impl FnMut(&[u8], &mut [u8])) -> Result<Pixels, OutOfMemory> {
        Pixels::build(format, self.size, |bytes, layout| {
            bytes.chunks_mut(layout.row_pitch.max(1)).zip(self.rows()).for_each(|(target, source)| map(source, target));
        })
    }
}

impl Pixels<UploadBytes<'_>> {
    pub fn write_to(
        &self,
        renderer: &mut Renderer,
        target: &Surface,
        region: Region,
        mask: [bool; 4],
    ) -> Result<(), OutOfMemory> {
        match &self.bytes {
            UploadBytes::Ready(bytes) => {
                renderer.write_image(target, region, &bytes[self.start..], self.layout, mask)?
            }
            UploadBytes::InBuffer(buffer) => {
                renderer.write_image_from_buffer(target, region, (buffer, self.start), self.layout, mask)
            }
        }
        Ok(())
    }
}

impl<B> Pixels<B> {
    /// Keeps a box that lies inside and is not empty.
    pub fn crop(&mut self, origin: [u32; 3], size: [u32; 3]) {
        self.start += offset_of(self.layout, origin);
        self.size = size;
    }

    /// Sees the rows of a flat image as the layers of a 1D array.
    pub fn make_rows_layers(&mut self) {
        self.layout.layer_pitch = self.layout.row_pitch;
        self.size = [self.size[0], 1, self.size[1]];
    }
}
