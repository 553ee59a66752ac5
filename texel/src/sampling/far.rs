//! Reads levels of more than [`Memory::MAX_BYTES`](crate::Memory::MAX_BYTES), which only compressed ones can be.
//!
//! Their offsets count texels and not bytes, and so still fit in a word. The texels that they name are copied to a small
//! buffer, which the usual kernels then filter.

use lanes::{LANES, Lanes, Shared, set_bits};

use super::Request;
use super::prepared::{Prepared, Start};
use super::tap::{Tap, level_of};

/// Room for a texel and the one on its right.
pub type Pair = [u32; 4];

/// Copies what `taps` read to `pairs`, and makes them read there. They are to be filtered as the result describes.
pub fn bring_near(request: &Request<'_>, taps: &mut [Tap], pairs: &mut Vec<Pair>) -> Prepared {
    let (levels, unit_bits) = (request.levels, request.prepared.unit_bits);
    pairs.clear();
    for tap in taps {
        let bytes: [&[Shared<u8>]; 4] =
            std::array::from_fn(|quad| levels[level_of(&tap.levels, quad).min(levels.len() - 1)].padded_bytes());
        for &corner in tap.corners() {
            let (offsets, first) = (&mut tap.offsets[corner], pairs.len());
            let read = |lane: usize| Shared::read::<Pair>(&bytes[lane / 4][(offsets.0[lane] as usize) << unit_bits..]);
            pairs.extend((0..LANES).map(read));
            *offsets = Lanes(std::array::from_fn(|lane| ((first + lane) * size_of::<Pair>()) as u32));
        }
    }
    Prepared { starts: request.prepared.starts.map(|_| Start(pairs.as_ptr().cast())), ..*request.prepared }
}

/// The two words at each offset of `lanes`, and zeros in the others.
#[inline(never)]
pub fn gather(bytes: &[Shared<u8>], offsets: &[u32; LANES], unit_bits: u32, lanes: u16) -> [[u32; LANES]; 2] {
    let mut words = [[0; LANES]; 2];
    for lane in set_bits(lanes) {
        [words[0][lane], words[1][lane]] = Shared::read(&bytes[(offsets[lane] as usize) << unit_bits..]);
    }
    words
}
