//! The accumulator machine.
//!
//! The accumulator is a strip of lanes that fills up to half of the CPU's registers. A link costs about as long
//! to dispatch as eight vector operations take, and the CPU overlaps the two.

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers};

use super::GroupMasks;
use crate::code::{Code, Link, Opcode};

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

/// Runs the links from number `first` to the next `End`.
#[inline(always)]
pub fn run<S: Isa>(code: &Code, first: usize, registers: &mut [Lanes], scalars: &[u32], active: &GroupMasks) {
    assert!(registers.len() >= Registers::FIRST + code.registers * code.groups && scalars.len() >= code.scalars.len());
    let (links, registers, strip) =
        (code.links[first..].as_ptr(), registers.as_mut_ptr(), S::VECTORS_IN_EIGHT_REGISTERS);
    let is_live = |masks: &[u16]| masks.iter().fold(0, |all, mask| all | mask) != 0;
    if 2 * strip == MAX_GROUPS && code.groups == MAX_GROUPS && is_live(&active[..strip]) && is_live(&active[strip..]) {
        // SAFETY: the lengths were just checked, and the strip is all of each register.
        return unsafe { run_strip::<S, MAX_GROUPS>(links, registers, scalars.as_ptr(), active) };
    }
    for (masks, start) in active[..code.groups].chunks_exact(strip).zip((0..).step_by(strip)) {
        if is_live(masks) {
            let registers = registers.wrapping_add(start);
            // SAFETY: the lengths were just checked, and a strip is within each register.
            unsafe {
                match strip {
                    8 => run_strip::<S, 8>(links, registers, scalars.as_ptr(), masks),
                    4 => run_strip::<S, 4>(links, registers, scalars.as_ptr(), masks),
                    _ => run_strip::<S, 2>(links, registers, scalars.as_ptr(), masks),
                }
            }
        }
    }
}

/// # Safety
/// `next` must be a chain whose scalars are all in `scalars`, and whose registers each have `N` vectors.
#[inline(always)]
unsafe fn run_strip<S: Isa, const N: usize>(
    mut next: *const Link,
    registers: *mut Lanes,
    scalars: *const u32,
    masks: &[u16],
) {
    let (mut x, masks) = ([I32::<S>::default(); MAX_GROUPS], &masks[..N]);
    loop {
        // SAFETY: the compiler ends every chain with `End`, which leaves this loop.
        let link = unsafe { &*next };
        next = next.wrapping_add(1);

        macro_rules! strip {
            ($i:ident => $body:expr) => { unrolled!($i < N => $body) };
        }
        macro_rules! register {
            ($operand:literal) => {
                registers.wrapping_byte_add(link.operands[$operand] as usize)
            };
        }
        // Runs `$body` with `$a!(i)` as vector `i` of an operand, in one form for each kind of operand.
        macro_rules! with {
            ($a:ident = $operand:literal, $body:expr) => {
                if link.is_scalar[$operand] {
                    // SAFETY: the compiler names only scalars in its table, whose length was checked.
                    let value = I32::<S>::splat(unsafe { *scalars.byte_add(link.operands[$operand] as usize) });
                    macro_rules! $a {
                        ($i:ident) => {
                            value
                        };
                    }
                    $body
                } else {
                    let source = register!($operand);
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

        match link.opcode {
            Opcode::End => break,
            Opcode::Load => with!(a = 0, strip!(i => x[i] = a!(i))),
            Opcode::Store => {
                let to = register!(0);
                strip!(i => *target!(to, i) = x[i].into());
            }
            Opcode::StoreActive => {
                let to = register!(0);
                strip!(i => {
                    let target = target!(to, i);
                    *target = Mask::from_bits(masks[i]).select(x[i], target.int()).into()
                });
            }
            Opcode::Copy => {
                let to = register!(1);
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
            Opcode::IntMul => int!(|x, a| x * a),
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
            Opcode::ShiftLeft => int!(|x, a| x.shift_left_by(a)),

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
            Opcode::DifferenceX => float!(|x| x.difference_x()),
            Opcode::DifferenceY => float!(|x| x.difference_y()),
        }
    }
}
