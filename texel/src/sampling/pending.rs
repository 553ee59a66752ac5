//! Has the parts of a compressed texture decoded as lookups reach them.
//!
//! A small level is decoded whole, and costs nothing afterwards. In a large one, the offsets that a lookup is about to
//! load are checked against a flag for each part, until the level has no part left.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use lanes::{I32, Isa, LANES, Lanes, Mask, each, kernel, set_bits};

use super::Request;
use super::prepared::MAX_LEVELS;
use super::tap::{Tap, level_of};
use crate::Surface;

/// A part is 256 KB of texels, which take about half a millisecond to decode.
const PART_BITS: u32 = 18;
/// It takes in 1024 x 1024 texels of four bytes, with the gaps between their rows.
const MOST_BYTES_DECODED_WHOLE: usize = 5 << 20;

#[derive(Debug)]
pub struct Pending {
    /// A bit for each level that may lack some texels.
    levels: AtomicU32,
    /// Where each level's parts start. The last level stands for those after it.
    first_parts: [u32; MAX_LEVELS],
    is_settled: Box<[AtomicBool]>,
}

impl Pending {
    /// `None` if every level has its texels.
    pub fn new(levels: &[Surface]) -> Option<Self> {
        let (mut unsettled, mut first_parts, mut count) = (0, [0; MAX_LEVELS], 0);
        for (number, level) in levels.iter().enumerate().take(MAX_LEVELS) {
            unsettled |= u32::from(!level.image.is_settled()) << number;
            first_parts[number..].fill(count as u32);
            count += level.span().div_ceil(1 << PART_BITS);
        }
        (unsettled != 0).then(|| Self {
            levels: unsettled.into(),
            first_parts,
            is_settled: std::iter::repeat_with(AtomicBool::default).take(count).collect(),
        })
    }

    /// Decodes the small levels among those that `reached` has a bit for, and says whether others still lack parts.
    #[inline(always)]
    pub fn reach(&self, levels: &[Surface], reached: impl FnOnce() -> u32) -> bool {
        let unsettled = self.levels.load(Ordering::Acquire);
        let reached = if unsettled == 0 { 0 } else { unsettled & reached() };
        reached != 0 && self.settle_levels(levels, reached)
    }

    #[inline(never)]
    fn settle_levels(&self, levels: &[Surface], reached: u32) -> bool {
        let mut lacks_parts = false;
        for number in set_bits(reached) {
            let level = &levels[number];
            if level.span() <= MOST_BYTES_DECODED_WHOLE {
                level.settle_bytes(0..level.span());
            } else if !level.image.is_settled() {
                lacks_parts = true;
                continue;
            }
            self.levels.fetch_and(!(1 << number), Ordering::Release);
        }
        lacks_parts
    }

    #[inline(never)]
    fn settle_parts(&self, levels: &[Surface], numbers: &[u32; 4], parts: &[u32; LANES], lanes: u16) {
        for lane in set_bits(lanes) {
            let is_settled = &self.is_settled[parts[lane] as usize];
            if !is_settled.load(Ordering::Acquire) {
                let number = (numbers[lane / 4] as usize % MAX_LEVELS).min(levels.len() - 1);
                let start = ((parts[lane] - self.first_parts[number]) as usize) << PART_BITS;
                levels[number].settle_bytes(start..start + (1 << PART_BITS));
                is_settled.store(true, Ordering::Release);
            }
        }
    }
}

/// Checks the loads of one lookup.
pub struct Settler<'a, S: Isa> {
    pending: &'a Pending,
    request: &'a Request<'a>,
    /// For even and odd levels, and each corner: the part that each lane last found settled. The next vector is nearly
    /// always in the same ones.
    recent: [[I32<S>; 4]; 2],
}

impl<'a, S: Isa> Settler<'a, S> {
    #[inline(always)]
    pub fn new(pending: &'a Pending, request: &'a Request<'a>) -> Self {
        Self { pending, request, recent: [[I32::from(-1); 4]; 2] }
    }

    /// Gives their texels to the rows that `lanes` have offsets in. Each quad has the number of its own level.
    #[inline(always)]
    pub fn settle(&mut self, numbers: [u32; 4], corner: usize, offsets: I32<S>, lanes: u16) {
        let first =
            S::spread_to_quads(each!(quad in 4 => self.pending.first_parts[numbers[quad] as usize % MAX_LEVELS]));
        let parts = first + offsets.shift_right_unsigned(PART_BITS - self.request.prepared.unit_bits);
        let recent = &mut self.recent[numbers[0] as usize % 2][corner % 4];
        let fresh = lanes & !parts.equal(*recent).bits();
        if fresh != 0 {
            *recent = Mask::from_bits(fresh).select(parts, *recent);
            self.pending.settle_parts(self.request.levels, &numbers, &parts.to_array(), fresh);
        }
    }
}

kernel! {
    pub fn settle_taps<S>(pending: &Pending, request: &Request<'_>, taps: &[Tap]) {
        let mut settler = Settler::<S>::new(pending, request);
        for tap in taps {
            let numbers = each!(quad in 4 => level_of(&tap.levels, quad) as u32);
            for &corner in tap.corners() {
                settler.settle(numbers, corner, tap.offsets[corner].int(), request.active[tap.group]);
            }
        }
    }
}

kernel! {
    /// For a lookup in the first level, with one offset for each lane of the batch.
    pub fn settle_offsets<S>(pending: &Pending, request: &Request<'_>, offsets: &[Lanes]) {
        let mut settler = Settler::<S>::new(pending, request);
        for (offsets, &active) in offsets.iter().zip(request.active) {
            settler.settle([0; 4], 0, offsets.int(), active);
        }
    }
}
