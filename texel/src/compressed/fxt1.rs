//! FXT1, whose blocks are two halves of 4 x 4 texels side by side.

use super::line::{self, Point};

/// Where the colours of the modes with 2-bit indices start, and the alphas of the mode that has them.
const COLORS: usize = 64;
const ALPHAS: usize = 109;
const VARIANT: usize = 124;
const GREEN_BITS: usize = 125;

/// The position in the block's rows of the texel with this number.
fn position(texel: usize) -> usize {
    texel % 16 / 4 * 8 + texel / 16 * 4 + texel % 4
}

fn mix(from: Point, to: Point, step: i32, steps: i32) -> Point {
    let rounding = if steps == 2 { 0 } else { steps / 2 };
    std::array::from_fn(|channel| ((steps - step) * from[channel] + step * to[channel] + rounding) / steps)
}

pub fn decode(block: &[u8]) -> [[u8; 4]; 32] {
    let word: u128 = bytemuck::pod_read_unaligned(block);
    let field = |at: usize, bits: u32| (word >> at) as i32 & ((1 << bits) - 1);
    let five = |at: usize| field(at, 5) << 3 | field(at, 5) >> 2;
    let opaque = |at: usize| [five(at + 10), five(at + 5), five(at), 255];
    let color = |number: usize| opaque(COLORS + 15 * number);
    let with = |mut color: Point, channel: usize, value: i32| {
        color[channel] = value;
        color
    };
    let finer =
        |number: usize, low: i32| with(color(number), 1, color(number)[1] & !7 | low << 2 | color(number)[1] >> 6);
    let with_alpha = |number: usize| with(color(number), 3, five(ALPHAS + 5 * number));

    let mut texels = [[0; 4]; 32];
    for texel in 0..32 {
        let (half, index) = (texel / 16, field(2 * texel, 2));
        let green = field(GREEN_BITS + half, 1);
        let found = match (field(125, 3), field(VARIANT, 1)) {
            (0 | 1, _) if field(3 * texel, 3) == 7 => [0; 4],
            (0 | 1, _) => mix(opaque(96), opaque(111), field(3 * texel, 3), 6),
            (2, _) => color(index as usize),
            (3, 1) => mix(with_alpha(2 * half), with_alpha(1), index, 3),
            (3, _) | (_, 1) if index == 3 => [0; 4],
            (3, _) => with_alpha(index as usize),
            (_, 1) => mix(color(2 * half), finer(2 * half + 1, green), index, 2),
            _ => mix(finer(2 * half, green ^ field(32 * half + 1, 1)), finer(2 * half + 1, green), index, 3),
        };
        texels[position(texel)] = found.map(|channel| channel as u8);
    }
    texels
}

fn narrow(channel: i32, bits: u32) -> u128 {
    ((channel * ((1 << bits) - 1) + 127) / 255) as u128
}

fn color_field(color: Point, number: usize) -> u128 {
    (narrow(color[0], 5) << 10 | narrow(color[1], 6) >> 1 << 5 | narrow(color[2], 5)) << (COLORS + 15 * number)
}

fn index_fields(indices: &[u32]) -> u128 {
    indices.iter().rev().fold(0, |word, &index| word << 2 | u128::from(index))
}

/// An opaque block gets a line for each half. Any other gets one line, with alpha.
pub fn encode(texels: [[u8; 4]; 32], block: &mut [u8]) {
    let point = |texel: usize| texels[position(texel)].map(i32::from);
    let opaque_half = |half: usize| {
        let fitted = line::fit::<16>(std::array::from_fn(|texel| point(16 * half + texel)), 3);
        // The first texel's top bit also says whether the lowest bits of the two greens differ.
        let differ = (narrow(fitted.0[0][1], 6) ^ narrow(fitted.0[1][1], 6)) & 1;
        let ([start, end], indices) =
            if u128::from(fitted.1[0] >> 1) == differ { fitted } else { line::reversed(fitted, 3) };
        let colors = color_field(start, 2 * half) | color_field(end, 2 * half + 1);
        colors | (narrow(end[1], 6) & 1) << (GREEN_BITS + half) | index_fields(&indices) << (32 * half)
    };
    let word = if texels.iter().all(|texel| texel[3] == 255) {
        1 << 127 | opaque_half(0) | opaque_half(1)
    } else {
        let ([start, end], indices) = line::fit::<32>(std::array::from_fn(point), 3);
        let fields =
            |(number, color): (usize, Point)| color_field(color, number) | narrow(color[3], 5) << (ALPHAS + 5 * number);
        0b0111 << VARIANT
            | [start, end, start].into_iter().enumerate().map(fields).sum::<u128>()
            | index_fields(&indices)
    };
    block.copy_from_slice(&word.to_le_bytes());
}
