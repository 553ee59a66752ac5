//! Which partition of a block each texel is in.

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
pub fn partition_of(word: u128, size: [u32; 2], texel: u32) -> u32 {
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
