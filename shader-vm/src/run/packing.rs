//! Gathers the quads that are still in a loop into fewer strips, so that the others can be skipped.
//!
//! Whole quads change places, with all their registers and masks, so derivatives are not affected. They go back
//! before anything that depends on which lane is which.

use lanes::{Lanes, MAX_GROUPS, Registers};

use super::GroupMasks;
use crate::code::Tier;

/// With more registers than this, moving a quad costs too many turns of a loop.
const MOST_REGISTERS: usize = 128;

/// All that a batch keeps for each lane.
pub struct LaneState<'a> {
    pub code: &'a Tier,
    pub registers: &'a mut [Lanes],
    pub saved: &'a mut [GroupMasks],
    pub current: [&'a mut GroupMasks; 2],
}

impl LaneState<'_> {
    fn exchange(&mut self, [a, b]: [usize; 2]) {
        let (code, quads) =
            (self.code, bytemuck::cast_slice_mut::<Lanes, [u32; 4]>(&mut self.registers[Registers::FIRST..]));
        for register in quads.chunks_exact_mut(4 * code.groups).take(code.registers + code.array_registers) {
            register.swap(a, b);
        }
        for masks in self.saved[..code.masks].iter_mut().chain(self.current.iter_mut().map(|masks| &mut **masks)) {
            let difference = (masks[a / 4] >> (a % 4 * 4) ^ masks[b / 4] >> (b % 4 * 4)) & 15;
            masks[a / 4] ^= difference << (a % 4 * 4);
            masks[b / 4] ^= difference << (b % 4 * 4);
        }
    }
}

#[derive(Default)]
pub struct Packing {
    exchanges: Vec<[u8; 2]>,
    /// Whether the batch has had to unpack already, as it would on every turn.
    is_pinned: bool,
}

/// A bit for each quad that has a lane in `masks`.
fn live_quads(masks: &GroupMasks) -> u64 {
    masks.iter().rev().fold(0, |quads, &mask| {
        let pairs = mask | mask >> 1;
        quads << 4 | u64::from(((pairs | pairs >> 2) & 0x1111).wrapping_mul(0x1248) >> 12)
    })
}

impl Packing {
    /// Only so many exchanges are remembered, however long a shader runs.
    const MOST_EXCHANGES: usize = 16 * MAX_GROUPS;

    pub fn reset(&mut self) {
        self.exchanges.clear();
        self.is_pinned = false;
    }

    pub fn is_packed(&self) -> bool {
        !self.exchanges.is_empty()
    }

    /// Empties the emptiest strip of `strip` vectors, if its quads fit in the others. The active lanes come first in
    /// the state's current masks. Only the first `groups` vectors are in use.
    pub fn pack(&mut self, mut state: LaneState<'_>, strip: usize, groups: usize) {
        let is_heavy = state.code.registers + state.code.array_registers > MOST_REGISTERS;
        if self.is_pinned || is_heavy || self.exchanges.len() > Self::MOST_EXCHANGES {
            return;
        }
        let live = live_quads(state.current[0]);
        let strips = (0..groups).step_by(strip).map(|first| (u64::MAX >> (64 - 4 * strip)) << (4 * first));
        let strips = strips.filter(|quads| quads & live != 0);
        let Some(emptiest) = strips.clone().min_by_key(|quads| (quads & live).count_ones()) else { return };
        let others = strips.fold(0, |all, quads| all | quads) & !emptiest & (u64::MAX >> (64 - 4 * groups));
        let (mut moving, mut holes) = (live & emptiest, others & !live);
        if moving.count_ones() > holes.count_ones() {
            return;
        }
        while moving != 0 {
            let pair = [moving, holes].map(|quads| quads.trailing_zeros() as u8);
            state.exchange(pair.map(usize::from));
            self.exchanges.push(pair);
            (moving, holes) = (moving & (moving - 1), holes & (holes - 1));
        }
    }

    pub fn unpack(&mut self, mut state: LaneState<'_>) {
        self.is_pinned = true;
        self.exchanges.drain(..).rev().for_each(|pair| state.exchange(pair.map(usize::from)));
    }
}
