//! Sixteen 32-bit integers.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u16x32, u32x16};

use crate::{Arithmetic, ByteCurve, F32, Isa, LANES, Lanes, Mask, comparisons, operators};

/// Signed, unless a method says otherwise. Arithmetic wraps.
#[derive(Clone, Copy)]
pub struct I32<S: Arithmetic>(#[doc(hidden)] pub S::Int);

operators!(I32: Add add AddAssign add_assign int_add, Sub sub SubAssign sub_assign int_sub,
    Mul mul MulAssign mul_assign int_mul, BitAnd bitand BitAndAssign bitand_assign int_and,
    BitOr bitor BitOrAssign bitor_assign int_or, BitXor bitxor BitXorAssign bitxor_assign int_xor);

impl<S: Arithmetic> From<i32> for I32<S> {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self(S::int_splat(value))
    }
}

impl<S: Isa> From<I32<S>> for Lanes {
    #[inline(always)]
    fn from(value: I32<S>) -> Self {
        Self(value.to_array())
    }
}

impl<S: Arithmetic> Default for I32<S> {
    #[inline(always)]
    fn default() -> Self {
        0.into()
    }
}

impl<S: Arithmetic> std::ops::Not for I32<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ -1
    }
}

impl<S: Arithmetic> std::ops::Shl<u32> for I32<S> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        Self(S::int_shift_left(self.0, count))
    }
}

impl<S: Arithmetic> std::ops::Shr<u32> for I32<S> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        Self(S::int_shift_right(self.0, count))
    }
}

impl<S: Arithmetic> I32<S> {
    comparisons!(int_equal, int_less, int_less_equal);

    #[inline(always)]
    pub fn splat(bits: u32) -> Self {
        bits.cast_signed().into()
    }

    /// Undoes [`Mask::to_int`]: each lane is all ones, or zero.
    #[inline(always)]
    pub fn as_mask(self) -> Mask<S> {
        Mask(S::int_as_truth(self.0))
    }

    /// The same bits.
    #[inline(always)]
    pub fn as_float(self) -> F32<S> {
        F32(S::int_as_float(self.0))
    }

    #[inline(always)]
    pub fn to_float(self) -> F32<S> {
        F32(S::int_to_float(self.0))
    }

    #[inline(always)]
    pub fn unsigned_to_float(self) -> F32<S> {
        // Both terms are exact, so the sum is rounded once.
        self.shift_right_unsigned(16).to_float() * 65536.0 + (self & 0xffff).to_float()
    }

    #[inline(always)]
    pub fn min(self, rhs: impl Into<Self>) -> Self {
        Self(S::int_min(self.0, rhs.into().0))
    }

    #[inline(always)]
    pub fn max(self, rhs: impl Into<Self>) -> Self {
        Self(S::int_max(self.0, rhs.into().0))
    }

    #[inline(always)]
    pub fn min_unsigned(self, rhs: impl Into<Self>) -> Self {
        Self(S::int_min_unsigned(self.0, rhs.into().0))
    }

    #[inline(always)]
    pub fn is_zero(self) -> Mask<S> {
        self.equal(0)
    }

    #[inline(always)]
    pub fn shift_right_unsigned(self, count: u32) -> Self {
        Self(S::int_shift_right_unsigned(self.0, count))
    }

    /// Shifts each lane by its own count, modulo 32.
    #[inline(always)]
    pub fn shift_left_by(self, counts: Self) -> Self {
        Self(S::int_shift_left_by(self.0, (counts & 31).0))
    }

    /// Takes each lane as two signed 16-bit halves, and gives the sum of their products.
    #[inline(always)]
    pub fn dot_halves(self, rhs: Self) -> Self {
        Self(S::halves_dot(self.0, rhs.0))
    }

    /// See [`Isa::multiply_high_halves`].
    #[inline(always)]
    pub fn multiply_high_halves(self, rhs: Self) -> Self {
        Self(S::halves_multiply_high(self.0, rhs.0))
    }

    /// See [`Isa::look_up_byte`].
    #[inline(always)]
    pub fn look_up_byte(self, curve: &'static ByteCurve) -> Self {
        Self(S::byte_look_up(curve, self.0))
    }

    /// See [`Isa::look_up_bytes`].
    #[inline(always)]
    pub fn look_up_bytes(self, curve: &'static ByteCurve) -> [Self; 2] {
        S::halves_look_up(curve, self.0)
    }

    /// The half float in each lane's low half.
    #[inline(always)]
    pub fn unpack_half(self) -> F32<S> {
        F32(S::half_to_float(self.0))
    }
}

impl<S: Isa> I32<S> {
    #[inline(always)]
    pub fn from_array(lanes: [u32; LANES]) -> Self {
        Self(i32x16::load_array(S::proof(), bytemuck::cast(lanes)))
    }

    #[inline(always)]
    pub fn to_array(self) -> [u32; LANES] {
        bytemuck::cast(self.0.to_array())
    }

    #[inline(always)]
    pub fn to_quads(self) -> [[u32; 4]; 4] {
        bytemuck::cast(self.to_array())
    }

    /// Each lane's own number.
    #[inline(always)]
    pub fn indices() -> Self {
        Self::from_array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> i32 {
        self.0.to_array()[lane % LANES]
    }

    #[inline(always)]
    fn unsigned(self) -> u32x16<S> {
        self.0.bitcast()
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub fn max_unsigned(self, rhs: impl Into<Self>) -> Self {
        Self(self.unsigned().max(rhs.into().unsigned()).bitcast())
    }

    #[inline(always)]
    pub fn less_unsigned(self, rhs: impl Into<Self>) -> Mask<S> {
        Mask(self.unsigned().simd_lt(rhs.into().unsigned()))
    }

    #[inline(always)]
    pub fn is_all_zero(self) -> bool {
        self.is_zero().all()
    }

    /// The lesser of each unsigned half and the same half of `rhs`.
    #[inline(always)]
    pub fn min_halves(self, rhs: Self) -> Self {
        Self(self.0.bitcast::<u16x32<S>>().min(rhs.0.bitcast::<u16x32<S>>()).bitcast())
    }

    /// All ones in each half that equals the same half of `rhs`.
    #[inline(always)]
    pub fn equal_halves(self, rhs: Self) -> Self {
        Self(self.0.bitcast::<i16x32<S>>().simd_eq(rhs.0.bitcast::<i16x32<S>>()).to_vector().bitcast())
    }

    #[inline(always)]
    pub fn shift_right_by(self, counts: Self) -> Self {
        Self(self.0 >> (counts & 31).0)
    }

    #[inline(always)]
    pub fn shift_right_unsigned_by(self, counts: Self) -> Self {
        Self((self.unsigned() >> (counts & 31).unsigned()).bitcast())
    }

    /// The unsigned quotient, and all ones for a zero divisor. A double holds it exactly enough to truncate.
    #[inline(always)]
    pub fn divide_unsigned(self, divisor: Self) -> Self {
        /// Adding this leaves a whole number in a double's low bits.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let (dividends, divisors) = (self.to_array(), divisor.max_unsigned(1).to_array());
        let quotients = Self::from_array(crate::each!(lane in LANES => {
            let exact = f64::from(dividends[lane]) / f64::from(divisors[lane]);
            let nearest = exact + WHOLE;
            (nearest.to_bits() - u64::from(nearest - WHOLE > exact)) as u32
        }));
        divisor.is_zero().select(-1, quotients)
    }

    /// The quotient, rounded toward zero, and all ones for a zero divisor.
    #[inline(always)]
    pub fn divide(self, divisor: Self) -> Self {
        let sign = (self ^ divisor) >> 31;
        divisor.is_zero().select(-1, (self.abs().divide_unsigned(divisor.abs()) ^ sign) - sign)
    }
}
