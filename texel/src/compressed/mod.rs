//! Block-compressed formats. Images hold them decoded, so that sampling has one path.
//!
//! The encoders serve programs that hand plain pixels to a compressed texture. They put speed before quality.

mod astc;
mod bptc;
mod deferred;
mod eac;
mod etc;
mod fxt1;
mod line;
mod s3tc;

pub(crate) use self::deferred::Deferred;
use crate::{Format, Kind};

/// The texels of a block of 4 x 4, row by row, in the bits of the codec's pixel format.
type Texels<T> = [[T; 4]; 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Dxt1,
    Dxt3,
    Dxt5,
    /// RGTC, and LATC, whose second channel is alpha.
    Red {
        signed: bool,
    },
    RedGreen {
        signed: bool,
    },
    RedAlpha {
        signed: bool,
    },
    Bptc,
    BptcFloat {
        signed: bool,
    },
    Etc2,
    Etc2Punchthrough,
    Etc2Alpha,
    Fxt1,
    Astc {
        block: [u32; 2],
        srgb: bool,
    },
    /// One or two channels of 11 bits.
    Eac {
        channels: usize,
        signed: bool,
    },
}

impl Codec {
    /// The width and height of a block, in texels.
    pub fn block_size(self) -> [u32; 2] {
        match self {
            Self::Fxt1 => [8, 4],
            Self::Astc { block, .. } => block,
            _ => [4, 4],
        }
    }

    pub fn block_bytes(self) -> usize {
        match self {
            Self::Dxt1 | Self::Red { .. } | Self::Etc2 | Self::Etc2Punchthrough | Self::Eac { channels: 1, .. } => 8,
            _ => 16,
        }
    }

    /// Whether the slices of a 3D texture may be in it.
    pub fn suits_volumes(self) -> bool {
        matches!(self, Self::Bptc | Self::BptcFloat { .. } | Self::Astc { .. })
    }

    /// Whether `encode` does anything. `KHR_texture_compression_astc_ldr` has no online compression.
    pub fn can_encode(self) -> bool {
        !matches!(self, Self::Astc { .. })
    }

    /// The size of an image of this width and height.
    pub fn image_bytes(self, size: [u32; 2]) -> usize {
        (0..2).map(|axis| size[axis].div_ceil(self.block_size()[axis]) as usize).product::<usize>() * self.block_bytes()
    }

    /// The format that `decode` writes and `encode` reads, in rows with no gaps.
    pub fn pixel_format(self) -> Format {
        let norm = |signed: bool| if signed { Kind::Snorm } else { Kind::Unorm };
        match self {
            Self::Red { signed } | Self::RedGreen { signed } => Format::array(norm(signed), 8, &[0, 1, 2, 3]),
            Self::RedAlpha { signed } => Format::array(norm(signed), 8, &[0, 3, 1, 2]),
            Self::BptcFloat { .. } => Format::array(Kind::Float, 16, &[0, 1, 2]).padded(8),
            Self::Eac { signed, .. } => Format::array(norm(signed), 16, &[0, 1]).padded(8),
            _ => Format::RGBA8,
        }
    }

    pub fn decode(self, blocks: &[u8], size: [u32; 2], pixels: &mut [u8]) {
        let (blocks, grid) = (blocks.chunks_exact(self.block_bytes()), Grid::new(self, size));
        match self {
            Self::Fxt1 => grid.scatter(blocks.map(fxt1::decode), pixels),
            Self::Astc { block: sides, srgb } => {
                grid.scatter(blocks.map(|block| astc::decode(block, sides, srgb)), pixels)
            }
            Self::Bptc => grid.scatter(blocks.map(bptc::decode), pixels),
            Self::BptcFloat { signed } => grid.scatter(blocks.map(|block| bptc::decode_float(block, signed)), pixels),
            Self::Eac { signed, .. } => grid.scatter(blocks.map(|block| eac::decode(block, signed)), pixels),
            Self::Etc2 | Self::Etc2Punchthrough | Self::Etc2Alpha => {
                grid.scatter(blocks.map(|block| etc::decode(self, block)), pixels)
            }
            _ => grid.scatter(blocks.map(|block| s3tc::decode(self, block)), pixels),
        }
    }

    pub fn encode(self, pixels: &[u8], size: [u32; 2], blocks: &mut [u8]) {
        let grid = Grid::new(self, size);
        for (index, block) in blocks.chunks_exact_mut(self.block_bytes()).enumerate() {
            match self {
                Self::Astc { .. } => {}
                Self::Fxt1 => fxt1::encode(grid.gather(pixels, index), block),
                Self::Bptc => bptc::encode(&grid.gather(pixels, index), block),
                Self::BptcFloat { signed } => bptc::encode_float(&grid.gather(pixels, index), signed, block),
                Self::Eac { signed, .. } => eac::encode(&grid.gather(pixels, index), signed, block),
                Self::Etc2 | Self::Etc2Punchthrough | Self::Etc2Alpha => {
                    etc::encode(self, &grid.gather(pixels, index), block)
                }
                _ => s3tc::encode(self, grid.gather(pixels, index), block),
            }
        }
    }
}

/// How blocks tile an image.
#[derive(Clone, Copy)]
struct Grid {
    size: [usize; 2],
    block: [usize; 2],
}

impl Grid {
    fn new(codec: Codec, size: [u32; 2]) -> Self {
        Self { size: size.map(|side| side as usize), block: codec.block_size().map(|side| side as usize) }
    }

    /// The first texel of a block.
    fn corner(self, block: usize) -> (usize, usize) {
        let across = self.size[0].div_ceil(self.block[0]).max(1);
        (block % across * self.block[0], block / across * self.block[1])
    }

    fn scatter<T: bytemuck::Pod, const N: usize>(self, blocks: impl Iterator<Item = [[T; 4]; N]>, pixels: &mut [u8]) {
        let Self { size: [width, height], block: [across, down] } = self;
        let corners =
            (0..).step_by(down).flat_map(|bottom| (0..width.max(1)).step_by(across).map(move |left| (left, bottom)));
        for (texels, (left, bottom)) in blocks.zip(corners) {
            // Copies of a known length need no call.
            if [across, down, N] == [4, 4, 16] && left + 4 <= width && bottom + 4 <= height {
                for (y, row) in (bottom..).zip(texels.as_chunks::<4>().0) {
                    let row = bytemuck::bytes_of(row);
                    pixels[(y * width + left) * size_of::<[T; 4]>()..][..row.len()].copy_from_slice(row);
                }
                continue;
            }
            for (y, row) in (bottom..height).zip(texels.chunks(across).take(down)) {
                let row: &[u8] = bytemuck::cast_slice(&row[..across.min(width - left)]);
                pixels[(y * width + left) * size_of::<[T; 4]>()..][..row.len()].copy_from_slice(row);
            }
        }
    }

    /// A block that the image's edge cuts short repeats its last texels.
    fn gather<T: bytemuck::Pod, const N: usize>(self, pixels: &[u8], block: usize) -> [[T; 4]; N] {
        let Self { size: [width, height], block: [across, _] } = self;
        let ((left, bottom), bytes) = (self.corner(block), size_of::<[T; 4]>());
        std::array::from_fn(|texel| {
            let (x, y) = ((left + texel % across).min(width - 1), (bottom + texel / across).min(height - 1));
            bytemuck::pod_read_unaligned(&pixels[(y * width + x) * bytes..][..bytes])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error in any channel, after encoding and decoding a picture of `color`.
    fn loss(codec: Codec, channels: usize, color: impl Fn(usize, usize) -> [f32; 4]) -> f32 {
        let (size, format) = ([10, 7], codec.pixel_format());
        let given: Vec<[f32; 4]> = (0..70).map(|at| color(at % 10, at / 10)).collect();
        let (mut pixels, mut blocks) = (vec![0; 70 * format.size()], vec![0; codec.image_bytes(size)]);
        crate::convert(Format::RGBA32F, bytemuck::cast_slice(&given), format, &mut pixels);
        codec.encode(&pixels, size, &mut blocks);
        pixels.fill(0);
        codec.decode(&blocks, size, &mut pixels);
        let mut found = vec![[0.0_f32; 4]; 70];
        crate::convert(format, &pixels, Format::RGBA32F, bytemuck::cast_slice_mut(&mut found));
        let errors = given.iter().zip(&found).flat_map(|(a, b)| (0..channels).map(move |at| (a[at] - b[at]).abs()));
        errors.fold(0.0, f32::max)
    }

    #[test]
    fn a_ramp_survives_every_codec() {
        let eac = |channels, signed| Codec::Eac { channels, signed };
        let unsigned = [
            (Codec::Dxt1, 3),
            (Codec::Fxt1, 4),
            (Codec::Dxt3, 4),
            (Codec::Dxt5, 4),
            (Codec::RedGreen { signed: false }, 2),
            (Codec::Bptc, 4),
            (Codec::BptcFloat { signed: false }, 3),
            (Codec::Etc2, 3),
            (Codec::Etc2Punchthrough, 3),
            (Codec::Etc2Alpha, 4),
            (eac(1, false), 1),
            (eac(2, false), 2),
        ];
        let signed = [(Codec::Red { signed: true }, 1), (Codec::BptcFloat { signed: true }, 3), (eac(2, true), 2)];
        for (codecs, sign) in [(&unsigned[..], 1.0), (&signed[..], -1.0)] {
            for &(codec, channels) in codecs {
                let ramp =
                    |x: usize, y: usize| [0.3, 0.1, 0.5, 0.6].map(|start| sign * (start + (x + 2 * y) as f32 / 70.0));
                let loss = loss(codec, channels, ramp);
                assert!(loss < 0.06, "{codec:?} is off by {loss}");
            }
        }
    }

    #[test]
    fn punch_through_keeps_holes() {
        let color = |x: usize, y: usize| if (x + y).is_multiple_of(3) { [0.0; 4] } else { [1.0, 0.0, 0.0, 1.0] };
        assert!(loss(Codec::Etc2Punchthrough, 4, color) < 0.01);
    }

    #[test]
    fn any_bits_decode_in_every_codec() {
        let mut state = 1_u64;
        let mut next = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 56) as u8
        };
        let astc = [[4, 4], [8, 5], [12, 12]].map(|block| Codec::Astc { block, srgb: true });
        for codec in astc.into_iter().chain([
            Codec::Fxt1,
            Codec::Bptc,
            Codec::BptcFloat { signed: true },
            Codec::Etc2Alpha,
            Codec::Etc2Punchthrough,
        ]) {
            let blocks: Vec<u8> = (0..codec.image_bytes([999, 999])).map(|_| next()).collect();
            let mut pixels = vec![0; 999 * 999 * codec.pixel_format().size()];
            codec.decode(&blocks, [999, 999], &mut pixels);
            let colors: std::collections::HashSet<&[u8]> = pixels.chunks(4).step_by(97).collect();
            assert!(colors.len() > 100, "{codec:?}");
        }
    }

    #[test]
    fn signed_rgtc_interpolates_across_zero() {
        // The endpoints are 70 and -70, and the first three texels have the codes 0, 1 and 2.
        let block = [70, -70i8 as u8, 0b1000_1000, 0, 0, 0, 0, 0];
        let mut pixels = [0; 12];
        Codec::Red { signed: true }.decode(&block, [3, 1], &mut pixels);
        assert_eq!([0, 4, 8].map(|at| pixels[at] as i8), [70, -70, 50]);
    }
}
