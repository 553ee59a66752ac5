//! The bodies of the integer functions that never overflow (INTEL_shader_integer_functions2).

use shader_ir::{Alu, Builder, Type, Value};

pub fn trailing_zeros(b: &mut Builder, x: &[Value]) -> Value {
    let reversed = b.alu(Alu::ReverseBits, x);
    b.alu(Alu::LeadingZeros, &[reversed])
}

pub fn absolute_difference(b: &mut Builder, x: &[Value]) -> Value {
    let (high, low) = (b.max(x[0], x[1]), b.min(x[0], x[1]));
    let difference = b.sub(high, low);
    b.bitcast(difference, if b.type_of(high).words() == 2 { Type::U64 } else { Type::U32 })
}

/// `op` is `Add` or `Sub`.
pub fn saturating(b: &mut Builder, x: &[Value], op: Alu) -> Value {
    let ty = b.type_of(x[0]);
    let [zero, least, most] = [0.0, f64::MIN, f64::MAX].map(|number| b.number(ty, number));
    let (result, is_negative) = (b.alu(op, x), b.less(x[1], zero));
    let (has_fallen, has_risen) = (b.less(result, x[0]), b.less(x[0], result));
    // A result that has moved the wrong way has wrapped.
    let (upward, downward) = (b.select(has_fallen, most, result), b.select(has_risen, least, result));
    if op == Alu::Add { b.select(is_negative, downward, upward) } else { b.select(is_negative, upward, downward) }
}

/// The bits in common, plus or minus half of those that differ. `And` with `Add` rounds down, and `Or` with `Sub` up.
pub fn average(b: &mut Builder, x: &[Value], join: Alu, step: Alu) -> Value {
    let (joined, differing, one) = (b.alu(join, x), b.alu(Alu::Xor, x), b.u32(1));
    let half = b.alu(Alu::ShiftRight, &[differing, one]);
    b.alu(step, &[joined, half])
}

pub fn multiply_by_low_half(b: &mut Builder, x: &[Value]) -> Value {
    let width = b.u32(16);
    let raised = b.alu(Alu::ShiftLeft, &[x[1], width]);
    let low_half = b.alu(Alu::ShiftRight, &[raised, width]);
    b.mul(x[0], low_half)
}
