//! The list of blocks that a tile's triangles cover, between rasterization and shading.

use std::ops::Range;

use super::{BLOCKS, BLOCKS_ACROSS};

/// The list is shaded once it is this long. Triangles can hide only what is in the list with them.
const FULL: usize = 6144;
/// Room for a full list, the triangles of one more step, and spare entries for the loops that write before they count.
const CAPACITY: usize = 16384;

/// Some pixels of one block that one triangle covers.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(8))]
pub struct Covered {
    /// The triangle's number in its batch.
    pub primitive: u32,
    pub mask: u16,
    pub block: u16,
}

pub struct Coverage {
    blocks: Box<[Covered; CAPACITY]>,
    /// With several samples, that many masks for each entry. They count only within the entry's own.
    sample_masks: Vec<u16>,
    /// Working memory of `cover`. Clearing it at each call would cost more than a few small triangles do.
    pub candidates: Vec<u32>,
    pub samples: usize,
    pub len: usize,
}

impl Default for Coverage {
    fn default() -> Self {
        Self { blocks: bytemuck::zeroed_box(), sample_masks: Vec::new(), candidates: Vec::new(), samples: 1, len: 0 }
    }
}

impl Coverage {
    pub fn begin(&mut self, samples: usize) {
        (self.samples, self.len) = (samples, 0);
        if samples > 1 && self.sample_masks.len() < CAPACITY * samples {
            self.sample_masks = vec![0; CAPACITY * samples];
        }
    }

    pub fn is_full(&self) -> bool {
        self.len >= FULL
    }

    #[inline(always)]
    pub fn at(&mut self, position: usize) -> &mut Covered {
        &mut self.blocks[position % CAPACITY]
    }

    /// Writes a row's worth of entries, each for the block after that of the one before.
    #[inline(always)]
    pub fn set_row(&mut self, position: usize, first: Covered) {
        let step: u64 = bytemuck::cast(Covered { primitive: 0, mask: 0, block: 1 });
        for (number, entry) in self.blocks[position..][..BLOCKS_ACROSS].iter_mut().enumerate() {
            *entry = bytemuck::cast(bytemuck::cast::<_, u64>(first) + number as u64 * step);
        }
    }

    #[inline(always)]
    pub fn entries(&mut self, range: Range<usize>) -> &mut [Covered] {
        &mut self.blocks[range]
    }

    #[inline(always)]
    pub fn masks(&mut self, position: usize) -> &mut [u16] {
        &mut self.sample_masks[position * self.samples..][..self.samples]
    }

    /// Those of an entry, and then of all later ones.
    #[inline(always)]
    pub fn masks_from(&mut self, position: usize) -> &mut [u16] {
        &mut self.sample_masks[position * self.samples..]
    }

    /// Removes the entries from `first` on that have no lane left. There must be one sample.
    #[inline(always)]
    pub fn drop_empty(&mut self, first: usize) {
        let (blocks, mut len) = (&mut *self.blocks, first);
        for position in first..self.len {
            let entry = blocks[position % CAPACITY];
            blocks[len % CAPACITY] = entry;
            len += usize::from(entry.mask != 0);
        }
        self.len = len;
    }

    /// The number of samples that the entries from `first` on cover.
    pub fn samples_from(&mut self, first: usize) -> u64 {
        let len = self.len;
        let count = |position: usize| match (self.samples, self.at(position).mask) {
            (1, mask) => mask.count_ones(),
            (_, mask) => self.masks(position).iter().map(|lanes| (lanes & mask).count_ones()).sum(),
        };
        (first..len).map(count).map(u64::from).sum()
    }

    /// Hides the pixels in `owned` from some entries, going from the last to the first. With `owns`, each then adds
    /// the pixels that it covers wholly.
    pub fn hide(&mut self, entries: Range<usize>, owned: &mut [u16; BLOCKS], owns: bool) {
        let claims = if owns { u16::MAX } else { 0 };
        if self.samples == 1 {
            for Covered { mask, block, .. } in self.entries(entries).iter_mut().rev() {
                let owned = &mut owned[usize::from(*block) % BLOCKS];
                (*mask, *owned) = (*mask & !*owned, *owned | *mask & claims);
            }
            return;
        }
        for position in entries.rev() {
            let Covered { mask, block, .. } = *self.at(position);
            let whole = self.masks(position).iter().fold(mask, |whole, mask| whole & mask);
            let owned = &mut owned[usize::from(block) % BLOCKS];
            self.at(position).mask = mask & !*owned;
            *owned |= whole & claims;
        }
    }
}
