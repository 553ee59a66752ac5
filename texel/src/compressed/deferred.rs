//! Decodes an image only once something reads it. Many of a game's textures, and most of their largest levels, never
//! are, and decoded texels take four to eight times the memory.

use std::sync::Arc;

use lanes::Shared;

use super::Codec;
use crate::{Encoding, Image, Memory, convert};

impl Codec {
    /// Makes a new `image` take its texels from whatever `blocks` holds when it is first read.
    pub fn decode_on_demand(self, blocks: Arc<Memory>, image: &Image) {
        let ([width, height, layers], pitch) = (image.size(), image.row_pitch());
        let (decoded, mut stored) = (self.pixel_format(), image.format());
        if stored.encoding == Encoding::Srgb {
            stored.encoding = Encoding::Linear;
        }
        let (step, row_bytes) = (self.block_size()[1], width as usize * decoded.size());
        let bands =
            (0..layers).flat_map(move |_| (0..height).step_by(step as usize).map(move |y| step.min(height - y)));
        image.memory().defer(move |memory| {
            let (mut pixels, mut start) = (vec![0; row_bytes * step as usize], 0);
            let mut band = vec![0; self.image_bytes([width, 1])];
            for (blocks, rows) in blocks.bytes().chunks(band.len().max(1)).zip(bands) {
                Shared::copy(blocks, &mut band);
                let pixels = &mut pixels[..row_bytes * rows as usize];
                self.decode(&band, [width, rows], pixels);
                for row in pixels.chunks(row_bytes) {
                    let end = start + width as usize * stored.size();
                    // SAFETY: every other use of the storage waits until it is settled.
                    convert(decoded, row, stored, unsafe { memory.slice_mut(start..end) });
                    start += pitch;
                }
            }
        });
    }
}
