//! Converts rows of pixels between formats.

use lanes::{FloatMode, I32, Isa, LANES, Shared, kernel};

use crate::codec::{Pixels, load_pixels, store_pixels};
use crate::{Encoding, Format, Kind};

/// Converts as many whole pixels as both slices hold. Channels match by name, and values are clamped to the
/// target's range. Floats and integers convert by value. The target's padding bits are unspecified.
pub fn convert(from: Format, source: &[u8], to: Format, target: &mut [u8]) {
    let _mode = FloatMode::enter();
    Conversion::new(from, to, [true; 4]).run(source, target);
}

/// As [`convert`], prepared once for many rows, and leaving some of the target's channels alone.
#[derive(Clone, Copy, Debug)]
pub struct Conversion {
    from: Format,
    to: Format,
    /// `None` if the whole pixel is written.
    written: Option<[u32; 4]>,
    method: Method,
}

#[derive(Clone, Copy, Debug)]
enum Method {
    Copy,
    /// Each byte of a one-word pixel is masked, and rotated left to its place. `fill` gives an absent alpha.
    MoveBytes {
        masks: [u32; 4],
        rotations: [u32; 4],
        fill: u32,
    },
    General,
}

impl Conversion {
    pub fn new(from: Format, to: Format, write_mask: [bool; 4]) -> Self {
        let written = Some(to.written_bits(write_mask)).filter(|&bits| bits != [u32::MAX; 4]);
        let in_place = |channel: usize| !to.has(channel) || from.channels[channel] == to.channels[channel];
        let method = if from.encoding != to.encoding || written.is_some() {
            Method::General
        } else if from.bytes == to.bytes && (0..4).all(in_place) {
            Method::Copy
        } else if from.is_bytes() && to.is_bytes() {
            let (source, target) = (from.channels, to.channels);
            let alpha = target[Format::ALPHA];
            Method::MoveBytes {
                masks: std::array::from_fn(|index| {
                    (source[index].mask() & target[index].mask()) << source[index].offset
                }),
                rotations: std::array::from_fn(|index| {
                    u32::from(target[index].offset.wrapping_sub(source[index].offset)) % 32
                }),
                fill: if from.has(Format::ALPHA) { 0 } else { alpha.mask() << alpha.offset },
            }
        } else {
            Method::General
        };
        Self { from, to, written, method }
    }

    /// The thread should be in the drawing [`FloatMode`].
    pub fn run(&self, source: &[u8], target: &mut [u8]) {
        let count = (source.len() / self.from.size()).min(target.len() / self.to.size());
        let (source, target) = (&source[..count * self.from.size()], &mut target[..count * self.to.size()]);
        match self.method {
            Method::Copy => target.copy_from_slice(source),
            Method::MoveBytes { masks, rotations, fill } => {
                move_bytes(source, target, [self.from.size(), self.to.size()], [masks, rotations], fill);
            }
            Method::General => convert_channels(self, source, target),
        }
    }
}

kernel! {
    fn move_bytes<S>(source: &[u8], target: &mut [u8], sizes: [usize; 2], moves: [[u32; 4]; 2], fill: u32) {
        let ([from, to], [masks, rotations]) = (sizes, moves);
        let bits_at = |rotation: u32| (0..4).filter(|&byte| rotations[byte] == rotation).fold(0, |all, byte| all | masks[byte]);
        let (kept, swapped) = (bits_at(0), bits_at(16));
        // Swapping red and blue is nearly all that programs ask for.
        let is_swap = sizes == [4, 4] && kept | swapped == masks[0] | masks[1] | masks[2] | masks[3];
        let swapped_bytes = if is_swap { target.len() / (4 * LANES) * (4 * LANES) } else { 0 };
        let ((sources, source), (targets, target)) = (source.split_at(swapped_bytes), target.split_at_mut(swapped_bytes));
        for (source, target) in sources.as_chunks::<{ 4 * LANES }>().0.iter().zip(targets.as_chunks_mut::<{ 4 * LANES }>().0) {
            let words = I32::<S>::from_array(bytemuck::cast(*source));
            let moved = (words << 16 | words.shift_right_unsigned(16)) & I32::splat(swapped.rotate_left(16));
            *target = bytemuck::cast((words & I32::splat(kept) | moved | I32::splat(fill)).to_array());
        }
        for (chunk, target) in target.chunks_mut(LANES * to).enumerate() {
            let mut words = load_pixels::<S>(Shared::of(&source[chunk * LANES * from..]), from);
            let mut moved = I32::splat(fill);
            for channel in 0..4 {
                let byte = words[0] & I32::splat(masks[channel]);
                moved |= byte << rotations[channel] | byte.shift_right_unsigned((32 - rotations[channel]) % 32);
            }
            words[0] = moved;
            store_pixels(target, to, &words);
        }
    }
}

/// A value of one kind of channel as a value of another.
#[inline(always)]
fn recast<S: Isa>(value: I32<S>, from: Kind, to: Kind) -> I32<S> {
    match (from, to) {
        (Kind::Uint, Kind::Uint) | (Kind::Sint, Kind::Sint) => value,
        (Kind::Uint, Kind::Sint) => value.min_unsigned(i32::MAX),
        (Kind::Sint, Kind::Uint) => value.max(0),
        (Kind::Uint, _) => value.unsigned_to_float().bits(),
        (Kind::Sint, _) => value.to_float().bits(),
        (_, Kind::Uint) => value.as_float().saturating_to_unsigned(),
        (_, Kind::Sint) => value.as_float().saturating_to_int(),
        _ => value,
    }
}

kernel! {
    fn convert_channels<S>(conversion: &Conversion, source: &[u8], target: &mut [u8]) {
        let Conversion { from, to, written, .. } = conversion;
        // A channel that keeps its size and kind keeps its bits, which a float could not always carry.
        let is_plain = |format: &Format| matches!(format.encoding, Encoding::Linear | Encoding::DepthStencil);
        let copied: [bool; 4] = std::array::from_fn(|index| {
            let (source, target) = (from.channels[index], to.channels[index]);
            is_plain(from) && is_plain(to) && (source.bits, source.kind) == (target.bits, target.kind)
        });
        let mut encoded = *to;
        (0..4).filter(|&index| copied[index]).for_each(|index| encoded.channels[index].bits = 0);
        let kinds = from.channels.map(|channel| if channel.bits > 0 { channel.kind } else { from.kind() });

        for (chunk, target) in target.chunks_mut(LANES * to.size()).enumerate() {
            let raw = load_pixels::<S>(Shared::of(&source[chunk * LANES * from.size()..]), from.size());
            let mut values = from.decode(&raw);
            for (index, value) in values.iter_mut().enumerate() {
                *value = recast(*value, kinds[index], to.channels[index].kind);
            }
            let mut words: Pixels<S> = encoded.encode(&values);
            for index in (0..4).filter(|&index| copied[index]) {
                to.channels[index].insert(&mut words, from.channels[index].extract(&raw));
            }
            if let Some(written) = written {
                let old = load_pixels::<S>(Shared::of(target), to.size());
                for word in 0..4 {
                    words[word] = words[word] & I32::splat(written[word]) | old[word] & I32::splat(!written[word]);
                }
            }
            store_pixels(target, to.size(), &words);
        }
    }
}
