//! Operations on vectors. All that differs between AVX2 and AVX-512 is here.

use super::assembler::Map::*;
use super::assembler::Prefix::{F3, P66};
use super::assembler::{Form, General, Memory, Opcode, Operand, Prefix, RAX, RCX};
use super::{Emitter, Target};
use crate::program::{Binary, Label, Rounding, Shift, Unary};

const PLAIN: Prefix = Prefix::None;
const LOAD: Opcode = Opcode(PLAIN, M0F, 0x10);
const STORE: Opcode = Opcode(PLAIN, M0F, 0x11);
const BROADCAST: Opcode = Opcode(P66, M0F38, 0x18);
const INSERT_QUAD: Opcode = Opcode(P66, M0F3A, 0x18);
const SHUFFLE_TWO: Opcode = Opcode(PLAIN, M0F, 0xc6);
const UNPACK_LOW: Opcode = Opcode(PLAIN, M0F, 0x14);
const UNPACK_HIGH: Opcode = Opcode(PLAIN, M0F, 0x15);
const MASK_TO_VECTOR: Opcode = Opcode(F3, M0F38, 0x38);
/// AVX-512 compares into a mask register, and this is the first of the two in use.
const MASK: u8 = 1;

/// The last operand of a vector instruction.
#[derive(Clone, Copy)]
pub enum Source {
    Whole(Operand),
    /// One word for all lanes. Under AVX2, only a copy takes it.
    Word(Operand),
}

impl<T: Into<Operand>> From<T> for Source {
    fn from(operand: T) -> Self {
        Self::Whole(operand.into())
    }
}

impl Emitter {
    fn is_avx512(&self) -> bool {
        self.target == Target::Avx512
    }

    /// For vectors of `len` bytes, and an operand in memory of `bytes`.
    fn form(&self, opcode: Opcode, len: u32, bytes: u32, immediate: Option<u8>) -> Form {
        let evex_unit = self.is_avx512().then_some(bytes as i32);
        Form { opcode, len, immediate, evex_unit, is_broadcast: false, is_wide: false }
    }

    fn apply(&mut self, opcode: Opcode, [target, first]: [u8; 2], last: impl Into<Source>, immediate: Option<u8>) {
        let len = self.target.vector_bytes();
        let (form, operand) = match last.into() {
            Source::Whole(operand) => (self.form(opcode, len, len, immediate), operand),
            Source::Word(operand) => (Form { is_broadcast: true, ..self.form(opcode, len, 4, immediate) }, operand),
        };
        assert!(self.is_avx512() || !form.is_broadcast, "AVX2 has no broadcast operands");
        self.assembler.vector(form, target, first, operand);
    }

    /// Words in the pool, which are repeated to fill a vector.
    pub(super) fn pooled(&mut self, words: &[u32]) -> Source {
        let is_word = words.len() == 1 && self.is_avx512();
        let filled = words.iter().copied().cycle().take(if is_word { 1 } else { self.target.lanes() as usize });
        let label: Label = *self.pool.entry(filled.collect()).or_insert_with(|| self.assembler.new_labels(1));
        if is_word { Source::Word(Operand::Label(label)) } else { Source::Whole(Operand::Label(label)) }
    }

    pub(super) fn copy(&mut self, target: u8, source: impl Into<Source>) {
        match source.into() {
            Source::Word(word) => {
                let form = self.form(BROADCAST, self.target.vector_bytes(), 4, None);
                self.assembler.vector(form, target, 0, word);
            }
            whole => self.apply(LOAD, [target, 0], whole, None),
        }
    }

    pub(super) fn broadcast(&mut self, target: u8, word: Memory) {
        self.copy(target, Source::Word(word.into()));
    }

    pub(super) fn store(&mut self, target: Memory, source: u8) {
        self.apply(STORE, [source, 0], target, None);
    }

    pub(super) fn unary(&mut self, op: Unary, target: u8, source: impl Into<Source>) {
        /// Rounding then raises no exception for an inexact result.
        const QUIET: u8 = 8;
        let (opcode, immediate) = match op {
            Unary::Sqrt => (Opcode(PLAIN, M0F, 0x51), None),
            Unary::Round(rounding) => (Opcode(P66, M0F3A, 0x08), Some(QUIET | rounding as u8)),
            Unary::ToFloat => (Opcode(PLAIN, M0F, 0x5b), None),
            Unary::TruncToInt => (Opcode(F3, M0F, 0x5b), None),
            Unary::RoundToInt => (Opcode(P66, M0F, 0x5b), None),
            Unary::Abs => (Opcode(P66, M0F38, 0x1e), None),
            Unary::ShuffleQuads(order) => (Opcode(P66, M0F, 0x70), Some(order)),
        };
        self.apply(opcode, [target, 0], source, immediate);
    }

    pub(super) fn binary(&mut self, op: Binary, target: u8, first: u8, last: impl Into<Source>) {
        use Binary::*;
        let (float, int, later_int) =
            (|code| Opcode(PLAIN, M0F, code), |code| Opcode(P66, M0F, code), |code| Opcode(P66, M0F38, code));
        let opcode = match op {
            FloatAdd => float(0x58),
            FloatSub => float(0x5c),
            FloatMul => float(0x59),
            FloatDiv => float(0x5e),
            FloatMin => float(0x5d),
            FloatMax => float(0x5f),
            FloatEqual | FloatNotEqual | FloatLess | FloatLessEqual => float(0xc2),
            And => float(0x54),
            AndNot => float(0x55),
            Or => float(0x56),
            Xor => float(0x57),
            Add => int(0xfe),
            Sub => int(0xfa),
            Equal => int(0x76),
            Greater => int(0x66),
            DotHalves => int(0xf5),
            MulHighHalves => int(0xe4),
            ShuffleBytes => later_int(0x00),
            UnsignedMaxHalves => later_int(0x3e),
            Mul => later_int(0x40),
            Min => later_int(0x39),
            UnsignedMin => later_int(0x3b),
            Max => later_int(0x3d),
            UnsignedMax => later_int(0x3f),
            Shift(self::Shift::UnsignedRight) => later_int(0x45),
            Shift(self::Shift::Right) => later_int(0x46),
            Shift(self::Shift::Left) => later_int(0x47),
        };
        let predicates = [(FloatEqual, 0), (FloatLess, 1), (FloatLessEqual, 2), (FloatNotEqual, 4)];
        let predicate = predicates.iter().find(|known| known.0 == op).map(|known| known.1);
        if self.is_avx512() && (predicate.is_some() || matches!(op, Equal | Greater)) {
            self.apply(opcode, [MASK, first], last, predicate);
            self.apply(MASK_TO_VECTOR, [target, 0], MASK, None);
        } else {
            self.apply(opcode, [target, first], last, predicate);
        }
    }

    pub(super) fn shift(&mut self, shift: Shift, target: u8, source: u8, count: u8) {
        let extension = match shift {
            Shift::UnsignedRight => 2,
            Shift::Right => 4,
            Shift::Left => 6,
        };
        self.apply(Opcode(P66, M0F, 0x72), [extension, target], source, Some(count));
    }

    pub(super) fn select(&mut self, target: u8, condition: u8, yes: impl Into<Source>, no: u8) {
        /// The truth tables of the three operands of `vpternlogd`, from which any function of them is composed.
        const OPERANDS: [u8; 3] = [0xf0, 0xcc, 0xaa];
        let yes = yes.into();
        if !self.is_avx512() {
            return self.apply(Opcode(P66, M0F3A, 0x4a), [target, no], yes, Some(condition << 4));
        }
        // The target is the first operand too. These are the positions of the condition, `yes` and `no`.
        let (second, third, positions) = match yes {
            _ if target == condition => (no, yes, [0, 2, 1]),
            _ if target == no => (condition, yes, [1, 2, 0]),
            Source::Whole(Operand::Register(yes)) if target == yes => (condition, no.into(), [1, 0, 2]),
            _ => {
                self.copy(target, condition);
                (no, yes, [0, 2, 1])
            }
        };
        let [condition, yes, no] = positions.map(|position: usize| OPERANDS[position]);
        self.apply(Opcode(P66, M0F3A, 0x25), [target, second], third, Some(condition & yes | !condition & no));
    }

    /// The CPU multiplies only the even lanes into 64 bits, so the odd ones take their places for a second product.
    pub(super) fn multiply_high(&mut self, [target, odd, spare]: [u8; 3], [first, second]: [u8; 2]) {
        let len = self.target.vector_bytes();
        let product = Form { is_wide: true, ..self.form(Opcode(P66, M0F, 0xf4), len, len, None) };
        self.unary(Unary::ShuffleQuads(0b11_11_01_01), odd, first);
        self.unary(Unary::ShuffleQuads(0b11_11_01_01), spare, second);
        self.assembler.vector(product, odd, odd, spare.into());
        self.assembler.vector(product, target, first, second.into());
        self.apply(SHUFFLE_TWO, [target, target], odd, Some(0b11_01_11_01));
        self.unary(Unary::ShuffleQuads(0b11_01_10_00), target, target);
    }

    /// Makes a truth for each lane from a bit for each.
    pub(super) fn load_mask(&mut self, target: u8, bits: Memory) {
        if self.is_avx512() {
            self.assembler.scalar(Opcode(PLAIN, M0F, 0x90), MASK, 0, bits);
            return self.apply(MASK_TO_VECTOR, [target, 0], MASK, None);
        }
        let own_bits = self.pooled(&[1, 2, 4, 8, 16, 32, 64, 128]);
        self.apply(Opcode(P66, M0F38, 0x78), [target, 0], bits, None);
        self.binary(Binary::And, target, target, own_bits);
        self.binary(Binary::Equal, target, target, own_bits);
    }

    /// The other way round.
    pub(super) fn mask_bits(&mut self, target: General, mask: u8) {
        if self.is_avx512() {
            self.apply(Opcode(F3, M0F38, 0x39), [MASK, 0], mask, None);
            self.assembler.scalar(Opcode(PLAIN, M0F, 0x93), target.0, 0, MASK);
        } else {
            self.apply(Opcode(PLAIN, M0F, 0x50), [target.0, 0], mask, None);
        }
    }

    /// Sets the zero flag if no lane of the masks is true.
    pub(super) fn test(&mut self, masks: &[u8]) {
        self.mask_bits(RAX, masks[0]);
        for &other in &masks[1..] {
            self.mask_bits(RCX, other);
            self.assembler.or(RAX, RCX);
        }
        if masks.len() == 1 {
            self.assembler.test(RAX);
        }
    }

    /// Sets the zero flag if every lane of one or two vectors is less than the limit, which a NaN is not.
    pub(super) fn test_not_less(&mut self, floats: &[u8], limit: Source, spare: u8) {
        const COMPARE: Opcode = Opcode(PLAIN, M0F, 0xc2);
        const NOT_LESS: Option<u8> = Some(5);
        if self.is_avx512() {
            (MASK..).zip(floats).for_each(|(mask, &floats)| self.apply(COMPARE, [mask, floats], limit, NOT_LESS));
            return self.assembler.scalar(Opcode(PLAIN, M0F, 0x98), MASK, 0, MASK + floats.len() as u8 - 1);
        }
        for (bits, &floats) in [RAX, RCX].into_iter().zip(floats) {
            self.apply(COMPARE, [spare, floats], limit, NOT_LESS);
            self.mask_bits(bits, spare);
        }
        self.assembler.or(RAX, if floats.len() == 1 { RAX } else { RCX });
    }

    /// The target is one of the instruction's operands, and its three forms differ in which.
    pub(super) fn multiply_add(&mut self, target: u8, value: u8, factor: Source, term: u8) {
        let fused = |code: u8| Opcode(P66, M0F38, code);
        match factor {
            _ if target == term => self.apply(fused(0xb8), [target, value], factor, None),
            _ if target == value => self.apply(fused(0x98), [target, term], factor, None),
            Source::Whole(Operand::Register(factor)) if target == factor => {
                self.apply(fused(0x98), [target, term], value, None)
            }
            _ => {
                self.copy(target, value);
                self.apply(fused(0x98), [target, term], factor, None);
            }
        }
    }

    pub(super) fn first_lane(&mut self, target: General, source: u8) {
        let form = self.form(Opcode(P66, M0F, 0x7e), 16, 4, None);
        self.assembler.vector(form, source, 0, target.into());
    }

    /// Sets one lane of the first quad. Setting the first clears all the others.
    pub(super) fn insert_word(&mut self, target: u8, lane: u8, word: Memory) {
        let (form, kept) = match lane {
            0 => (self.form(Opcode(F3, M0F, 0x10), 16, 4, None), 0),
            _ => (self.form(Opcode(P66, M0F3A, 0x21), 16, 4, Some(lane << 4)), target),
        };
        self.assembler.vector(form, target, kept, word.into());
    }

    /// Sets the first or the second two lanes, and clears all but the first quad.
    pub(super) fn insert_pair(&mut self, target: u8, is_second: bool, pair: Memory) {
        let (form, kept) = match is_second {
            false => (Form { is_wide: true, ..self.form(Opcode(F3, M0F, 0x7e), 16, 8, None) }, 0),
            true => (self.form(Opcode(PLAIN, M0F, 0x16), 16, 8, None), target),
        };
        self.assembler.vector(form, target, kept, pair.into());
    }

    /// Within each quad, the first words of four pairs, and their second words.
    pub(super) fn split_pairs(&mut self, [first, second]: [u8; 2], [low, high]: [u8; 2]) {
        self.apply(SHUFFLE_TWO, [first, low], high, Some(0b10_00_10_00));
        self.apply(SHUFFLE_TWO, [second, low], high, Some(0b11_01_11_01));
    }

    /// As `lanes::Isa::zip_low_halves`.
    pub(super) fn zip_low_halves(&mut self, target: u8, second: u8) {
        self.apply(Opcode(P66, M0F, 0x61), [target, target], second, None);
    }

    /// The CPU converts halves that lie side by side, so they are packed first.
    pub(super) fn unpack_half(&mut self, target: u8, source: u8, is_high: bool) {
        let len = self.target.vector_bytes();
        if self.is_avx512() {
            if is_high {
                self.shift(Shift::UnsignedRight, target, source, 16);
            }
            // `vpmovdw` has its target in the place of a source.
            self.apply(Opcode(F3, M0F38, 0x33), [if is_high { target } else { source }, 0], target, None);
        } else {
            let step = if is_high { 0x0202_0202 } else { 0 };
            let order = self.pooled(&[0x0504_0100 + step, 0x0d0c_0908 + step]);
            self.binary(Binary::ShuffleBytes, target, source, order);
            let join = Form { is_wide: true, ..self.form(Opcode(P66, M0F3A, 0x00), len, len, Some(0b10_00)) };
            self.assembler.vector(join, target, 0, target.into());
        }
        self.apply(Opcode(P66, M0F38, 0x13), [target, 0], target, None);
    }

    pub(super) fn pack_half(&mut self, target: u8, source: u8) {
        // `vcvtps2ph` has its target in the place of a source.
        self.apply(Opcode(P66, M0F3A, 0x1d), [source, 0], target, Some(Rounding::NearestEven as u8));
        self.apply(Opcode(P66, M0F38, 0x33), [target, 0], target, None);
    }

    /// Flips the bits of four words in memory that one quad of `bits` has.
    pub(super) fn flip_quad(&mut self, words: Memory, bits: u8, quad: u8, spare: u8) {
        if quad > 0 {
            let extract = self.form(Opcode(P66, M0F3A, 0x19), self.target.vector_bytes(), 16, Some(quad));
            self.assembler.vector(extract, bits, 0, spare.into());
        }
        let [xor, store] = [Opcode(PLAIN, M0F, 0x57), STORE].map(|opcode| self.form(opcode, 16, 16, None));
        self.assembler.vector(xor, spare, if quad > 0 { spare } else { bits }, words.into());
        self.assembler.vector(store, spare, 0, words.into());
    }

    /// Sets one quad. Setting the first clears all the others.
    pub(super) fn insert_quad(&mut self, target: u8, quad: u8, source: impl Into<Operand>) {
        let (form, kept) = match quad {
            0 => (self.form(LOAD, 16, 16, None), 0),
            _ => (self.form(INSERT_QUAD, self.target.vector_bytes(), 16, Some(quad)), target),
        };
        self.assembler.vector(form, target, kept, source.into());
    }

    /// Within each quad, lane `i` of result `j` becomes lane `j` of row `i`. The rows are in the first two results and
    /// the two spares, which saves every copy.
    pub(super) fn transpose_quads(&mut self, [x, y, z, w]: [u8; 4], [first_spare, second_spare]: [u8; 2]) {
        const LOW_HALVES: Option<u8> = Some(0b01_00_01_00);
        const HIGH_HALVES: Option<u8> = Some(0b11_10_11_10);
        self.apply(UNPACK_HIGH, [w, x], y, None);
        self.apply(UNPACK_LOW, [y, x], y, None);
        self.apply(UNPACK_LOW, [z, first_spare], second_spare, None);
        self.apply(UNPACK_HIGH, [second_spare, first_spare], second_spare, None);
        self.apply(SHUFFLE_TWO, [x, y], z, LOW_HALVES);
        self.apply(SHUFFLE_TWO, [y, y], z, HIGH_HALVES);
        self.apply(SHUFFLE_TWO, [z, w], second_spare, LOW_HALVES);
        self.apply(SHUFFLE_TWO, [w, w], second_spare, HIGH_HALVES);
    }
}
