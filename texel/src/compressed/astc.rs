//! The low dynamic range profile of ASTC. The decoding crate trusts its input, so blocks are checked here first.

pub const MAX_TEXELS: usize = 12 * 12;
const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];
/// A bit for each colour endpoint mode that has a high dynamic range.
const HDR_MODES: u32 = 0b1100_1000_1000_1100;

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

/// A bit for each partition whose endpoints have a high dynamic range. `None` if the block is on the specification's
/// list of illegal encodings.
fn hdr_partitions(word: u128, [width, height]: [u32; 2]) -> Option<u32> {
    /// The bits of a weight in each range, in fifteenths.
    const WEIGHT_BITS: [u32; 12] = [15, 24, 30, 35, 39, 45, 50, 54, 60, 65, 69, 75];
    let field = |at: u32, bits: u32| (word >> at) as u32 & ((1 << bits) - 1);
    if field(0, 9) == 0x1fc {
        let [min_s, max_s, min_t, max_t] = [12, 25, 38, 51].map(|at| field(at, 13));
        let has_extent = min_s & max_s & min_t & max_t == 0x1fff || (min_s < max_s && min_t < max_t);
        return (field(9, 3) == 0b110 && has_extent).then_some(0);
    }
    let ([across, down], is_dual, range) = weight_grid(field(0, 11))?;
    let (weights, parts) = ((across * down) << u32::from(is_dual), field(11, 2) + 1);
    let weight_bits = (weights * WEIGHT_BITS[range as usize]).div_ceil(15);
    if across > width || down > height || weights > 64 || !(24..=96).contains(&weight_bits) || (is_dual && parts == 4) {
        return None;
    }
    let class = if parts == 1 { 0 } else { field(23, 2) };
    let extra_bits = if class == 0 { 0 } else { 3 * parts - 4 };
    let packed = field(25, 4) | field(128 - weight_bits - extra_bits, extra_bits) << 4;
    let modes = (0..parts).map(|part| match class {
        0 => field(if parts == 1 { 13 } else { 25 }, 4),
        _ => (class - 1 + (packed >> part & 1)) << 2 | packed >> (parts + 2 * part) & 3,
    });
    let values: u32 = modes.clone().map(|mode| mode / 4 * 2 + 2).sum();
    let used = weight_bits + extra_bits + 2 * u32::from(is_dual) + if parts == 1 { 17 } else { 29 };
    let hdr = modes.zip(0..).map(|(mode, part)| (HDR_MODES >> mode & 1) << part).sum();
    (values <= 18 && used + (13 * values).div_ceil(5) <= 128).then_some(hdr)
}

/// The specification's hash of a partition pattern's number.
fn scramble(mut bits: u32) -> u32 {
    bits ^= bits >> 15;
    // Its shifts and additions come to these two products.
    bits = bits.wrapping_mul(0xeede_0891);
    bits ^= bits >> 5;
    bits = bits.wrapping_mul(0x0001_0001);
    bits ^= bits >> 7;
    bits ^= bits >> 3;
    bits ^= bits << 6;
    bits ^ bits >> 17
}

/// Each partition has a ramp across the block that wraps at 64, and a texel belongs to the first that is highest there.
fn partition_of(word: u128, size: [u32; 2], texel: u32) -> u32 {
    let (parts, pattern) = ((word >> 11) as u32 % 4 + 1, (word >> 13) as u32 % 1024);
    let random = scramble(pattern + 1024 * (parts - 1));
    let is_small = size[0] * size[1] < 31;
    let place = [texel % size[0], texel / size[0]].map(|coordinate| coordinate << u32::from(is_small));
    let mut shifts = [if parts == 3 { 6 } else { 5 }, if pattern & 2 == 0 { 5 } else { 4 }];
    shifts.rotate_left(pattern as usize % 2);
    let height = |&part: &u32| {
        let slope = |axis: usize| (random >> (8 * part + 4 * axis as u32) & 15).pow(2) >> shifts[axis];
        (slope(0) * place[0] + slope(1) * place[1] + (random >> (14 - 4 * part))) % 64
    };
    (0..parts).rev().max_by_key(height).unwrap_or(0)
}

/// The first texels of the result are the block's.
pub fn decode(block: &[u8], size: [u32; 2]) -> [[u8; 4]; MAX_TEXELS] {
    let word = bytemuck::pod_read_unaligned(block);
    let Some(hdr) = hdr_partitions(word, size) else { return [ERROR_COLOR; MAX_TEXELS] };
    // The crate reads whole words, which may start in the last bytes.
    let (mut padded, mut words) = ([0; 32], [0; MAX_TEXELS]);
    padded[..16].copy_from_slice(block);
    texture2ddecoder::decode_astc_block(&padded, size[0] as usize, size[1] as usize, &mut words);
    let mut texels = words.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha]);
    for texel in (0..size[0] * size[1]).filter(|&texel| hdr != 0 && hdr >> partition_of(word, size, texel) & 1 != 0) {
        texels[texel as usize] = ERROR_COLOR;
    }
    texels
}
