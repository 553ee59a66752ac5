//! A truth value for each lane.

use fearless_simd::{Select, SimdMask};

use crate::{Arithmetic, F32, I32, Isa, LANES, operators};

#[derive(Clone, Copy)]
pub struct Mask<S: Arithmetic>(#[doc(hidden)] pub S::Truth);

operators!(Mask: BitAnd bitand BitAndAssign bitand_assign truth_and, BitOr bitor BitOrAssign bitor_assign truth_or,
    BitXor bitxor BitXorAssign bitxor_assign truth_xor);

impl<S: Arithmetic> std::ops::Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(S::truth_not(self.0))
    }
}

impl<S: Arithmetic> From<bool> for Mask<S> {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Self(S::truth_splat(value))
    }
}

impl<S: Arithmetic> Default for Mask<S> {
    #[inline(always)]
    fn default() -> Self {
        false.into()
    }
}

impl<S: Arithmetic> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: impl Into<I32<S>>, no: impl Into<I32<S>>) -> I32<S> {
        // AVX2 blends words faster than it does bytes.
        self.select_float(yes.into().as_float(), no.into().as_float()).bits()
    }

    #[inline(always)]
    pub fn select_float(self, yes: impl Into<F32<S>>, no: impl Into<F32<S>>) -> F32<S> {
        F32(S::truth_select(self.0, yes.into().0, no.into().0))
    }

    /// All ones where it is true.
    #[inline(always)]
    pub fn to_int(self) -> I32<S> {
        I32(S::truth_to_int(self.0))
    }
}

impl<S: Isa> Mask<S> {
    #[inline(always)]
    pub fn from_bits(bits: u16) -> Self {
        S::mask_from_bits(bits)
    }

    /// Each lane must be all ones or zero.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    #[inline(always)]
    pub(crate) fn from_lanes(lanes: [i32; LANES]) -> Self {
        Self(fearless_simd::SimdFrom::simd_from(S::proof(), lanes))
    }

    #[inline(always)]
    pub fn bits(self) -> u16 {
        S::mask_to_bits(self)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any_true()
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        self.0.all_true()
    }

    /// Changes the lanes of `target` where it is true. The compiler makes a masked store of a blend of words, and
    /// before AVX-512 that takes ten times as long on AMD's CPUs. It leaves a blend of bytes alone.
    #[inline(always)]
    pub fn store(self, target: &mut [u32; LANES], value: I32<S>) {
        *target = I32::<S>(self.0.select(value.0, I32::<S>::from_array(*target).0)).to_array();
    }
}

/// The positions of the bits that are set, from the lowest up.
#[inline(always)]
pub fn set_bits(bits: impl Into<u32>) -> impl Iterator<Item = usize> {
    let mut rest: u32 = bits.into();
    std::iter::from_fn(move || {
        let position = (rest != 0).then_some(rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        position
    })
}
