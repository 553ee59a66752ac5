//! Half floats without hardware help. The results match x86's F16C bit for bit, NaNs included.

use crate::{F32, I32, Isa};

/// The bits of the smallest normal half float, as an `f32`.
const SMALLEST_NORMAL: i32 = 113 << 23;
const EXPONENT_GAP: i32 = (127 - 15) << 23;
const INFINITY: i32 = 0x7f80_0000;

#[inline(always)]
pub fn pack<S: Isa>(value: F32<S>) -> I32<S> {
    let magnitude = value.abs().bits();
    // Adding one half leaves the subnormal's rounded mantissa in the low bits.
    let subnormal = (value.abs() + 0.5).bits() - 0.5f32.to_bits().cast_signed();
    let normal = ((magnitude - EXPONENT_GAP + 0xfff + ((magnitude >> 13) & 1)) >> 13).min(0x7c00);
    let number = magnitude.less(SMALLEST_NORMAL).select(subnormal, normal);
    let nan = ((magnitude >> 13) & 0x3ff) | 0x7e00;
    magnitude.less(INFINITY + 1).select(number, nan) | ((value.bits() >> 16) & 0x8000)
}

#[inline(always)]
pub fn unpack<S: Isa>(bits: I32<S>) -> F32<S> {
    let magnitude = bits & 0x7fff;
    let subnormal = (magnitude.to_float() * (1.0 / 16_777_216.0)).bits();
    let special = (magnitude << 13) | magnitude.less(0x7c01).select(INFINITY, 0x7fc0_0000);
    let large = magnitude.less(0x7c00).select((magnitude << 13) + EXPONENT_GAP, special);
    (magnitude.less(0x400).select(subnormal, large) | ((bits & 0x8000) << 16)).as_float()
}
