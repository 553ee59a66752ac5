//! Adds instructions to a program, but none twice, and none whose result is known.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::program::{Address, Binary, Op, Program, Rounding, Shift, Unary, Vector, VectorInfo};

type Expression = (Op, SmallVec<[Vector; 4]>);

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    /// The program is to be interpreted, where a shuffle of bytes is no cheaper than what it stands for.
    pub is_portable: bool,
    /// What is sure to have been computed on the way here, and the order that it came in.
    known: FxHashMap<Expression, Vector>,
    order: Vec<Expression>,
    definitions: FxHashMap<Vector, Expression>,
}

/// An operation on numbers that the compiler's own source has, which are never NaN or out of range.
pub fn fold(op: Op, args: &[u32]) -> u32 {
    let (a, b) = (args[0], args[args.len() - 1]);
    let ([x, y], [m, n]) = ([a, b].map(f32::from_bits), [a, b].map(u32::cast_signed));
    let truth = |is_true: bool| if is_true { u32::MAX } else { 0 };
    let halves = |word: u32| [word & 0xffff, word >> 16];
    match op {
        Op::Binary(op) => match op {
            Binary::FloatAdd => (x + y).to_bits(),
            Binary::FloatSub => (x - y).to_bits(),
            Binary::FloatMul => (x * y).to_bits(),
            Binary::FloatDiv => (x / y).to_bits(),
            Binary::FloatMin => {
                if x < y {
                    a
                } else {
                    b
                }
            }
            Binary::FloatMax => {
                if x > y {
                    a
                } else {
                    b
                }
            }
            Binary::FloatEqual => truth(x == y),
            Binary::FloatNotEqual => truth(x != y),
            Binary::FloatLess => truth(x < y),
            Binary::FloatLessEqual => truth(x <= y),
            Binary::Add => a.wrapping_add(b),
            Binary::Sub => a.wrapping_sub(b),
            Binary::Mul => a.wrapping_mul(b),
            Binary::Min => m.min(n).cast_unsigned(),
            Binary::Max => m.max(n).cast_unsigned(),
            Binary::UnsignedMin => a.min(b),
            Binary::UnsignedMax => a.max(b),
            Binary::Equal => truth(a == b),
            Binary::Greater => truth(m > n),
            Binary::And => a & b,
            Binary::AndNot => !a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::Shift(shift) => fold(Op::ShiftBy(shift, b as u8), &[a]),
            Binary::DotHalves => {
                ((m << 16 >> 16) * (n << 16 >> 16)).wrapping_add((m >> 16) * (n >> 16)).cast_unsigned()
            }
            Binary::MulHighHalves => (halves(a)[0] * halves(b)[0]) >> 16 | (halves(a)[1] * halves(b)[1]) & !0xffff,
            Binary::UnsignedMaxHalves | Binary::ShuffleBytes => unreachable!("only texels meet {op:?}"),
        },
        Op::ShiftBy(Shift::Left, count) => a << count,
        Op::ShiftBy(Shift::Right, count) => (m >> count).cast_unsigned(),
        Op::ShiftBy(Shift::UnsignedRight, count) => a >> count,
        Op::Unary(op) => match op {
            Unary::Sqrt => x.sqrt().to_bits(),
            Unary::Round(Rounding::NearestEven) => x.round_ties_even().to_bits(),
            Unary::Round(Rounding::Down) => x.floor().to_bits(),
            Unary::Round(Rounding::Up) => x.ceil().to_bits(),
            Unary::Round(Rounding::TowardZero) => x.trunc().to_bits(),
            Unary::ToFloat => (m as f32).to_bits(),
            Unary::TruncToInt => (x as i32).cast_unsigned(),
            Unary::RoundToInt => (x.round_ties_even() as i32).cast_unsigned(),
            Unary::Abs => m.unsigned_abs(),
            Unary::ShuffleQuads(_) => a,
        },
        Op::SaturateToInt => (x as i32).cast_unsigned(),
        Op::PackHalf => lanes::scalar::pack_half(x),
        _ => unreachable!("{op:?} has no literal operands"),
    }
}

impl Builder {
    /// How a vector was computed, if that was by a pure operation.
    pub fn definition(&self, vector: Vector) -> Option<(Op, &[Vector])> {
        self.definitions.get(&vector).map(|(op, args)| (*op, &args[..]))
    }

    fn constant(&mut self, bits: u32) -> Vector {
        self.program.at(Address::Constant(bits))
    }

    /// A shift by whole bytes that is then masked by whole bytes is one shuffle.
    fn masked(&mut self, value: Vector, mask: u32) -> Option<Vector> {
        let (Op::ShiftBy(shift @ (Shift::Left | Shift::UnsignedRight), count), &[source]) = self.definition(value)?
        else {
            return None;
        };
        let live = if shift == Shift::Left { u32::MAX << count } else { u32::MAX >> count };
        if live & !mask == 0 {
            return Some(value);
        }
        let kept = (mask & live).to_le_bytes();
        if self.is_portable || count % 8 != 0 || kept.iter().any(|byte| !matches!(byte, 0 | 255)) {
            return None;
        }
        let step = if shift == Shift::Left { (count / 8).wrapping_neg() } else { count / 8 };
        let pick =
            |lane: usize, byte: usize| if kept[byte] == 0 { 128 } else { ((4 * lane + byte) as u8).wrapping_add(step) };
        let order = std::array::from_fn(|lane| u32::from_le_bytes(std::array::from_fn(|byte| pick(lane, byte))));
        let order = self.program.at(Address::Quad(order));
        Some(self.compute(Op::Binary(Binary::ShuffleBytes), &[source, order]))
    }

    /// A cheaper way to an operation of `value` with a constant on its right.
    fn with_constant(&mut self, op: Binary, value: Vector, constant: u32) -> Option<Vector> {
        let shifted = |this: &mut Self, count: u32| match count {
            0 => value,
            _ => this.compute(Op::ShiftBy(Shift::Left, count as u8), &[value]),
        };
        Some(match (op, constant) {
            (Binary::Add | Binary::Sub | Binary::Or | Binary::Xor, 0) | (Binary::And, u32::MAX) => value,
            (Binary::And | Binary::Mul | Binary::UnsignedMin | Binary::DotHalves | Binary::MulHighHalves, 0)
            | (Binary::Or, u32::MAX) => self.constant(constant),
            (Binary::Mul, _) if constant.is_power_of_two() => shifted(self, constant.ilog2()),
            // Two shifts and a sum are quicker than a product of vectors.
            (Binary::Mul, _) if constant.count_ones() == 2 => {
                let terms = [constant.ilog2(), constant.trailing_zeros()].map(|count| shifted(self, count));
                self.compute(Op::Binary(Binary::Add), &terms)
            }
            (Binary::And, _) => self.masked(value, constant)?,
            _ => return None,
        })
    }

    /// `2 * x - 1` and its like are one instruction. Doubling is exact until it overflows, and a term that is this small
    /// cannot bring the sum back from there, so rounding once gives the same bits.
    fn scaled_and_offset(&mut self, op: Binary, args: &[Vector]) -> Option<Vector> {
        const LARGEST_TERM: f32 = 1e30;
        let split = |pair: &[Vector]| {
            (0..2).find_map(|side| Some((pair[1 - side], f32::from_bits(self.program.as_constant(pair[side])?), side)))
        };
        let (product, term, side) = split(args)?;
        let (Op::Binary(Binary::FloatMul), factors) = self.definition(product)? else { return None };
        let (value, factor, _) = split(factors)?;
        let is_exact = factor.is_finite() && factor.abs() > 1.0 && factor.to_bits() << 9 == 0;
        if self.is_portable || cfg!(target_arch = "aarch64") || !is_exact || !(..LARGEST_TERM).contains(&term.abs()) {
            return None;
        }
        let constants = match (op, side) {
            (Binary::FloatAdd, _) => [factor, term],
            (_, 0) => [-factor, term],
            _ => [factor, -term],
        };
        let [factor, term] = constants.map(|constant| self.constant(constant.to_bits()));
        Some(self.compute(Op::MulAdd, &[value, factor, term]))
    }

    fn simplified(&mut self, op: Op, args: &[Vector]) -> Option<Vector> {
        let constants: SmallVec<[_; 4]> = args.iter().map(|&arg| self.program.as_constant(arg)).collect();
        match (op, &constants[..]) {
            (Op::Binary(op @ (Binary::FloatAdd | Binary::FloatSub)), _) => self.scaled_and_offset(op, args),
            (Op::Binary(op), &[_, Some(constant)]) => self.with_constant(op, args[0], constant),
            (Op::Binary(op), &[Some(constant), _]) if op.is_commutative() => self.with_constant(op, args[1], constant),
            (Op::ShiftBy(..), &[Some(constant)]) => Some(self.constant(fold(op, &[constant]))),
            (Op::ShiftBy(Shift::Left, count), _) => match self.definition(args[0])? {
                (Op::Binary(Binary::And), &[word, mask]) if !self.program.as_constant(mask)? << count == 0 => {
                    Some(self.compute(op, &[word]))
                }
                _ => None,
            },
            (Op::Unary(Unary::ShuffleQuads(_)), _) if self.program.info(args[0]).is_uniform => Some(args[0]),
            (Op::UnpackHalf { is_high: false }, _) => match self.definition(args[0])? {
                (Op::ShiftBy(Shift::UnsignedRight, 16), &[word]) => {
                    Some(self.compute(Op::UnpackHalf { is_high: true }, &[word]))
                }
                (Op::Binary(Binary::And), &[word, mask]) if self.program.as_constant(mask) == Some(0xffff) => {
                    Some(self.compute(op, &[word]))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// A pure operation on vectors that never change.
    pub fn compute(&mut self, op: Op, args: &[Vector]) -> Vector {
        let expression = (op, SmallVec::from_slice(args));
        if let Some(known) = self.known.get(&expression).copied().or_else(|| self.simplified(op, args)) {
            return known;
        }
        let is_uniform = args.iter().all(|&arg| self.program.info(arg).is_uniform);
        let result = self.program.add_vector(VectorInfo { is_uniform, ..VectorInfo::default() });
        self.program.push(op, args, &[result]);
        self.known.insert(expression.clone(), result);
        self.order.push(expression.clone());
        self.definitions.insert(result, expression);
        result
    }

    /// A point on the way that [`Self::forget_since`] can go back to.
    pub fn checkpoint(&self) -> usize {
        self.order.len()
    }

    /// For the end of a branch, whose results are not there if it was skipped.
    pub fn forget_since(&mut self, checkpoint: usize) {
        self.order.drain(checkpoint..).for_each(|expression| _ = self.known.remove(&expression));
    }

    pub fn control(&mut self, op: Op, args: &[Vector]) {
        if matches!(op, Op::Label(_) | Op::Loop(_)) {
            self.forget_since(0);
        }
        self.program.push(op, args, &[]);
    }
}
