//! Transcendental functions from additions, products and quotients alone. The coefficients are minimax fits.
//!
//! Each step waits for the one before, so they take several vectors, for the CPU to have something else to do.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2};

use crate::{Arithmetic, F32, I32, each};

/// 2^x - 1 over 0..1, as x times this polynomial, to a relative error of 1e-7.
const EXP2: [f32; 5] = [0.693_151_3, 0.240_164_44, 0.055_799_913, 0.009_017_03, 0.001_867_130_2];
/// log2((1 + t) / (1 - t)) for |t| < 0.172, as t times this polynomial in t².
const LOG2: [f32; 4] = [2.885_39, 0.961_798_85, 0.576_713_6, 0.431_754];
/// sin(x) - x for |x| < π/2, as x³ times this polynomial in x².
const SIN: [f32; 4] = [-0.166_666_6, 0.008_333_066_5, -0.000_198_096_02, 2.605_780_8e-6];
/// cos(x) - 1 for |x| < π/2, as x² times this polynomial in x².
const COS: [f32; 5] = [-0.5, 0.041_666_64, -0.001_388_840_4, 2.476_188_6e-5, -2.607_710_6e-7];
/// π in parts that are short enough to multiply exactly.
const PI_PARTS: [f32; 3] = [3.140_625, 9.675_026e-4, 1.509_958e-7];

#[inline(always)]
fn polynomials<S: Arithmetic, const N: usize, const TERMS: usize>(
    values: [F32<S>; N],
    coefficients: [f32; TERMS],
) -> [F32<S>; N] {
    let mut sums = [F32::splat(coefficients[TERMS - 1]); N];
    for degree in (0..TERMS - 1).rev() {
        sums = each!(i in N => sums[i] * values[i] + coefficients[degree]);
    }
    sums
}

/// Exact for integers. A NaN gives zero.
#[inline(always)]
pub fn exp2<S: Arithmetic, const N: usize>(values: [F32<S>; N]) -> [F32<S>; N] {
    let clamped = each!(i in N => values[i].clamp(-127.0, 128.0));
    let wholes = each!(i in N => clamped[i].floor());
    let fractions = each!(i in N => clamped[i] - wholes[i]);
    let sums = polynomials(fractions, EXP2);
    each!(i in N => (sums[i] * fractions[i] + 1.0) * ((wholes[i].trunc_to_int() + 127) << 23).as_float())
}

/// The logarithms of positive, normal, finite numbers.
#[inline(always)]
fn log2_ordinary<S: Arithmetic, const N: usize>(values: [F32<S>; N]) -> [F32<S>; N] {
    let exponents = each!(i in N => (values[i].bits() - FRAC_1_SQRT_2.to_bits().cast_signed()) >> 23);
    let mantissas = each!(i in N => (values[i].bits() - (exponents[i] << 23)).as_float());
    let ratios = each!(i in N => (mantissas[i] - 1.0) / (mantissas[i] + 1.0));
    let sums = polynomials(each!(i in N => ratios[i] * ratios[i]), LOG2);
    each!(i in N => sums[i] * ratios[i] + exponents[i].to_float())
}

/// Exact for powers of two.
#[inline(always)]
pub fn log2<S: Arithmetic, const N: usize>(values: [F32<S>; N]) -> [F32<S>; N] {
    let ordinary = log2_ordinary(values);
    let finite = each!(i in N => values[i].less(f32::INFINITY).select_float(ordinary[i], values[i]));
    let outside = each!(i in N => values[i].less(0.0).select_float(f32::NAN, f32::NEG_INFINITY));
    each!(i in N => values[i].less(f32::MIN_POSITIVE).select_float(outside[i], finite[i]))
}

/// What [`exp2`] turns into `|bases|` to these powers.
#[inline(always)]
pub fn log2_of_power<S: Arithmetic, const N: usize>(bases: [F32<S>; N], powers: [F32<S>; N]) -> [F32<S>; N] {
    let bases = each!(i in N => bases[i].abs());
    let ordinary = log2_ordinary(bases);
    // The most negative finite logarithm, unlike an infinite one, gives 1 for a power of 0.
    each!(i in N => bases[i].less(f32::MIN_POSITIVE).select_float(f32::MIN, ordinary[i]) * powers[i])
}

/// Each angle less its nearest multiple of π, and a sign bit that is set if that multiple is odd.
#[inline(always)]
fn reduce_angles<S: Arithmetic, const N: usize>(mut angles: [F32<S>; N]) -> ([F32<S>; N], [I32<S>; N]) {
    let multiples = each!(i in N => (angles[i] * FRAC_1_PI).clamp(-1e9, 1e9).round_to_int());
    for part in PI_PARTS {
        angles = each!(i in N => angles[i] - multiples[i].to_float() * part);
    }
    (each!(i in N => angles[i].clamp(-1.6, 1.6)), each!(i in N => multiples[i] << 31))
}

#[inline(always)]
pub fn sin<S: Arithmetic, const N: usize>(angles: [F32<S>; N]) -> [F32<S>; N] {
    let (angles, signs) = reduce_angles(angles);
    let squares = each!(i in N => angles[i] * angles[i]);
    let sums = polynomials(squares, SIN);
    each!(i in N => ((sums[i] * squares[i] * angles[i] + angles[i]).clamp(-1.0, 1.0).bits() ^ signs[i]).as_float())
}

#[inline(always)]
pub fn cos<S: Arithmetic, const N: usize>(angles: [F32<S>; N]) -> [F32<S>; N] {
    let (angles, signs) = reduce_angles(angles);
    let squares = each!(i in N => angles[i] * angles[i]);
    let sums = polynomials(squares, COS);
    each!(i in N => ((sums[i] * squares[i] + 1.0).bits() ^ signs[i]).as_float())
}

macro_rules! of_one {
    ($($name:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Self {
            $name([self])[0]
        }
    )*};
}

impl<S: Arithmetic> F32<S> {
    of_one!(exp2, log2, sin, cos);

    /// The coefficients start with the constant.
    #[inline(always)]
    pub fn polynomial<const TERMS: usize>(self, coefficients: [f32; TERMS]) -> Self {
        polynomials([self], coefficients)[0]
    }

    /// `|self|` to this power.
    #[inline(always)]
    pub fn pow(self, power: Self) -> Self {
        exp2(log2_of_power([self], [power]))[0]
    }
}
