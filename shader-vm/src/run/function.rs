//! Arithmetic that is a step of its own.

use lanes::{I32, LANES, kernel};
use shader_ir::{Alu, Type, evaluate};

use super::{Batch, for_active};
use crate::code::{Function, Operand, Register};

kernel! {
    pub fn run<S>(function: &Function, batch: &mut Batch<'_>) {
        let Function { op, from, to, args: [[first, _], [second, _], _], result: [result, _] } = *function;
        macro_rules! int {
            (|$a:ident $(, $b:ident)?| $value:expr) => {
                for_active!(group in batch => {
                    let $a = batch.read::<S>(first, group);
                    $(let $b = batch.read::<S>(second, group);)?
                    batch.registers[result + group] = $value.into()
                })
            };
        }
        macro_rules! float {
            (|$($arg:ident),*| $value:expr) => { int!(|$($arg),*| { $(let $arg = $arg.as_float();)* $value }) };
        }
        match (op, from, to) {
            (Alu::Exp2, ..) => float!(|a| a.exp2()),
            (Alu::Log2, ..) => float!(|a| a.log2()),
            (Alu::Pow, ..) => float!(|a, b| a.pow(b)),
            (Alu::Sin, ..) => float!(|a| a.sin()),
            (Alu::Cos, ..) => float!(|a| a.cos()),
            (Alu::Ceil, Type::F32, _) => float!(|a| a.ceil()),
            (Alu::Trunc, Type::F32, _) => float!(|a| a.trunc()),
            (Alu::RoundEven, Type::F32, _) => float!(|a| a.round_even()),
            (Alu::PackHalf, ..) => float!(|a| S::pack_half(a)),
            (Alu::UnpackHalf, ..) => int!(|a| S::unpack_half(a)),
            (Alu::Convert, Type::F32, Type::I32) => float!(|a| a.saturating_to_int()),
            (Alu::Convert, Type::F32, Type::U32) => float!(|a| a.saturating_to_unsigned()),
            (Alu::Convert, Type::U32, Type::F32) => int!(|a| a.unsigned_to_float()),
            (Alu::Neg, Type::I32 | Type::U32, _) => int!(|a| I32::default() - a),
            (Alu::Abs, Type::I32, _) => int!(|a| a.abs()),
            (Alu::ShiftRight, Type::I32, _) => int!(|a, b| a.shift_right_by(b)),
            (Alu::ShiftRight, Type::U32, _) => int!(|a, b| a.shift_right_unsigned_by(b)),
            (Alu::Min, Type::U32, _) => int!(|a, b| a.min_unsigned(b)),
            (Alu::Max, Type::U32, _) => int!(|a, b| a.max_unsigned(b)),
            (Alu::Less, Type::U32, _) => int!(|a, b| a.less_unsigned(b).to_int()),
            (Alu::LessEqual, Type::U32, _) => int!(|a, b| !b.less_unsigned(a).to_int()),
            (Alu::Div, Type::I32, _) => int!(|a, b| a.divide(b)),
            (Alu::Div, Type::U32, _) => int!(|a, b| a.divide_unsigned(b)),
            (Alu::Rem, Type::I32, _) => int!(|a, b| b.is_zero().select(-1, a - a.divide(b) * b)),
            (Alu::Rem, Type::U32, _) => int!(|a, b| b.is_zero().select(-1, a - a.divide_unsigned(b) * b)),
            _ => by_lane(function, batch),
        }
    }
}

/// 64-bit arithmetic and bit counting, through the IR's own definitions.
#[inline(never)]
fn by_lane(function: &Function, batch: &mut Batch<'_>) {
    for_active!(group in batch => for lane in 0..LANES {
        let word = |operand: Operand| match operand {
            Operand::Register(register) => u64::from(batch.registers[register + group].0[lane]),
            Operand::Scalar(scalar) => u64::from(batch.scalars[scalar]),
        };
        let args = function.args.map(|[low, high]| if low == high { word(low) } else { word(low) | word(high) << 32 });
        let bits = evaluate(function.op, function.from, function.to, args);
        batch.registers[function.result[1] + group].0[lane] = (bits >> 32) as u32;
        batch.registers[function.result[0] + group].0[lane] = bits as u32;
    });
}

kernel! {
    pub fn coarse_difference<S>(batch: &mut Batch<'_>, axis: usize, value: Register, result: Register) {
        for_active!(group in batch => {
            batch.registers[result + group] = batch.registers[value + group].float::<S>().coarse_differences()[axis].into()
        });
    }
}
