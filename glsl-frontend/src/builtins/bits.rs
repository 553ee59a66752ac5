//! The bodies of the functions that work on bits: packing, bit fields and exponents.

use shader_ir::Type::{F32, F64, I32, U32};
use shader_ir::{Alu, Builder, Type, Value};

use super::math::{clamp, one, reduce, scale};
use crate::lower::{Operand, Scalars};

/// `x op number`, for a 32-bit integer.
fn with(b: &mut Builder, x: Value, op: Alu, number: u32) -> Value {
    let number = b.constant(b.type_of(x), number.into());
    b.alu(op, &[x, number])
}

fn subtract_from(b: &mut Builder, number: i32, x: Value) -> Value {
    let number = b.i32(number);
    b.sub(number, x)
}

/// Joins equal fields into a word, the first in the lowest bits.
fn join_fields(b: &mut Builder, fields: &[Value]) -> Scalars {
    let width = 32 / fields.len() as u32;
    let shifted: Scalars =
        fields.iter().zip(0..).map(|(&field, index)| with(b, field, Alu::ShiftLeft, index * width)).collect();
    one(reduce(b, Alu::Or, &shifted))
}

fn largest(width: u32, is_signed: bool) -> u32 {
    (1 << (width - u32::from(is_signed))) - 1
}

pub fn pack<const SIGNED: bool>(b: &mut Builder, x: &[Operand]) -> Scalars {
    let width = 32 / x[0].values.len() as u32;
    let (low, high) = (b.f32(if SIGNED { -1.0 } else { 0.0 }), b.f32(1.0));
    let field = |&component: &Value| {
        let clamped = clamp(b, &[component, low, high]);
        let scaled = scale(b, clamped, largest(width, SIGNED).into());
        let rounded = b.alu(Alu::RoundEven, &[scaled]);
        let integer = b.convert(rounded, I32);
        let bits = b.bitcast(integer, U32);
        with(b, bits, Alu::And, largest(width, false))
    };
    let fields: Scalars = x[0].values.iter().map(field).collect();
    join_fields(b, &fields)
}

pub fn unpack<const COUNT: u32, const SIGNED: bool>(b: &mut Builder, x: &[Operand]) -> Scalars {
    let width = 32 / COUNT;
    let word = b.bitcast(x[0].values[0], if SIGNED { I32 } else { U32 });
    let (divisor, least) = (b.f32(largest(width, SIGNED) as f32), b.f32(-1.0));
    let component = |index: u32| {
        let raised = with(b, word, Alu::ShiftLeft, 32 - width * (index + 1));
        let field = with(b, raised, Alu::ShiftRight, 32 - width);
        let number = b.convert(field, F32);
        let ratio = b.div(number, divisor);
        b.max(ratio, least)
    };
    (0..COUNT).map(component).collect()
}

pub fn pack_halves(b: &mut Builder, x: &[Operand]) -> Scalars {
    let fields: Scalars = x[0].values.iter().map(|&component| b.alu(Alu::PackHalf, &[component])).collect();
    join_fields(b, &fields)
}

pub fn unpack_halves(b: &mut Builder, x: &[Operand]) -> Scalars {
    let fields = [x[0].values[0], with(b, x[0].values[0], Alu::ShiftRight, 16)];
    fields.iter().map(|&field| b.alu(Alu::UnpackHalf, &[field])).collect()
}

pub fn join(b: &mut Builder, x: &[Operand], ty: Type) -> Scalars {
    let words: Scalars = x[0].values.iter().map(|&word| b.bitcast(word, U32)).collect();
    one(b.alu_as(Alu::Join, &words, ty))
}

pub fn split(b: &mut Builder, x: &[Operand], ty: Type) -> Scalars {
    let words = [Alu::LowWord, Alu::HighWord].map(|half| b.alu(half, &x[0].values));
    words.into_iter().map(|word| b.bitcast(word, ty)).collect()
}

pub fn add_with_carry(b: &mut Builder, x: &[Value]) -> [Value; 2] {
    let sum = b.add(x[0], x[1]);
    let has_wrapped = b.less(sum, x[0]);
    [sum, b.convert(has_wrapped, U32)]
}

pub fn subtract_with_borrow(b: &mut Builder, x: &[Value]) -> [Value; 2] {
    let has_wrapped = b.less(x[0], x[1]);
    [b.sub(x[0], x[1]), b.convert(has_wrapped, U32)]
}

/// Takes a value, an offset and a width.
pub fn extract(b: &mut Builder, x: &[Value]) -> Value {
    let unused = subtract_from(b, 32, x[2]);
    let above = b.sub(unused, x[1]);
    let raised = b.alu(Alu::ShiftLeft, &[x[0], above]);
    let field = b.alu(Alu::ShiftRight, &[raised, unused]);
    let (is_empty, zero) = (with(b, x[2], Alu::Equal, 0), b.constant(b.type_of(x[0]), 0));
    b.select(is_empty, zero, field)
}

/// Takes a base, a field, an offset and a width.
pub fn insert(b: &mut Builder, x: &[Value]) -> Value {
    let (ones, start) = (b.u32(u32::MAX), b.i32(0));
    let low_mask = extract(b, &[ones, start, x[3]]);
    let mask = b.alu(Alu::ShiftLeft, &[low_mask, x[2]]);
    let (mask, field) = (b.bitcast(mask, b.type_of(x[0])), b.alu(Alu::ShiftLeft, &[x[1], x[2]]));
    let differences = b.alu(Alu::Xor, &[x[0], field]);
    let changes = b.and(differences, mask);
    b.alu(Alu::Xor, &[x[0], changes])
}

pub fn count(b: &mut Builder, x: &[Value]) -> Value {
    let ones = b.alu(Alu::CountOnes, x);
    b.bitcast(ones, I32)
}

pub fn find_lowest(b: &mut Builder, x: &[Value]) -> Value {
    let bits = b.bitcast(x[0], U32);
    let negated = b.neg(bits);
    let lowest = b.and(bits, negated);
    find_highest(b, &[lowest])
}

pub fn find_highest(b: &mut Builder, x: &[Value]) -> Value {
    let mut bits = x[0];
    // In a negative number, the highest zero is wanted.
    if b.type_of(bits) == I32 {
        let sign = with(b, bits, Alu::ShiftRight, 31);
        bits = b.alu(Alu::Xor, &[bits, sign]);
    }
    let zeros = b.alu(Alu::LeadingZeros, &[bits]);
    let zeros = b.bitcast(zeros, I32);
    subtract_from(b, 31, zeros)
}

/// Where the exponent starts in a float's highest word, and its bias.
fn exponent_field(ty: Type) -> (u32, u32) {
    if ty == F64 { (20, 1023) } else { (23, 127) }
}

/// The float with this highest word, and the rest of its bits from `rest`.
fn with_high_word(b: &mut Builder, high: Value, rest: Value) -> Value {
    if b.type_of(rest) == F32 {
        return b.bitcast(high, F32);
    }
    let words = [b.alu(Alu::LowWord, &[rest]), b.bitcast(high, U32)];
    b.alu_as(Alu::Join, &words, F64)
}

pub fn frexp(b: &mut Builder, x: &[Value]) -> [Value; 2] {
    let ty = b.type_of(x[0]);
    let (shift, bias) = exponent_field(ty);
    let mask = (2 * bias + 1) << shift;
    let high = if ty == F64 { b.alu(Alu::HighWord, x) } else { x[0] };
    let high = b.bitcast(high, I32);
    let (field, others) = (with(b, high, Alu::And, mask), with(b, high, Alu::And, !mask));
    let (biased, halved) = (with(b, field, Alu::ShiftRight, shift), with(b, others, Alu::Or, (bias - 1) << shift));
    let (exponent, significand) = (with(b, biased, Alu::Sub, bias - 1), with_high_word(b, halved, x[0]));
    let (is_zero, zero) = (with(b, field, Alu::Equal, 0), b.i32(0));
    [b.select(is_zero, x[0], significand), b.select(is_zero, zero, exponent)]
}

pub fn ldexp(b: &mut Builder, x: &[Value]) -> Value {
    let ty = b.type_of(x[0]);
    let (shift, bias) = exponent_field(ty);
    let (zero, low, high) = (b.constant(ty, 0), b.i32(1 - bias as i32), b.i32(bias as i32));
    // Three powers of two, each in the normal range, span every exponent that can give a finite result.
    let (mut result, mut rest) = (x[0], x[1]);
    for _ in 0..3 {
        let part = clamp(b, &[rest, low, high]);
        let biased = b.add(part, high);
        let word = with(b, biased, Alu::ShiftLeft, shift);
        let power = with_high_word(b, word, zero);
        (result, rest) = (b.mul(result, power), b.sub(rest, part));
    }
    // GLSL 4.60 §8.3 lets a result below the normal range be zero, as it is on GPUs.
    let least = b.number(ty, if ty == F64 { f64::MIN_POSITIVE } else { f32::MIN_POSITIVE.into() });
    let high = if ty == F64 { b.alu(Alu::HighWord, &x[..1]) } else { b.bitcast(x[0], U32) };
    let sign = with(b, high, Alu::And, 1 << 31);
    let (magnitude, signed_zero) = (b.abs(result), with_high_word(b, sign, zero));
    let is_tiny = b.less(magnitude, least);
    b.select(is_tiny, signed_zero, result)
}
