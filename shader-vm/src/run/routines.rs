//! What each link does to a vector of the accumulator.

use lanes::threaded::{Entry, Routine, Site};
use lanes::{F32, I32, Isa, Lanes, Mask};

use crate::code::{Link, Opcode};

/// # Safety
/// The operand must be the offset of a scalar or of a register, as `IS_SCALAR` says.
#[inline(always)]
unsafe fn read<S: Isa, const IS_SCALAR: bool>(site: Site, operand: usize) -> I32<S> {
    let offset = site.operands[0][operand] as usize;
    // SAFETY: the caller vouches for it.
    unsafe {
        if IS_SCALAR { I32::splat(*site.scalars.byte_add(offset)) } else { (*site.registers.byte_add(offset)).int() }
    }
}

/// # Safety
/// The operand must be the offset of a register, to which nothing else refers meanwhile.
#[inline(always)]
unsafe fn target<'a>(site: Site, operand: usize) -> &'a mut Lanes {
    // SAFETY: the caller vouches for it.
    unsafe { &mut *site.registers.byte_add(site.operands[0][operand] as usize) }
}

macro_rules! routine {
    (|$x:pat_param, $site:pat_param| $body:expr) => {
        #[inline(always)]
        #[allow(unused_unsafe, reason = "some have no operand")]
        unsafe fn apply<S: Isa>($x: I32<S>, $site: Site) -> I32<S> {
            // SAFETY: the compiler gives each opcode the kinds of operand that its routine takes.
            unsafe { $body }
        }
    };
}

macro_rules! last {
    ($($routine:tt)*) => {
        const IS_LAST: bool = true;
        routine!($($routine)*);
    };
}

macro_rules! viewed {
    ($view:path, |$x:ident $(, $a:ident $(, $b:ident)?)?| $value:expr) => {
        routine!(|x, _site| {
            let $x = $view(x);
            $(let $a = $view(read::<S, A>(_site, 0)); $(let $b = $view(read::<S, B>(_site, 1));)?)?
            $value
        });
    };
}

macro_rules! float {
    (|$($arg:ident),*| $value:expr) => { viewed!(I32::as_float, |$($arg),*| F32::bits($value)); };
}

macro_rules! int {
    (|$($arg:ident),*| $value:expr) => { viewed!(I32::<S>::from, |$($arg),*| $value); };
}

macro_rules! compare {
    (|$x:ident, $a:ident| $mask:expr) => {
        viewed!(I32::as_float, |$x, $a| Mask::to_int($mask));
    };
}

macro_rules! shift {
    ($by_all:path, $by_each:ident) => {
        int!(|x, counts| if A { $by_all(x, counts.lane(0).cast_unsigned() % 32) } else { x.$by_each(counts) });
    };
}

/// Each opcode comes with the number of its operands that may be scalars.
macro_rules! routines {
    ($($name:ident $reads:tt: $kind:ident!$body:tt,)*) => {
        $(
            /// `A` and `B` say which of its operands are scalars.
            pub struct $name<const A: bool, const B: bool>;

            impl<const A: bool, const B: bool> Routine for $name<A, B> {
                $kind!$body;
            }
        )*

        pub fn entry<S: Isa>(link: &Link) -> Entry {
            match link.opcode {
                $(Opcode::$name => routines!(@pick $name, link, $reads),)*
            }
        }
    };
    (@pick $name:ident, $link:ident, 0) => { S::entry::<$name<false, false>>() };
    (@pick $name:ident, $link:ident, 1) => {
        if $link.is_scalar[0] { S::entry::<$name<true, false>>() } else { routines!(@pick $name, $link, 0) }
    };
    (@pick $name:ident, $link:ident, 2) => {
        match $link.is_scalar {
            [true, true] => S::entry::<$name<true, true>>(),
            [false, true] => S::entry::<$name<false, true>>(),
            _ => routines!(@pick $name, $link, 1),
        }
    };
}

routines! {
    Load 1: routine!(|_, site| read::<S, A>(site, 0)),
    Store 0: routine!(|x, site| { *target(site, 0) = x.into(); x }),
    StoreActive 0: routine!(|x, site| { Mask::from_bits(*site.mask).store(&mut target(site, 0).0, x); x }),
    StoreAndLoad 1: routine!(|x, site| { *target(site, 1) = x.into(); read::<S, A>(site, 0) }),
    StoreAndEnd 0: last!(|x, site| { *target(site, 0) = x.into(); x }),
    End 0: last!(|x, _| x),
    Copy 1: routine!(|x, site| { *target(site, 1) = read::<S, A>(site, 0).into(); x }),

    MulAdd 2: float!(|x, a, b| x * a + b),
    AddMul 2: float!(|x, a, b| x + a * b),
    SubMul 2: float!(|x, a, b| x - a * b),
    AddSquare 1: float!(|x, a| x + a * a),
    Select 2: int!(|x, a, b| x & a | !x & b),

    Add 1: float!(|x, a| x + a),
    Sub 1: float!(|x, a| x - a),
    ReverseSub 1: float!(|x, a| a - x),
    Mul 1: float!(|x, a| x * a),
    Div 1: float!(|x, a| x / a),
    ReverseDiv 1: float!(|x, a| a / x),
    Min 1: float!(|x, a| x.min(a.equal(a).select_float(a, x))),
    Max 1: float!(|x, a| x.max(a.equal(a).select_float(a, x))),
    MinWithNumber 1: float!(|x, a| x.min(a)),
    MaxWithNumber 1: float!(|x, a| x.max(a)),
    Equal 1: compare!(|x, a| x.equal(a)),
    NotEqual 1: compare!(|x, a| !x.equal(a)),
    Less 1: compare!(|x, a| x.less(a)),
    LessEqual 1: compare!(|x, a| x.less_equal(a)),
    Greater 1: compare!(|x, a| x.greater(a)),
    GreaterEqual 1: compare!(|x, a| x.greater_equal(a)),

    IntAdd 1: int!(|x, a| x + a),
    IntSub 1: int!(|x, a| x - a),
    IntReverseSub 1: int!(|x, a| a - x),
    IntMul 1: int!(|x, a| x * a),
    IntMin 1: int!(|x, a| x.min(a)),
    IntMax 1: int!(|x, a| x.max(a)),
    UnsignedMin 1: int!(|x, a| x.min_unsigned(a)),
    IntEqual 1: int!(|x, a| x.equal(a).to_int()),
    IntNotEqual 1: int!(|x, a| !x.equal(a).to_int()),
    IntLess 1: int!(|x, a| x.less(a).to_int()),
    IntLessEqual 1: int!(|x, a| x.less_equal(a).to_int()),
    IntGreater 1: int!(|x, a| x.greater(a).to_int()),
    IntGreaterEqual 1: int!(|x, a| x.greater_equal(a).to_int()),
    UnsignedLess 1: int!(|x, a| x.less_unsigned(a).to_int()),
    And 1: int!(|x, a| x & a),
    Or 1: int!(|x, a| x | a),
    Xor 1: int!(|x, a| x ^ a),
    ShiftLeft 1: shift!(std::ops::Shl::shl, shift_left_by),
    ShiftRight 1: shift!(std::ops::Shr::shr, shift_right_by),
    UnsignedShiftRight 1: shift!(I32::shift_right_unsigned, shift_right_unsigned_by),

    Square 0: float!(|x| x * x),
    Neg 0: float!(|x| -x),
    Abs 0: float!(|x| x.abs()),
    Floor 0: float!(|x| x.floor()),
    Fract 0: float!(|x| x.fract()),
    Saturate 0: float!(|x| x.saturate()),
    Sqrt 0: float!(|x| x.sqrt()),
    InverseSqrt 0: float!(|x| x.sqrt().recip()),
    Canonicalize 0: float!(|x| x.canonicalize()),
    Not 0: int!(|x| !x),
    IntToFloat 0: int!(|x| x.to_float().bits()),
    FloatToInt 0: int!(|x| x.as_float().saturating_to_int()),
    DifferenceX 0: float!(|x| x.difference_x()),
    DifferenceY 0: float!(|x| x.difference_y()),
}
