//! The IR's operations on 32 bits, in terms of what a CPU has.

use lanes::{I32, math};
use shader_ir::{Alu, Derivative, Type};

use super::symbol::{Float, Int};
use crate::program::{Binary, Op, Rounding, Shift, TWO_TO_31, Unary};

/// `from` is the type of the first argument. Arguments that the operation does not take are ignored.
pub fn alu<'a>(op: Alu, from: Type, to: Type, [a, b, c]: [Int<'a>; 3]) -> Int<'a> {
    match (op, from, to) {
        (Alu::Select, ..) => a.select(b, c),
        (Alu::Convert, Type::F32, Type::I32) => saturate_to_int(a.float()),
        (Alu::Convert, Type::F32, Type::U32) => saturate_to_unsigned(a.float()),
        (Alu::Convert, Type::I32, Type::F32) => a.to_float().0,
        (Alu::Convert, Type::U32, Type::F32) => unsigned_to_float(a).0,
        (Alu::Convert | Alu::Bitcast, ..) => a,
        (_, Type::F32, _) => float_alu(op, a.float(), b.float()),
        _ => integer_alu(op, from == Type::I32, a, b),
    }
}

pub fn derivative(kind: Derivative, value: Int<'_>) -> Int<'_> {
    let orders = match kind {
        Derivative::X => [0b11_11_01_01, 0b10_10_00_00],
        Derivative::Y => [0b11_10_11_10, 0b01_00_01_00],
        Derivative::CoarseX => [0b01_01_01_01, 0],
        Derivative::CoarseY => [0b10_10_10_10, 0],
    };
    let [far, near] = orders.map(|order| value.unary(Unary::ShuffleQuads(order)).float());
    (far - near).0
}

fn float_alu<'a>(op: Alu, a: Float<'a>, b: Float<'a>) -> Int<'a> {
    let round = |rounding: Rounding| a.0.unary(Unary::Round(rounding));
    // The CPU gives its second operand if either is a NaN, and the IR gives the one that is not.
    let extreme = |op: Binary| match b.0.as_constant() {
        Some(bits) if !f32::from_bits(bits).is_nan() => a.0.binary(op, b),
        _ => a.0.binary(op, b.0.is_number().select(b, a)),
    };
    match op {
        Alu::Add => (a + b).0,
        Alu::Sub => (a - b).0,
        Alu::Mul => (a * b).0,
        Alu::Div => (a / b).0,
        Alu::Min => extreme(Binary::FloatMin),
        Alu::Max => extreme(Binary::FloatMax),
        Alu::Neg => a.0 ^ i32::MIN,
        Alu::Abs => a.abs().0,
        Alu::Floor => round(Rounding::Down),
        Alu::Ceil => round(Rounding::Up),
        Alu::Trunc => round(Rounding::TowardZero),
        Alu::RoundEven => round(Rounding::NearestEven),
        Alu::Fract => (a - a.floor()).0,
        Alu::Saturate => a.clamp(0.0, 1.0).0,
        Alu::Sqrt => a.0.unary(Unary::Sqrt),
        Alu::InverseSqrt => a.sqrt().recip().0,
        Alu::Exp2 => math::exp2([a])[0].0,
        Alu::Log2 => math::log2([a])[0].0,
        Alu::Pow => math::exp2(math::log2_of_power([a], [b]))[0].0,
        Alu::Sin => math::sin([a])[0].0,
        Alu::Cos => math::cos([a])[0].0,
        Alu::PackHalf => a.pack_half().0,
        Alu::Canonicalize => a.canonicalize().0,
        Alu::Equal => a.0.binary(Binary::FloatEqual, b),
        Alu::NotEqual => a.0.binary(Binary::FloatNotEqual, b),
        Alu::Less => a.0.binary(Binary::FloatLess, b),
        Alu::LessEqual => a.0.binary(Binary::FloatLessEqual, b),
        _ => unreachable!("{op:?} takes no float"),
    }
}

fn integer_alu<'a>(op: Alu, is_signed: bool, a: Int<'a>, b: Int<'a>) -> Int<'a> {
    let either = |signed: Binary, unsigned: Binary| a.binary(if is_signed { signed } else { unsigned }, b);
    let shift = |shift: Shift| match b.as_constant() {
        Some(count) => a.shift(shift, count % 32),
        None => a.binary(Binary::Shift(shift), b & 31),
    };
    match op {
        Alu::Add => a + b,
        Alu::Sub => a - b,
        Alu::Mul => a * b,
        Alu::Div | Alu::Rem => {
            let quotient = if is_signed { divide(a, b) } else { divide_unsigned(a, b) };
            let result = if op == Alu::Div { quotient } else { a - quotient * b };
            if b.as_constant().is_some_and(|divisor| divisor != 0) { result } else { b.equal(0) | result }
        }
        Alu::Min => either(Binary::Min, Binary::UnsignedMin),
        Alu::Max => either(Binary::Max, Binary::UnsignedMax),
        Alu::Neg => Int::default() - a,
        Alu::Abs if is_signed => a.unary(Unary::Abs),
        Alu::Abs => a,
        // A negative factor is 2³² too large as an unsigned number, which adds the other factor to the high half.
        Alu::MulHigh if is_signed => multiply_high(a, b) - ((a >> 31) & b) - ((b >> 31) & a),
        Alu::MulHigh => multiply_high(a, b),
        Alu::And => a & b,
        Alu::Or => a | b,
        Alu::Xor => a ^ b,
        Alu::Not => !a,
        Alu::ShiftLeft => shift(Shift::Left),
        Alu::ShiftRight => shift(if is_signed { Shift::Right } else { Shift::UnsignedRight }),
        Alu::CountOnes => count_ones(a),
        // Once the highest bit is smeared over all below it, the zeros that remain are the leading ones.
        Alu::LeadingZeros => {
            count_ones(![1, 2, 4, 8, 16].iter().fold(a, |bits, &by| bits | bits.shift_right_unsigned(by)))
        }
        Alu::ReverseBits => [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)]
            .iter()
            .fold(a, |bits, &(by, low)| (bits.shift_right_unsigned(by) & low) | ((bits & low) << by)),
        Alu::UnpackHalf => Int::apply(Op::UnpackHalf { is_high: false }, [a]),
        Alu::Equal => a.equal(b),
        Alu::NotEqual => !a.equal(b),
        Alu::Less if is_signed => b.binary(Binary::Greater, a),
        Alu::LessEqual if is_signed => !a.binary(Binary::Greater, b),
        Alu::Less => !b.less_equal_unsigned(a),
        Alu::LessEqual => a.less_equal_unsigned(b),
        _ => unreachable!("{op:?} takes no 32-bit integer"),
    }
}

fn multiply_high<'a>(a: Int<'a>, b: Int<'a>) -> Int<'a> {
    Int::apply(Op::MulHigh, [a, b])
}

/// Sums the bits in pairs, then in fours and in bytes. The product adds the four bytes up in the top one.
fn count_ones(bits: Int<'_>) -> Int<'_> {
    let pairs = bits - (bits.shift_right_unsigned(1) & 0x5555_5555);
    let fours = (pairs & 0x3333_3333) + (pairs.shift_right_unsigned(2) & 0x3333_3333);
    let bytes = (fours + fours.shift_right_unsigned(4)) & 0x0f0f_0f0f;
    (bytes * 0x0101_0101).shift_right_unsigned(24)
}

/// x86 gives the most negative integer out of range, which is the complement of what a large number should give.
pub fn saturate_to_int(value: Float<'_>) -> Int<'_> {
    if cfg!(target_arch = "aarch64") {
        return value.trunc_to_int().0;
    }
    if !value.0.is_portable() {
        return Int::apply(Op::SaturateToInt, [value.0]);
    }
    (value.trunc_to_int().0 ^ value.greater_equal(TWO_TO_31).0) & value.0.is_number()
}

pub fn saturate_to_unsigned(value: Float<'_>) -> Int<'_> {
    let value = value.max(0.0);
    let reaches = |limit: f32| value.greater_equal(limit).0;
    let low_bits = (value - (reaches(TWO_TO_31) & TWO_TO_31).float()).trunc_to_int().0;
    low_bits | (reaches(TWO_TO_31) << 31) | reaches(2.0 * TWO_TO_31)
}

fn unsigned_to_float(value: Int<'_>) -> Float<'_> {
    I32(value).unsigned_to_float()
}

/// Multiplies by a little less than 2³² over the divisor, and then makes up for the shortfall. A zero divisor gives
/// any value.
fn divide_unsigned<'a>(dividend: Int<'a>, divisor: Int<'a>) -> Int<'a> {
    /// 2³², less enough to outweigh the rounding of the conversion and the division.
    const SCALE: f32 = 4_294_966_272.0;
    let (inverse, most_short) = match divisor.as_constant() {
        Some(constant) if constant.is_power_of_two() => return dividend.shift_right_unsigned(constant.ilog2()),
        Some(constant) => (Int::Constant(u32::MAX / constant.max(1)), 1),
        None => {
            let estimate = saturate_to_unsigned(Float::from(SCALE) / unsigned_to_float(divisor));
            // One step of Newton's method, which stays below the true value.
            (estimate + multiply_high(estimate, (Int::default() - divisor) * estimate), 2)
        }
    };
    let mut quotient = multiply_high(dividend, inverse);
    let mut rest = dividend - quotient * divisor;
    for _ in 0..most_short {
        let is_short = divisor.less_equal_unsigned(rest);
        (quotient, rest) = (quotient - is_short, rest - (is_short & divisor));
    }
    quotient
}

fn divide<'a>(dividend: Int<'a>, divisor: Int<'a>) -> Int<'a> {
    let (sign, magnitude) = match divisor.as_constant() {
        Some(constant) if constant.cast_signed() > 0 => (dividend >> 31, divisor),
        _ => ((dividend ^ divisor) >> 31, divisor.unary(Unary::Abs)),
    };
    (divide_unsigned(dividend.unary(Unary::Abs), magnitude) ^ sign) - sign
}
