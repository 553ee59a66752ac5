//! Loads and stores at computed positions, and in the planes of a tile. With four lanes, each simply takes its own.

use std::mem::offset_of;

use super::assembler::{General, Memory, Transfer};
use super::{
    ADDRESS, ARRAYS, BUFFERS, Emitter, FRAME, INDEX, MASK_OFFSET, ROUTINE_ARGUMENT, SCALARS, SPARES, START, STRIP,
};
use crate::frame::{BufferView, Frame};
use crate::program::{ArrayAddress, Binary, Indexing, Label, Pixels};

/// The way of a load that passes the end of its buffer.
pub struct Overrun {
    start: Label,
    resume: Label,
    view: Memory,
    /// The register that holds the positions.
    chosen: u8,
}

pub(super) fn positions() -> Memory {
    FRAME.at(offset_of!(Frame<'_>, positions))
}

fn elements(array: ArrayAddress) -> Memory {
    if array.is_own { ARRAYS } else { STRIP }.at(array.offset as usize)
}

impl Emitter {
    pub(super) fn emit_overruns(&mut self) {
        for Overrun { start, resume, view, chosen } in std::mem::take(&mut self.overruns) {
            self.assembler.bind(start);
            self.store(positions(), chosen);
            self.assembler.load_address(ROUTINE_ARGUMENT, view);
            self.assembler.call(self.copy_words);
            self.load(chosen, positions());
            self.assembler.load_address(START, FRAME.at(offset_of!(Frame<'_>, copied)));
            self.assembler.jump(resume);
        }
    }

    pub(super) fn load_words(&mut self, buffer: u32, args: &[u8], results: &[u8], [chosen, spare]: [u8; 2]) {
        let view = BUFFERS.at(buffer as usize * size_of::<BufferView>());
        let [start, resume] = [(); 2].map(|()| self.assembler.new_labels(1));
        self.overruns.push(Overrun { start, resume, view, chosen });
        self.binary(Binary::And, chosen, args[0], args[args.len() - 1]);
        self.broadcast(spare, view.plus(offset_of!(BufferView, reaches) + 4 * (results.len() - 1)));
        // No position is negative, so one is out of reach if it is the greater, or they are equal.
        self.binary(Binary::Max, spare, spare, chosen);
        self.binary(Binary::Equal, spare, spare, chosen);
        self.any(INDEX, &[spare]);
        self.assembler.jump_if(INDEX, false, start);
        self.assembler.load_pointer(START, view.plus(offset_of!(BufferView, words)));
        self.assembler.bind(resume);
        let is_same = args.len() == 1;
        for lane in 0..if is_same { 1 } else { 4 } {
            self.lane(INDEX, chosen, lane);
            self.assembler.add(INDEX, START, INDEX, 2);
            if results.len() == 4 && !is_same {
                self.load(SPARES[usize::from(lane)], INDEX.at(0));
                continue;
            }
            for (word, &result) in results.iter().enumerate() {
                if is_same {
                    self.broadcast(result, INDEX.at(4 * word));
                } else {
                    self.assembler.load_address(ADDRESS, INDEX.at(4 * word));
                    self.load_lane(result, lane, ADDRESS);
                }
            }
        }
        if let (&[x, y, z, w], false) = (results, is_same) {
            self.transpose_spares([x, y, z, w], [chosen, spare]);
        }
    }

    /// Where the element is that all lanes take. An index is the last of the arguments that it is among.
    fn common_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8]) -> Memory {
        let elements = elements(array);
        if let Indexing::Fixed(index) = indexing {
            return elements.plus((index as usize) << array.stride_shift);
        }
        self.lane(INDEX, args[args.len() - 1], 0);
        self.assembler.add(INDEX, elements.base, INDEX, array.stride_shift.into());
        Memory { base: INDEX, ..elements }
    }

    /// Gives the register that has each lane's address.
    fn gather(&mut self, target: u8, array: ArrayAddress, index: u8) -> [General; 4] {
        [0, 1, 2, 3].map(|lane| {
            let address = General(4 + lane);
            self.assembler.load_address(address, elements(array).plus(4 * usize::from(lane)));
            self.lane(INDEX, index, lane);
            self.assembler.add(address, address, INDEX, array.stride_shift.into());
            self.load_lane(target, lane, address);
            address
        })
    }

    pub(super) fn load_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8], result: u8) {
        if indexing == Indexing::Each {
            self.gather(result, array, args[0]);
        } else {
            let element = self.common_element(array, indexing, args);
            self.load(result, element);
        }
    }

    /// Each lane has its own word of every element, so one outside the mask may store what it loaded.
    pub(super) fn store_element(&mut self, array: ArrayAddress, indexing: Indexing, args: &[u8]) {
        let (value, mask, merged) = (args[0], args[1], SPARES[0]);
        if indexing == Indexing::Each {
            let addresses = self.gather(merged, array, args[2]);
            self.select(merged, mask, value, merged);
            return (0..).zip(addresses).for_each(|(lane, address)| self.store_lane(address, merged, lane));
        }
        let element = self.common_element(array, indexing, args);
        self.load(merged, element);
        self.select(merged, mask, value, merged);
        self.store(element, merged);
    }

    pub(super) fn clear_arrays(&mut self, vectors: u32) {
        let (next, bytes) = (self.assembler.new_labels(1), size_of::<[u32; 4]>() as u32);
        self.load_constant(SPARES[0], [0; 4]);
        self.assembler.set(INDEX, (vectors * bytes).into());
        self.assembler.bind(next);
        self.assembler.subtract(INDEX, INDEX, bytes);
        self.assembler.transfer_indexed(Transfer::STORE_VECTOR, SPARES[0], ARRAYS, INDEX);
        self.assembler.jump_if(INDEX, false, next);
    }

    pub(super) fn pixel_quad(&mut self, plane: u32, pixels: Pixels) -> Memory {
        // A byte of the masks is two quads, whose offsets take eight bytes.
        self.assembler.add(INDEX, SCALARS, MASK_OFFSET, 3);
        self.assembler.load_word(INDEX, INDEX.at((Pixels::FIRST_PLACE + usize::from(pixels.quad)) * size_of::<u32>()));
        self.assembler.add(INDEX, ARRAYS, INDEX, 0);
        INDEX.at(plane as usize)
    }
}
