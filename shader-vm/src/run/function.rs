//! Arithmetic that is a step of its own.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use lanes::{I32, Isa, LANES, Lanes, each, kernel, math};
use shader_ir::{Alu, Type, evaluate};
use work_queue::Lazy;

use super::{LaneBatch, for_active};
use crate::code::{Function, Operand, Register};

kernel! {
    pub fn run<S>(function: &Function, batch: &mut LaneBatch<'_>) {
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
        // A register has an even number of vectors.
        macro_rules! in_pairs {
            ($($arg:ident = $operand:expr),* => $values:expr) => {
                for (masks, group) in batch.active.chunks(2).zip((0..).step_by(2)) {
                    if masks[0] | masks[masks.len() - 1] != 0 {
                        $(let $arg = each!(step in 2 => batch.read::<S>($operand, group + step).as_float());)*
                        let values = $values;
                        each!(step in 2 => batch.registers[result + group + step] = values[step].into());
                    }
                }
            };
        }
        match (op, from, to) {
            (Alu::Exp2, ..) => in_pairs!(a = first => math::exp2(a)),
            (Alu::Log2, ..) => in_pairs!(a = first => math::log2(a)),
            (Alu::Pow, ..) => {
                in_pairs!(a = first, b = second => math::log2_of_power(a, b));
                in_pairs!(a = Operand::Register(result) => math::exp2(a))
            }
            (Alu::Sin, ..) => in_pairs!(a = first => math::sin(a)),
            (Alu::Cos, ..) => in_pairs!(a = first => math::cos(a)),
            (Alu::Ceil, Type::F32, _) => float!(|a| a.ceil()),
            (Alu::Trunc, Type::F32, _) => float!(|a| a.trunc()),
            (Alu::RoundEven, Type::F32, _) => float!(|a| a.round_even()),
            (Alu::PackHalf, ..) => float!(|a| S::pack_half(a)),
            (Alu::UnpackHalf, ..) => int!(|a| S::unpack_half(a)),
            (Alu::Convert, Type::F32, Type::U32) => float!(|a| a.saturating_to_unsigned()),
            (Alu::Convert, Type::U32, Type::F32) => int!(|a| a.unsigned_to_float()),
            (Alu::Neg, Type::I32 | Type::U32, _) => int!(|a| I32::default() - a),
            (Alu::Abs, Type::I32, _) => int!(|a| a.abs()),
            (Alu::Max, Type::U32, _) => int!(|a, b| a.max_unsigned(b)),
            (Alu::LessEqual, Type::U32, _) => int!(|a, b| !b.less_unsigned(a).to_int()),
            (Alu::Div, Type::I32, _) => int!(|a, b| a.divide(b)),
            (Alu::Div, Type::U32, _) => int!(|a, b| a.divide_unsigned(b)),
            (Alu::Rem, Type::I32, _) => int!(|a, b| b.is_zero().select(-1, a - a.divide(b) * b)),
            (Alu::Rem, Type::U32, _) => int!(|a, b| b.is_zero().select(-1, a - a.divide_unsigned(b) * b)),
            (Alu::CountOnes, ..) => int!(|a| map_lanes(a, u32::count_ones)),
            (Alu::LeadingZeros, ..) => int!(|a| map_lanes(a, u32::leading_zeros)),
            (Alu::ReverseBits, ..) => int!(|a| map_lanes(a, u32::reverse_bits)),
            _ => wide(function, batch),
        }
    }
}

#[inline(always)]
fn map_lanes<S: Isa>(value: I32<S>, map: impl Fn(u32) -> u32) -> I32<S> {
    let lanes = value.to_array();
    I32::from_array(each!(lane in LANES => map(lanes[lane])))
}

/// Applies `operation` to the 64 bits of each lane's arguments, in a loop that the compiler makes vectors of.
#[inline(always)]
fn map_wide<S: Isa>(function: &Function, batch: &mut LaneBatch<'_>, operation: impl Fn([u64; 3]) -> u64) {
    for_active!(group in batch => {
        let args = each!(arg in 3 => {
            let [low, high] = function.args[arg];
            let high = if low == high { [0; LANES] } else { batch.read::<S>(high, group).to_array() };
            let low = batch.read::<S>(low, group).to_array();
            each!(lane in LANES => u64::from(low[lane]) | u64::from(high[lane]) << 32)
        });
        let bits = each!(lane in LANES => operation(each!(arg in 3 => args[arg][lane])));
        batch.registers[function.result[1] + group] = Lanes(each!(lane in LANES => (bits[lane] >> 32) as u32));
        batch.registers[function.result[0] + group] = Lanes(each!(lane in LANES => bits[lane] as u32))
    });
}

kernel! {
    /// 64-bit arithmetic, through the IR's own definitions.
    fn wide<S>(function: &Function, batch: &mut LaneBatch<'_>) {
        macro_rules! specialised {
            ($($op:ident $from:ident $to:ident),*) => {
                match (function.op, function.from, function.to) {
                    $((Alu::$op, Type::$from, Type::$to) => {
                        map_wide::<S>(function, batch, #[inline(always)] |args| evaluate(Alu::$op, Type::$from, Type::$to, args))
                    })*
                    (Alu::Select, ..) => map_wide::<S>(function, batch, #[inline(always)] |[a, b, c]| if a != 0 { b } else { c }),
                    (Alu::Join, ..) => map_wide::<S>(function, batch, #[inline(always)] |[low, high, _]| low | high << 32),
                    (Alu::HighWord, ..) => map_wide::<S>(function, batch, #[inline(always)] |[bits, ..]| bits >> 32),
                    (Alu::LowWord | Alu::Bitcast, ..) => map_wide::<S>(function, batch, #[inline(always)] |[bits, ..]| bits),
                    _ => map_wide::<S>(function, batch, #[inline(always)] |args| evaluate_any(function, args)),
                }
            };
        }
        specialised!(
            Add F64 F64, Sub F64 F64, Mul F64 F64, Div F64 F64, Sqrt F64 F64, Neg F64 F64, Abs F64 F64, Min F64 F64,
            Max F64 F64, Less F64 Bool, LessEqual F64 Bool, Convert F32 F64, Convert F64 F32, Add U64 U64, Mul U64 U64,
            MulHigh U32 U32
        )
    }
}

#[inline(never)]
fn evaluate_any(function: &Function, args: [u64; 3]) -> u64 {
    evaluate(function.op, function.from, function.to, args)
}

kernel! {
    pub fn coarse_difference<S>(batch: &mut LaneBatch<'_>, axis: usize, value: Register, result: Register) {
        for_active!(group in batch => {
            batch.registers[result + group] = batch.registers[value + group].float::<S>().coarse_differences()[axis].into()
        });
    }
}

/// Gives nanoseconds since the first reading.
pub fn read_clock(batch: &mut LaneBatch<'_>, results: [Register; 2]) {
    static START: Lazy<Instant> = Lazy::new(Instant::now);
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_max(START.elapsed().as_nanos() as u64, Ordering::Relaxed);
    let time = LAST.fetch_add(1, Ordering::Relaxed);
    for (result, word) in results.into_iter().zip([time as u32, (time >> 32) as u32]) {
        batch.registers[result..result + batch.active.len()].fill(Lanes([word; LANES]));
    }
}
