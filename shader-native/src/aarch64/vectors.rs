//! Operations on NEON's vectors. Each is one quad.

use super::assembler::{General, Memory, Transfer, fields};
use super::{ADDRESS, Emitter, POOL, SPARES};
use crate::program::{Binary, Rounding, Shift, Unary};

const OR: u32 = 0x4ea0_1c00;
const FLOAT_GREATER: u32 = 0x6ea0_e400;
const FLOAT_EQUAL: u32 = 0x4e20_e400;
const FLOAT_MAXIMUM: u32 = 0x4e20_f400;
/// Adds a vector's higher half to the long form of a product.
const HIGHER: u32 = 1 << 30;
/// Permutations of two vectors. Each takes an element's size, and with `SECOND` gives its other half.
pub const UNZIP: u32 = 0x4e00_1800;
pub const TRANSPOSE: u32 = 0x4e00_2800;
pub const ZIP: u32 = 0x4e00_3800;
pub const SECOND: u32 = 1 << 14;
pub const HALVES: u32 = 1 << 22;
pub const WORDS: u32 = 2 << 22;
pub const PAIRS: u32 = 3 << 22;

/// The field that names one word of a vector.
fn lane_field(lane: u8) -> u8 {
    lane << 3 | 4
}

impl Emitter {
    pub(super) fn apply(&mut self, opcode: u32, target: u8, first: u8, second: u8) {
        self.assembler.raw(opcode | fields(target, first, second));
    }

    pub(super) fn copy(&mut self, target: u8, source: u8) {
        if target != source {
            self.apply(OR, target, source, source);
        }
    }

    pub(super) fn load(&mut self, target: u8, source: Memory) {
        self.assembler.transfer(Transfer::LOAD_VECTOR, target, source);
    }

    pub(super) fn store(&mut self, target: Memory, source: u8) {
        self.assembler.transfer(Transfer::STORE_VECTOR, source, target);
    }

    pub(super) fn load_constant(&mut self, target: u8, words: [u32; 4]) {
        if words == [0; 4] {
            return self.apply(0x6f00_e400, target, 0, 0);
        }
        let next = self.pool.len();
        let position = *self.pool.entry(words).or_insert(next);
        self.load(target, POOL.at(position * size_of_val(&words)));
    }

    pub(super) fn broadcast(&mut self, target: u8, word: Memory) {
        self.assembler.load_address(ADDRESS, word);
        self.apply(0x4d40_c800, target, ADDRESS.0, 0);
    }

    pub(super) fn lane(&mut self, target: General, source: u8, lane: u8) {
        self.apply(0x0e00_3c00, target.0, source, lane_field(lane));
    }

    /// Loads one lane. The first clears all the others, which ends the wait for what they held.
    pub(super) fn load_lane(&mut self, target: u8, lane: u8, address: General) {
        match lane {
            0 => self.assembler.transfer(Transfer::LOAD_LANE, target, address.at(0)),
            _ => self.apply(0x0d40_8000 | u32::from(lane / 2) << 30 | u32::from(lane % 2) << 12, target, address.0, 0),
        }
    }

    pub(super) fn store_lane(&mut self, address: General, source: u8, lane: u8) {
        self.apply(0x0d00_8000 | u32::from(lane / 2) << 30 | u32::from(lane % 2) << 12, source, address.0, 0);
    }

    pub(super) fn load_second_pair(&mut self, target: u8, address: General) {
        self.apply(0x4d40_8400, target, address.0, 0);
    }

    pub(super) fn unary(&mut self, op: Unary, target: u8, source: u8) {
        let opcode = match op {
            Unary::Sqrt => 0x6ea1_f800,
            Unary::Round(Rounding::NearestEven) => 0x4e21_8800,
            Unary::Round(Rounding::Down) => 0x4e21_9800,
            Unary::Round(Rounding::Up) => 0x4ea1_8800,
            Unary::Round(Rounding::TowardZero) => 0x4ea1_9800,
            Unary::ToFloat => 0x4e21_d800,
            Unary::TruncToInt => 0x4ea1_b800,
            Unary::RoundToInt => 0x4e21_a800,
            Unary::Abs => 0x4ea0_b800,
            Unary::ShuffleQuads(order) => return self.shuffle(target, source, order),
        };
        self.apply(opcode, target, source, 0);
    }

    fn shuffle(&mut self, target: u8, source: u8, order: u8) {
        let opcode = match order {
            0x00 | 0x55 | 0xaa | 0xff => return self.apply(0x4e00_0400, target, source, lane_field(order & 3)),
            0b10_11_00_01 => return self.apply(0x4ea0_0800, target, source, 0),
            0b10_10_00_00 => TRANSPOSE | WORDS,
            0b11_11_01_01 => TRANSPOSE | WORDS | SECOND,
            0b01_00_01_00 => ZIP | PAIRS,
            0b11_10_11_10 => ZIP | PAIRS | SECOND,
            _ => {
                let bytes = [0, 2, 4, 6].map(|bit| 0x0302_0100 + u32::from(order >> bit & 3) * 0x0404_0404);
                self.load_constant(SPARES[0], bytes);
                return self.binary(Binary::ShuffleBytes, target, source, SPARES[0]);
            }
        };
        self.apply(opcode, target, source, source);
    }

    /// Takes the long products of the lower and of the higher halves of two vectors, and joins them.
    fn join_products(&mut self, [product, join]: [u32; 2], target: u8, first: u8, second: u8) {
        self.apply(product, SPARES[0], first, second);
        self.apply(product | HIGHER, SPARES[1], first, second);
        self.apply(join, target, SPARES[0], SPARES[1]);
    }

    pub(super) fn multiply_high(&mut self, target: u8, first: u8, second: u8) {
        self.join_products([0x2ea0_c000, UNZIP | WORDS | SECOND], target, first, second);
    }

    pub(super) fn binary(&mut self, op: Binary, target: u8, a: u8, b: u8) {
        use Binary::*;
        let [spare, ..] = SPARES;
        let (opcode, a, b) = match op {
            FloatAdd => (0x4e20_d400, a, b),
            FloatSub => (0x4ea0_d400, a, b),
            FloatMul => (0x6e20_dc00, a, b),
            FloatDiv => (0x6e20_fc00, a, b),
            // The CPU's own minimum and maximum treat NaNs and zeros differently.
            FloatMin | FloatMax => {
                let [greater, less] = if op == FloatMin { [b, a] } else { [a, b] };
                self.apply(FLOAT_GREATER, spare, greater, less);
                self.select(target, spare, a, b);
                // That only moved a subnormal number, which arithmetic must flush.
                (FLOAT_MAXIMUM, target, target)
            }
            FloatEqual => (FLOAT_EQUAL, a, b),
            FloatNotEqual => {
                self.apply(FLOAT_EQUAL, target, a, b);
                (0x6e20_5800, target, 0)
            }
            FloatLess => (FLOAT_GREATER, b, a),
            FloatLessEqual => (0x6e20_e400, b, a),
            Add => (0x4ea0_8400, a, b),
            Sub => (0x6ea0_8400, a, b),
            Mul => (0x4ea0_9c00, a, b),
            Min => (0x4ea0_6c00, a, b),
            Max => (0x4ea0_6400, a, b),
            UnsignedMin => (0x6ea0_6c00, a, b),
            UnsignedMax => (0x6ea0_6400, a, b),
            Equal => (0x6ea0_8c00, a, b),
            Greater => (0x4ea0_3400, a, b),
            And => (0x4e20_1c00, a, b),
            AndNot => (0x4e60_1c00, b, a),
            Or => (OR, a, b),
            Xor => (0x6e20_1c00, a, b),
            Shift(self::Shift::Left) => (0x6ea0_4400, a, b),
            // A shift to the right is one to the left by a negative count.
            Shift(shift) => {
                self.apply(0x6ea0_b800, spare, b, 0);
                (if shift == self::Shift::Right { 0x4ea0_4400 } else { 0x6ea0_4400 }, a, spare)
            }
            DotHalves => return self.join_products([0x0e60_c000, 0x4ea0_bc00], target, a, b),
            MulHighHalves => return self.join_products([0x2e60_c000, UNZIP | HALVES | SECOND], target, a, b),
            UnsignedMaxHalves => (0x6e60_6400, a, b),
            ShuffleBytes => (0x4e00_0000, a, b),
        };
        self.apply(opcode, target, a, b);
    }

    /// The count is from 1 to 31.
    pub(super) fn shift(&mut self, shift: Shift, target: u8, source: u8, count: u8) {
        match shift {
            Shift::Left => self.apply(0x4f00_5400, target, source, 32 + count),
            Shift::Right => self.apply(0x4f00_0400, target, source, 64 - count),
            Shift::UnsignedRight => self.apply(0x6f00_0400, target, source, 64 - count),
        }
    }

    /// The target is an operand too, and there is an instruction for each that it may be.
    pub(super) fn select(&mut self, target: u8, condition: u8, yes: u8, no: u8) {
        if target == no {
            self.apply(0x6ea0_1c00, target, yes, condition);
        } else if target == yes {
            self.apply(0x6ee0_1c00, target, no, condition);
        } else {
            self.copy(target, condition);
            self.apply(0x6e60_1c00, target, yes, no);
        }
    }

    /// Makes a truth for each lane from four bits of a byte.
    pub(super) fn load_mask(&mut self, target: u8, byte: Memory, first_bit: u32) {
        self.assembler.transfer(Transfer::LOAD_BYTE, ADDRESS.0, byte);
        self.apply(0x4e04_0c00, target, ADDRESS.0, 0);
        self.load_constant(SPARES[0], [1, 2, 4, 8].map(|bit| bit << first_bit));
        self.apply(0x4ea0_8c00, target, target, SPARES[0]);
    }

    /// Makes `target` zero if no lane of the masks is true.
    pub(super) fn any(&mut self, target: General, masks: &[u8]) {
        let all = masks[1..].iter().fold(masks[0], |all, &mask| {
            self.apply(OR, SPARES[0], all, mask);
            SPARES[0]
        });
        self.apply(0x6ea0_a400, SPARES[0], all, all);
        self.apply(0x9e66_0000, target.0, SPARES[0], 0);
    }

    /// The CPU converts halves that lie side by side, so they are packed first.
    pub(super) fn unpack_half(&mut self, target: u8, source: u8, is_high: bool) {
        self.apply(UNZIP | HALVES | if is_high { SECOND } else { 0 }, target, source, source);
        self.apply(0x0e21_7800, target, target, 0);
    }

    pub(super) fn pack_half(&mut self, target: u8, source: u8) {
        self.apply(0x0e21_6800, target, source, 0);
        self.apply(0x2f10_a400, target, target, 0);
    }

    /// Lane `i` of result `j` becomes lane `j` of spare `i`.
    pub(super) fn transpose_spares(&mut self, [x, y, z, w]: [u8; 4], [even, odd]: [u8; 2]) {
        let [first, second, third, fourth] = SPARES;
        for (targets, rows) in [([even, odd], [first, second]), ([first, second], [third, fourth])] {
            self.apply(TRANSPOSE | WORDS, targets[0], rows[0], rows[1]);
            self.apply(TRANSPOSE | WORDS | SECOND, targets[1], rows[0], rows[1]);
        }
        for (targets, halves) in [([x, z], [even, first]), ([y, w], [odd, second])] {
            self.apply(ZIP | PAIRS, targets[0], halves[0], halves[1]);
            self.apply(ZIP | PAIRS | SECOND, targets[1], halves[0], halves[1]);
        }
    }
}
