//! Has the parts of a compressed texture decoded as lookups reach them.
//!
//! A small level is decoded whole, and costs nothing afterwards. In a large one, the offsets that a lookup is about to
//! load are checked against a flag for each part, until the level has no part left.

use std::sync::atomic::{AtomicBool, Ordering};

use lanes::{I32, Isa, Lanes, Mask, set_bits};

use super::Request;
use super::prepared::Prepared;
use super::texels::MAX_LEVELS;
use crate::Surface;

/// A part is 256 KB of texels, which take about half a millisecond to decode.
const PART_BITS: u32 = 18;
/// It takes in 1024 x 1024 texels of four bytes, with the gaps between their rows.
const MOST_BYTES_DECODED_WHOLE: usize = 5 << 20;

#[derive(Debug)]
pub struct Pending {
    /// A bit for each level that lacked some texels.
    pub levels_at_first: u32,
    /// Whether any of those is decoded in parts.
    pub has_large_levels: bool,
    /// Where each level's parts start. The last level stands for those after it.
    first_parts: [u32; MAX_LEVELS],
    is_settled: Box<[AtomicBool]>,
}

impl Pending {
    /// `None` if every level has its texels.
    pub fn new(levels: &[Surface]) -> Option<Self> {
        let (mut unsettled, mut first_parts, mut count) = (0u32, [0; MAX_LEVELS], 0);
        for (number, level) in levels.iter().enumerate().take(MAX_LEVELS) {
            unsettled |= u32::from(!level.image.is_settled()) << number;
            first_parts[number..].fill(count as u32);
            count += level.span().div_ceil(1 << PART_BITS);
        }
        (unsettled != 0).then(|| Self {
            levels_at_first: unsettled,
            has_large_levels: set_bits(unsettled).any(|number| levels[number].span() > MOST_BYTES_DECODED_WHOLE),
            first_parts,
            is_settled: std::iter::repeat_with(AtomicBool::default).take(count).collect(),
        })
    }
}

impl Prepared {
    /// Decodes the small levels among those that `reached` has a bit for, and says whether others still lack parts.
    #[inline(always)]
    pub fn reach(&self, levels: &[Surface], reached: impl FnOnce() -> u32) -> bool {
        let unsettled = self.undecoded().load(Ordering::Acquire);
        let reached = if unsettled == 0 { 0 } else { unsettled & reached() };
        reached != 0 && self.decode_levels(levels, reached)
    }

    #[inline(never)]
    fn decode_levels(&self, levels: &[Surface], reached: u32) -> bool {
        let mut lacks_parts = false;
        for number in set_bits(reached) {
            let level = &levels[number];
            if level.span() <= MOST_BYTES_DECODED_WHOLE {
                level.settle_bytes(0..level.span());
            } else if !level.image.is_settled() {
                lacks_parts = true;
                continue;
            }
            self.undecoded().fetch_and(!(1 << number), Ordering::Release);
        }
        lacks_parts
    }
}

impl Request<'_> {
    /// As [`Prepared::reach`], for the level of each lane in `lanes`.
    #[inline(never)]
    pub fn reach_lanes(&self, numbers: &Lanes, lanes: u16) -> bool {
        self.prepared.reach(self.levels, || set_bits(lanes).fold(0, |bits, lane| bits | 1 << numbers.0[lane]))
    }

    /// Gives their texels to the rows that `lanes` have offsets in.
    #[inline(never)]
    pub fn decode_parts(&self, numbers: &Lanes, offsets: &Lanes, lanes: u16) {
        let Some(pending) = &self.prepared.pending else { return };
        for lane in set_bits(lanes) {
            let number = (numbers.0[lane] as usize % MAX_LEVELS).min(self.levels.len() - 1);
            let part = (offsets.0[lane] >> (PART_BITS - u32::from(self.prepared.state.unit_bits))) as usize;
            let is_settled = &pending.is_settled[pending.first_parts[number] as usize + part];
            if !is_settled.load(Ordering::Acquire) {
                self.levels[number].settle_bytes(part << PART_BITS..(part + 1) << PART_BITS);
                is_settled.store(true, Ordering::Release);
            }
        }
    }
}

/// Checks the loads of one lookup whose offsets count bytes.
pub struct Settler<'a, S: Isa> {
    request: &'a Request<'a>,
    /// For even and odd levels, and each row of a tap: the level and part that each lane last found settled. The next
    /// vector is nearly always in the same ones.
    recent: [[I32<S>; 2]; 2],
}

impl<'a, S: Isa> Settler<'a, S> {
    #[inline(always)]
    pub fn new(request: &'a Request<'a>) -> Self {
        Self { request, recent: [[I32::from(-1); 2]; 2] }
    }

    /// As [`Request::decode_parts`], where each quad has the number of its own level.
    #[inline(always)]
    pub fn settle(&mut self, numbers: [u32; 4], row: usize, offsets: I32<S>, lanes: u16) {
        let levels = S::spread_to_quads(numbers);
        let parts = levels << 16 | offsets.shift_right_unsigned(PART_BITS);
        let recent = &mut self.recent[numbers[0] as usize % 2][row % 2];
        let fresh = lanes & !parts.equal(*recent).bits();
        if fresh != 0 {
            *recent = Mask::from_bits(fresh).select(parts, *recent);
            self.request.decode_parts(&levels.into(), &offsets.into(), fresh);
        }
    }
}
