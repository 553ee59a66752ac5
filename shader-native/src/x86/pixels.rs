//! Loads and stores in the planes of a tile.

use super::assembler::{Memory, RAX};
use super::{ARRAYS, Emitter, MASK_OFFSET, SCALARS};
use crate::program::{Binary, Pixels};

impl Emitter {
    /// Where one of a vector's quads is, for the next instructions.
    fn pixel_quad(&mut self, plane: u32, pixels: Pixels, quad: u8) -> Memory {
        // A byte of the masks is two quads, whose offsets take eight bytes.
        let place = (Pixels::FIRST_PLACE + usize::from(pixels.quad + quad)) * size_of::<u32>();
        self.assembler.load(RAX, SCALARS.at(place as i32).indexed(MASK_OFFSET, 8));
        ARRAYS.at(plane as i32).indexed(RAX, 1)
    }

    pub(super) fn load_pixels(&mut self, plane: u32, pixels: Pixels, result: u8) {
        for quad in 0..if pixels.is_block { 1 } else { self.quads() } {
            let place = self.pixel_quad(plane, pixels, quad);
            if pixels.is_block { self.copy(result, place) } else { self.insert_quad(result, quad, place) }
        }
    }

    pub(super) fn flip_pixels(&mut self, plane: u32, pixels: Pixels, bits: u8, spare: u8) {
        if pixels.is_block {
            let place = self.pixel_quad(plane, pixels, 0);
            self.binary(Binary::Xor, spare, bits, place);
            return self.store(place, spare);
        }
        for quad in 0..self.quads() {
            let place = self.pixel_quad(plane, pixels, quad);
            self.flip_quad(place, bits, quad, spare);
        }
    }
}
