//! Reads rows of an image with one value for each pixel, however many samples it has.

use lanes::{F32, I32, LANES, Shared, each, kernel};
use texel::codec::{load_pixels, store_pixels};
use texel::{Encoding, Surface};

#[derive(Default)]
pub struct Resolver(Vec<u8>);

impl Resolver {
    /// The `width` pixels that start at `first`, in the surface's format.
    pub fn row<'a>(&'a mut self, source: &'a Surface, first: [u32; 3], width: u32) -> &'a [u8] {
        let (format, len) = (source.format, width as usize * source.format.size());
        let bytes = &source.image.memory().padded_bytes()[source.offset_of(first, 0)..];
        if source.image.samples() == 1 || format.encoding == Encoding::DepthStencil || format.kind().is_integer() {
            // SAFETY: the job has claimed the pixels that it reads.
            return unsafe { source.row(first, 0, width) };
        }
        self.0.resize(len, 0);
        if format.is_bytes() && format.encoding == Encoding::Linear {
            average_bytes(source, bytes, &mut self.0);
        } else {
            average_channels(source, bytes, &mut self.0);
        }
        &self.0
    }
}

kernel! {
    fn average_bytes<S>(source: &Surface, bytes: &[Shared<u8>], row: &mut [u8]) {
        const EVEN_BYTES: i32 = 0x00ff_00ff;
        let (samples, pitch) = (source.image.samples(), source.image.sample_pitch());
        for (chunk, target) in row.chunks_mut(LANES * 4).enumerate() {
            let mut sums = [I32::<S>::splat(samples / 2 * 0x0001_0001); 2];
            for sample in 0..samples as usize {
                let words = load_pixels::<S>(&bytes[sample * pitch + chunk * LANES * 4..], 4)[0];
                sums = [sums[0] + (words & EVEN_BYTES), sums[1] + ((words >> 8) & EVEN_BYTES)];
            }
            let [even, odd] = each!(half in 2 => (sums[half] >> samples.ilog2()) & EVEN_BYTES);
            store_pixels(target, 4, &[even | odd << 8; 4]);
        }
    }
}

kernel! {
    fn average_channels<S>(source: &Surface, bytes: &[Shared<u8>], row: &mut [u8]) {
        let (format, samples, pitch) = (&source.format, source.image.samples(), source.image.sample_pitch());
        for (chunk, target) in row.chunks_mut(LANES * format.size()).enumerate() {
            let mut sums = [F32::<S>::default(); 4];
            for sample in 0..samples as usize {
                let values = format
                    .decode(&load_pixels(&bytes[sample * pitch + chunk * LANES * format.size()..], format.size()));
                sums = each!(channel in 4 => sums[channel] + values[channel].as_float() * (1.0 / samples as f32));
            }
            store_pixels(target, format.size(), &format.encode(&each!(channel in 4 => sums[channel].bits())));
        }
    }
}
