//! Loads and stores at computed positions.
//!
//! Lanes often turn out to agree on a position, so each access first looks for that. Otherwise it takes the positions
//! apart and uses plain loads, which beat the gather instructions.

use std::mem::offset_of;

use super::assembler::{Condition, Memory, R8, RAX, RCX, RDX};
use super::{ARRAYS, BUFFERS, Emitter, STRIP, in_frame};
use crate::frame::{BufferView, Frame};
use crate::program::{ArrayAddress, Binary, Indexing, Label, Shift};

/// The way of a load that passes the end of its buffer.
pub struct Overrun {
    start: Label,
    resume: Label,
    view: Memory,
    /// The position is in `rax`, and not among the frame's.
    is_single: bool,
}

pub(super) fn positions() -> Memory {
    in_frame(offset_of!(Frame<'_>, positions))
}

fn elements(array: ArrayAddress) -> Memory {
    if array.is_own { ARRAYS } else { STRIP }.at(array.offset as i32)
}

impl Emitter {
    /// Puts `chosen` among the frame's positions and the mask's bits in `edx`. If the lanes of the mask agree, it goes on
    /// with their position in `rax`. Otherwise it jumps to the label that it gives.
    fn unless_agreed(&mut self, chosen: u8, mask: u8, spare: u8) -> Label {
        let otherwise = self.assembler.new_labels(1);
        self.store(positions(), chosen);
        self.mask_bits(RDX, mask);
        self.assembler.trailing_zeros(RCX, RDX);
        // With no lane in the mask, that makes it the first lane.
        self.assembler.and(RCX, self.target.lanes() - 1);
        self.broadcast(spare, positions().indexed(RCX, 4));
        self.binary(Binary::Equal, spare, spare, chosen);
        self.mask_bits(RAX, spare);
        self.assembler.and_not(RAX, RAX, RDX);
        self.assembler.jump_if(Condition::NotZero, otherwise);
        self.assembler.load(RAX, positions().indexed(RCX, 4));
        otherwise
    }

    /// Ends the usual way with a jump over the other, which `emit` adds at `start`.
    pub(super) fn otherwise(&mut self, start: Label, emit: impl FnOnce(&mut Self, Label)) {
        let end = self.assembler.new_labels(1);
        self.assembler.jump(end);
        self.assembler.bind(start);
        emit(self, end);
        self.assembler.bind(end);
    }

    pub(super) fn jump_unless_all(&mut self, mask: u8, label: Label) {
        self.mask_bits(RAX, mask);
        self.assembler.subtract(RAX, u32::MAX >> (32 - self.target.lanes()));
        self.assembler.jump_if(Condition::NotZero, label);
    }

    /// Loads each lane from where `word_of` it says, with the lane's position in `rax`.
    fn gather(&mut self, target: u8, spare: u8, word_of: impl Fn(i32) -> Memory) {
        for lane in 0..self.target.lanes() as u8 {
            self.assembler.load(RAX, positions().plus(4 * i32::from(lane)));
            self.insert_word(if lane < 4 { target } else { spare }, lane % 4, word_of(lane.into()));
            if lane > 4 && lane % 4 == 3 {
                self.insert_quad(target, lane / 4, spare);
            }
        }
    }

    /// Gives the start of the overrun.
    fn add_overrun(&mut self, view: Memory, resume: Label, is_single: bool) -> Label {
        let start = self.assembler.new_labels(1);
        self.overruns.push(Overrun { start, resume, view, is_single });
        start
    }

    pub(super) fn emit_overruns(&mut self) {
        for Overrun { start, resume, view, is_single } in std::mem::take(&mut self.overruns) {
            self.assembler.bind(start);
            if is_single {
                self.assembler.store(positions(), RAX);
            }
            self.assembler.load_address(RDX, view);
            self.assembler.call(self.copy_words);
            self.assembler.load_address(R8, in_frame(offset_of!(Frame<'_>, copied)));
            self.assembler.set(RAX, 0);
            self.assembler.jump(resume);
        }
    }

    pub(super) fn load_words(&mut self, buffer: u32, args: &[u8], results: &[u8], [chosen, spare]: [u8; 2]) {
        let view = BUFFERS.at((buffer as usize * size_of::<BufferView>()) as i32);
        let words = view.plus(offset_of!(BufferView, words) as i32);
        let reach = view.plus((offset_of!(BufferView, reaches) + 4 * (results.len() - 1)) as i32);
        let word = |number: i32| R8.at(4 * number).indexed(RAX, 4);
        let load_same = |this: &mut Self| {
            let resume = this.assembler.new_labels(1);
            let overrun = this.add_overrun(view, resume, true);
            this.assembler.compare(RAX, reach);
            this.assembler.jump_if(Condition::AboveOrEqual, overrun);
            this.assembler.load_pointer(R8, words);
            this.assembler.bind(resume);
            (0..).zip(results).for_each(|(number, &result)| this.broadcast(result, word(number)));
        };
        let &[position, mask] = args else {
            self.first_lane(RAX, args[0]);
            return load_same(self);
        };
        self.binary(Binary::And, chosen, position, mask);
        let differing = self.unless_agreed(chosen, mask, spare);
        load_same(self);
        self.otherwise(differing, |this, end| {
            let scattered = this.assembler.new_labels(1);
            let overrun = this.add_overrun(view, scattered, false);
            this.broadcast(spare, reach);
            this.binary(Binary::Greater, spare, spare, chosen);
            this.jump_unless_all(spare, overrun);
            this.assembler.load_pointer(R8, words);
            if let [result] = *results {
                let counting = this.pooled(&std::array::from_fn::<u32, 16, _>(|lane| lane as u32));
                this.broadcast(spare, positions());
                this.binary(Binary::Add, spare, spare, counting);
                this.binary(Binary::Equal, spare, spare, chosen);
                this.jump_unless_all(spare, scattered);
                this.first_lane(RAX, chosen);
                this.copy(result, word(0));
                this.assembler.jump(end);
            }
            this.assembler.bind(scattered);
            let &[x, y, z, w] = results else {
                return (0..).zip(results).for_each(|(number, &result)| this.gather(result, spare, |_| word(number)));
            };
            for lane in 0..this.target.lanes() as u8 {
                this.assembler.load(RAX, positions().plus(4 * i32::from(lane)));
                this.insert_quad([x, y, chosen, spare][usize::from(lane % 4)], lane / 4, word(0));
            }
            this.transpose_quads([x, y, z, w], [chosen, spare]);
        });
    }

    /// Where the element is that all lanes take. An index is the last of the arguments that it is among.
    fn common_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8]) -> Memory {
        if let Indexing::Fixed(index) = indexing {
            return elements(array).plus((index << array.stride_shift) as i32);
        }
        self.first_lane(RAX, args[args.len() - 1]);
        self.assembler.shift_left(RAX, array.stride_shift);
        elements(array).indexed(RAX, 1)
    }

    pub(super) fn load_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8], registers: &[u8]) {
        let (&[index, mask], &[result, offsets, spare]) = (args, registers) else {
            let element = self.common_element(array, indexing, args);
            return self.copy(registers[0], element);
        };
        let element = elements(array).indexed(RAX, 1);
        self.shift(Shift::Left, offsets, index, array.stride_shift);
        let differing = self.unless_agreed(offsets, mask, spare);
        self.copy(result, element);
        self.otherwise(differing, |this, _| this.gather(result, spare, |lane| element.plus(4 * lane)));
    }

    pub(super) fn store_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8], spares: &[u8]) {
        let (value, mask) = (args[0], args[1]);
        let blend_into = |this: &mut Self, element: Memory| {
            this.copy(spares[0], element);
            this.select(spares[0], mask, value, spares[0]);
            this.store(element, spares[0]);
        };
        if indexing != Indexing::Each {
            let element = self.common_element(array, indexing, args);
            return blend_into(self, element);
        }
        let (element, values) = (elements(array).indexed(RAX, 1), in_frame(offset_of!(Frame<'_>, values)));
        self.shift(Shift::Left, spares[0], args[2], array.stride_shift);
        let differing = self.unless_agreed(spares[0], mask, spares[1]);
        blend_into(self, element);
        self.otherwise(differing, |this, _| {
            let next_lane = this.assembler.new_labels(1);
            this.store(values, value);
            this.assembler.bind(next_lane);
            this.assembler.trailing_zeros(RCX, RDX);
            this.assembler.load(RAX, positions().indexed(RCX, 4));
            this.assembler.load(R8, values.indexed(RCX, 4));
            this.assembler.load_address(RAX, RAX.at(0).indexed(RCX, 4));
            this.assembler.store(element, R8);
            this.assembler.clear_lowest_bit(RDX);
            this.assembler.jump_if(Condition::NotZero, next_lane);
        });
    }

    pub(super) fn clear_arrays(&mut self, vectors: u32, zero: u8) {
        let (next, bytes) = (self.assembler.new_labels(1), self.target.vector_bytes());
        self.binary(Binary::Xor, zero, zero, zero);
        self.assembler.set(RAX, vectors * bytes);
        self.assembler.bind(next);
        self.assembler.subtract(RAX, bytes);
        self.store(ARRAYS.at(0).indexed(RAX, 1), zero);
        self.assembler.jump_if(Condition::NotZero, next);
    }
}
