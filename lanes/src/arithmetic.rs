//! What the functions in [`math`](crate::math) are written in.
//!
//! A vector computes them, and a compiler's symbol records them as instructions. So both give the same bits.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use crate::{F32, I32, Isa};

/// The methods mean what those of [`F32`] do.
pub trait Float:
    Copy
    + Default
    + From<f32>
    + Add<Output = Self>
    + Add<f32, Output = Self>
    + Sub<Output = Self>
    + Sub<f32, Output = Self>
    + Mul<Output = Self>
    + Mul<f32, Output = Self>
    + Div<Output = Self>
{
    type Int: Integer<Float = Self>;

    fn abs(self) -> Self;
    fn floor(self) -> Self;
    fn clamp(self, low: f32, high: f32) -> Self;
    fn bits(self) -> Self::Int;
    fn round_to_int(self) -> Self::Int;
    fn trunc_to_int(self) -> Self::Int;
    /// `if self < limit { yes } else { no }`
    fn if_less(self, limit: f32, yes: Self, no: Self) -> Self;
}

/// The methods mean what those of [`I32`] do.
pub trait Integer:
    Copy
    + Default
    + From<i32>
    + Add<Output = Self>
    + Add<i32, Output = Self>
    + Sub<Output = Self>
    + Sub<i32, Output = Self>
    + BitAnd<i32, Output = Self>
    + BitOr<Output = Self>
    + BitOr<i32, Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    type Float: Float<Int = Self>;

    fn as_float(self) -> Self::Float;
    fn to_float(self) -> Self::Float;
    fn min(self, limit: i32) -> Self;
    /// `if self < limit { yes } else { no }`
    fn if_less(self, limit: i32, yes: Self, no: Self) -> Self;
}

macro_rules! forward {
    ($vector:ident: $($name:ident($($arg:ident: $ty:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $ty),*) -> $result {
            $vector::$name(self, $($arg),*)
        }
    )*};
}

impl<S: Isa> Float for F32<S> {
    type Int = I32<S>;

    forward! { F32:
        abs() -> Self;
        floor() -> Self;
        clamp(low: f32, high: f32) -> Self;
        bits() -> I32<S>;
        round_to_int() -> I32<S>;
        trunc_to_int() -> I32<S>;
    }

    #[inline(always)]
    fn if_less(self, limit: f32, yes: Self, no: Self) -> Self {
        self.less(limit).select_float(yes, no)
    }
}

impl<S: Isa> Integer for I32<S> {
    type Float = F32<S>;

    forward! { I32:
        as_float() -> F32<S>;
        to_float() -> F32<S>;
        min(limit: i32) -> Self;
    }

    #[inline(always)]
    fn if_less(self, limit: i32, yes: Self, no: Self) -> Self {
        self.less(limit).select(yes, no)
    }
}
