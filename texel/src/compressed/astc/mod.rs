//! The low dynamic range profile of ASTC. `texture2ddecoder` has it too, but without the rounding that sRGB takes.

mod endpoints;
mod header;
mod partition;
mod sequence;

use self::header::{Header, MAX_ENDPOINT_VALUES, MAX_WEIGHTS};
use self::partition::partition_of;
use self::sequence::Value;

pub const MAX_TEXELS: usize = 12 * 12;
const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];

/// For a block of one colour, which also says how far that colour reaches.
fn void_extent(word: u128) -> [u8; 4] {
    let [min_s, max_s, min_t, max_t] = [12, 25, 38, 51].map(|at| word >> at & 0x1fff);
    let has_extent = min_s & max_s & min_t & max_t == 0x1fff || (min_s < max_s && min_t < max_t);
    if word >> 9 & 0b111 == 0b110 && has_extent { [72, 88, 104, 120].map(|at| (word >> at) as u8) } else { ERROR_COLOR }
}

/// A texel's weight in each plane, from the four points of the grid around it.
fn infill(weights: &[u32; MAX_WEIGHTS], planes: usize, grid: [u32; 2], size: [u32; 2], texel: [u32; 2]) -> [u32; 2] {
    let [x, y] = [0, 1].map(|axis| {
        let step = (1024 + size[axis] / 2) / (size[axis] - 1);
        (step * texel[axis] * (grid[axis] - 1) + 32) >> 6
    });
    let (first, across, up) = (x / 16 + y / 16 * grid[0], x % 16, y % 16);
    let both = (across * up + 8) / 16;
    let shares = [(0, 16 + both - across - up), (1, across - both), (grid[0], up - both), (grid[0] + 1, both)];
    [0, planes - 1].map(|plane| {
        // A point beyond the grid has no share.
        let weighted =
            |(step, share): (u32, u32)| weights[((first + step) as usize * planes + plane) % MAX_WEIGHTS] * share;
        (shares.map(weighted).iter().sum::<u32>() + 8) / 16
    })
}

fn interpolate(ends: [i32; 2], weight: u32, is_srgb: bool) -> u8 {
    let [first, second] = ends.map(|end| (end << 8 | if is_srgb { 0x80 } else { end }) as u32);
    let wide = (first * (64 - weight) + second * weight + 32) / 64;
    if is_srgb { (wide >> 8) as u8 } else { ((wide * 255 + 0x8000) >> 16) as u8 }
}

/// The first texels of the result are the block's.
pub fn decode(block: &[u8], size: [u32; 2], is_srgb: bool) -> [[u8; 4]; MAX_TEXELS] {
    let word: u128 = bytemuck::pod_read_unaligned(block);
    if word & 0x1ff == 0x1fc {
        return [void_extent(word); MAX_TEXELS];
    }
    let mut texels = [ERROR_COLOR; MAX_TEXELS];
    let Some(header) = Header::parse(word, size) else { return texels };

    let mut coded = [Value::default(); MAX_ENDPOINT_VALUES];
    header.endpoint_range.decode(word >> header.endpoint_start, &mut coded[..header.endpoint_values]);
    let values = coded.map(|value| header.endpoint_range.endpoint_value(value));
    let (mut ends, mut unread) = ([None; 4], &values[..]);
    for (ends, &mode) in ends.iter_mut().zip(&header.modes[..header.partitions]) {
        let own;
        (own, unread) = unread.split_at(mode as usize / 4 * 2 + 2);
        *ends = endpoints::decode(mode, own);
    }

    let planes = 1 + usize::from(header.second_plane.is_some());
    let (mut coded, mut weights) = ([Value::default(); MAX_WEIGHTS], [0; MAX_WEIGHTS]);
    let coded = &mut coded[..(header.grid[0] * header.grid[1]) as usize * planes];
    header.weight_range.decode(word.reverse_bits(), coded);
    weights.iter_mut().zip(coded).for_each(|(weight, value)| *weight = header.weight_range.weight(*value));

    for (texel, number) in texels.iter_mut().zip(0..size[0] * size[1]) {
        let partition = if header.partitions == 1 { 0 } else { partition_of(word, size, number) };
        let Some(ends) = ends[partition as usize] else { continue };
        let weights = infill(&weights, planes, header.grid, size, [number % size[0], number / size[0]]);
        *texel = std::array::from_fn(|channel| {
            let weight = weights[usize::from(header.second_plane == Some(channel))];
            interpolate(ends.map(|end| end[channel]), weight, is_srgb)
        });
    }
    texels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn linear_blocks_decode_as_in_another_decoder() {
        let (mut word, mut compared) = (1_u128, 0);
        for size in [[4, 4], [6, 5], [10, 8], [12, 12]].into_iter().cycle().take(40_000) {
            word = word.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
            let block = (word ^ word >> 64).to_le_bytes();
            let own = decode(&block, size, false);
            let own = &own[..(size[0] * size[1]) as usize];
            if !own.contains(&ERROR_COLOR) {
                let mut words = [0; MAX_TEXELS];
                let padded = [block, [0; 16]].concat();
                texture2ddecoder::decode_astc_block(&padded, size[0] as usize, size[1] as usize, &mut words);
                let other = words.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha]);
                assert_eq!(own, &other[..own.len()], "{block:?} at {size:?}");
                compared += 1;
            }
        }
        assert!(compared > 2000, "{compared}");
    }

    #[test]
    fn srgb_takes_the_top_bits_of_endpoints_that_end_in_one_half() {
        // A 64th of the way from 0 to 32 is just one half.
        assert_eq!([true, false].map(|is_srgb| interpolate([0, 32], 1, is_srgb)), [1, 1]);
        assert_eq!([true, false].map(|is_srgb| interpolate([200, 232], 1, is_srgb)), [201, 200]);
    }
}
