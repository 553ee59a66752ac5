//! The operations that code can be written in if it is to be both run and compiled.
//!
//! An [`Isa`] computes them, and a compiler records them as instructions. So both give the same bits. Code does not call
//! them itself, but through the methods of [`I32`], [`F32`] and [`Mask`](crate::Mask), which say what each one means.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16, mask32x16, u32x16};

use crate::{ByteCurve, F32, I32, Isa};

/// x86 has the comparison that `min` and `max` are defined by as one instruction.
const NATIVE_MIN_MAX: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// Puts each quarter of the value through a line of AArch64's assembly. Elsewhere it gives the value as it is.
macro_rules! on_each_quad {
    ($value:expr, $line:literal) => {{
        #[cfg(target_arch = "aarch64")]
        {
            let mut quads: [std::arch::aarch64::float32x4_t; 4] = bytemuck::cast(<[f32; 16]>::from($value));
            for quad in &mut quads {
                // SAFETY: the line changes its one register at most.
                unsafe { std::arch::asm!($line, inout(vreg) * quad, options(pure, nomem, nostack)) };
            }
            f32x16::simd_from(S::proof(), bytemuck::cast::<_, [f32; 16]>(quads))
        }
        #[cfg(not(target_arch = "aarch64"))]
        $value
    }};
}

/// The same value, which the compiler can no longer tell. It would otherwise make AArch64's `fmaxnm` of a comparison with
/// a constant and a choice, and that instruction gives a NaN for a signalling one.
#[inline(always)]
fn opaque<S: Isa>(value: f32x16<S>) -> f32x16<S> {
    on_each_quad!(value, "/* {:v} */")
}

/// A choice only moves a subnormal number, where x86's `min` and `max` flush it as other arithmetic does.
#[inline(always)]
fn flushed<S: Isa>(value: f32x16<S>) -> f32x16<S> {
    on_each_quad!(value, "fmax {0:v}.4s, {0:v}.4s, {0:v}.4s")
}

#[inline(always)]
fn unsigned<S: Isa>(value: i32x16<S>) -> u32x16<S> {
    value.bitcast()
}

macro_rules! primitive {
    ($body:expr) => {
        S::primitive(
            #[inline(always)]
            move || $body,
        )
    };
}

macro_rules! operations {
    (|$isa:ident| $(fn $name:ident $(<const $constant:ident>)? ($($arg:ident: $ty:ty),*) -> $result:ty = $body:expr;)*) => {
        pub trait Arithmetic: Copy {
            type Int: Copy;
            type Float: Copy;
            type Truth: Copy;

            $(fn $name $(<const $constant: i32>)? ($($arg: $ty),*) -> $result;)*
        }

        impl<$isa: Isa> Arithmetic for $isa {
            type Int = i32x16<$isa>;
            type Float = f32x16<$isa>;
            type Truth = mask32x16<$isa>;

            $(
                #[inline(always)]
                fn $name $(<const $constant: i32>)? ($($arg: $ty),*) -> $result {
                    $body
                }
            )*
        }
    };
}

operations! { |S|
    fn int_splat(value: i32) -> Self::Int = primitive!(i32x16::splat(S::proof(), value));
    fn int_add(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a + b);
    fn int_sub(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a - b);
    fn int_mul(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a * b);
    fn int_and(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a & b);
    fn int_or(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a | b);
    fn int_xor(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a ^ b);
    fn int_shift_left(a: Self::Int, count: u32) -> Self::Int = primitive!(a << count);
    fn int_shift_right(a: Self::Int, count: u32) -> Self::Int = primitive!(a >> count);
    fn int_shift_right_unsigned(a: Self::Int, count: u32) -> Self::Int = primitive!((unsigned(a) >> count).bitcast());
    fn int_shift_left_by(a: Self::Int, counts: Self::Int) -> Self::Int = primitive!(a << counts);
    fn int_min(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a.min(b));
    fn int_max(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(a.max(b));
    fn int_min_unsigned(a: Self::Int, b: Self::Int) -> Self::Int = primitive!(unsigned(a).min(unsigned(b)).bitcast());
    fn int_equal(a: Self::Int, b: Self::Int) -> Self::Truth = primitive!(a.simd_eq(b));
    fn int_less(a: Self::Int, b: Self::Int) -> Self::Truth = primitive!(a.simd_lt(b));
    fn int_less_equal(a: Self::Int, b: Self::Int) -> Self::Truth = primitive!(a.simd_le(b));
    fn int_to_float(a: Self::Int) -> Self::Float = primitive!(f32x16::float_from(a));
    fn int_as_float(a: Self::Int) -> Self::Float = a.bitcast();
    fn int_shuffle_quads<const ORDER>(a: Self::Int) -> Self::Int = S::shuffle_quads::<ORDER>(I32(a)).0;

    fn halves_dot(a: Self::Int, b: Self::Int) -> Self::Int =
        primitive!(S::proof().pairwise_dot_product_i16x32(a.bitcast::<i16x32<S>>(), b.bitcast()));
    fn halves_multiply_high(a: Self::Int, b: Self::Int) -> Self::Int = S::multiply_high_halves(I32(a), I32(b)).0;
    fn halves_look_up(curve: &'static ByteCurve, words: Self::Int) -> [I32<Self>; 2] = S::look_up_bytes(curve, I32(words));
    fn byte_look_up(curve: &'static ByteCurve, bytes: Self::Int) -> Self::Int = S::look_up_byte(curve, I32(bytes)).0;
    fn half_to_float(bits: Self::Int) -> Self::Float = S::unpack_half(I32(bits)).0;

    fn float_splat(value: f32) -> Self::Float = primitive!(f32x16::splat(S::proof(), value));
    fn float_add(a: Self::Float, b: Self::Float) -> Self::Float = primitive!(a + b);
    fn float_sub(a: Self::Float, b: Self::Float) -> Self::Float = primitive!(a - b);
    fn float_mul(a: Self::Float, b: Self::Float) -> Self::Float = primitive!(a * b);
    fn float_div(a: Self::Float, b: Self::Float) -> Self::Float = primitive!(a / b);
    fn float_neg(a: Self::Float) -> Self::Float = primitive!(-a);
    fn float_abs(a: Self::Float) -> Self::Float = primitive!(a.abs());
    fn float_sqrt(a: Self::Float) -> Self::Float = primitive!(a.sqrt());
    fn float_floor(a: Self::Float) -> Self::Float = primitive!(a.floor());
    fn float_ceil(a: Self::Float) -> Self::Float = primitive!(a.ceil());
    fn float_trunc(a: Self::Float) -> Self::Float = primitive!(a.trunc());
    fn float_round_even(a: Self::Float) -> Self::Float = primitive!(a.round_ties_even());
    fn float_min(a: Self::Float, b: Self::Float) -> Self::Float =
        primitive!(if NATIVE_MIN_MAX { a.min(b) } else { flushed(a.simd_lt(opaque(b)).select(a, b)) });
    fn float_max(a: Self::Float, b: Self::Float) -> Self::Float =
        primitive!(if NATIVE_MIN_MAX { a.max(b) } else { flushed(a.simd_gt(opaque(b)).select(a, b)) });
    fn float_equal(a: Self::Float, b: Self::Float) -> Self::Truth = primitive!(a.simd_eq(b));
    fn float_less(a: Self::Float, b: Self::Float) -> Self::Truth = primitive!(a.simd_lt(b));
    fn float_less_equal(a: Self::Float, b: Self::Float) -> Self::Truth = primitive!(a.simd_le(b));
    fn float_round_to_int(a: Self::Float) -> Self::Int = S::round_to_int(F32(a)).0;
    fn float_trunc_to_int(a: Self::Float) -> Self::Int = primitive!(i32x16::truncate_from(a));
    fn float_saturate_to_int(a: Self::Float) -> Self::Int = primitive!(i32x16::truncate_from_precise(a));
    fn float_saturate_to_unsigned(a: Self::Float) -> Self::Int = primitive!(u32x16::<S>::truncate_from_precise(a).bitcast());
    fn float_to_half(a: Self::Float) -> Self::Int = S::pack_half(F32(a)).0;
    fn float_bits(a: Self::Float) -> Self::Int = a.bitcast();

    fn truth_splat(value: bool) -> Self::Truth = primitive!(mask32x16::splat(S::proof(), value));
    fn truth_and(a: Self::Truth, b: Self::Truth) -> Self::Truth = primitive!(a & b);
    fn truth_or(a: Self::Truth, b: Self::Truth) -> Self::Truth = primitive!(a | b);
    fn truth_xor(a: Self::Truth, b: Self::Truth) -> Self::Truth = primitive!(a ^ b);
    fn truth_not(a: Self::Truth) -> Self::Truth = primitive!(!a);
    fn truth_select(a: Self::Truth, yes: Self::Float, no: Self::Float) -> Self::Float = primitive!(a.select(yes, no));
    fn truth_to_int(a: Self::Truth) -> Self::Int = primitive!(a.to_vector());
    fn int_as_truth(a: Self::Int) -> Self::Truth = Self::int_less(a, Self::int_splat(0));
}
