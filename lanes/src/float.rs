//! Sixteen 32-bit floats.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use crate::{I32, Isa, Lanes, Mask, comparisons, operators};

#[derive(Clone, Copy)]
pub struct F32<S: Isa>(pub(crate) f32x16<S>);

operators!(F32: Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign);

impl<S: Isa> From<f32> for F32<S> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self(f32x16::splat(S::proof(), value))
    }
}

impl<S: Isa> From<F32<S>> for Lanes {
    #[inline(always)]
    fn from(value: F32<S>) -> Self {
        value.bits().into()
    }
}

impl<S: Isa> Default for F32<S> {
    #[inline(always)]
    fn default() -> Self {
        0.0.into()
    }
}

impl<S: Isa> std::ops::Neg for F32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// x86 has the comparison that `min` and `max` are defined by as one instruction.
const NATIVE_MIN_MAX: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

macro_rules! unary {
    ($($name:ident $method:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Self {
            Self(self.0.$method())
        }
    )*};
}

impl<S: Isa> F32<S> {
    comparisons!();
    unary!(abs abs, sqrt sqrt, floor floor, ceil ceil, trunc trunc, round_even round_ties_even);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        value.into()
    }

    #[inline(always)]
    pub fn bits(self) -> I32<S> {
        I32(self.0.bitcast())
    }

    /// `if self < rhs { self } else { rhs }`, so a NaN gives `rhs`.
    #[inline(always)]
    pub fn min(self, rhs: impl Into<Self>) -> Self {
        let rhs = rhs.into();
        if NATIVE_MIN_MAX { Self(self.0.min(rhs.0)) } else { self.less(rhs).select_float(self, rhs) }
    }

    /// `if self > rhs { self } else { rhs }`, so a NaN gives `rhs`.
    #[inline(always)]
    pub fn max(self, rhs: impl Into<Self>) -> Self {
        let rhs = rhs.into();
        if NATIVE_MIN_MAX { Self(self.0.max(rhs.0)) } else { self.greater(rhs).select_float(self, rhs) }
    }

    /// A NaN gives `low`.
    #[inline(always)]
    pub fn clamp(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    pub fn saturate(self) -> Self {
        self.clamp(0.0, 1.0)
    }

    /// Turns every NaN into the one that has no sign and no payload. CPUs differ in the NaNs that they make.
    #[inline(always)]
    pub fn canonicalize(self) -> Self {
        self.equal(self).select_float(self, f32::from_bits(crate::CANONICAL_NAN))
    }

    #[inline(always)]
    pub fn fract(self) -> Self {
        self - self.floor()
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    #[inline(always)]
    pub fn lerp(self, to: Self, amount: Self) -> Self {
        self + (to - self) * amount
    }

    /// The nearest integers, with ties to even. CPUs differ out of range, so clamp first.
    #[inline(always)]
    pub fn round_to_int(self) -> I32<S> {
        S::round_to_int(self)
    }

    /// Rounds toward zero. CPUs differ out of range, so clamp first.
    #[inline(always)]
    pub fn trunc_to_int(self) -> I32<S> {
        I32(i32x16::truncate_from(self.0))
    }

    /// As Rust's `as i32`.
    #[inline(always)]
    pub fn saturating_to_int(self) -> I32<S> {
        I32(i32x16::truncate_from_precise(self.0))
    }

    /// As Rust's `as u32`.
    #[inline(always)]
    pub fn saturating_to_unsigned(self) -> I32<S> {
        I32(u32x16::truncate_from_precise(self.0).bitcast())
    }

    /// See [`Isa::shuffle_quads`].
    #[inline(always)]
    pub fn shuffle_quads<const ORDER: i32>(self) -> Self {
        S::shuffle_quads::<ORDER>(self.bits()).as_float()
    }

    /// Each of a quad's four lanes, spread over the whole quad.
    #[inline(always)]
    pub fn spread_quads(self) -> [Self; 4] {
        [
            self.shuffle_quads::<0>(),
            self.shuffle_quads::<0x55>(),
            self.shuffle_quads::<0xaa>(),
            self.shuffle_quads::<0xff>(),
        ]
    }

    /// The difference across each row of a 2x2 quad.
    #[inline(always)]
    pub fn difference_x(self) -> Self {
        self.shuffle_quads::<0b11_11_01_01>() - self.shuffle_quads::<0b10_10_00_00>()
    }

    /// The difference up each column of a 2x2 quad.
    #[inline(always)]
    pub fn difference_y(self) -> Self {
        self.shuffle_quads::<0b11_10_11_10>() - self.shuffle_quads::<0b01_00_01_00>()
    }

    /// One difference along x and one along y for each 2x2 quad.
    #[inline(always)]
    pub fn coarse_differences(self) -> [Self; 2] {
        let [origin, right, above, _] = self.spread_quads();
        [right - origin, above - origin]
    }
}
