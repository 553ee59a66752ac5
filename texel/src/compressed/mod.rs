//! Block-compressed formats. Images hold them decoded, so that sampling has one path.

use texpresso::{Algorithm, COLOUR_WEIGHTS_UNIFORM, Params};

use crate::{Format, Kind};

/// The width and height of a block, in texels.
pub const BLOCK_SIDE: u32 = 4;

/// The S3TC and RGTC encodings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Dxt1,
    Dxt3,
    Dxt5,
    Red { signed: bool },
    RedGreen { signed: bool },
}

impl Codec {
    fn scheme(self) -> texpresso::Format {
        match self {
            Self::Dxt1 => texpresso::Format::Bc1,
            Self::Dxt3 => texpresso::Format::Bc2,
            Self::Dxt5 => texpresso::Format::Bc3,
            Self::Red { .. } => texpresso::Format::Bc4,
            Self::RedGreen { .. } => texpresso::Format::Bc5,
        }
    }

    /// Flipping the top bit of endpoints and texels keeps their order, and so turns signed RGTC into unsigned.
    fn sign_bit(self) -> u8 {
        if matches!(self, Self::Red { signed: true } | Self::RedGreen { signed: true }) { 0x80 } else { 0 }
    }

    fn flip_endpoints(self, block: &mut [u8]) {
        block.chunks_mut(8).flat_map(|half| &mut half[..2]).for_each(|endpoint| *endpoint ^= self.sign_bit());
    }

    /// The width and height of a block, in texels.
    pub fn block_size(self) -> [u32; 2] {
        [BLOCK_SIDE; 2]
    }

    pub fn suits_volumes(self) -> bool {
        false
    }

    pub fn can_encode(self) -> bool {
        true
    }

    pub fn block_bytes(self) -> usize {
        self.scheme().block_size()
    }

    /// The size of an image of this width and height.
    pub fn image_bytes(self, size: [u32; 2]) -> usize {
        size.map(|side| side.div_ceil(BLOCK_SIDE) as usize).iter().product::<usize>() * self.block_bytes()
    }

    /// The format that `decode` writes and `encode` reads, in rows with no gaps.
    pub fn pixel_format(self) -> Format {
        if self.sign_bit() == 0 { Format::RGBA8 } else { Format::array(Kind::Snorm, 8, &[0, 1, 2, 3]) }
    }

    pub fn decode(self, blocks: &[u8], size: [u32; 2], pixels: &mut [u8]) {
        let pixels = pixels.as_chunks_mut::<4>().0;
        let mut copy = [0; 16];
        for (index, block) in blocks.chunks_exact(self.block_bytes()).enumerate() {
            let copy = &mut copy[..block.len()];
            copy.copy_from_slice(block);
            self.flip_endpoints(copy);
            let texels = self.scheme().decompress_block(copy);
            for (texel, pixel) in block_pixels(index, size) {
                pixels[pixel] = texels[texel].map(|channel| channel ^ self.sign_bit());
            }
        }
    }

    pub fn encode(self, pixels: &[u8], size: [u32; 2], blocks: &mut [u8]) {
        // Cluster fitting is a little closer, but would make a game's textures load many times slower.
        let params =
            Params { algorithm: Algorithm::RangeFit, weights: COLOUR_WEIGHTS_UNIFORM, weigh_colour_by_alpha: false };
        let pixels = pixels.as_chunks::<4>().0;
        for (index, block) in blocks.chunks_exact_mut(self.block_bytes()).enumerate() {
            let (mut texels, mut present) = ([[0; 4]; 16], 0);
            for (texel, pixel) in block_pixels(index, size) {
                texels[texel] = pixels[pixel].map(|channel| channel ^ self.sign_bit());
                present |= 1 << texel;
            }
            self.scheme().compress_block_masked(texels, present, params, block);
            self.flip_endpoints(block);
        }
    }
}

/// For each texel of a block that lies inside the image: its position in the block, and in the image.
fn block_pixels(block: usize, size: [u32; 2]) -> impl Iterator<Item = (usize, usize)> {
    let [width, height] = size.map(|side| side as usize);
    let across = width.div_ceil(4).max(1);
    let (left, bottom) = (block % across * 4, block / across * 4);
    (0..16).filter_map(move |texel| {
        let (x, y) = (left + texel % 4, bottom + texel / 4);
        (x < width && y < height).then_some((texel, y * width + x))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signed_rgtc_interpolates_across_zero() {
        // The endpoints are 70 and -70, and the first three texels have the codes 0, 1 and 2.
        let block = [70, -70i8 as u8, 0b1000_1000, 0, 0, 0, 0, 0];
        let mut pixels = [0; 12];
        Codec::Red { signed: true }.decode(&block, [3, 1], &mut pixels);
        assert_eq!([0, 4, 8].map(|at| pixels[at] as i8), [70, -70, 50]);
    }

    #[test]
    fn an_image_with_partial_blocks_survives_encoding() {
        let pixels: Vec<u8> =
            (0..30).flat_map(|at| if at % 6 < 4 { [255, 0, 0, 255] } else { [0, 0, 255, 0] }).collect();
        for codec in [Codec::Dxt3, Codec::Dxt5] {
            let (mut blocks, mut decoded) = (vec![0; codec.image_bytes([6, 5])], vec![0; pixels.len()]);
            codec.encode(&pixels, [6, 5], &mut blocks);
            codec.decode(&blocks, [6, 5], &mut decoded);
            assert_eq!((blocks.len(), &decoded), (64, &pixels));
        }
    }
}
