//! Stores and atomic operations, on buffers and on a work group's shared memory.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use lanes::{I32, Isa, LANES, Lanes, Mask, Shared, each, kernel, set_bits};
use shader_ir::{Atomic, Op, Type};

use super::indexing::{load_runs, load_same};
use super::{LaneBatch, for_active};
use crate::code::{Access, Operand};

/// The shared memory of the work groups in a batch.
pub struct SharedMemory<'a> {
    pub words: &'a mut [u32],
    /// For each lane, the word at which its work group's memory starts.
    pub starts: &'a [Lanes],
    /// The words that each work group has.
    pub len: u32,
}

/// What an atomic operation makes of a word.
#[inline(always)]
fn updated(atomic: Atomic, ty: Type, old: u32, [first, second]: [u32; 2]) -> u32 {
    const QUIET_BIT: u32 = 1 << 22;
    let float = f32::from_bits;
    let is_signalling = |bits: u32| float(bits).is_nan() && bits & QUIET_BIT == 0;
    match (atomic, ty) {
        // As IEEE 754's minNum: a signalling NaN wins over all, and a quiet one loses to all.
        (Atomic::Min | Atomic::Max, Type::F32) if is_signalling(old) => old,
        (Atomic::Min | Atomic::Max, Type::F32) if is_signalling(first) => first,
        (Atomic::Add, Type::F32) => (float(old) + float(first)).to_bits(),
        (Atomic::Add, _) => old.wrapping_add(first),
        (Atomic::Min, Type::F32) if float(first) < float(old) || float(old).is_nan() => first,
        (Atomic::Max, Type::F32) if float(first) > float(old) || float(old).is_nan() => first,
        (Atomic::Min | Atomic::Max, Type::F32) => old,
        (Atomic::Min, Type::I32) => old.cast_signed().min(first.cast_signed()).cast_unsigned(),
        (Atomic::Max, Type::I32) => old.cast_signed().max(first.cast_signed()).cast_unsigned(),
        (Atomic::Min, _) => old.min(first),
        (Atomic::Max, _) => old.max(first),
        (Atomic::And, _) => old & first,
        (Atomic::Or, _) => old | first,
        (Atomic::Xor, _) => old ^ first,
        (Atomic::Exchange, _) => first,
        (Atomic::CompareExchange, Type::F32) if float(old) == float(first) => second,
        (Atomic::CompareExchange, Type::I32 | Type::U32) if old == first => second,
        (Atomic::CompareExchange, _) => old,
    }
}

/// The operands of an atomic operation, which are the last arguments of its instruction.
#[inline(always)]
fn operands<S: Isa>(batch: &LaneBatch<'_>, access: &Access, atomic: Atomic, group: usize) -> [[u32; LANES]; 2] {
    let first = access.args.len() - 1 - usize::from(atomic == Atomic::CompareExchange);
    each!(operand in 2 => batch.read::<S>(access.args[[first, access.args.len() - 1][operand]], group).to_array())
}

/// What a store of four words writes.
#[inline(always)]
fn four_words<S: Isa>(batch: &LaneBatch<'_>, access: &Access, group: usize) -> [I32<S>; 4] {
    each!(word in 4 => batch.read(access.args[2 + word], group))
}

/// Applies an atomic operation to the words at `positions`, for the lanes in `mask`, and gives what each found.
#[inline(always)]
pub(super) fn apply_atomic<S: Isa>(
    batch: &LaneBatch<'_>,
    access: &Access,
    atomic: Atomic,
    words: &[AtomicU32],
    (group, positions, mask): (usize, I32<S>, u16),
) -> Lanes {
    let [first, second] = operands::<S>(batch, access, atomic, group);
    let (positions, mut found, mut pending) = (Lanes::from(positions), Lanes::ZERO, mask);
    // Lanes that share a word, as those of a counter do, change it once between them.
    while pending != 0 {
        let position = positions.0[pending.trailing_zeros() as usize % LANES];
        let sharing = pending & positions.int::<S>().equal(I32::splat(position)).bits();
        pending &= !sharing;
        let Some(word) = words.get(position as usize) else { continue };
        let _ = word.fetch_update(Relaxed, Relaxed, |mut value| {
            for lane in set_bits(sharing) {
                found.0[lane] = value;
                value = updated(atomic, access.ty, value, [first[lane], second[lane]]);
            }
            Some(value)
        });
    }
    found
}

kernel! {
    /// The arguments are a buffer, an offset, and what is written.
    pub(super) fn write_buffer<S>(batch: &mut LaneBatch<'_>, access: &Access, words: &[AtomicU32], writers: &[u16]) {
        for_active!(group in batch => {
            let positions = batch.read::<S>(access.args[1], group).shift_right_unsigned(2);
            let mask = batch.active[group] & writers[group];
            if let Op::AtomicMemory(_, atomic) = access.op {
                batch.registers[access.results[0] + group] = apply_atomic(batch, access, atomic, words, (group, positions, mask));
            } else if access.args.len() > 3 {
                I32::scatter_runs(four_words::<S>(batch, access, group), positions, mask, #[inline(always)] |position, run| {
                    words.iter().skip(position).zip(run).for_each(|(word, value)| word.store(value, Relaxed));
                });
            } else {
                let (positions, values) = (positions.to_array(), batch.read::<S>(access.args[2], group).to_array());
                for lane in set_bits(mask) {
                    words.get(positions[lane] as usize).inspect(|word| word.store(values[lane], Relaxed));
                }
            }
        });
    }
}

kernel! {
    /// One thread runs a whole work group, so nothing here needs to be atomic.
    pub(super) fn use_shared<S>(batch: &mut LaneBatch<'_>, access: &Access, shared: &mut SharedMemory<'_>) {
        if let Op::LoadMemory(_) = access.op {
            if let (Operand::Scalar(offset), true) = (access.args[1], shared.words.len() == shared.len as usize) {
                return load_same::<S>(batch, Shared::of(shared.words), batch.scalars[offset] as usize / 4, &access.results);
            }
            return load_runs::<S>(
                batch,
                Shared::of(shared.words),
                shared.len,
                &access.results,
                #[inline(always)]
                |batch, group| {
                    [shared.starts[group].int(), batch.read::<S>(access.args[1], group).shift_right_unsigned(2)]
                },
            );
        }
        for_active!(group in batch => {
            let own = batch.read::<S>(access.args[1], group).shift_right_unsigned(2);
            let inside = own.less_unsigned(I32::splat(shared.len)) & Mask::from_bits(batch.active[group]);
            let positions = own + shared.starts[group].int();
            match access.op {
                Op::AtomicMemory(_, atomic) => {
                    let ([first, second], positions) = (operands::<S>(batch, access, atomic, group), positions.to_array());
                    let mut found = Lanes::ZERO;
                    for lane in set_bits(inside.bits()) {
                        let word = &mut shared.words[positions[lane] as usize];
                        found.0[lane] = *word;
                        *word = updated(atomic, access.ty, *word, [first[lane], second[lane]]);
                    }
                    batch.registers[access.results[0] + group] = found;
                }
                _ if access.args.len() > 3 => {
                    let (values, is_whole) = (four_words::<S>(batch, access, group), own.less_unsigned(I32::splat(shared.len.saturating_sub(3))));
                    I32::scatter_runs(values, positions, (inside & is_whole).bits(), #[inline(always)] |position, run| {
                        shared.words[position..position + 4].copy_from_slice(&run);
                    });
                }
                _ => batch.read::<S>(access.args[2], group).scatter_words(shared.words, positions, inside),
            }
        });
    }
}
