//! BPTC. The encoders use the modes that have one pair of endpoints and 4-bit indices.

use super::Texels;
use super::line::{self, Point};

const LARGEST_HALF: i32 = 0x7bff;

pub fn decode(block: &[u8]) -> Texels<u8> {
    let mut texels = Texels::default();
    bcdec_rs::bc7(block, texels.as_flattened_mut(), 16);
    texels
}

pub fn decode_float(block: &[u8], signed: bool) -> Texels<u16> {
    let mut halves = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, halves.as_flattened_mut(), 12, signed);
    halves.map(|[red, green, blue]| [red, green, blue, 0])
}

/// The first index is stored without its top bit, which must be zero.
fn fit_line(points: Texels<i32>) -> ([Point; 2], [u32; 16]) {
    let fitted = line::fit(points, 15);
    if fitted.1[0] < 8 { fitted } else { line::reversed(fitted, 15) }
}

/// Writes each `(value, bits)` from the lowest bit up, and then the indices.
fn write_fields(header: impl Iterator<Item = (i32, u32)>, indices: [u32; 16], block: &mut [u8]) {
    let indices = indices.into_iter().enumerate().map(|(at, index)| (index as i32, if at == 0 { 3 } else { 4 }));
    let add = |(word, used): (u128, u32), (value, bits): (i32, u32)| {
        (word | ((value & ((1 << bits) - 1)) as u128) << used, used + bits)
    };
    block.copy_from_slice(&header.chain(indices).fold((0, 0), add).0.to_le_bytes());
}

pub fn encode(texels: &Texels<u8>, block: &mut [u8]) {
    const MODE_6: (i32, u32) = (1 << 6, 7);
    let (ends, indices) = fit_line(texels.map(|texel| texel.map(i32::from)));
    let colors = (0..4).flat_map(|channel| ends.map(|end| (end[channel] >> 1, 7)));
    // An endpoint's channels share their lowest bit. Taking alpha's keeps opaque texels opaque.
    write_fields([MODE_6].into_iter().chain(colors).chain(ends.map(|end| (end[3], 1))), indices, block);
}

pub fn encode_float(texels: &Texels<u16>, signed: bool, block: &mut [u8]) {
    const MODE_3: (i32, u32) = (3, 5);
    let ordered = |half: u16| {
        let magnitude = i32::from(half & 0x7fff).min(LARGEST_HALF);
        if half < 0x8000 { magnitude } else { -magnitude * i32::from(signed) }
    };
    let (ends, indices) = fit_line(texels.map(|[red, green, blue, _]| [red, green, blue, 0].map(ordered)));
    let step = if signed { 62 } else { 31 };
    let colors = ends.into_iter().flat_map(|end| end.into_iter().take(3).map(move |channel| (channel / step, 10)));
    write_fields([MODE_3].into_iter().chain(colors), indices, block);
}
