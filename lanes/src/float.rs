//! Sixteen 32-bit floats.

use crate::{Arithmetic, I32, Isa, Lanes, Mask, comparisons, operators};

#[derive(Clone, Copy)]
pub struct F32<S: Arithmetic>(#[doc(hidden)] pub S::Float);

operators!(F32: Add add AddAssign add_assign float_add, Sub sub SubAssign sub_assign float_sub,
    Mul mul MulAssign mul_assign float_mul, Div div DivAssign div_assign float_div);

impl<S: Arithmetic> From<f32> for F32<S> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self(S::float_splat(value))
    }
}

impl<S: Isa> From<F32<S>> for Lanes {
    #[inline(always)]
    fn from(value: F32<S>) -> Self {
        value.bits().into()
    }
}

impl<S: Arithmetic> Default for F32<S> {
    #[inline(always)]
    fn default() -> Self {
        0.0.into()
    }
}

impl<S: Arithmetic> std::ops::Neg for F32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(S::float_neg(self.0))
    }
}

macro_rules! unary {
    ($($name:ident $method:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Self {
            Self(S::$method(self.0))
        }
    )*};
}

impl<S: Arithmetic> F32<S> {
    comparisons!(float_equal, float_less, float_less_equal);
    unary!(abs float_abs, sqrt float_sqrt, floor float_floor, ceil float_ceil, trunc float_trunc);
    unary!(round_even float_round_even);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        value.into()
    }

    #[inline(always)]
    pub fn bits(self) -> I32<S> {
        I32(S::float_bits(self.0))
    }

    /// `if self < rhs { self } else { rhs }`, so a NaN gives `rhs`.
    #[inline(always)]
    pub fn min(self, rhs: impl Into<Self>) -> Self {
        Self(S::float_min(self.0, rhs.into().0))
    }

    /// `if self > rhs { self } else { rhs }`, so a NaN gives `rhs`.
    #[inline(always)]
    pub fn max(self, rhs: impl Into<Self>) -> Self {
        Self(S::float_max(self.0, rhs.into().0))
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
        I32(S::float_round_to_int(self.0))
    }

    /// Rounds toward zero. CPUs differ out of range, so clamp first.
    #[inline(always)]
    pub fn trunc_to_int(self) -> I32<S> {
        I32(S::float_trunc_to_int(self.0))
    }

    /// See [`Isa::shuffle_quads`].
    #[inline(always)]
    pub fn shuffle_quads<const ORDER: i32>(self) -> Self {
        I32::<S>(S::int_shuffle_quads::<ORDER>(self.bits().0)).as_float()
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

    /// The bits of the nearest half float.
    #[inline(always)]
    pub fn pack_half(self) -> I32<S> {
        I32(S::float_to_half(self.0))
    }

    /// As Rust's `as i32`.
    #[inline(always)]
    pub fn saturating_to_int(self) -> I32<S> {
        I32(S::float_saturate_to_int(self.0))
    }

    /// As Rust's `as u32`.
    #[inline(always)]
    pub fn saturating_to_unsigned(self) -> I32<S> {
        I32(S::float_saturate_to_unsigned(self.0))
    }
}
