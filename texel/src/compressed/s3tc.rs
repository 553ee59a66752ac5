//! S3TC, RGTC and LATC.

use texpresso::{Algorithm, COLOUR_WEIGHTS_UNIFORM, Format, Params};

use super::{Codec, Texels};

/// The scheme, and the bit that is flipped in endpoints and texels. Flipping the top bit keeps their order, and so
/// turns signed blocks into unsigned ones.
fn scheme(codec: Codec) -> (Format, u8) {
    match codec {
        Codec::Red { signed } => (Format::Bc4, u8::from(signed) << 7),
        Codec::RedGreen { signed } | Codec::RedAlpha { signed } => (Format::Bc5, u8::from(signed) << 7),
        Codec::Dxt3 => (Format::Bc2, 0),
        Codec::Dxt5 => (Format::Bc3, 0),
        _ => (Format::Bc1, 0),
    }
}

fn flip_endpoints(block: &mut [u8], sign: u8) {
    block.chunks_mut(8).flat_map(|half| &mut half[..2]).for_each(|endpoint| *endpoint ^= sign);
}

pub fn decode(codec: Codec, block: &[u8]) -> Texels<u8> {
    let ((scheme, sign), copy) = (scheme(codec), &mut [0; 16][..block.len()]);
    if sign == 0 {
        return scheme.decompress_block(block);
    }
    copy.copy_from_slice(block);
    flip_endpoints(copy, sign);
    let mut texels = scheme.decompress_block(copy);
    texels.as_flattened_mut().iter_mut().for_each(|channel| *channel ^= sign);
    texels
}

pub fn encode(codec: Codec, texels: Texels<u8>, block: &mut [u8]) {
    // Cluster fitting is a little closer, but would make a game's textures load many times slower.
    let params =
        Params { algorithm: Algorithm::RangeFit, weights: COLOUR_WEIGHTS_UNIFORM, weigh_colour_by_alpha: false };
    let (scheme, sign) = scheme(codec);
    scheme.compress_block_masked(texels.map(|texel| texel.map(|channel| channel ^ sign)), 0xffff, params, block);
    flip_endpoints(block, sign);
}
