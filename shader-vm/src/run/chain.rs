//! The accumulator machine.
//!
//! The accumulator is a strip of lanes that fills up to half of the CPU's registers. A link can cost as much to
//! dispatch as to run. So a formula's load and store are not links, and it runs on every strip before the next
//! starts, which lets the CPU predict its jumps.

use std::ops::Range;

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers};

use super::GroupMasks;
use crate::code::{Code, Formula, Link, Opcode};

/// Repeats `$body` for each vector of the strip, by name, so that the accumulator never needs an address.
macro_rules! unrolled {
    ($i:ident < $len:expr => $body:expr) => {
        unrolled!($i < $len => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($i:ident < $len:expr => $body:expr; $($index:literal)*) => {{$(
        if const { $index < $len } {
            let $i: usize = $index;
            $body;
        }
    )*}};
}

#[inline(always)]
pub fn run<S: Isa>(code: &Code, range: &Range<usize>, registers: &mut [Lanes], scalars: &[u32], active: &GroupMasks) {
    assert!(registers.len() >= Registers::FIRST + code.registers * code.groups && scalars.len() >= code.scalars.len());
    let (formulas, links) = (&code.formulas[range.clone()], &code.links[..]);
    let (registers, scalars, strip) = (registers.as_mut_ptr(), scalars.as_ptr(), S::VECTORS_IN_EIGHT_REGISTERS);
    // A bit for the first vector of each strip that has an active lane.
    let mut live = 0u32;
    for (masks, start) in active.chunks_exact(strip).zip((0..).step_by(strip)) {
        live |= u32::from(masks.iter().fold(0, |all, mask| all | mask) != 0 && start < code.groups) << start;
    }
    if 2 * strip == MAX_GROUPS && live == 1 | 1 << strip {
        for formula in formulas {
            // SAFETY: the lengths were just checked, and the strip is all of each register.
            unsafe { run_strip::<S, MAX_GROUPS>(formula, links, registers, scalars, active) };
        }
        return;
    }
    for formula in formulas {
        let mut left = live;
        while left != 0 {
            let start = (left.trailing_zeros() as usize % MAX_GROUPS) & !(strip - 1);
            let (registers, masks) = (registers.wrapping_add(start), &active[start..]);
            left &= left - 1;
            // SAFETY: the lengths were just checked, and a strip is within each register.
            unsafe {
                match strip {
                    8 => run_strip::<S, 8>(formula, links, registers, scalars, masks),
                    4 => run_strip::<S, 4>(formula, links, registers, scalars, masks),
                    _ => run_strip::<S, 2>(formula, links, registers, scalars, masks),
                }
            }
        }
    }
}

/// # Safety
/// The formula's links must all be in `links` and its scalars in `scalars`, and its registers each have `N` vectors.
#[inline(always)]
unsafe fn run_strip<S: Isa, const N: usize>(
    formula: &Formula,
    links: &[Link],
    registers: *mut Lanes,
    scalars: *const u32,
    masks: &[u16],
) {
    let (mut x, masks, mut link) = ([I32::<S>::default(); MAX_GROUPS], &masks[..N], &formula.load);
    macro_rules! strip {
        ($i:ident => $body:expr) => { unrolled!($i < N => $body) };
    }
    macro_rules! register {
        ($offset:expr) => {
            registers.wrapping_byte_add($offset as usize)
        };
    }
    macro_rules! scalar {
        ($operand:literal) => {
            // SAFETY: the compiler names only scalars in its table, whose length was checked.
            link.is_scalar[$operand].then(|| unsafe { *scalars.byte_add(link.operands[$operand] as usize) })
        };
    }
    macro_rules! is_number {
        () => {
            scalar!(0).is_some_and(|bits| !f32::from_bits(bits).is_nan())
        };
    }
    // Runs `$body` with `$a!(i)` as vector `i` of an operand, in one form for each kind of operand.
    macro_rules! with {
        ($a:ident = $operand:literal, $body:expr) => {
            if let Some(bits) = scalar!($operand) {
                let value = I32::<S>::splat(bits);
                macro_rules! $a {
                    ($i:ident) => {
                        value
                    };
                }
                $body
            } else {
                let source = register!(link.operands[$operand]);
                macro_rules! $a {
                    ($i:ident) => {{
                        // SAFETY: the compiler names only registers that it counted, and a strip is within one.
                        let vector = unsafe { &*source.add($i) };
                        vector.int::<S>()
                    }};
                }
                $body
            }
        };
    }
    macro_rules! target {
        ($pointer:ident, $i:ident) => {
            // SAFETY: as for an operand. Nothing else refers to the registers meanwhile.
            unsafe { &mut *$pointer.add($i) }
        };
    }
    macro_rules! store {
        ($offset:expr, $active_only:expr) => {{
            let to = register!($offset);
            if $active_only {
                strip!(i => Mask::from_bits(masks[i]).store(&mut target!(to, i).0, x[i]));
            } else {
                strip!(i => *target!(to, i) = x[i].into());
            }
        }};
    }
    macro_rules! apply {
        ($view:path, |$x:ident| $value:expr) => { strip!(i => { let $x = $view(x[i]); x[i] = $value }) };
        ($view:path, |$x:ident, $a:ident| $value:expr) => {
            with!(a = 0, strip!(i => { let ($x, $a) = ($view(x[i]), $view(a!(i))); x[i] = $value }))
        };
        ($view:path, |$x:ident, $a:ident, $b:ident| $value:expr) => {
            with!(a = 0, with!(b = 1, strip!(i => {
                let ($x, $a, $b) = ($view(x[i]), $view(a!(i)), $view(b!(i)));
                x[i] = $value
            })))
        };
    }
    macro_rules! float {
        (|$($arg:ident),*| $value:expr) => { apply!(I32::as_float, |$($arg),*| F32::bits($value)) };
    }
    macro_rules! int {
        (|$($arg:ident),*| $value:expr) => { apply!(I32::<S>::from, |$($arg),*| $value) };
    }
    macro_rules! compare {
        ($view:path, |$x:ident, $a:ident| $mask:expr) => {
            apply!($view, |$x, $a| Mask::to_int($mask))
        };
    }

    with!(a = 0, strip!(i => x[i] = a!(i)));
    // SAFETY: the caller vouches for the range.
    for next in unsafe { links.get_unchecked(formula.links.start as usize..formula.links.end as usize) } {
        link = next;
        match link.opcode {
            Opcode::Load => {}
            Opcode::Store => store!(link.operands[0], false),
            Opcode::StoreActive => store!(link.operands[0], true),
            Opcode::Copy => {
                let to = register!(link.operands[1]);
                with!(a = 0, strip!(i => *target!(to, i) = a!(i).into()));
            }
            Opcode::MulAdd => float!(|x, a, b| x * a + b),
            Opcode::AddMul => float!(|x, a, b| x + a * b),
            Opcode::SubMul => float!(|x, a, b| x - a * b),
            Opcode::Select => int!(|x, a, b| x & a | !x & b),

            Opcode::Add => float!(|x, a| x + a),
            Opcode::Sub => float!(|x, a| x - a),
            Opcode::ReverseSub => float!(|x, a| a - x),
            Opcode::Mul => float!(|x, a| x * a),
            Opcode::Div => float!(|x, a| x / a),
            Opcode::ReverseDiv => float!(|x, a| a / x),
            Opcode::Min if is_number!() => float!(|x, a| x.min(a)),
            Opcode::Max if is_number!() => float!(|x, a| x.max(a)),
            Opcode::Min => float!(|x, a| a.equal(a).select_float(x.min(a), x)),
            Opcode::Max => float!(|x, a| a.equal(a).select_float(x.max(a), x)),
            Opcode::Equal => compare!(I32::as_float, |x, a| x.equal(a)),
            Opcode::NotEqual => compare!(I32::as_float, |x, a| !x.equal(a)),
            Opcode::Less => compare!(I32::as_float, |x, a| x.less(a)),
            Opcode::LessEqual => compare!(I32::as_float, |x, a| x.less_equal(a)),
            Opcode::Greater => compare!(I32::as_float, |x, a| x.greater(a)),
            Opcode::GreaterEqual => compare!(I32::as_float, |x, a| x.greater_equal(a)),

            Opcode::IntAdd => int!(|x, a| x + a),
            Opcode::IntSub => int!(|x, a| x - a),
            Opcode::IntReverseSub => int!(|x, a| a - x),
            Opcode::IntMul => match scalar!(0) {
                Some(factor) if factor.is_power_of_two() => int!(|x| x << factor.trailing_zeros()),
                _ => int!(|x, a| x * a),
            },
            Opcode::UnsignedMin => int!(|x, a| x.min_unsigned(a)),
            Opcode::IntMin => int!(|x, a| x.min(a)),
            Opcode::IntMax => int!(|x, a| x.max(a)),
            Opcode::IntEqual => int!(|x, a| x.equal(a).to_int()),
            Opcode::IntNotEqual => int!(|x, a| !x.equal(a).to_int()),
            Opcode::IntLess => int!(|x, a| x.less(a).to_int()),
            Opcode::IntLessEqual => int!(|x, a| x.less_equal(a).to_int()),
            Opcode::IntGreater => int!(|x, a| x.greater(a).to_int()),
            Opcode::IntGreaterEqual => int!(|x, a| x.greater_equal(a).to_int()),
            Opcode::And => int!(|x, a| x & a),
            Opcode::Or => int!(|x, a| x | a),
            Opcode::Xor => int!(|x, a| x ^ a),
            Opcode::ShiftLeft => match scalar!(0) {
                Some(count) => int!(|x| x << (count % 32)),
                None => int!(|x, a| x.shift_left_by(a)),
            },

            Opcode::Square => float!(|x| x * x),
            Opcode::Neg => float!(|x| -x),
            Opcode::Abs => float!(|x| x.abs()),
            Opcode::Floor => float!(|x| x.floor()),
            Opcode::Fract => float!(|x| x.fract()),
            Opcode::Saturate => float!(|x| x.saturate()),
            Opcode::Sqrt => float!(|x| x.sqrt()),
            Opcode::InverseSqrt => float!(|x| x.sqrt().recip()),
            Opcode::Not => int!(|x| !x),
            Opcode::IntToFloat => int!(|x| x.to_float().bits()),
            Opcode::FloatToInt => int!(|x| x.as_float().saturating_to_int()),
            Opcode::DifferenceX => float!(|x| x.difference_x()),
            Opcode::DifferenceY => float!(|x| x.difference_y()),
        }
    }
    store!(formula.target, formula.stores_active_only);
}
