//! Runs a portable program. Each group of the batch takes its own way through the branches.

use lanes::{I32, Isa, Lanes, Mask, Registers, kernel, set_bits};
use smallvec::{SmallVec, smallvec};
use texel::sampling::Request;

use super::batch::LookupBatch;
use super::call::call;
use super::fuse::Fused;
use super::{PLACES, Portable, Step, load};
use crate::program::{Binary, Op, Rounding, Shift, Unary};

/// A function would give the compiler its whole `match` to fold in each of some seventy loops.
#[rustfmt::skip]
macro_rules! binary {
    (FloatAdd, $a:ident, $b:ident) => { ($a.as_float() + $b.as_float()).bits() };
    (FloatSub, $a:ident, $b:ident) => { ($a.as_float() - $b.as_float()).bits() };
    (FloatMul, $a:ident, $b:ident) => { ($a.as_float() * $b.as_float()).bits() };
    (FloatDiv, $a:ident, $b:ident) => { ($a.as_float() / $b.as_float()).bits() };
    (FloatMin, $a:ident, $b:ident) => { $a.as_float().min($b.as_float()).bits() };
    (FloatMax, $a:ident, $b:ident) => { $a.as_float().max($b.as_float()).bits() };
    (FloatEqual, $a:ident, $b:ident) => { $a.as_float().equal($b.as_float()).to_int() };
    (FloatLess, $a:ident, $b:ident) => { $a.as_float().less($b.as_float()).to_int() };
    (FloatLessEqual, $a:ident, $b:ident) => { $a.as_float().less_equal($b.as_float()).to_int() };
    (Add, $a:ident, $b:ident) => { $a + $b };
    (Sub, $a:ident, $b:ident) => { $a - $b };
    (Mul, $a:ident, $b:ident) => { $a * $b };
    (Min, $a:ident, $b:ident) => { $a.min($b) };
    (Max, $a:ident, $b:ident) => { $a.max($b) };
    (UnsignedMin, $a:ident, $b:ident) => { $a.min_unsigned($b) };
    (Equal, $a:ident, $b:ident) => { $a.equal($b).to_int() };
    (Greater, $a:ident, $b:ident) => { $a.greater($b).to_int() };
    (And, $a:ident, $b:ident) => { $a & $b };
    (AndNot, $a:ident, $b:ident) => { !$a & $b };
    (Or, $a:ident, $b:ident) => { $a | $b };
    (Xor, $a:ident, $b:ident) => { $a ^ $b };
    (DotHalves, $a:ident, $b:ident) => { $a.dot_halves($b) };
    (MulHighHalves, $a:ident, $b:ident) => { $a.multiply_high_halves($b) };
}

impl LookupBatch<'_> {
    #[inline(always)]
    fn compute<S: Isa>(&self, step: &Step, groups: u32) {
        macro_rules! int {
            (|$($arg:ident),*| $value:expr) => {
                {
                    let ([$($arg,)* ..], result) = (step.args, self.operand(step.results[0]).column);
                    $(let $arg = self.operand($arg);)*
                    for group in set_bits(groups) {
                        $(let $arg = $arg.get::<S>(group);)*
                        result.set(group, $value);
                    }
                }
            };
        }
        macro_rules! float {
            (|$($arg:ident),*| $value:expr) => {
                int!(|$($arg),*| {
                    $(let $arg = $arg.as_float();)*
                    $value
                })
            };
        }
        macro_rules! pairs {
            ($first:ident, $second:ident, [$($one:ident)*], $all:tt) => {
                match $first {
                    $(Binary::$one => pairs!($one then $second among $all),)*
                    _ => unreachable!("{:?} starts no pair", $first),
                }
            };
            ($one:ident then $second:ident among [$($other:ident)*]) => {
                match $second {
                    $(Binary::$other => int!(|a, b, c| {
                        let inner = binary!($one, a, b);
                        binary!($other, inner, c)
                    }),)*
                    _ => unreachable!("{:?} ends no pair", $second),
                }
            };
            ($first:ident, $second:ident, $all:tt) => {
                pairs!($first, $second, $all, $all)
            };
        }
        macro_rules! singles {
            ($op:ident, [$($one:ident)*]) => {
                match $op {
                    $(Binary::$one => int!(|a, b| binary!($one, a, b)),)*
                    _ => unreachable!("no lookup has {:?}", $op),
                }
            };
        }
        match step.fused {
            None => {}
            Some(Fused::NumberOr) => return float!(|a, other| a.equal(a).select_float(a, other).bits()),
            Some(Fused::Lerp) => return float!(|a, b, share| a.lerp(b, share).bits()),
            Some(Fused::MaskedLerp) => {
                return float!(|a, b, share, mask| mask.bits() & a.lerp(b, share).bits() | !mask.bits() & a.bits());
            }
            Some(Fused::Pair(
                first @ (Binary::Add | Binary::Mul | Binary::Min | Binary::Max | Binary::And),
                second,
            )) => {
                return pairs!(first, second, [Add Mul Min Max And]);
            }
            Some(Fused::Pair(first, second)) => {
                return pairs!(first, second, [FloatAdd FloatSub FloatMul FloatMin FloatMax]);
            }
        }
        match step.op {
            Op::Copy => int!(|a| a),
            Op::Select => int!(|a, b, c| a & b | !a & c),
            Op::Binary(Binary::Shift(Shift::Left)) => int!(|a, b| a.shift_left_by(b)),
            Op::Binary(op) => singles!(op, [
                FloatAdd FloatSub FloatMul FloatDiv FloatMin FloatMax FloatEqual FloatLess FloatLessEqual
                Add Sub Mul Min Max UnsignedMin Equal Greater And AndNot Or Xor DotHalves MulHighHalves
            ]),
            Op::ShiftBy(Shift::Left, count) => int!(|a| a << count.into()),
            Op::ShiftBy(Shift::Right, count) => int!(|a| a >> count.into()),
            Op::ShiftBy(Shift::UnsignedRight, count) => int!(|a| a.shift_right_unsigned(count.into())),
            Op::Unary(Unary::Sqrt) => float!(|a| a.sqrt().bits()),
            Op::Unary(Unary::Round(Rounding::Down)) => float!(|a| a.floor().bits()),
            Op::Unary(Unary::Round(Rounding::Up)) => float!(|a| a.ceil().bits()),
            Op::Unary(Unary::Round(Rounding::NearestEven)) => float!(|a| a.round_even().bits()),
            Op::Unary(Unary::ToFloat) => int!(|a| a.to_float().bits()),
            Op::Unary(Unary::TruncToInt) => float!(|a| a.trunc_to_int()),
            Op::Unary(Unary::RoundToInt) => float!(|a| a.round_to_int()),
            Op::Unary(Unary::ShuffleQuads(order)) => {
                macro_rules! among {
                    ($($known:literal)*) => {
                        match order {
                            $($known => int!(|a| S::shuffle_quads::<$known>(a)),)*
                            _ => unreachable!("no lookup shuffles by {order:#010b}"),
                        }
                    };
                }
                among!(0x00 0x55 0xaa 0xff 0b11_11_01_01 0b10_10_00_00 0b11_10_11_10 0b01_00_01_00 0b10_11_00_01 0b01_00_11_10)
            }
            Op::UnpackHalf { is_high: false } => int!(|a| a.unpack_half().bits()),
            Op::UnpackHalf { is_high: true } => {
                int!(|a| a.shift_right_unsigned(16).unpack_half().bits())
            }
            Op::AlongCurve => {
                let curve = self.program.curve.expect("it was recorded with the instruction");
                int!(|a| a.look_up_bytes(curve)[0])
            }
            op => unreachable!("no lookup has {op:?}"),
        }
    }

    /// The groups in which any lane of a mask is true.
    #[inline(always)]
    fn any<S: Isa>(&self, step: &Step, groups: u32) -> u32 {
        let (mask, mut found) = (self.operand(step.args[0]), 0);
        for group in set_bits(groups) {
            found |= u32::from(mask.get::<S>(group).less(0).any()) << group;
        }
        found
    }
}

kernel! {
    /// `vectors` has room for the program's.
    pub fn run<S>(program: &Portable, request: &Request<'_>, places: &[usize; PLACES], registers: &mut [Lanes], vectors: &mut [Lanes]) {
        let (constants, rest) = vectors.split_at_mut(program.constants.len());
        constants.copy_from_slice(&program.constants);
        for (vector, &offset) in rest.iter_mut().zip(&program.descriptor_words) {
            *vector = I32::<S>::splat(request.descriptor().word_at(offset as usize)).into();
        }
        let batch = LookupBatch { program, request, spaces: [Registers::new(vectors), Registers::new(registers)], places };
        let mut groups = request.groups().fold(0u32, |groups, (group, _)| groups | 1 << group);
        // For each label, the groups that have jumped to it, or where its loop starts.
        let (mut labels, mut next): (SmallVec<[u32; 32]>, _) = (smallvec![0; program.labels], 0);
        while let Some(step) = program.steps.get(next) {
            next += 1;
            // What is uniform is worked out once, in the place of the first group.
            let is_uniform = step.results[0].group_mask == 0;
            match step.op {
                Op::Label(label) | Op::Rejoin(label) => groups |= std::mem::take(&mut labels[label.0 as usize]),
                Op::Loop(label) => labels[label.0 as usize] = next as u32,
                _ if groups == 0 => {}
                Op::Repeat(label) => next = labels[label.0 as usize] as usize,
                Op::Jump(label) | Op::JumpIfAny(label) | Op::JumpIfNone(label) => {
                    let any = if step.arg_count == 0 { groups } else { batch.any::<S>(step, groups) };
                    let jumping = if matches!(step.op, Op::JumpIfNone(_)) { groups & !any } else { any };
                    labels[label.0 as usize] |= jumping;
                    groups &= !jumping;
                }
                // Each load has what it reads decoded.
                Op::DecodeLevels(_) => {}
                Op::LoadAxis { axis, .. } => load::axis(&batch, step, axis as usize, if is_uniform { 1 } else { groups }),
                Op::LoadTexels { levels, .. } => load::texels(&batch, step, levels, groups),
                Op::LoadMask(_) => {
                    for (group, active) in request.groups() {
                        batch.operand(step.results[0]).set(group, Mask::<S>::from_bits(active).to_int());
                    }
                }
                Op::Routine(routine, kept) => call(&batch, routine, step, kept, groups),
                _ => batch.compute::<S>(step, if is_uniform { 1 } else { groups }),
            }
        }
    }
}
