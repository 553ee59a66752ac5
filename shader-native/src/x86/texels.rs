//! Loads from a texture's descriptor and from its levels. Offsets are taken apart, and each lane has a plain load.

use std::mem::offset_of;

use texel::sampling::{Descriptor, LevelDescriptor};

use super::assembler::{General, Memory, R8, R11, RAX, RCX, RDI, RDX};
use super::indexing::positions;
use super::{DESCRIPTORS, Emitter, in_frame};
use crate::frame::Frame;
use crate::program::{Binary, Levels};

/// They hold the first texel of each quad's level.
const STARTS: [General; 4] = [R8, R11, RDI, RCX];

/// Where the vector of levels is taken apart.
fn level_of(lane: u8) -> Memory {
    in_frame(offset_of!(Frame<'_>, values)).plus(4 * i32::from(lane))
}

/// A field of the level that `rax` names, in the descriptor that `rdx` points at.
fn in_level(offset: usize) -> Memory {
    RDX.at((offset_of!(Descriptor, levels) + offset) as i32).indexed(RAX, 1)
}

impl Emitter {
    pub(super) fn quads(&self) -> u8 {
        self.target.lanes() as u8 / 4
    }

    pub(super) fn load_descriptor(&mut self, target: General, texture: u32) {
        self.assembler.load_pointer(target, DESCRIPTORS.at(texture as i32 * size_of::<usize>() as i32));
    }

    pub(super) fn decode_levels(&mut self, texture: u32, bits: u8) {
        self.store(positions(), bits);
        self.assembler.set(RDX, texture);
        self.assembler.call(self.decode_levels);
    }

    pub(super) fn load_axis(&mut self, (texture, levels): (u32, Levels), axis: u32, numbers: u8, results: &[u8]) {
        let row = in_level(offset_of!(LevelDescriptor, axes) + axis as usize * size_of::<[u32; 4]>());
        let load_same = |this: &mut Self| {
            this.first_lane(RAX, numbers);
            (0..4).zip(results).for_each(|(word, &result)| this.broadcast(result, row.plus(4 * word)));
        };
        self.load_descriptor(RDX, texture);
        if levels == Levels::Same {
            return load_same(self);
        }
        self.store(level_of(0), numbers);
        let &[x, y, z, w, first_spare, second_spare] = results else {
            for quad in 0..self.quads() {
                self.assembler.load(RAX, level_of(4 * quad));
                self.insert_quad(results[0], quad, row);
            }
            return;
        };
        let differing = self.assembler.new_labels(1);
        self.broadcast(first_spare, level_of(0));
        self.binary(Binary::Equal, first_spare, first_spare, numbers);
        self.jump_unless_all(first_spare, differing);
        load_same(self);
        self.otherwise(differing, |this, _| {
            for lane in 0..4 * this.quads() {
                this.assembler.load(RAX, level_of(lane));
                this.insert_quad([x, y, first_spare, second_spare][usize::from(lane % 4)], lane / 4, row);
            }
            this.transpose_quads([x, y, z, w], [first_spare, second_spare]);
        });
    }

    fn load_start(&mut self, target: General, lane: u8) {
        self.assembler.load(RAX, level_of(lane));
        self.assembler.load_pointer(target, in_level(offset_of!(LevelDescriptor, start)));
    }

    /// Finds the starts that several lanes share.
    fn load_starts(&mut self, texture: u32, levels: Levels, numbers: u8) {
        let start = in_level(offset_of!(LevelDescriptor, start));
        self.load_descriptor(RDX, texture);
        match levels {
            Levels::First => self.assembler.load_pointer(R8, Memory { index: None, ..start }),
            Levels::Same => {
                self.first_lane(RAX, numbers);
                self.assembler.load_pointer(R8, start);
            }
            Levels::ByQuad => {
                self.store(level_of(0), numbers);
                (0..self.quads()).for_each(|quad| self.load_start(STARTS[usize::from(quad)], 4 * quad));
            }
            Levels::Each => self.store(level_of(0), numbers),
        }
    }

    /// Where a lane's texel is, for the next instruction. Its offset is among `offsets`. An odd lane must come straight
    /// after the one before it: loads are what the CPU runs short of here, so one fetches the offsets of both.
    fn texel(&mut self, levels: Levels, offsets: Memory, lane: u8) -> Memory {
        let offset = offsets.plus(4 * i32::from(lane));
        let index = if levels == Levels::Each {
            self.load_start(R8, lane);
            self.assembler.load(RAX, offset);
            RAX
        } else if lane.is_multiple_of(2) {
            self.assembler.load_pointer(RDX, offset);
            self.assembler.load(RAX, RDX);
            RAX
        } else {
            self.assembler.take_high_word(RDX);
            RDX
        };
        STARTS[if levels == Levels::ByQuad { usize::from(lane / 4) } else { 0 }].at(0).indexed(index, 1)
    }

    pub(super) fn load_texels(&mut self, (texture, levels): (u32, Levels), args: &[u8], registers: &[u8]) {
        let has_second = args.len() - usize::from(levels != Levels::First) == 2;
        let second_offsets = in_frame(offset_of!(Frame<'_>, other_positions));
        self.store(positions(), args[0]);
        if has_second {
            self.store(second_offsets, args[1]);
        }
        self.load_starts(texture, levels, args[args.len() - 1]);
        let lanes = 0..4 * self.quads();
        match *registers {
            [result, spare, _] => lanes.for_each(|lane| {
                let texel = self.texel(levels, positions(), lane);
                self.insert_word(if lane < 4 { result } else { spare }, lane % 4, texel);
                if lane > 4 && lane % 4 == 3 {
                    self.insert_quad(result, lane / 4, spare);
                }
            }),
            [first, second, low, high] => {
                for lane in lanes {
                    let (texel, pairs) = (self.texel(levels, positions(), lane), if lane % 4 < 2 { low } else { high });
                    self.insert_pair(if lane < 4 { pairs } else { first }, lane % 2 == 1, texel);
                    if lane > 4 && lane % 2 == 1 {
                        self.insert_quad(pairs, lane / 4, first);
                    }
                }
                self.split_pairs([first, second], [low, high]);
            }
            [x, y, z, w, first_spare, second_spare] => {
                for (first_row, rows) in [(0, [x, y]), (2, [first_spare, second_spare])] {
                    let lists = [(positions(), rows), (second_offsets, [z, w])];
                    for quad in 0..self.quads() {
                        for &(offsets, targets) in &lists[..1 + usize::from(has_second)] {
                            for (row, target) in (first_row..).zip(targets) {
                                let texel = self.texel(levels, offsets, 4 * quad + row);
                                self.insert_quad(target, quad, texel);
                            }
                        }
                    }
                    if has_second {
                        self.zip_low_halves(rows[0], z);
                        self.zip_low_halves(rows[1], w);
                    }
                }
                self.transpose_quads([x, y, z, w], [first_spare, second_spare]);
            }
            _ => unreachable!("a texel is one, two or four words"),
        }
    }
}
