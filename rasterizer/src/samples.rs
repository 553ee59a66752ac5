//! Where samples lie in a pixel: the standard patterns that GPUs share.

use crate::SUBPIXEL_BITS;

pub const MAX_SAMPLES: usize = 16;

/// In sixteenths of a pixel. The pattern of `n` samples starts at position `n - 1`.
#[rustfmt::skip]
const PATTERNS: [[u8; 2]; 31] = [
    [8, 8],
    [12, 12], [4, 4],
    [6, 2], [14, 6], [2, 10], [10, 14],
    [9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1],
    [9, 9], [7, 5], [5, 10], [12, 7], [3, 6], [10, 13], [13, 11], [11, 3],
    [6, 14], [8, 1], [4, 2], [2, 12], [0, 8], [15, 4], [14, 15], [1, 0],
];

fn sixteenths(samples: u32, sample: u32, is_mirrored: bool) -> [u8; 2] {
    let [x, y] = PATTERNS.get((samples.max(1) - 1 + sample) as usize).copied().unwrap_or(PATTERNS[0]);
    // A sample on the lower edge stays there, since the upper edge belongs to the next pixel.
    [x, if is_mirrored { (16 - y) % 16 } else { y }]
}

/// Where a sample lies in its pixel, from the lower left corner. A mirrored pattern is upside down.
pub fn sample_position(samples: u32, sample: u32, is_mirrored: bool) -> [f32; 2] {
    sixteenths(samples, sample, is_mirrored).map(|position| f32::from(position) / 16.0)
}

/// As [`sample_position`], in subpixels.
pub fn subpixel_position(samples: u32, sample: u32, is_mirrored: bool) -> [i32; 2] {
    sixteenths(samples, sample, is_mirrored).map(|position| i32::from(position) << (SUBPIXEL_BITS - 4))
}
