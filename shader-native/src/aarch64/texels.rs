//! Loads from a texture's descriptor and from its levels.

use std::mem::offset_of;

use texel::sampling::{Descriptor, LevelDescriptor};

use super::assembler::{General, Memory, Transfer};
use super::indexing::positions;
use super::vectors::{HALVES, SECOND, UNZIP, WORDS, ZIP};
use super::{DESCRIPTORS, Emitter, INDEX, ROUTINE_ARGUMENT, SPARES, START};
use crate::program::Levels;

const DESCRIPTOR: General = General(4);

impl Emitter {
    /// Gives its start.
    pub(super) fn load_descriptor(&mut self, texture: u32) -> Memory {
        self.assembler.load_pointer(DESCRIPTOR, DESCRIPTORS.at(texture as usize * size_of::<usize>()));
        DESCRIPTOR.at(0)
    }

    pub(super) fn decode_levels(&mut self, texture: u32, bits: u8) {
        self.store(positions(), bits);
        self.assembler.set(ROUTINE_ARGUMENT, texture.into());
        self.assembler.call(self.decode_levels);
    }

    /// The level that a lane names, in the descriptor that was last loaded.
    fn level(&mut self, numbers: u8, lane: u8) -> Memory {
        self.lane(INDEX, numbers, lane);
        self.assembler.add(INDEX, DESCRIPTOR, INDEX, 0);
        INDEX.at(offset_of!(Descriptor, levels))
    }

    pub(super) fn load_axis(&mut self, texture: u32, axis: u32, numbers: u8, registers: &[u8]) {
        let offset = offset_of!(LevelDescriptor, axes) + axis as usize * size_of::<[u32; 4]>();
        self.load_descriptor(texture);
        if let [x, y, z, w, even, odd] = *registers {
            for (lane, spare) in (0..).zip(SPARES) {
                let row = self.level(numbers, lane).plus(offset);
                self.load(spare, row);
            }
            return self.transpose_spares([x, y, z, w], [even, odd]);
        }
        let row = self.level(numbers, 0).plus(offset);
        match *registers {
            [by_quad] => self.load(by_quad, row),
            _ => registers.iter().enumerate().for_each(|(word, &result)| self.broadcast(result, row.plus(4 * word))),
        }
    }

    pub(super) fn load_texels(&mut self, (texture, levels): (u32, Levels), args: &[u8], registers: &[u8]) {
        let has_second = args.len() - usize::from(levels != Levels::First) == 2;
        let first_level = self.load_descriptor(texture).plus(offset_of!(Descriptor, levels));
        for (lane, row) in (0..).zip(SPARES) {
            if lane == 0 || levels == Levels::Each {
                let level = if levels == Levels::First { first_level } else { self.level(args[args.len() - 1], lane) };
                self.assembler.load_pointer(START, level.plus(offset_of!(LevelDescriptor, start)));
            }
            self.lane(INDEX, args[0], lane);
            match *registers {
                [result, _, _] => {
                    self.assembler.add(INDEX, START, INDEX, 0);
                    self.load_lane(result, lane, INDEX);
                }
                [_, _, _, _] if lane % 2 == 0 => {
                    self.assembler.transfer_indexed(Transfer::LOAD_PAIR, row, START, INDEX)
                }
                [_, _, _, _] => {
                    self.assembler.add(INDEX, START, INDEX, 0);
                    self.load_second_pair(SPARES[usize::from(lane - 1)], INDEX);
                }
                [second, ..] if has_second => {
                    self.assembler.transfer_indexed(Transfer::LOAD_PAIR, row, START, INDEX);
                    self.lane(INDEX, args[1], lane);
                    self.assembler.transfer_indexed(Transfer::LOAD_PAIR, second, START, INDEX);
                    self.apply(ZIP | HALVES, row, row, second);
                }
                _ => self.assembler.transfer_indexed(Transfer::LOAD_VECTOR, row, START, INDEX),
            }
        }
        match *registers {
            [first, second, _, _] => {
                self.apply(UNZIP | WORDS, first, SPARES[0], SPARES[2]);
                self.apply(UNZIP | WORDS | SECOND, second, SPARES[0], SPARES[2]);
            }
            [x, y, z, w, even, odd] => self.transpose_spares([x, y, z, w], [even, odd]),
            _ => {}
        }
    }
}
