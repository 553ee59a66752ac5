//! The reference meaning of each operation, for constants and for values that are uniform over a draw.

use lanes::scalar;

use crate::{Alu, Type};

fn truth(value: bool) -> u64 {
    if value { u32::MAX.into() } else { 0 }
}

fn canonical_nan(ty: Type) -> u64 {
    if ty == Type::F64 { 0x7ff8 << 48 } else { lanes::CANONICAL_NAN.into() }
}

/// Whether the operation only moves bits, or changes a sign.
#[inline(always)]
fn keeps_bits(op: Alu) -> bool {
    use Alu::*;
    matches!(op, Select | Bitcast | Join | LowWord | HighWord | Neg | Abs | Canonicalize)
}

/// A subnormal number becomes a zero of its sign.
#[inline(always)]
fn flushed(ty: Type, bits: u64) -> u64 {
    match ty {
        Type::F32 if bits & 0xff << 23 == 0 => bits & 1 << 31,
        Type::F64 if bits & 0x7ff << 52 == 0 => bits & 1 << 63,
        _ => bits,
    }
}

/// A CPU that flushes subnormals also flushes the doubles that round up to the smallest normal float.
#[inline(always)]
fn narrow(value: f64) -> f32 {
    const SMALLEST: f64 = f32::MIN_POSITIVE as f64;
    const HALFWAY: f64 = SMALLEST * (1.0 - f32::EPSILON as f64 / 2.0);
    (if (HALFWAY..SMALLEST).contains(&value.abs()) { SMALLEST.copysign(value) } else { value }) as f32
}

macro_rules! convert {
    ($value:expr, $to:expr) => {
        match $to {
            Type::F32 => ($value as f32).to_bits().into(),
            Type::F64 => ($value as f64).to_bits(),
            Type::I32 => ($value as i32).cast_unsigned().into(),
            Type::U32 | Type::Bool => ($value as u32).into(),
            Type::I64 => ($value as i64).cast_unsigned(),
            Type::U64 => $value as u64,
        }
    };
}

macro_rules! float_evaluator {
    ($name:ident, $float:ty, $bits:ty) => {
        #[inline(always)]
        #[allow(clippy::unnecessary_cast, clippy::useless_conversion, reason = "one body serves several types")]
        fn $name(op: Alu, to: Type, a: u64, b: u64) -> u64 {
            let (a, b) = (<$float>::from_bits(a as $bits), <$float>::from_bits(b as $bits));
            let result = match op {
                Alu::Add => a + b,
                Alu::Sub => a - b,
                Alu::Mul => a * b,
                Alu::Div => a / b,
                Alu::Min if a < b => a,
                Alu::Max if a > b => a,
                Alu::Min | Alu::Max if b.is_nan() => a,
                Alu::Min | Alu::Max => b,
                Alu::Canonicalize if a.is_nan() => return canonical_nan(to),
                Alu::Canonicalize => a,
                Alu::Neg => -a,
                Alu::Abs => a.abs(),
                Alu::Floor => a.floor(),
                Alu::Ceil => a.ceil(),
                Alu::Trunc => a.trunc(),
                Alu::RoundEven => a.round_ties_even(),
                Alu::Fract => a - a.floor(),
                Alu::Saturate if a > 0.0 => a.min(1.0),
                Alu::Sqrt => a.sqrt(),
                Alu::InverseSqrt => 1.0 / a.sqrt(),
                Alu::Exp2 => scalar::exp2(a as f32).into(),
                Alu::Log2 => scalar::log2(a as f32).into(),
                Alu::Pow => scalar::pow(a as f32, b as f32).into(),
                Alu::Sin => scalar::sin(a as f32).into(),
                Alu::Cos => scalar::cos(a as f32).into(),
                Alu::PackHalf => return scalar::pack_half(a as f32).into(),
                Alu::Equal => return truth(a == b),
                Alu::NotEqual => return truth(a != b),
                Alu::Less => return truth(a < b),
                Alu::LessEqual => return truth(a <= b),
                Alu::Convert => return convert!(a, to),
                _ => 0.0,
            };
            result.to_bits().into()
        }
    };
}

macro_rules! integer_evaluator {
    ($name:ident, $int:ty, $bits:ty) => {
        #[inline(always)]
        #[allow(clippy::unnecessary_cast, reason = "one body serves several types")]
        fn $name(op: Alu, to: Type, a: u64, b: u64) -> u64 {
            let (a, b) = (a as $int, b as $int);
            let result: $int = match op {
                Alu::Add => a.wrapping_add(b),
                Alu::Sub => a.wrapping_sub(b),
                Alu::Mul => a.wrapping_mul(b),
                Alu::Div | Alu::Rem if b == 0 => !0,
                Alu::Div => a.wrapping_div(b),
                Alu::Rem => a.wrapping_rem(b),
                Alu::Min => a.min(b),
                Alu::Max => a.max(b),
                Alu::Neg => a.wrapping_neg(),
                Alu::Abs => a.abs_diff(0) as $int,
                Alu::MulHigh => ((a as i64).wrapping_mul(b as i64) >> 32) as $int,
                Alu::And => a & b,
                Alu::Or => a | b,
                Alu::Xor => a ^ b,
                Alu::Not => !a,
                Alu::ShiftLeft => a.wrapping_shl(b as u32),
                Alu::ShiftRight => a.wrapping_shr(b as u32),
                Alu::CountOnes => a.count_ones() as $int,
                Alu::LeadingZeros => a.leading_zeros() as $int,
                Alu::ReverseBits => a.reverse_bits(),
                Alu::UnpackHalf => return scalar::unpack_half(a as u32).to_bits().into(),
                Alu::Equal => return truth(a == b),
                Alu::NotEqual => return truth(a != b),
                Alu::Less => return truth(a < b),
                Alu::LessEqual => return truth(a <= b),
                Alu::Convert => return convert!(a, to),
                _ => 0,
            };
            result as $bits as u64
        }
    };
}

float_evaluator!(evaluate_f32, f32, u32);
float_evaluator!(evaluate_f64, f64, u64);
integer_evaluator!(evaluate_i32, i32, u32);
integer_evaluator!(evaluate_u32, u32, u32);
integer_evaluator!(evaluate_i64, i64, u64);
integer_evaluator!(evaluate_u64, u64, u64);

/// The bits of `op`'s result, where its first argument has type `from` and the result has type `to`.
#[inline(always)]
pub fn evaluate(op: Alu, from: Type, to: Type, [a, b, c]: [u64; 3]) -> u64 {
    match (op, from) {
        (Alu::Select, _) if a != 0 => b,
        (Alu::Select, _) => c,
        (Alu::Bitcast, _) => a,
        (Alu::Join, _) => a | (b << 32),
        (Alu::LowWord, _) => a & u64::from(u32::MAX),
        (Alu::HighWord, _) => a >> 32,
        (Alu::Convert, Type::F64) if to == Type::F32 => narrow(f64::from_bits(a)).to_bits().into(),
        (_, Type::F32) if keeps_bits(op) => evaluate_f32(op, to, a, b),
        // The CPU's mode does not reach a rounding or a minimum that is done in software.
        (_, Type::F32) => evaluate_f32(op, to, flushed(from, a), flushed(from, b)),
        (_, Type::F64) => evaluate_f64(op, to, a, b),
        (_, Type::I32) => evaluate_i32(op, to, a, b),
        (_, Type::U32 | Type::Bool) => evaluate_u32(op, to, a, b),
        (_, Type::I64) => evaluate_i64(op, to, a, b),
        (_, Type::U64) => evaluate_u64(op, to, a, b),
    }
}

/// As [`evaluate`], for a compiler, which runs in the standard floating-point mode and on any CPU.
pub(crate) fn fold(op: Alu, from: Type, to: Type, args: [u64; 3]) -> u64 {
    if keeps_bits(op) {
        return evaluate(op, from, to, args);
    }
    let result = flushed(to, evaluate(op, from, to, args.map(|arg| flushed(from, arg))));
    if to.is_float() { evaluate(Alu::Canonicalize, to, to, [result, 0, 0]) } else { result }
}
