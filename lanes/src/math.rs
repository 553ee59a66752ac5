//! Transcendental functions from additions, products and quotients alone. The coefficients are minimax fits.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2};

use crate::{F32, I32, Isa};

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

impl<S: Isa> F32<S> {
    /// The coefficients start with the constant.
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = Self::splat(coefficients[N - 1]);
        for degree in (0..N - 1).rev() {
            sum = sum * self + coefficients[degree];
        }
        sum
    }

    /// Exact for integers. A NaN gives zero.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let clamped = self.clamp(-127.0, 128.0);
        let whole = clamped.floor();
        let fraction = clamped - whole;
        (fraction.polynomial(EXP2) * fraction + 1.0) * ((whole.trunc_to_int() + 127) << 23).as_float()
    }

    /// The logarithm of a positive, normal, finite number.
    #[inline(always)]
    fn log2_ordinary(self) -> Self {
        let exponent = (self.bits() - FRAC_1_SQRT_2.to_bits().cast_signed()) >> 23;
        let mantissa = (self.bits() - (exponent << 23)).as_float();
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        (ratio * ratio).polynomial(LOG2) * ratio + exponent.to_float()
    }

    /// Exact for powers of two.
    #[inline(always)]
    pub fn log2(self) -> Self {
        let finite = self.less(f32::INFINITY).select_float(self.log2_ordinary(), self);
        let outside = self.less(0.0).select_float(f32::NAN, f32::NEG_INFINITY);
        self.less(f32::MIN_POSITIVE).select_float(outside, finite)
    }

    /// `|self|` to this power.
    #[inline(always)]
    pub fn pow(self, power: Self) -> Self {
        let base = self.abs();
        // The most negative finite logarithm, unlike an infinite one, gives 1 for a power of 0.
        (base.less(f32::MIN_POSITIVE).select_float(f32::MIN, base.log2_ordinary()) * power).exp2()
    }

    /// The angle less its nearest multiple of π, and a sign bit that is set if that multiple is odd.
    #[inline(always)]
    fn reduce_angle(self) -> (Self, I32<S>) {
        let multiple = (self * FRAC_1_PI).clamp(-1e9, 1e9).round_to_int();
        let float = multiple.to_float();
        let rest = self - float * PI_PARTS[0] - float * PI_PARTS[1] - float * PI_PARTS[2];
        (rest.clamp(-1.6, 1.6), multiple << 31)
    }

    #[inline(always)]
    pub fn sin(self) -> Self {
        let (angle, sign) = self.reduce_angle();
        let square = angle * angle;
        ((square.polynomial(SIN) * square * angle + angle).clamp(-1.0, 1.0).bits() ^ sign).as_float()
    }

    #[inline(always)]
    pub fn cos(self) -> Self {
        let (angle, sign) = self.reduce_angle();
        let square = angle * angle;
        ((square.polynomial(COS) * square + 1.0).bits() ^ sign).as_float()
    }
}
