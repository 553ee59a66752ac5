//! The x86 forms of [`Isa`]'s operations.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::cast;
use fearless_simd::{Avx2, Avx512, Sse2};

use crate::{ByteTable, F32, I32, Isa, LANES};

/// Runs intrinsics that touch no memory.
macro_rules! intrinsics {
    ($($body:tt)*) => {
        // SAFETY: an `Isa` is reached only through `dispatch`, which has checked that the CPU offers it.
        unsafe { $($body)* }
    };
}

/// The operations that work on each quad alone, and so differ only in the width of a register.
macro_rules! within_quads {
    ($register:ty, [$($part:literal),*], $shuffle:ident, $round:ident, $low32:ident, $high32:ident, $low64:ident, $high64:ident) => {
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

impl Isa for Sse2 {
    within_quads! {
        __m128i, [0, 1, 2, 3], _mm_shuffle_epi32, _mm_cvtps_epi32,
        _mm_unpacklo_epi32, _mm_unpackhi_epi32, _mm_unpacklo_epi64, _mm_unpackhi_epi64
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
    const VECTORS_IN_EIGHT_REGISTERS: usize = 4;

    within_quads! {
        __m256i, [0, 1], _mm256_shuffle_epi32, _mm256_cvtps_epi32,
        _mm256_unpacklo_epi32, _mm256_unpackhi_epi32, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64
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
        let masks: [__m128i; 4] = cast(crate::Mask::<Self>::from_bits(mask).to_int().to_array());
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
    const VECTORS_IN_EIGHT_REGISTERS: usize = 8;

    within_quads! {
        __m512i, [0], _mm512_shuffle_epi32, _mm512_cvtps_epi32,
        _mm512_unpacklo_epi32, _mm512_unpackhi_epi32, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64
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
    fn look_up_byte(table: &ByteTable, bytes: I32<Self>) -> I32<Self> {
        Self::look_up_bytes(table, bytes)[0] & 0xffff
    }

    #[inline(always)]
    fn look_up_bytes(table: &ByteTable, words: I32<Self>) -> [I32<Self>; 2] {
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
