//! Between the raw words of sixteen pixels and their channels, for any [`Format`].

use lanes::{Arithmetic, ByteCurve, F32, I32, Isa, LANES, Shared, each};
use work_queue::Lazy;

use crate::{Channel, Encoding, Format, Kind};

/// Four vectors: the raw words of sixteen pixels, or their channels as the bits of floats or integers.
pub type Pixels<S> = [I32<S>; 4];

const ONE: i32 = 1.0f32.to_bits().cast_signed();

/// What an sRGB 255 becomes. It fits a signed half, and as a multiple of 255 it scales back to exactly one.
pub(crate) const LINEAR_ONE: i32 = 255 << 7;

/// Each value is within 0.63 of the exact one (GL 4.6 §8.24), out of [`LINEAR_ONE`].
pub(crate) static SRGB_TO_LINEAR: Lazy<ByteCurve> = Lazy::new(|| {
    let starts = [0, 339, 943, 1931, 3348, 5238, 7637, 10578, 14092, 18207, 22949, 28343, 34411, 41177, 48661, 56883];
    let slopes = [268, 430, 789, 1193, 1644, 2135, 2664, 3222, 3812, 4425, 5063, 5724, 6411, 7119, 7850, 8603];
    let bends = [35, 87, 99, 111, 123, 132, 138, 146, 151, 158, 165, 172, 178, 182, 186, 189];
    ByteCurve::new(std::array::from_fn(|part| (starts[part], slopes[part], bends[part])), 317)
});

impl Channel {
    /// The largest unsigned value that fits.
    #[inline(always)]
    pub fn mask(self) -> u32 {
        u32::MAX.checked_shr(32u32.saturating_sub(self.bits.into())).unwrap_or(0)
    }

    #[inline(always)]
    pub fn word(self) -> usize {
        usize::from(self.offset / 32) % 4
    }

    #[inline(always)]
    fn shift(self) -> u32 {
        u32::from(self.offset % 32)
    }

    /// The channel's own bits, as an unsigned integer.
    #[inline(always)]
    pub fn extract<S: Arithmetic, const WORDS: usize>(self, words: &[I32<S>; WORDS]) -> I32<S> {
        words[self.word() % WORDS].shift_right_unsigned(self.shift()) & I32::splat(self.mask())
    }

    /// Adds `field` to pixels where this channel's bits are clear.
    #[inline(always)]
    pub fn insert<S: Arithmetic>(self, words: &mut Pixels<S>, field: I32<S>) {
        words[self.word()] |= (field & I32::splat(self.mask())) << self.shift();
    }

    #[inline(always)]
    fn decode<S: Arithmetic, const N: usize>(self, fields: [I32<S>; N]) -> [I32<S>; N] {
        let (spare, max) = (32 - u32::from(self.bits), self.mask());
        macro_rules! floats {
            (|$field:pat_param, $signed:pat_param| $value:expr) => {
                each!(index in N => {
                    let ($field, $signed) = (fields[index], (fields[index] << spare) >> spare);
                    $value.bits()
                })
            };
        }
        match self.kind {
            Kind::Unorm if self.bits == 8 => floats!(|field, _| field.to_float() * (1.0 / 255.0)),
            Kind::Float if self.bits == 32 => fields,
            Kind::Uint => fields,
            Kind::Sint => floats!(|_, signed| signed.as_float()),
            Kind::Unorm if self.bits < 32 => floats!(|field, _| field.to_float() / max as f32),
            Kind::Unorm => floats!(|field, _| field.unsigned_to_float() / max as f32),
            Kind::Snorm => floats!(|_, signed| (signed.to_float() / (max >> 1) as f32).max(-1.0)),
            Kind::SnormOffset => floats!(|_, signed| (signed.to_float() * 2.0 + 1.0) / max as f32),
            Kind::Uscaled => floats!(|field, _| field.unsigned_to_float()),
            Kind::Sscaled => floats!(|_, signed| signed.to_float()),
            Kind::Fixed => floats!(|_, signed| signed.to_float() * (1.0 / 65536.0)),
            Kind::Float => floats!(|field, _| (field << 15u32.saturating_sub(self.bits.into())).unpack_half()),
        }
    }

    #[inline(always)]
    fn encode<S: Arithmetic>(self, value: I32<S>) -> I32<S> {
        let (float, max) = (value.as_float(), self.mask());
        let signed_max = (max >> 1).cast_signed();
        let scaled = match self.kind {
            Kind::Unorm if self.bits < 32 => return (float.saturate() * max as f32).round_to_int(),
            Kind::Float if self.bits == 32 => return value,
            Kind::Float if self.bits == 16 => return float.pack_half(),
            Kind::Float => return pack_unsigned_float(float, self.bits),
            Kind::Uint => return value.min_unsigned(I32::splat(max)),
            Kind::Sint => return value.max(!signed_max).min(signed_max),
            Kind::Unorm | Kind::Uscaled => {
                let scale = if self.kind == Kind::Unorm { max as f32 } else { 1.0 };
                return (float * scale).round_even().saturating_to_unsigned().min_unsigned(I32::splat(max));
            }
            Kind::Snorm => float.max(-1.0) * signed_max as f32,
            Kind::SnormOffset => (float * max as f32 - 1.0) * 0.5,
            Kind::Sscaled => float,
            Kind::Fixed => float * 65536.0,
        };
        scaled.round_even().saturating_to_int().max(!signed_max).min(signed_max)
    }
}

/// GL 4.6 §2.3.4.3: negative values become zero, and finite ones stay finite.
#[inline(always)]
fn pack_unsigned_float<S: Arithmetic>(value: F32<S>, bits: u8) -> I32<S> {
    let dropped = 15 - u32::from(bits);
    let infinity = 0x7c00 >> dropped;
    let finite = ((value.max(0.0).pack_half() + ((1 << dropped) >> 1) - 1) >> dropped).min(infinity - 1);
    value.less(f32::INFINITY).select(finite, value.equal(value).select(infinity, infinity + 1))
}

/// GL 4.6 §8.5.2.
#[inline(always)]
fn pack_shared_exponent<S: Arithmetic>(channels: &Pixels<S>) -> I32<S> {
    let [red, green, blue] = each!(channel in 3 => channels[channel].as_float().clamp(0.0, 65408.0));
    // Adding half a unit of the mantissa's last place carries into the exponent when rounding would.
    let exponent = ((red.max(green).max(blue).bits() + (1 << 14)) >> 23).max(111) - 111;
    let scale = ((I32::splat(151) - exponent) << 23).as_float();
    let [red, green, blue] = each!(channel in 3 => ([red, green, blue][channel] * scale + 0.5).trunc_to_int());
    red | green << 9 | blue << 18 | exponent << 27
}

#[inline(always)]
fn linear_to_srgb<S: Arithmetic>(value: F32<S>) -> F32<S> {
    /// 1.055 x^(1/2.4) - 0.055 as a polynomial in the fourth root of x, to within 1e-5.
    const CURVE: [f32; 6] = [-0.061_629_705, 0.164_974, 1.244_213_9, -0.557_555_7, 0.272_752_26, -0.062_758_99];
    let value = value.saturate();
    value.less(0.003_130_8).select_float(value * 12.92, value.sqrt().sqrt().polynomial(CURVE))
}

impl Format {
    /// The bits of the value that an absent alpha reads as.
    #[inline(always)]
    pub fn one(self) -> u32 {
        if self.kind().is_integer() { 1 } else { ONE.cast_unsigned() }
    }

    /// The number of 32-bit words that hold a pixel.
    #[inline(always)]
    pub fn words(self) -> usize {
        self.size().div_ceil(4).min(4)
    }

    /// The bits that writing these channels changes. That is all of them if no channel is left out.
    pub fn written_bits(self, write_mask: [bool; 4]) -> [u32; 4] {
        let mut words = [u32::MAX; 4];
        for (channel, _) in self.channels.iter().zip(write_mask).filter(|(_, written)| !written) {
            words[channel.word()] &= !(channel.mask() << channel.shift());
        }
        words
    }

    /// Whether every channel is one whole byte that runs from 0 to 1, in a pixel of at most four.
    #[inline(always)]
    pub fn is_bytes(self) -> bool {
        let is_byte = |channel: &Channel| (channel.bits, channel.offset % 8, channel.kind) == (8, 0, Kind::Unorm);
        self.bytes <= 4 && self.channels.iter().all(|channel| channel.bits == 0 || is_byte(channel))
    }

    #[inline(always)]
    pub fn decode<S: Arithmetic>(&self, words: &Pixels<S>) -> Pixels<S> {
        each!(index in 4 => self.decode_channel(index, std::array::from_ref(words))[0])
    }

    /// One channel of several vectors of pixels.
    #[inline(always)]
    pub fn decode_channel<S: Arithmetic, const N: usize, const WORDS: usize>(
        &self,
        index: usize,
        pixels: &[[I32<S>; WORDS]; N],
    ) -> [I32<S>; N] {
        let channel = self.channels[index];
        let fields = each!(number in N => channel.extract(&pixels[number]));
        match self.encoding {
            _ if channel.bits == 0 => [I32::splat(if index == Self::ALPHA { self.one() } else { 0 }); N],
            Encoding::Srgb if index != Self::ALPHA => {
                each!(number in N => (fields[number].look_up_byte(&SRGB_TO_LINEAR).to_float() * (1.0 / LINEAR_ONE as f32)).bits())
            }
            Encoding::SharedExponent => each!(number in N => {
                (fields[number].to_float() * ((pixels[number][0].shift_right_unsigned(27) + 103) << 23).as_float()).bits()
            }),
            _ => channel.decode(fields),
        }
    }

    #[inline(always)]
    pub fn encode<S: Arithmetic>(&self, values: &Pixels<S>) -> Pixels<S> {
        let mut words = [I32::default(); 4];
        if self.encoding == Encoding::SharedExponent {
            words[0] = pack_shared_exponent(values);
            return words;
        }
        self.encode_one(&mut words, 0, values[0]);
        self.encode_one(&mut words, 1, values[1]);
        self.encode_one(&mut words, 2, values[2]);
        self.encode_one(&mut words, 3, values[3]);
        words
    }

    #[inline(always)]
    fn encode_one<S: Arithmetic>(&self, words: &mut Pixels<S>, index: usize, value: I32<S>) {
        let channel = self.channels[index];
        if channel.bits > 0 {
            let is_srgb = self.encoding == Encoding::Srgb && index != Self::ALPHA;
            let value = if is_srgb { linear_to_srgb(value.as_float()).bits() } else { value };
            channel.insert(words, channel.encode(value));
        }
    }
}

/// The words of the pixel of `size` bytes at each offset. Sixteen bytes must follow the start of the last pixel.
#[inline(always)]
pub fn gather_pixels<S: Isa>(bytes: &[Shared<u8>], offsets: I32<S>, size: usize) -> Pixels<S> {
    let zero = I32::default();
    match size {
        ..=4 => [I32::gather(bytes, offsets), zero, zero, zero],
        5..=8 => {
            let [first, second] = I32::gather_pairs(bytes, offsets);
            [first, second, zero, zero]
        }
        _ => I32::gather_fours(bytes, offsets),
    }
}

/// As [`gather_pixels`]. Unless `is_padded`, the bytes may end with the last pixel.
#[inline(always)]
pub fn gather_pixels_to_end<S: Isa>(bytes: &[Shared<u8>], offsets: I32<S>, size: usize, is_padded: bool) -> Pixels<S> {
    #[cold]
    #[inline(never)]
    fn one_by_one(bytes: &[Shared<u8>], offsets: [u32; LANES]) -> [[u32; LANES]; 4] {
        let pixels = offsets.map(|offset| {
            let (rest, mut pixel) = (bytes.get(offset as usize..).unwrap_or_default(), [0u32; 4]);
            Shared::copy(rest, bytemuck::bytes_of_mut(&mut pixel));
            pixel
        });
        std::array::from_fn(|word| pixels.map(|pixel| pixel[word]))
    }

    if is_padded || offsets.less_unsigned(I32::splat(bytes.len().saturating_sub(15) as u32)).all() {
        return gather_pixels(bytes, offsets, size);
    }
    let words = one_by_one(bytes, offsets.to_array());
    each!(word in 4 => I32::from_array(words[word]))
}

/// The words of the first sixteen pixels in `bytes`, or of as many as it has.
#[inline(always)]
pub fn load_pixels<S: Isa>(bytes: &[Shared<u8>], size: usize) -> Pixels<S> {
    let mut padded;
    let bytes = if bytes.len() >= LANES * size + if size.is_power_of_two() { 0 } else { 16 } {
        bytes
    } else {
        padded = [0; LANES * 17];
        Shared::copy(bytes, &mut padded);
        Shared::of(&padded)
    };
    let first = match size {
        1 => {
            let bytes: [u8; LANES] = Shared::read(bytes);
            each!(lane in LANES => u32::from(bytes[lane]))
        }
        2 => {
            let halves: [u16; LANES] = Shared::read(bytes);
            each!(lane in LANES => u32::from(halves[lane]))
        }
        4 => Shared::read(bytes),
        8 => {
            let [first, second] = S::from_pairs(Shared::read(bytes));
            return [first, second, I32::default(), I32::default()];
        }
        16 => {
            let pixels =
                each!(row in 4 => S::from_quads(each!(quad in 4 => Shared::read(&bytes[(4 * quad + row) * 16..]))));
            return S::transpose_quads(pixels);
        }
        _ => return gather_pixels(bytes, I32::indices() * size as i32, size),
    };
    [I32::from_array(first), I32::default(), I32::default(), I32::default()]
}

/// Writes sixteen pixels to the start of `bytes`, or as many as it has room for.
#[inline(always)]
pub fn store_pixels<S: Isa>(bytes: &mut [u8], size: usize, words: &Pixels<S>) {
    let first = words[0].to_array();
    match (size, bytes.get_mut(..LANES * size)) {
        (4, Some(target)) => target.copy_from_slice(bytemuck::bytes_of(&first)),
        (2, Some(target)) => {
            target.copy_from_slice(bytemuck::bytes_of::<[u16; LANES]>(&each!(lane in LANES => first[lane] as u16)))
        }
        (8, Some(target)) => {
            let second = words[1].to_array();
            let pairs: [u32; 2 * LANES] = each!(word in 2 * LANES => [&first, &second][word % 2][word / 2]);
            target.copy_from_slice(bytemuck::bytes_of(&pairs))
        }
        (16, Some(target)) => {
            let pixels = S::transpose_quads(*words);
            let pixels = each!(lane in 4 => pixels[lane].to_quads());
            for (lane, target) in target.as_chunks_mut::<16>().0.iter_mut().enumerate().take(LANES) {
                *target = bytemuck::cast(pixels[lane % 4][lane / 4]);
            }
        }
        (1, Some(target)) => target.copy_from_slice(&each!(lane in LANES => first[lane] as u8)),
        _ => {
            let pixels = S::transpose_quads(*words);
            let pixels = each!(lane in 4 => pixels[lane].to_quads());
            let mut packed = [0; LANES * 17];
            for lane in 0..LANES {
                packed[lane * size..][..16].copy_from_slice(bytemuck::bytes_of(&pixels[lane % 4][lane / 4]));
            }
            let len = bytes.len().min(LANES * size);
            bytes[..len].copy_from_slice(&packed[..len]);
        }
    }
}
