//! Finds the words of constants that a shader can read, so that a draw keeps and compares no others.

use std::ops::Range;

use shader_ir::{Op, Space};

use crate::code::{ScalarOp, Step, Tier};

/// Whether it reads a constant at a position that is computed.
fn indexes_constants(code: &Tier) -> bool {
    let is_load = |op: &ScalarOp| matches!(op, ScalarOp::LoadMemory { space: Space::Constants, .. });
    let is_access = |step: &Step| matches!(step, Step::Access(access) if access.op == Op::LoadMemory(Space::Constants));
    code.prologue.iter().chain(&code.scalar_ops).any(is_load) || code.steps.iter().any(is_access)
}

/// In order, and with no two that touch.
pub fn words_read(code: &Tier, bank: usize) -> Vec<Range<usize>> {
    let copies = code.prologue.iter().filter_map(|op| match *op {
        ScalarOp::Constants { bank: read, word, len, .. } if read == bank => Some(word..word + len),
        _ => None,
    });
    let mut ranges: Vec<_> = copies.chain(indexes_constants(code).then_some(0..usize::MAX)).collect();
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    ranges
}
