//! The operations that `fearless_simd` lacks, in a portable form that an instruction set may replace.

use fearless_simd::{Simd, SimdCvtTruncate, SimdFloat, SimdMask, i32x16, mask32x16};

use crate::threaded::{Entry, Routine, Runner};
use crate::{ByteCurve, F32, I32, LANES, Mask, each, half};

/// Implements [`Isa::primitive`].
macro_rules! primitives {
    ($level:ident) => {
        #[inline(always)]
        fn primitive<R>(operation: impl FnOnce() -> R) -> R {
            $crate::compiled_for! { $level #[inline] unsafe fn $level<R>(operation: impl FnOnce() -> R) -> R {
                operation()
            }}
            // SAFETY: an `Isa` is reached only through `dispatch`, which has checked that the CPU offers it.
            unsafe { $level(operation) }
        }
    };
}
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub(crate) use primitives;

/// An instruction set. Its types can be named only inside a kernel, which runs only where the CPU has it.
pub trait Isa: Simd {
    /// How many vectors fill eight of the CPU's registers.
    const VECTORS_IN_EIGHT_REGISTERS: usize;

    /// Runs an operation of a few instructions as a function that LLVM optimises first, and inlines then. What must always
    /// be inlined is copied unoptimised, at up to a hundred times the size, and that was a third of the build's time.
    #[doc(hidden)]
    fn primitive<R>(operation: impl FnOnce() -> R) -> R;

    /// A routine of [threaded code](crate::threaded), compiled for this instruction set.
    fn entry<R: Routine>() -> Entry;

    fn runner() -> Runner;

    /// The token that `fearless_simd` takes as proof that the CPU has this instruction set.
    #[doc(hidden)]
    fn proof() -> Self;

    /// From the two words of each lane, a vector of their first words and one of their second.
    #[inline(always)]
    fn from_pairs(pairs: [[u32; 2]; LANES]) -> [I32<Self>; 2] {
        each!(word in 2 => I32::from_array(each!(lane in LANES => pairs[lane][word])))
    }

    /// The low halves of both words in one, and their high halves in another.
    #[inline(always)]
    fn pair_halves([first, second]: [I32<Self>; 2]) -> [I32<Self>; 2] {
        [first & 0xffff | second << 16, first.shift_right_unsigned(16) | second & !0xffff]
    }

    /// As `pair_halves` after `from_pairs`.
    #[inline(always)]
    fn halves_of_pairs(pairs: [[u32; 2]; LANES]) -> [I32<Self>; 2] {
        Self::pair_halves(Self::from_pairs(pairs))
    }

    /// All ones in each lane whose bit is set.
    #[inline(always)]
    fn mask_from_bits(bits: u16) -> Mask<Self> {
        Mask(mask32x16::from_bitmask(Self::proof(), bits.into()))
    }

    #[inline(always)]
    fn mask_to_bits(mask: Mask<Self>) -> u16 {
        mask.0.to_bitmask() as u16
    }

    /// Each value, clamped from 0 to 255, as one byte of a word.
    #[inline(always)]
    fn pack_bytes(values: [I32<Self>; 4]) -> I32<Self> {
        let [first, second, third, fourth] = each!(byte in 4 => values[byte].max(0).min(255) << (8 * byte as u32));
        first | second | third | fourth
    }

    /// Within each quad, the first four halves of both, in turn.
    #[inline(always)]
    fn zip_low_halves(first: I32<Self>, second: I32<Self>) -> I32<Self> {
        let both: [[u16; 2 * LANES]; 2] = bytemuck::cast([first.to_array(), second.to_array()]);
        let zipped: [u16; 2 * LANES] = each!(half in 2 * LANES => both[half % 2][(half & !7) + half % 8 / 2]);
        I32::from_array(bytemuck::cast(zipped))
    }

    /// The high sixteen bits of the product of each unsigned half with the same half of the other.
    #[inline(always)]
    fn multiply_high_halves(first: I32<Self>, second: I32<Self>) -> I32<Self> {
        let [first, second]: [[u16; 2 * LANES]; 2] = bytemuck::cast([first.to_array(), second.to_array()]);
        let high: [u16; 2 * LANES] =
            each!(half in 2 * LANES => ((u32::from(first[half]) * u32::from(second[half])) >> 16) as u16);
        I32::from_array(bytemuck::cast(high))
    }

    /// The table's entry for each lane, which is from 0 to 255.
    #[inline(always)]
    fn look_up_byte(table: &ByteCurve, bytes: I32<Self>) -> I32<Self> {
        I32::gather(crate::Shared::bytes_of(&table.values), bytes << 1) & 0xffff
    }

    /// The table's entries for the low byte of each half, and for the high byte.
    #[inline(always)]
    fn look_up_bytes(table: &ByteCurve, words: I32<Self>) -> [I32<Self>; 2] {
        let bytes: [[u8; 2]; 2 * LANES] = bytemuck::cast(words.to_array());
        each!(byte in 2 => {
            let halves: [u16; 2 * LANES] = each!(half in 2 * LANES => table.values[usize::from(bytes[half][byte])]);
            I32::from_array(bytemuck::cast(halves))
        })
    }

    #[inline(always)]
    fn from_quads(quads: [[u32; 4]; 4]) -> I32<Self> {
        I32::from_array(bytemuck::cast(quads))
    }

    /// Each word, over one quad.
    #[inline(always)]
    fn spread_to_quads(words: [u32; 4]) -> I32<Self> {
        Self::from_quads(each!(quad in 4 => [words[quad]; 4]))
    }

    /// Rearranges every quad: two bits of `ORDER`, from the lowest up, name each lane's source.
    #[inline(always)]
    fn shuffle_quads<const ORDER: i32>(value: I32<Self>) -> I32<Self> {
        let lanes = value.to_array();
        I32::from_array(each!(lane in LANES => lanes[lane & 12 | (ORDER >> (lane % 4 * 2)) as usize & 3]))
    }

    /// Within each quad, lane `i` of result `j` is lane `j` of `rows[i]`.
    #[inline(always)]
    fn transpose_quads(rows: [I32<Self>; 4]) -> [I32<Self>; 4] {
        let rows = each!(row in 4 => rows[row].to_array());
        each!(column in 4 => I32::from_array(each!(lane in LANES => rows[lane % 4][lane & 12 | column])))
    }

    /// Turns a 4x4 block from four rows into four 2x2 quads, or back.
    #[inline(always)]
    fn swap_rows_and_quads(block: I32<Self>) -> I32<Self> {
        let lanes = block.to_array();
        I32::from_array(each!(lane in LANES => lanes[lane & 9 | (lane & 2) << 1 | (lane & 4) >> 1]))
    }

    /// Writes the lanes of each quad that `mask` selects, one quad after another, so that targets may coincide.
    #[inline(always)]
    fn store_quads(targets: &mut [[u32; 4]], positions: [usize; 4], value: I32<Self>, mask: u16) {
        let keep: [u128; 4] = bytemuck::cast(Mask::<Self>::from_bits(!mask).to_int().to_array());
        let quads: [u128; 4] = bytemuck::cast(value.to_array());
        for quad in 0..4 {
            let target = &mut targets[positions[quad]];
            *target = bytemuck::cast(bytemuck::cast::<_, u128>(*target) & keep[quad] | quads[quad] & !keep[quad]);
        }
    }

    /// The nearest integers, with ties to even. The values must be in range.
    #[inline(always)]
    fn round_to_int(value: F32<Self>) -> I32<Self> {
        I32(i32x16::truncate_from(value.0.round_ties_even()))
    }

    #[inline(always)]
    fn pack_half(value: F32<Self>) -> I32<Self> {
        half::pack(value)
    }

    #[inline(always)]
    fn unpack_half(bits: I32<Self>) -> F32<Self> {
        half::unpack(bits)
    }
}

#[cfg(target_arch = "aarch64")]
impl Isa for fearless_simd::Neon {
    primitives!(baseline);
    crate::threaded::threading!("C", baseline, std::arch::aarch64::float32x4_t, [0 1]);

    #[inline(always)]
    fn proof() -> Self {
        fearless_simd::Level::baseline().as_neon().expect("every AArch64 CPU has NEON")
    }
}
