//! Runs arithmetic on an accumulator, which is a strip of lanes that fills eight of the CPU's registers.

use std::ops::Range;

use lanes::{Lanes, MAX_GROUPS, Registers, set_bits};

use super::GroupMasks;
use crate::code::{Threads, Tier};

/// A bit for the first vector of each strip that has an active lane.
#[inline(always)]
fn live_strips(active: &GroupMasks, strip: usize) -> u32 {
    macro_rules! by {
        ($len:literal) => {{
            let strips = active.as_chunks::<$len>().0.iter().enumerate();
            strips.fold(0, |live, (number, masks)| live | u32::from(*masks != [0; $len]) << (number * $len))
        }};
    }
    match strip {
        2 => by!(2),
        4 => by!(4),
        _ => by!(8),
    }
}

#[inline(always)]
pub fn run(code: &Tier, range: &Range<usize>, registers: &mut [Lanes], scalars: &[u32], active: &GroupMasks) {
    let Some(Threads { links, runner, strip }) = &code.threads else { return };
    assert!(registers.len() >= Registers::FIRST + code.registers * code.groups && scalars.len() >= code.scalars.len());
    let live = live_strips(active, *strip) & ((1 << code.groups.min(MAX_GROUPS)) - 1);
    let Range { start: mut thread, end } = links[range.clone()].as_ptr_range();
    while thread != end {
        let mut next = end;
        for first in set_bits(live) {
            // SAFETY: the compiler names only registers and scalars that it counted, whose lengths were just checked.
            // A strip is within each register, and a chain is made of whole threads.
            next = unsafe {
                runner(thread, registers.as_mut_ptr().add(first), scalars.as_ptr(), active.as_ptr().add(first))
            };
        }
        thread = next;
    }
}
