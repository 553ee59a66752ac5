//! What a block says of its weights and endpoints, and whether that is legal.

use super::sequence::{RANGES, Range};

pub const MAX_ENDPOINT_VALUES: usize = 18;
pub const MAX_WEIGHTS: usize = 64;

pub struct Header {
    /// The width and height of the grid of weights.
    pub grid: [u32; 2],
    pub weight_range: Range,
    /// The channel that has a second plane of weights to itself.
    pub second_plane: Option<usize>,
    pub partitions: usize,
    /// The colour endpoint mode of each partition.
    pub modes: [u32; 4],
    pub endpoint_range: Range,
    pub endpoint_values: usize,
    /// The bit that the endpoints start at.
    pub endpoint_start: u32,
}

/// The width and height of the grid of weights, whether it has two planes, and the number of its range.
fn weight_grid(mode: u32) -> Option<([u32; 2], bool, u32)> {
    let field = |at: u32, bits: u32| mode >> at & ((1 << bits) - 1);
    let (a, b, is_usual) = (field(5, 2), field(7, 2), field(0, 2) != 0);
    let range = field(4, 1) | field(if is_usual { 0 } else { 2 }, 2) << 1;
    let size = match (is_usual, field(2, 2), b) {
        _ if range < 2 => return None,
        (true, 0, _) => [b + 4, a + 2],
        (true, 1, _) => [b + 8, a + 2],
        (true, 2, _) => [a + 2, b + 8],
        (true, _, 0 | 1) => [a + 2, b + 6],
        (true, ..) => [b, a + 2],
        (false, _, 0) => [12, a + 2],
        (false, _, 1) => [a + 2, 12],
        (false, _, 2) => return Some(([a + 6, field(9, 2) + 6], false, range - 2)),
        _ => *[[6, 10], [10, 6]].get(a as usize)?,
    };
    Some((size, field(10, 1) != 0, range - 2 + 6 * field(9, 1)))
}

impl Header {
    /// `None` if the block is on the specification's list of illegal encodings.
    pub fn parse(word: u128, [width, height]: [u32; 2]) -> Option<Self> {
        let field = |at: u32, bits: u32| word.unbounded_shr(at) as u32 & ((1 << bits) - 1);
        let (grid @ [across, down], is_dual, range) = weight_grid(field(0, 11))?;
        let (weights, parts) = ((across * down) << u32::from(is_dual), field(11, 2) + 1);
        let weight_range = RANGES[range as usize];
        let weight_bits = weight_range.bits_for(weights);
        let fits = across <= width && down <= height && weights as usize <= MAX_WEIGHTS;
        if !fits || !(24..=96).contains(&weight_bits) || (is_dual && parts == 4) {
            return None;
        }
        let class = if parts == 1 { 0 } else { field(23, 2) };
        let extra_bits = if class == 0 { 0 } else { 3 * parts - 4 };
        let packed = field(25, 4) | field(128 - weight_bits - extra_bits, extra_bits) << 4;
        let modes = [0, 1, 2, 3].map(|part| match class {
            0 => field(if parts == 1 { 13 } else { 25 }, 4),
            _ => (class - 1 + (packed >> part & 1)) << 2 | packed >> (parts + 2 * part) & 3,
        });
        let values: u32 = modes[..parts as usize].iter().map(|mode| mode / 4 * 2 + 2).sum();
        let (start, end) = (if parts == 1 { 17 } else { 29 }, 128 - weight_bits - extra_bits - 2 * u32::from(is_dual));
        // Endpoints take the finest range that there is room for, and have at least six steps.
        let endpoint_range = *RANGES[4..].iter().rfind(|range| start + range.bits_for(values) <= end)?;
        (values as usize <= MAX_ENDPOINT_VALUES).then(|| Self {
            grid,
            weight_range,
            second_plane: is_dual.then(|| field(end, 2) as usize),
            partitions: parts as usize,
            modes,
            endpoint_range,
            endpoint_values: values as usize,
            endpoint_start: start,
        })
    }
}
