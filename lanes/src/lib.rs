//! Sixteen-lane vectors that give the same bits on every CPU.
//!
//! A kernel is written once, generic over an [`Isa`], and [`kernel!`] compiles it for each instruction set. The
//! arithmetic comes from `fearless_simd`. This crate leaves out whatever differs between CPUs (approximate
//! reciprocals, fused multiply-add, libm), and adds gathers, quad loads and half floats.
//!
//! Everything that a kernel calls must be `#[inline(always)]`, closures too, or it is compiled without the kernel's
//! instruction set. That rules out `array::map` and iterator adapters over vectors; use [`each!`] or a loop.

mod arithmetic;
mod curve;
mod float;
mod float_mode;
mod gather;
mod half;
mod integer;
mod isa;
mod level;
mod mask;
pub mod math;
mod readable;
mod registers;
pub mod scalar;
mod shared;
pub mod threaded;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86;

pub use arithmetic::Arithmetic;
pub use curve::ByteCurve;
pub use float::F32;
pub use float_mode::FloatMode;
pub use gather::{prefetch, prefetch_to_write};
pub use integer::I32;
pub use isa::Isa;
pub use level::{Kernel, Level, dispatch};
pub use mask::{Mask, set_bits};
pub use readable::Readable;
pub use registers::{Column, MAX_GROUPS, Registers};
pub use shared::Shared;

/// The number of lanes in a vector. Each run of four is a quad.
pub const LANES: usize = 16;

/// The bits of the only NaN that arithmetic is seen to give.
pub const CANONICAL_NAN: u32 = 0x7fc0_0000;

/// A vector at rest in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [u32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    pub fn int<S: Isa>(&self) -> I32<S> {
        I32::from_array(self.0)
    }

    #[inline(always)]
    pub fn float<S: Isa>(&self) -> F32<S> {
        self.int().as_float()
    }
}

/// An array of `$len` vectors, each computed from its index. A short one is written out, since the compiler would
/// keep a loop with a long body, and the array in memory with it.
#[macro_export]
macro_rules! each {
    ($index:ident in 2 => $value:expr) => { $crate::each!($index of 0 1 => $value) };
    ($index:ident in 3 => $value:expr) => { $crate::each!($index of 0 1 2 => $value) };
    ($index:ident in 4 => $value:expr) => { $crate::each!($index of 0 1 2 3 => $value) };
    ($index:ident of $($number:literal)* => $value:expr) => {
        [$({
            let $index: usize = std::convert::identity($number);
            $value
        }),*]
    };
    ($index:ident in $len:expr => $value:expr) => {{
        let mut values = [Default::default(); $len];
        #[allow(clippy::needless_range_loop, reason = "the index is the caller's")]
        for $index in 0..$len {
            values[$index] = $value;
        }
        values
    }};
}

/// Implements a binary operator and its assigning form, for a vector or a scalar on the right.
macro_rules! operators {
    ($vector:ident: $($trait:ident $method:ident $assign_trait:ident $assign_method:ident $operation:ident),*) => {$(
        impl<S: Arithmetic, Rhs: Into<Self>> std::ops::$trait<Rhs> for $vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, rhs: Rhs) -> Self {
                Self(S::$operation(self.0, rhs.into().0))
            }
        }

        impl<S: Arithmetic, Rhs: Into<Self>> std::ops::$assign_trait<Rhs> for $vector<S> {
            #[inline(always)]
            fn $assign_method(&mut self, rhs: Rhs) {
                self.0 = S::$operation(self.0, rhs.into().0);
            }
        }
    )*};
}

/// Implements the comparisons, which give a mask.
macro_rules! comparisons {
    ($equal:ident, $less:ident, $less_equal:ident) => {
        comparisons!(|a, b| equal $equal(a, b), less $less(a, b), less_equal $less_equal(a, b),
            greater $less(b, a), greater_equal $less_equal(b, a));
    };
    (|$a:ident, $b:ident| $($name:ident $operation:ident($first:ident, $second:ident)),*) => {$(
        #[inline(always)]
        pub fn $name(self, rhs: impl Into<Self>) -> Mask<S> {
            let ($a, $b) = (self.0, rhs.into().0);
            Mask(S::$operation($first, $second))
        }
    )*};
}

use {comparisons, operators};
