//! Loads and stores at computed positions.

use lanes::{Column, I32, Isa, Lanes, Mask, Registers, Shared, each, kernel, set_bits};

use super::{LaneBatch, for_active};
use crate::code::{ArrayPlace, Operand, Register, Tier};

/// Where an array's elements are among a machine's vectors.
#[derive(Clone, Copy)]
pub struct Elements {
    pub first: Register,
    pub stride: usize,
    len: u32,
}

impl ArrayPlace {
    pub(crate) fn within(self, code: &Tier) -> Elements {
        Elements {
            first: Registers::FIRST + (code.registers + self.first) * code.groups,
            stride: code.groups,
            len: self.len,
        }
    }
}

impl Elements {
    fn register(self, index: u32) -> Option<Register> {
        (index < self.len).then(|| self.first + index as usize * self.stride)
    }
}

kernel! {
    pub fn load_element<S>(batch: &mut LaneBatch<'_>, array: Elements, index: Operand, result: Register) {
        for_active!(group in batch => {
            let index = batch.read::<S>(index, group);
            batch.registers[result + group] = if index.equal(index.lane(0)).all() {
                array.register(index.to_array()[0]).map_or(Lanes::ZERO, |register| batch.registers[register + group])
            } else {
                let offsets = index * (array.stride * size_of::<Lanes>()) as i32 + (I32::indices() << 2);
                let words = I32::gather(Shared::bytes_of(&batch.registers[array.first + group..]), offsets);
                index.less_unsigned(I32::splat(array.len)).select(words, 0).into()
            }
        });
    }
}

kernel! {
    pub fn store_element<S>(batch: &mut LaneBatch<'_>, array: Elements, index: Operand, value: Operand) {
        for_active!(group in batch => {
            let (index, value) = (batch.read::<S>(index, group), batch.read::<S>(value, group));
            let (indices, active) = (index.to_array(), batch.active[group]);
            if !index.equal(index.lane(0)).all() {
                let values = value.to_array();
                for lane in set_bits(active) {
                    if let Some(register) = array.register(indices[lane]) {
                        batch.registers[register + group].0[lane] = values[lane];
                    }
                }
            } else if let Some(register) = array.register(indices[0]) {
                Mask::from_bits(active).store(&mut batch.registers[register + group].0, value);
            }
        });
    }
}

/// Reads the words from each position on into `results`, of which there are up to four. A lane's part of `words`
/// is the `len` from its start.
#[inline(always)]
pub fn load_runs<S: Isa>(
    batch: &mut LaneBatch<'_>,
    words: &[Shared<u32>],
    len: u32,
    results: &[Register],
    locate: impl Fn(&LaneBatch<'_>, usize) -> [I32<S>; 2],
) {
    let (targets, reach) = (std::array::from_fn(|index| results.get(index).copied()), len.saturating_sub(3));
    for_active!(group in batch => {
        let ([start, own], active) = (locate(batch, group), Mask::from_bits(batch.active[group]));
        let (positions, columns) = (start + own, Registers::new(batch.registers).targets(targets));
        if results.len() > 1 && (own.less_unsigned(I32::splat(reach)) | !active).all() {
            let runs = I32::gather_runs(words, positions, active);
            // A neighbour's derivative can see an inactive lane, so that must not depend on the way taken.
            Column::set_all(&columns, group, each!(word in 4 => runs[word] & active.to_int()));
            continue;
        }
        for (index, column) in columns.iter().enumerate().take(results.len()) {
            let inside = (own + index as i32).less_unsigned(I32::splat(len)) & active;
            column.set(group, I32::gather_words(words, positions + index as i32, inside));
        }
    });
}

/// Gives every lane the words from `first` on.
#[inline(always)]
pub fn load_same<S: Isa>(batch: &mut LaneBatch<'_>, words: &[Shared<u32>], first: usize, results: &[Register]) {
    for (&result, position) in results.iter().zip(first..) {
        let value = Lanes::from(I32::<S>::splat(words.get(position).map_or(0, Shared::get)));
        for vector in &mut batch.registers[result..result + batch.active.len()] {
            *vector = value;
        }
    }
}

kernel! {
    /// Reads from the word whose number is `position >> shift`.
    pub fn load_words<S>(batch: &mut LaneBatch<'_>, bytes: &[Shared<u8>], position: Operand, shift: u32, results: &[Register]) {
        let words = Shared::cast::<u32>(bytes);
        if let Operand::Scalar(scalar) = position {
            return load_same::<S>(batch, words, (batch.scalars[scalar] >> shift) as usize, results);
        }
        load_runs::<S>(
            batch,
            words,
            words.len() as u32,
            results,
            #[inline(always)]
            |batch, group| [I32::default(), batch.read::<S>(position, group).shift_right_unsigned(shift)],
        );
    }
}
