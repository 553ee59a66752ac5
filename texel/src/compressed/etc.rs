//! ETC2 (GL 4.6 §C.3). The encoder uses the two modes that ETC1 has too.

use super::eac::{self, Range};
use super::{Codec, Texels};

const MODIFIERS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
const HOLE_INDEX: u64 = 2;

pub fn decode(codec: Codec, block: &[u8]) -> Texels<u8> {
    let (mut words, color) = ([0; 16], &block[block.len() - 8..]);
    if codec == Codec::Etc2Punchthrough {
        texture2ddecoder::decode_etc2_rgba1_block(color, &mut words);
    } else {
        texture2ddecoder::decode_etc2_rgb_block(color, &mut words);
    }
    let mut texels = words.map(|word| match word.to_le_bytes() {
        [.., 0] => [0; 4],
        [blue, green, red, alpha] => [red, green, blue, alpha],
    });
    if let Some(&alpha) = block.first_chunk().filter(|_| codec == Codec::Etc2Alpha) {
        texels
            .iter_mut()
            .zip(eac::decode_channel(Range::Byte, alpha))
            .for_each(|(texel, alpha)| texel[3] = alpha as u8);
    }
    texels
}

/// The block, as its two halves are encoded.
struct Split<'a> {
    texels: &'a Texels<u8>,
    is_flipped: bool,
    has_holes: bool,
}

impl Split<'_> {
    fn half(&self, half: usize) -> impl Iterator<Item = usize> + Clone {
        (0..16).filter(move |texel| if self.is_flipped { texel / 8 } else { texel % 4 / 2 } == half)
    }

    fn is_hole(&self, texel: usize) -> bool {
        self.has_holes && self.texels[texel][3] < 128
    }

    fn mean(&self, half: usize) -> [i32; 3] {
        let solid = self.half(half).filter(|&texel| !self.is_hole(texel));
        let sum = |channel: usize| solid.clone().map(|texel| i32::from(self.texels[texel][channel])).sum::<i32>();
        std::array::from_fn(|channel| sum(channel) / solid.clone().count().max(1) as i32)
    }

    /// The error of a half with this base colour and table, and its bits in the block.
    fn encode_half(&self, half: usize, base: [i32; 3], table: usize) -> (i32, u64) {
        let [small, large] = MODIFIERS[table];
        let modifiers = if self.has_holes { [0, large, 0, -large] } else { [small, large, -small, -large] };
        let (mut error, mut bits) = (0, (table as u64) << (37 - 3 * half));
        for texel in self.half(half) {
            let miss = |modifier: &i32| -> i32 {
                base.iter()
                    .zip(self.texels[texel])
                    .map(|(base, wanted)| ((base + modifier).clamp(0, 255) - i32::from(wanted)).pow(2))
                    .sum()
            };
            let best = modifiers.iter().map(miss).zip(0_u64..).min().filter(|_| !self.is_hole(texel));
            let (miss, index) = best.unwrap_or((0, HOLE_INDEX));
            (error, bits) = (error + miss, bits | (index >> 1 << 16 | index & 1) << (texel % 4 * 4 + texel / 4));
        }
        (error, bits)
    }

    /// The error and the block. Punch-through blocks have only the mode in which the second colour is a difference.
    fn encode(&self, must_differ: bool) -> (i32, u64) {
        let quantized = |half: usize, max: i32| self.mean(half).map(|channel| (channel * max + 127) / 255);
        let [first, second] = [0, 1].map(|half| quantized(half, 31));
        let steps: [i32; 3] = std::array::from_fn(|channel| second[channel] - first[channel]);
        let differs = must_differ || steps.iter().all(|step| (-4..4).contains(step));
        let (mut word, mut bases) =
            (u64::from(differs && !self.has_holes) << 33 | u64::from(self.is_flipped) << 32, [[0; 3]; 2]);
        for channel in 0..3 {
            let (first, step) = (first[channel], steps[channel].clamp(-4, 3));
            let coarse = [0, 1].map(|half| quantized(half, 15)[channel]);
            let (field, pair) = match differs {
                true => (first << 3 | step & 7, [first, first + step].map(|base| base << 3 | base >> 2)),
                false => (coarse[0] << 4 | coarse[1], coarse.map(|base| base * 17)),
            };
            word |= (field as u64) << (56 - 8 * channel);
            [bases[0][channel], bases[1][channel]] = pair;
        }
        let best = |half: usize| {
            (0..MODIFIERS.len()).map(|table| self.encode_half(half, bases[half], table)).min().unwrap_or_default()
        };
        let [first, second] = [0, 1].map(best);
        (first.0 + second.0, word | first.1 | second.1)
    }
}

pub fn encode(codec: Codec, texels: &Texels<u8>, block: &mut [u8]) {
    let is_punched = codec == Codec::Etc2Punchthrough;
    let has_holes = is_punched && texels.iter().any(|texel| texel[3] < 128);
    let [upright, flipped] = [false, true].map(|is_flipped| Split { texels, is_flipped, has_holes }.encode(is_punched));
    let (alpha, color) = block.split_at_mut(block.len() - 8);
    color.copy_from_slice(&upright.min(flipped).1.to_be_bytes());
    if codec == Codec::Etc2Alpha {
        alpha.copy_from_slice(&eac::encode_channel(Range::Byte, texels.map(|texel| texel[3].into())));
    }
}
