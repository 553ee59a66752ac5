//! The x86 forms of [`Isa`]'s operations.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::cast;
use fearless_simd::{Avx2, Avx512, Sse2};

use crate::isa::primitives;
use crate::{ByteCurve, F32, I32, Isa, LANES, Mask};

/// Runs intrinsics that touch no memory.
macro_rules! intrinsics {
    ($($body:tt)*) => {
        // SAFETY: an `Isa` is reached only through `dispatch`, which has checked that the CPU offers it.
        unsafe { $($body)* }
    };
}

/// The operations that work on each quad alone, and so differ only in the width of a register.
macro_rules! within_quads {
    ($register:ty, [$($part:literal),*], $shuffle:ident, $round:ident, $low32:ident, $high32:ident, $low64:ident, $high64:ident, $low16:ident, $product:ident) => {
        #[inline(always)]
        fn zip_low_halves(first: I32<Self>, second: I32<Self>) -> I32<Self> {
            let [a, b]: [[$register; [$($part),*].len()]; 2] = cast([first.to_array(), second.to_array()]);
            I32::from_array(cast(intrinsics!([$($low16(a[$part], b[$part])),*])))
        }

        #[inline(always)]
        fn multiply_high_halves(first: I32<Self>, second: I32<Self>) -> I32<Self> {
            let [a, b]: [[$register; [$($part),*].len()]; 2] = cast([first.to_array(), second.to_array()]);
            I32::from_array(cast(intrinsics!([$($product(a[$part], b[$part])),*])))
        }

        #[inline(always)]
        fn proof() -> Self {
            intrinsics!(Self::assume_supported())
        }

        #[inline(always)]
        fn shuffle_quads<const ORDER: i32>(value: I32<Self>) -> I32<Self> {
            let parts: [$register; [$($part),*].len()] = cast(value.to_array());
            I32::from_array(cast(intrinsics!([$($shuffle::<ORDER>(parts[$part])),*])))
        }

        #[inline(always)]
        fn transpose_quads(rows: [I32<Self>; 4]) -> [I32<Self>; 4] {
            let rows = [rows[0].to_array(), rows[1].to_array(), rows[2].to_array(), rows[3].to_array()];
            let [a, b, c, d]: [[$register; [$($part),*].len()]; 4] = cast(rows);
            intrinsics! {
                let (ab_low, cd_low) = ([$($low32(a[$part], b[$part])),*], [$($low32(c[$part], d[$part])),*]);
                let (ab_high, cd_high) = ([$($high32(a[$part], b[$part])),*], [$($high32(c[$part], d[$part])),*]);
                [
                    I32::from_array(cast([$($low64(ab_low[$part], cd_low[$part])),*])),
                    I32::from_array(cast([$($high64(ab_low[$part], cd_low[$part])),*])),
                    I32::from_array(cast([$($low64(ab_high[$part], cd_high[$part])),*])),
                    I32::from_array(cast([$($high64(ab_high[$part], cd_high[$part])),*])),
                ]
            }
        }

        #[inline(always)]
        fn round_to_int(value: F32<Self>) -> I32<Self> {
            let parts: [$register; [$($part),*].len()] = cast(value.bits().to_array());
            I32::from_array(cast(intrinsics!([$($round(cast(parts[$part]))),*])))
        }
    };
}

/// For each value of `N` bits, a lane for each bit.
#[repr(C, align(64))]
struct BitLanes<const N: usize, const VALUES: usize>([[i32; N]; VALUES]);

impl<const N: usize, const VALUES: usize> BitLanes<N, VALUES> {
    const fn new() -> Self {
        let (mut lanes, mut position) = ([[0; N]; VALUES], 0);
        while position < N * VALUES {
            lanes[position / N][position % N] = -(((position / N) >> (position % N)) as i32 & 1);
            position += 1;
        }
        Self(lanes)
    }
}

/// Within each quad, turns the first bytes of four lanes, then their second ones and so on, into whole words.
const BYTES_BY_LANE: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];

macro_rules! threading {
    ($($rest:tt)*) => {
        #[cfg(target_arch = "x86_64")]
        crate::threaded::threading!("sysv64", $($rest)*);
        #[cfg(target_arch = "x86")]
        crate::threaded::threading!("C", $($rest)*);
    };
}

impl Isa for Sse2 {
    primitives!(baseline);
    threading!(baseline, __m128, [0 1]);

    #[inline(always)]
    fn mask_from_bits(bits: u16) -> Mask<Self> {
        static QUADS: BitLanes<4, 16> = BitLanes::new();
        Mask::from_lanes(cast(crate::each!(quad in 4 => QUADS.0[usize::from(bits >> (4 * quad) & 15)])))
    }

    #[inline(always)]
    fn pack_bytes(values: [I32<Self>; 4]) -> I32<Self> {
        let [a, b, c, d]: [[__m128i; 4]; 4] = cast(crate::each!(byte in 4 => values[byte].to_array()));
        I32::from_array(cast(crate::each!(quad in 4 => intrinsics! {
            let (even, odd) = (_mm_packs_epi32(a[quad], c[quad]), _mm_packs_epi32(b[quad], d[quad]));
            let (low, high) = (_mm_unpacklo_epi16(even, odd), _mm_unpackhi_epi16(even, odd));
            _mm_packus_epi16(_mm_unpacklo_epi32(low, high), _mm_unpackhi_epi32(low, high))
        })))
    }

    within_quads! {
        __m128i, [0, 1, 2, 3], _mm_shuffle_epi32, _mm_cvtps_epi32,
        _mm_unpacklo_epi32, _mm_unpackhi_epi32, _mm_unpacklo_epi64, _mm_unpackhi_epi64, _mm_unpacklo_epi16, _mm_mulhi_epu16
    }

    #[inline(always)]
    fn swap_rows_and_quads(block: I32<Self>) -> I32<Self> {
        let [a, b, c, d]: [__m128i; 4] = cast(block.to_array());
        I32::from_array(cast(intrinsics! {
            [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b), _mm_unpacklo_epi64(c, d), _mm_unpackhi_epi64(c, d)]
        }))
    }
}

impl Isa for Avx2 {
    primitives!(avx2);
    threading!(avx2, __m256, [0 1 2 3]);

    #[inline(always)]
    fn mask_from_bits(bits: u16) -> Mask<Self> {
        static HALVES: BitLanes<8, 256> = BitLanes::new();
        Mask::from_lanes(cast(crate::each!(half in 2 => HALVES.0[usize::from(bits.to_le_bytes()[half])])))
    }

    #[inline(always)]
    fn mask_to_bits(mask: Mask<Self>) -> u16 {
        let [low, high]: [__m256; 2] = cast(mask.to_int().to_array());
        intrinsics! {
            let (low, mut high) = (_mm256_movemask_ps(low), _mm256_movemask_ps(high));
            // This keeps the compiler from packing the two vectors into one first, which takes twice as long.
            std::arch::asm!("/* {0:e} */", inout(reg) high, options(pure, nomem, nostack, preserves_flags));
            (low | high << 8) as u16
        }
    }

    #[inline(always)]
    fn pack_bytes(values: [I32<Self>; 4]) -> I32<Self> {
        let [a, b, c, d]: [[__m256i; 2]; 4] = cast(crate::each!(byte in 4 => values[byte].to_array()));
        I32::from_array(cast(crate::each!(half in 2 => intrinsics! {
            let bytes = _mm256_packus_epi16(_mm256_packs_epi32(a[half], b[half]), _mm256_packs_epi32(c[half], d[half]));
            _mm256_shuffle_epi8(bytes, cast([BYTES_BY_LANE; 2]))
        })))
    }

    within_quads! {
        __m256i, [0, 1], _mm256_shuffle_epi32, _mm256_cvtps_epi32,
        _mm256_unpacklo_epi32, _mm256_unpackhi_epi32, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64,
        _mm256_unpacklo_epi16, _mm256_mulhi_epu16
    }

    #[inline(always)]
    fn from_pairs(pairs: [[u32; 2]; LANES]) -> [I32<Self>; 2] {
        let quads: [[u32; 4]; 8] = cast(pairs);
        let [a, b]: [[__m256; 2]; 2] = [
            cast(Self::from_quads([quads[0], quads[2], quads[4], quads[6]]).to_array()),
            cast(Self::from_quads([quads[1], quads[3], quads[5], quads[7]]).to_array()),
        ];
        intrinsics!([
            I32::from_array(cast([
                _mm256_shuffle_ps::<0b10_00_10_00>(a[0], b[0]),
                _mm256_shuffle_ps::<0b10_00_10_00>(a[1], b[1])
            ])),
            I32::from_array(cast([
                _mm256_shuffle_ps::<0b11_01_11_01>(a[0], b[0]),
                _mm256_shuffle_ps::<0b11_01_11_01>(a[1], b[1])
            ])),
        ])
    }

    #[inline(always)]
    fn look_up_byte(table: &ByteCurve, bytes: I32<Self>) -> I32<Self> {
        Self::look_up_bytes(table, bytes)[0] & 0xffff
    }

    /// It works out the parabolas, which takes a quarter of the instructions that loading each value does.
    #[inline(always)]
    fn look_up_bytes(table: &ByteCurve, words: I32<Self>) -> [I32<Self>; 2] {
        crate::each!(byte in 2 => {
            let halves: [__m256i; 2] = cast((words.shift_right_unsigned(8 * byte as u32) & 0x00ff_00ff).to_array());
            I32::from_array(cast(crate::each!(part in 2 => intrinsics! {
                // An index with its top bit set picks a zero.
                let parabolas = _mm256_srli_epi16::<4>(halves[part]);
                let low = _mm256_or_si256(parabolas, _mm256_set1_epi16(i16::MIN));
                let high = _mm256_or_si256(_mm256_slli_epi16::<8>(parabolas), _mm256_set1_epi16(0x80));
                let [start_low, start_high, slope_low, slope_high, bend] = crate::each!(term of 0 1 2 3 4 => {
                    _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(table.terms[term])), [low, high][term % 2])
                });
                let steps = _mm256_slli_epi16::<12>(halves[part]);
                let bent = _mm256_mulhi_epu16(steps, _mm256_add_epi16(bend, bend));
                let rise = _mm256_mulhi_epu16(steps, _mm256_add_epi16(_mm256_or_si256(slope_low, slope_high), bent));
                let least = _mm256_mulhi_epu16(steps, _mm256_set1_epi16(table.least_slope.cast_signed()));
                let value = _mm256_add_epi16(_mm256_or_si256(start_low, start_high), rise);
                _mm256_srli_epi16::<1>(_mm256_max_epu16(value, _mm256_add_epi16(least, _mm256_set1_epi16(1))))
            })))
        })
    }

    #[inline(always)]
    fn from_quads([a, b, c, d]: [[u32; 4]; 4]) -> I32<Self> {
        I32::from_array(cast(intrinsics!([_mm256_setr_m128i(cast(a), cast(b)), _mm256_setr_m128i(cast(c), cast(d))])))
    }

    #[inline(always)]
    fn swap_rows_and_quads(block: I32<Self>) -> I32<Self> {
        let [low, high]: [__m256i; 2] = cast(block.to_array());
        I32::from_array(cast(intrinsics! {
            [_mm256_permute4x64_epi64::<0b11_01_10_00>(low), _mm256_permute4x64_epi64::<0b11_01_10_00>(high)]
        }))
    }

    #[inline(always)]
    fn store_quads(targets: &mut [[u32; 4]], positions: [usize; 4], value: I32<Self>, mask: u16) {
        let masks: [__m128i; 4] = cast(Mask::<Self>::from_bits(mask).to_int().to_array());
        let quads: [__m128i; 4] = cast(value.to_array());
        for quad in 0..4 {
            let target = &mut targets[positions[quad]];
            *target = cast(intrinsics!(_mm_blendv_epi8(cast(*target), quads[quad], masks[quad])));
        }
    }

    #[inline(always)]
    fn pack_half(value: F32<Self>) -> I32<Self> {
        let [low, high]: [__m256; 2] = cast(value.bits().to_array());
        I32::from_array(cast(intrinsics! {[
            _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(low)),
            _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(high)),
        ]}))
    }

    #[inline(always)]
    fn unpack_half(bits: I32<Self>) -> F32<Self> {
        let [a, b, c, d]: [__m128i; 4] = cast((bits & 0xffff).to_array());
        let floats = intrinsics!([_mm256_cvtph_ps(_mm_packus_epi32(a, b)), _mm256_cvtph_ps(_mm_packus_epi32(c, d))]);
        I32::from_array(cast(floats)).as_float()
    }
}

impl Isa for Avx512 {
    primitives!(avx512);
    threading!(
        avx512,
        __m512,
        [0 1 2 3 4 5 6 7]
    );

    #[inline(always)]
    fn pack_bytes(values: [I32<Self>; 4]) -> I32<Self> {
        let [a, b, c, d]: [__m512i; 4] = cast(crate::each!(byte in 4 => values[byte].to_array()));
        I32::from_array(cast(intrinsics! {
            let bytes = _mm512_packus_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d));
            _mm512_shuffle_epi8(bytes, cast([BYTES_BY_LANE; 4]))
        }))
    }

    within_quads! {
        __m512i, [0], _mm512_shuffle_epi32, _mm512_cvtps_epi32,
        _mm512_unpacklo_epi32, _mm512_unpackhi_epi32, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64,
        _mm512_unpacklo_epi16, _mm512_mulhi_epu16
    }

    #[inline(always)]
    fn from_pairs(pairs: [[u32; 2]; LANES]) -> [I32<Self>; 2] {
        let [low, high]: [__m512i; 2] = cast(pairs);
        let even = I32::<Self>::indices() << 1;
        intrinsics!([
            I32::from_array(cast(_mm512_permutex2var_epi32(low, cast(even.to_array()), high))),
            I32::from_array(cast(_mm512_permutex2var_epi32(low, cast((even + 1).to_array()), high))),
        ])
    }

    #[inline(always)]
    fn spread_to_quads(words: [u32; 4]) -> I32<Self> {
        let quads = I32::<Self>::indices() >> 2;
        I32::from_array(cast(intrinsics!(_mm512_permutexvar_epi32(
            cast(quads.to_array()),
            _mm512_zextsi128_si512(cast(words))
        ))))
    }

    #[inline(always)]
    fn pair_halves([first, second]: [I32<Self>; 2]) -> [I32<Self>; 2] {
        let (first, second, low) =
            (cast(first.to_array()), cast(second.to_array()), I32::<Self>::indices() * 0x2_0002 + (32 << 16));
        intrinsics!([
            I32::from_array(cast(_mm512_permutex2var_epi16(first, cast(low.to_array()), second))),
            I32::from_array(cast(_mm512_permutex2var_epi16(first, cast((low + 0x1_0001).to_array()), second))),
        ])
    }

    #[inline(always)]
    fn halves_of_pairs(pairs: [[u32; 2]; LANES]) -> [I32<Self>; 2] {
        let ([first, second], low): ([__m512i; 2], _) = (cast(pairs), I32::<Self>::indices() * 0x4_0004 + (2 << 16));
        intrinsics!([
            I32::from_array(cast(_mm512_permutex2var_epi16(first, cast(low.to_array()), second))),
            I32::from_array(cast(_mm512_permutex2var_epi16(first, cast((low + 0x1_0001).to_array()), second))),
        ])
    }

    #[inline(always)]
    fn look_up_byte(table: &ByteCurve, bytes: I32<Self>) -> I32<Self> {
        Self::look_up_bytes(table, bytes)[0] & 0xffff
    }

    #[inline(always)]
    fn look_up_bytes(table: &ByteCurve, words: I32<Self>) -> [I32<Self>; 2] {
        let bytes: __m512i = cast(words.to_array());
        let [low, high]: [I32<Self>; 2] = crate::each!(plane in 2 => {
            let [a, b, c, d]: [__m512i; 4] = cast(table.planes[plane]);
            I32::from_array(cast(intrinsics! {
                let (below, above) = (_mm512_permutex2var_epi8(a, bytes, b), _mm512_permutex2var_epi8(c, bytes, d));
                _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), below, above)
            }))
        });
        [low & 0x00ff_00ff | (high & 0x00ff_00ff) << 8, low.shift_right_unsigned(8) & 0x00ff_00ff | high & !0x00ff_00ff]
    }

    #[inline(always)]
    fn from_quads([a, b, c, d]: [[u32; 4]; 4]) -> I32<Self> {
        I32::from_array(cast(intrinsics! {
            let (low, high) = (_mm256_setr_m128i(cast(a), cast(b)), _mm256_setr_m128i(cast(c), cast(d)));
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        }))
    }

    #[inline(always)]
    fn swap_rows_and_quads(block: I32<Self>) -> I32<Self> {
        I32::from_array(cast(intrinsics!(_mm512_permutex_epi64::<0b11_01_10_00>(cast(block.to_array())))))
    }

    #[inline(always)]
    fn store_quads(targets: &mut [[u32; 4]], positions: [usize; 4], value: I32<Self>, mask: u16) {
        let quads: [__m128i; 4] = cast(value.to_array());
        for quad in 0..4 {
            let target = targets[positions[quad]].as_mut_ptr().cast();
            // SAFETY: the target is four words that are borrowed for writing.
            unsafe { _mm_mask_storeu_epi32(target, (mask >> (quad * 4)) as u8, quads[quad]) }
        }
    }

    #[inline(always)]
    fn pack_half(value: F32<Self>) -> I32<Self> {
        I32::from_array(cast(intrinsics! {
            _mm512_cvtepu16_epi32(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(value.bits().to_array())))
        }))
    }

    #[inline(always)]
    fn unpack_half(bits: I32<Self>) -> F32<Self> {
        I32::from_array(cast(intrinsics!(_mm512_cvtph_ps(_mm512_cvtepi32_epi16(cast(bits.to_array())))))).as_float()
    }
}
