//! Decodes a band of an image, which is one row of blocks, only once something reads it. Many of a game's textures,
//! and most of their largest levels, never are, and decoded texels take four to eight times the memory.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lanes::Shared;
use parking_lot::{Once, OnceState};

use super::Codec;
use crate::{Encoding, Format, Image, Memory, Region, Surface, convert};

/// The blocks that an image takes its texels from. A band gets what they hold when it is first read.
#[derive(Debug)]
pub(crate) struct Deferred {
    codec: Codec,
    blocks: Arc<Memory>,
    bands_in_layer: usize,
    /// From the bottom of the first layer to the top of the last.
    bands: Box<[Once]>,
    bands_left: AtomicUsize,
}

impl Deferred {
    pub fn new(codec: Codec, blocks: Arc<Memory>, [width, height, layers]: [u32; 3]) -> Self {
        let bands_in_layer = if width == 0 { 0 } else { height.div_ceil(codec.block_size()[1]) as usize };
        let count = bands_in_layer * layers as usize;
        let bands = std::iter::repeat_with(Once::new).take(count).collect();
        Self { codec, blocks, bands_in_layer, bands, bands_left: count.into() }
    }

    fn band_at(&self, y: usize, layer: usize) -> usize {
        layer * self.bands_in_layer + y / self.codec.block_size()[1] as usize
    }

    /// The bands that `region` touches, layer by layer.
    fn bands_of(&self, region: Region) -> impl Iterator<Item = Range<usize>> {
        let ([_, y, first], [_, height, layers]) = (region.origin, region.size);
        let layers = if region.size.contains(&0) { 0..0 } else { first..first + layers };
        layers.map(move |layer| {
            let [bottom, top] = [y, y + height - 1].map(|y| self.band_at(y as usize, layer as usize));
            bottom..top + 1
        })
    }

    fn decode(&self, image: &Image, band: usize, scratch: &mut Vec<u8>) {
        let (codec, [width, height, _]) = (self.codec, image.size());
        let (decoded, mut stored): (Format, Format) = (codec.pixel_format(), image.format());
        if stored.encoding == Encoding::Srgb {
            stored.encoding = Encoding::Linear;
        }
        let step = codec.block_size()[1];
        let (layer, bottom) = ((band / self.bands_in_layer) as u32, (band % self.bands_in_layer) as u32 * step);
        let rows = step.min(height - bottom);
        let (band_bytes, row_bytes) = (codec.image_bytes([width, 1]), width as usize * decoded.size());
        scratch.resize(row_bytes * rows as usize + band_bytes, 0);
        let (pixels, blocks) = scratch.split_at_mut(row_bytes * rows as usize);
        Shared::copy(&self.blocks.bytes()[band * band_bytes..], blocks);
        codec.decode(blocks, [width, rows], pixels);
        for (y, row) in (bottom..).zip(pixels.chunks(row_bytes)) {
            let start = image.offset_of([0, y, layer], 0);
            // SAFETY: one thread decodes a band, and every other use of it waits until that is done.
            let texels = unsafe { image.memory().slice_mut(start..start + width as usize * stored.size()) };
            convert(decoded, row, stored, texels);
        }
    }

    /// A thread first takes the bands that no other is at, so all that need the same ones share the work.
    fn settle(&self, image: &Image, bands: Range<usize>) {
        let mut scratch = Vec::new();
        for waits in [false, true] {
            for band in bands.clone().filter(|&band| waits || self.bands[band].state() == OnceState::New) {
                self.bands[band].call_once_force(|_| {
                    self.decode(image, band, &mut scratch);
                    self.bands_left.fetch_sub(1, Ordering::Release);
                });
            }
        }
    }
}

impl Image {
    /// Whether it has all its texels.
    pub(crate) fn is_settled(&self) -> bool {
        self.deferred().is_none_or(|deferred| deferred.bands_left.load(Ordering::Acquire) == 0)
    }

    /// Whether any row of `region` has its texels, and so no longer follows the blocks.
    pub fn has_texels_in(&self, region: Region) -> bool {
        self.deferred().is_none_or(|deferred| {
            deferred.bands_of(region).flatten().any(|band| deferred.bands[band].state() != OnceState::New)
        })
    }

    /// Gives their texels to the rows of `region`. Lookups do that by themselves, and any other use must call it first.
    pub fn settle(&self, region: Region) {
        if let Some(deferred) = self.deferred().filter(|_| !self.is_settled()) {
            deferred.bands_of(region).for_each(|bands| deferred.settle(self, bands));
        }
    }
}

impl Surface {
    /// The number of bytes from its first pixel to the end of its last row.
    pub(crate) fn span(&self) -> usize {
        self.layers as usize * self.image.layer_pitch()
    }

    /// Gives their texels to the rows that hold some of `bytes`, which count from the first pixel and start inside.
    pub(crate) fn settle_bytes(&self, bytes: Range<usize>) {
        let (image, start) = (&*self.image, self.offset_of([0; 3], 0));
        let Some(deferred) = image.deferred() else { return };
        let [first, last] = [bytes.start, bytes.end.min(self.span()) - 1].map(|byte| {
            let (row, height) = ((start + byte) / image.row_pitch(), image.size()[1] as usize);
            deferred.band_at(row % height, row / height)
        });
        deferred.settle(image, first..last + 1);
    }
}
