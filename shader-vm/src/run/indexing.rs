//! Loads and stores at computed positions.

use lanes::{I32, Lanes, Mask, kernel, set_bits};

use super::{Batch, for_active};
use crate::code::{ArrayPlace, Code, Operand, Register};

/// Where an array's elements are among a machine's vectors.
#[derive(Clone, Copy)]
pub struct Elements {
    first: Register,
    stride: usize,
    len: u32,
}

impl ArrayPlace {
    pub(super) fn within(self, code: &Code) -> Elements {
        Elements { first: (code.registers + self.first) * code.groups, stride: code.groups, len: self.len }
    }
}

impl Elements {
    fn register(self, index: u32) -> Option<Register> {
        (index < self.len).then(|| self.first + index as usize * self.stride)
    }
}

kernel! {
    pub fn load_element<S>(batch: &mut Batch<'_>, array: Elements, index: Operand, result: Register) {
        for_active!(group in batch => {
            let index = batch.read::<S>(index, group);
            batch.registers[result + group] = if index.equal(index.lane(0)).all() {
                array.register(index.to_array()[0]).map_or(Lanes::ZERO, |register| batch.registers[register + group])
            } else {
                let offsets = index * (array.stride * size_of::<Lanes>()) as i32 + (I32::indices() << 2);
                let words = I32::gather(bytemuck::cast_slice(&batch.registers[array.first + group..]), offsets);
                index.less_unsigned(I32::splat(array.len)).select(words, 0).into()
            }
        });
    }
}

kernel! {
    pub fn store_element<S>(batch: &mut Batch<'_>, array: Elements, index: Operand, value: Operand) {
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
                let target = &mut batch.registers[register + group];
                *target = Mask::from_bits(active).select(value, target.int()).into();
            }
        });
    }
}

kernel! {
    /// Reads the word whose number is `position >> shift`.
    pub fn load_words<S>(batch: &mut Batch<'_>, bytes: &[u8], position: Operand, shift: u32, result: Register) {
        let words: &[u32] = bytemuck::try_cast_slice(&bytes[..bytes.len() & !3]).unwrap_or_default();
        for_active!(group in batch => {
            let position = batch.read::<S>(position, group).shift_right_unsigned(shift);
            let inside = position.less_unsigned(I32::splat(words.len() as u32)) & Mask::from_bits(batch.active[group]);
            batch.registers[result + group] = I32::gather_words(words, position, inside).into()
        });
    }
}
