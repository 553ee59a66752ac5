//! Filters textures of plain bytes, the commonest kind, with 16-bit multiplies.
//!
//! Positions have 8 fractional bits, the four weights have 14 bits and add up to exactly one, and the weighted sum
//! is not rounded. Both texels of a row come from one load. A block of pixels that maps one to one onto the texture
//! needs no gather at all.

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use shader_ir::{Dimension, Lookup};

use super::Request;
use super::levels::LevelFilter;
use super::outputs::{Direct, write};
use super::point::Point;
use crate::{Encoding, Filter, Surface, Wrap};

const WEIGHT_BITS: u32 = 14;
const TO_UNIT: f32 = 1.0 / 255.0;
/// The column and the row of each lane, in a 4x4 block of quads.
const BLOCK: [[u32; 16]; 2] =
    [[0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3], [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3]];

pub fn can_filter(request: &Request<'_>) -> bool {
    let (op, sampler, format) = (request.op, &request.texture.sampler, request.base.format);
    let is_nearest = (sampler.minify, sampler.magnify) == (Filter::Nearest, Filter::Nearest);
    let can_wrap = |wrap: &Wrap| match wrap {
        Wrap::ClampToEdge => true,
        Wrap::Repeat => op.shape.dimension != Dimension::Rectangle,
        Wrap::Clamp => is_nearest,
        _ => false,
    };
    let is_flat = match op.shape.dimension {
        Dimension::D1 | Dimension::D2 | Dimension::Rectangle => true,
        Dimension::Cube => !sampler.seamless_cube,
        _ => false,
    };
    matches!(op.lookup, Lookup::Sample | Lookup::Bias | Lookup::Level | Lookup::Gradient)
        && is_flat
        && !(op.shadow || op.offset)
        && sampler.wrap[..request.axes()].iter().all(can_wrap)
        && format.encoding == Encoding::Linear
        && format.bytes.is_power_of_two()
        && format.is_bytes()
}

/// One level, with all that does not change from vector to vector.
struct Plane<'a> {
    bytes: &'a [u8],
    /// log2 of the size of a texel.
    shift: u32,
    pitch: usize,
    layer_pitch: i32,
    size: [i32; 2],
    /// From a coordinate to 256ths of a texel.
    scale: [f32; 2],
    repeats: [bool; 2],
}

impl<'a> Plane<'a> {
    #[inline(always)]
    fn new(request: &Request<'_>, level: &'a Surface) -> Self {
        let (image, [width, height, _]) = (&*level.image, level.size());
        let wrap = request.texture.sampler.wrap;
        Self {
            bytes: &image.memory().padded_bytes()[level.offset_of([0; 3], 0)..],
            shift: level.format.bytes.trailing_zeros(),
            pitch: image.row_pitch(),
            layer_pitch: if level.layers > 1 { image.layer_pitch() as i32 } else { 0 },
            size: [width.cast_signed(), height.cast_signed()],
            scale: [request.scale(width) * 256.0, request.scale(height) * 256.0],
            repeats: [wrap[0] == Wrap::Repeat, wrap[1] == Wrap::Repeat],
        }
    }

    /// The first texel along an axis, and how many 256ths of the next one to take.
    #[inline(always)]
    fn locate<S: Isa>(&self, axis: usize, coordinate: F32<S>, linear: Mask<S>) -> (I32<S>, I32<S>) {
        let last = self.size[axis] - 1;
        // Truncation is a floor here, because positions are kept a whole texel above zero.
        let bias = linear.select_float(256.0 - 128.0 + 0.5, 0.0);
        let unbias = linear.select(256, 0);
        let position = if self.repeats[axis] {
            let position = (coordinate.fract().max(0.0) * self.scale[axis] + bias).trunc_to_int() - unbias;
            position.less(0).select(position + self.size[axis] * 256, position.min(last * 256 + 255))
        } else {
            let position = (coordinate * self.scale[axis] + bias).clamp(0.0, 1e9).trunc_to_int() - unbias;
            position.max(0).min(last * 256)
        };
        (position >> 8, linear.select(position & 255, 0))
    }

    /// Where `offsets` starts, if it is a 4x4 block of four-byte texels.
    #[inline(always)]
    fn block_start<S: Isa>(&self, offsets: I32<S>) -> Option<usize> {
        let start = offsets.lane(0);
        let pattern = (I32::<S>::from_array(BLOCK[0]) << 2) + I32::from_array(BLOCK[1]) * self.pitch as i32;
        (self.shift == 2 && offsets.equal(pattern + start).all()).then_some(start as usize)
    }

    /// The texel at each offset, and the one to its right.
    #[inline(always)]
    fn pairs<S: Isa>(&self, offsets: I32<S>) -> [I32<S>; 2] {
        if self.shift < 2 {
            let both = I32::gather(self.bytes, offsets);
            [both, both >> (8 << self.shift)]
        } else if let Some(start) = self.block_start(offsets) {
            each!(column in 2 => I32::load_block(&self.bytes[start + column * 4..], self.pitch))
        } else {
            I32::gather_pairs(self.bytes, offsets)
        }
    }

    #[inline(always)]
    fn filter<S: Isa>(&self, point: &Point<S>, linear: Mask<S>) -> [F32<S>; 4] {
        let (x, right) = self.locate(0, point.coordinates[0], linear);
        let (y, up) = self.locate(1, point.coordinates[1], linear);
        let mut offsets = (x << self.shift) + y * self.pitch as i32;
        if self.layer_pitch != 0 {
            offsets += point.layer * self.layer_pitch;
        }
        if (right | up).is_zero().all() {
            let texel = match self.block_start(offsets) {
                Some(start) => I32::load_block(&self.bytes[start..], self.pitch),
                None => I32::gather(self.bytes, offsets),
            };
            return each!(byte in 4 => (texel.shift_right_unsigned(byte as u32 * 8) & 255).to_float() * TO_UNIT);
        }

        // A clamped axis gives no weight to the texel past its end, so both kinds may wrap round.
        let pitch = self.pitch as i32;
        let rows = [offsets, offsets + y.equal(self.size[1] - 1).select((1 - self.size[1]) * pitch, pitch)];
        let mut texels = each!(row in 2 => self.pairs(rows[row]));
        let wraps = x.equal(self.size[0] - 1) & !right.is_zero();
        if wraps.any() {
            for row in 0..2 {
                texels[row][1] = wraps.select(I32::gather(self.bytes, rows[row] - (x << self.shift)), texels[row][1]);
            }
        }

        let both = (right.dot_halves(up) + 2) >> 2;
        let (right, up) = (right << (WEIGHT_BITS - 8), up << (WEIGHT_BITS - 8));
        let weights =
            [(I32::splat(1 << WEIGHT_BITS) - right - up + both) | (right - both) << 16, (up - both) | both << 16];
        let mut sums = [I32::default(); 4];
        for row in 0..2 {
            let [left, right] = texels[row];
            let halves = [left & 0xffff | right << 16, left.shift_right_unsigned(16) | right & !0xffff];
            for (byte, sum) in sums.iter_mut().enumerate() {
                *sum +=
                    (halves[byte / 2].shift_right_unsigned(byte as u32 % 2 * 8) & 0x00ff_00ff).dot_halves(weights[row]);
            }
        }
        each!(byte in 4 => sums[byte].to_float() * (TO_UNIT / (1 << WEIGHT_BITS) as f32))
    }
}

struct Bytes<'a>(&'a Request<'a>);

impl<S: Isa> LevelFilter<S> for Bytes<'_> {
    #[inline(always)]
    fn filter(&self, level: &Surface, point: &Point<S>, linear: Mask<S>) -> [F32<S>; 4] {
        Plane::new(self.0, level).filter(point, linear)
    }
}

kernel! {
    pub fn sample_levels<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        request.sample_with::<S>(&Bytes(request), direct, registers);
    }
}

kernel! {
    pub fn sample_base<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (plane, direct) = (Plane::new(request, request.base), *direct);
        let linear = Mask::<S>::from(request.texture.sampler.magnify == Filter::Linear);
        for (group, _) in request.groups() {
            let texel = plane.filter(&request.point(registers, group), linear);
            write(&direct, registers, group, each!(index in 4 => texel[index].bits()));
        }
    }
}
