//! The jobs that move bytes and pixels. Whoever submits one claims the memory that it names.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use texel::{Conversion, Memory, Region, Surface};

use super::resolve::Resolver;
use super::{Bands, Scaler, write_row};
use crate::PixelLayout;
use crate::job::{Job, WorkerScratch};

pub struct CopyBytes {
    pub source: Arc<Memory>,
    pub from: Range<usize>,
    pub target: Arc<Memory>,
    pub offset: usize,
}

impl CopyBytes {
    pub const ITEM_BYTES: usize = 256 << 10;
}

impl Job for CopyBytes {
    const NAME: &'static str = "copy bytes";

    fn items(&self) -> usize {
        self.from.len().div_ceil(Self::ITEM_BYTES)
    }

    fn run(&self, item: usize, _: &mut WorkerScratch) {
        let skipped = item * Self::ITEM_BYTES;
        let part = |start: usize| start + skipped..start + self.from.len().min(skipped + Self::ITEM_BYTES);
        // SAFETY: the job has claimed both ranges, which do not overlap, and each item has its own part of them.
        unsafe { self.target.slice_mut(part(self.offset)).copy_from_slice(self.source.slice(part(self.from.start))) }
    }
}

/// Where an upload's pixels are.
pub enum Pixels<'a> {
    Borrowed(&'a [u8]),
    Stored(Arc<Memory>, Range<usize>),
}

pub struct Upload<'a> {
    target: Surface,
    bands: Bands,
    pixels: Pixels<'a>,
    layout: PixelLayout,
    conversion: Conversion,
}

impl<'a> Upload<'a> {
    pub fn new(target: &Surface, region: Region, pixels: Pixels<'a>, layout: PixelLayout, mask: [bool; 4]) -> Self {
        let conversion = Conversion::new(layout.format, target.format, mask);
        Self { target: target.clone(), bands: Bands::new(region), pixels, layout, conversion }
    }
}

impl Job for Upload<'_> {
    const NAME: &'static str = "upload";

    fn items(&self) -> usize {
        self.bands.len()
    }

    fn run(&self, item: usize, _: &mut WorkerScratch) {
        let pixels = match &self.pixels {
            Pixels::Borrowed(pixels) => pixels,
            // SAFETY: the job has claimed the range.
            Pixels::Stored(memory, range) => unsafe { memory.slice(range.clone()) },
        };
        let band = self.bands.get(item);
        self.target.image.memory().forget_summary();
        for (first, offset) in self.layout.rows(band, self.bands.region) {
            write_row(&self.target, first, band.size[0], &self.conversion, pixels.get(offset..).unwrap_or_default());
        }
    }
}

pub struct ReadBack<'a> {
    source: Surface,
    bands: Bands,
    layout: PixelLayout,
    conversion: Conversion,
    /// The bytes that take the pixels: a slice of the caller's, or part of a buffer that this keeps alive.
    room: *mut [u8],
    _owner: (PhantomData<&'a mut [u8]>, Option<Arc<Memory>>),
}

// SAFETY: `room` stands for a `&mut [u8]`, and each item writes rows of its own.
unsafe impl Send for ReadBack<'_> {}
// SAFETY: as above.
unsafe impl Sync for ReadBack<'_> {}

impl<'a> ReadBack<'a> {
    fn new(
        source: &Surface,
        region: Region,
        layout: PixelLayout,
        room: *mut [u8],
        buffer: Option<Arc<Memory>>,
    ) -> Self {
        let conversion = Conversion::new(source.format, layout.format, [true; 4]);
        // Rows that overlap are written by one thread.
        let bands = if layout.overlaps(region) { Bands::whole(region) } else { Bands::new(region) };
        Self { source: source.clone(), bands, layout, conversion, room, _owner: (PhantomData, buffer) }
    }

    pub fn to_slice(source: &Surface, region: Region, pixels: &'a mut [u8], layout: PixelLayout) -> Self {
        Self::new(source, region, layout, pixels, None)
    }

    pub fn to_buffer(
        source: &Surface,
        region: Region,
        buffer: Arc<Memory>,
        range: Range<usize>,
        layout: PixelLayout,
    ) -> Self {
        assert!(range.start <= range.end && range.end <= buffer.len(), "a read-back is outside its buffer");
        let room = std::ptr::slice_from_raw_parts_mut(buffer.as_ptr().wrapping_add(range.start), range.len());
        Self::new(source, region, layout, room, Some(buffer))
    }
}

impl Job for ReadBack<'_> {
    const NAME: &'static str = "read back";

    fn items(&self) -> usize {
        self.bands.len()
    }

    fn run(&self, item: usize, _: &mut WorkerScratch) {
        let (band, mut resolver) = (self.bands.get(item), Resolver::default());
        for (first, offset) in self.layout.rows(band, self.bands.region).filter(|row| row.1 < self.room.len()) {
            let len = (band.size[0] as usize * self.layout.format.size()).min(self.room.len() - offset);
            // SAFETY: the row is inside the room, which the job has borrowed or claimed, and no other item has it.
            let row = unsafe { std::slice::from_raw_parts_mut(self.room.cast::<u8>().add(offset), len) };
            self.conversion.run(resolver.row(&self.source, first, band.size[0]), row);
        }
    }
}

impl Job for Scaler {
    const NAME: &'static str = "scale";

    fn items(&self) -> usize {
        Bands::new(self.region()).len()
    }

    fn run(&self, item: usize, scratch: &mut WorkerScratch) {
        self.run_band(Bands::new(self.region()).get(item), &mut scratch.machine.lookups);
    }
}
