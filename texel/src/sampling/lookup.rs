//! The one definition of every lookup that reads texels.
//!
//! It goes from the outside in: two levels, the probes in each, two slices for each probe, and a tap in each slice.
//! Bytes hand each part its share of the weight on the way in, and add up what comes back. Floats blend on the way out.

use lanes::{Arithmetic, F32, I32, each};
use shader_ir::{Dimension, Lookup};

use super::bytes::{self, WHOLE};
use super::floats::Decoder;
use super::lod::{Footprint, LEVEL_FRACTION_BITS, Lod, probe_position};
use super::routine::variant::{BYTE_SUMS, CHANNEL, FLOATS, LOD, POINT};
use super::routine::{Routine, padded};
use super::tap::{Grid, Point, Tap};
use super::texels::{Condition, Frequency, Parameter, Texels};
use super::wrap::Span;
use crate::codec::SRGB_TO_LINEAR;
use crate::{Encoding, Filter, Reduction};

/// For each byte of a texel its weighted sum, or for each channel the bits of a float.
type Values<S> = [I32<S>; 4];

/// Gives the four components of a lookup that fetches, gathers or filters.
pub fn look_up<S: Arithmetic>(texels: &impl Texels<S>) -> [I32<S>; 4] {
    let plan = texels.plan();
    match (plan.op.lookup, plan.state.format.words()) {
        (Lookup::Fetch, 1) => fetch::<S, 1>(texels),
        (Lookup::Fetch, 2) => fetch::<S, 2>(texels),
        (Lookup::Fetch, _) => fetch::<S, 4>(texels),
        _ if plan.is_bytes() => filter::<S, _, 1, true>(texels),
        (_, 1) => filter::<S, _, 1, false>(texels),
        (_, 2) => filter::<S, _, 2, false>(texels),
        _ => filter::<S, _, 4, false>(texels),
    }
}

/// Sets each channel that the format has to what `decode` gives.
#[inline(always)]
fn for_channels<S: Arithmetic>(texels: &impl Texels<S>, mut decode: impl FnMut(usize) -> I32<S>) -> Values<S> {
    let mut values = [I32::default(); 4];
    for (channel, value) in values.iter_mut().enumerate() {
        if texels.plan().state.format.has(channel) {
            *value = decode(channel);
        }
    }
    values
}

#[inline(always)]
fn swizzle<S: Arithmetic>(texels: &impl Texels<S>, channels: Values<S>) -> [I32<S>; 4] {
    each!(component in 4 => match texels.plan().state.sources[component] {
        Ok(channel) => channels[usize::from(channel % 4)],
        Err(bits) => I32::splat(bits),
    })
}

/// A texel outside the texture reads as zero.
#[inline(always)]
pub fn fetch<S: Arithmetic, const WORDS: usize>(texels: &impl Texels<S>) -> [I32<S>; 4] {
    let (plan, args) = (texels.plan(), texels.args());
    let (given, is_multisample) = (texels.argument(args.level), plan.is(Dimension::Multisample));
    let (number, has_level) = match (is_multisample, plan.state.has_levels) {
        (true, _) => (None, true.into()),
        (_, false) => (None, given.is_zero()),
        _ => (Some(given), given.min_unsigned(texels.parameter(Parameter::Levels) - 1).equal(given)),
    };
    let grid = Grid::new(texels, texels.level(number, false, texels.wanted_lanes() & has_level));
    let ((words, exists), format) = (grid.fetch::<WORDS>(has_level), plan.state.format);
    let channels = for_channels(
        texels,
        #[inline(always)]
        |channel| {
            texels.call::<CHANNEL>(
                Routine::channel(format, channel),
                padded([words[format.channels[channel].word() % WORDS], exists]),
            )[0]
        },
    );
    swizzle(texels, channels)
}

fn filter<S: Arithmetic, T: Texels<S>, const WORDS: usize, const BYTES: bool>(texels: &T) -> [I32<S>; 4] {
    let (plan, none) = (texels.plan(), Default::default());
    let [s, t, r, layer, ..] = texels.call::<POINT>(Routine::Point, none);
    let point = Point { coordinates: [s, t, r].map(I32::as_float), layer };
    let decoder = Decoder::new(plan, texels.float_argument(texels.args().reference));
    let (mut footprint, mut lod) = (Footprint::at(F32::default()), Lod::first(plan.state.magnify));
    if plan.state.depends_on_scale() && !plan.is_gather() {
        let [level, fraction, linear, probes, along_s, along_t, ..] = texels.call::<LOD>(Routine::Lod, none);
        lod = Lod { level, fraction, linear: linear.as_mask() };
        (footprint.probes, footprint.line) = (probes.as_float(), [along_s, along_t].map(I32::as_float));
    }
    let filterer = Filterer::<S, T, WORDS, BYTES> { texels, decoder, point, footprint, lod };
    match plan.op.lookup {
        Lookup::Gather(component) if !BYTES => filterer.gather(component),
        _ => swizzle(texels, filterer.channels()),
    }
}

struct Filterer<'a, S: Arithmetic, T, const WORDS: usize, const BYTES: bool> {
    texels: &'a T,
    decoder: Decoder<S>,
    point: Point<S>,
    footprint: Footprint<S>,
    lod: Lod<S>,
}

impl<S: Arithmetic, T: Texels<S>, const WORDS: usize, const BYTES: bool> Filterer<'_, S, T, WORDS, BYTES> {
    fn gather(&self, component: u8) -> [I32<S>; 4] {
        let (texels, plan) = (self.texels, self.texels.plan());
        let channel = match plan.state.sources[usize::from(component % 4)] {
            _ if plan.compare().is_some() => 0,
            Ok(channel) => usize::from(channel % 4),
            Err(bits) => return [I32::splat(bits); 4],
        };
        let grid = Grid::new(texels, texels.level(None, true, texels.wanted_lanes()));
        let spans = grid.spans(&self.point, true.into());
        let square = grid.square::<WORDS>(&Tap::new(&spans, 0));
        let [lower_left, lower_right, upper_left, upper_right] = self.decoder.values(channel, &square);
        let ordered = [upper_left, upper_right, lower_right, lower_left];
        each!(corner in 4 => self.decoder.result(channel, ordered[corner], plan))
    }

    fn channels(&self) -> Values<S> {
        let (texels, plan, lod) = (self.texels, self.texels.plan(), &self.lod);
        let blends_levels = plan.state.mipmap == Some(Filter::Linear);
        let is_one_texel = plan.state.is_nearest() && !blends_levels;
        let parts = if blends_levels { Parts::SecondIfWeighted } else { Parts::One };
        let values = self.between(parts, WHOLE.into(), (lod.fraction, LEVEL_FRACTION_BITS), |step, share| {
            let number = if plan.state.mipmap.is_some() { Some(lod.level + step as i32) } else { None };
            let reading = texels.wanted_lanes() & if step == 0 { true.into() } else { lod.fraction.greater(0) };
            self.probes(&Grid::new(texels, texels.level(number, plan.is_by_quad(), reading)), share, is_one_texel)
        });
        let is_average = plan.is_anisotropic() && plan.state.reduction == Reduction::Average;
        let format = &plan.state.format;
        for_channels(texels, |channel| {
            if is_one_texel && BYTES {
                return values[channel];
            }
            let sum = match BYTES {
                true => values[usize::from(format.channels[channel].offset / 8 % 4)].to_float(),
                false => values[channel].as_float(),
            };
            let mean = if is_average { sum / self.footprint.probes } else { sum };
            if BYTES {
                bytes::normalize(mean, format.encoding == Encoding::Srgb).bits()
            } else {
                self.decoder.result(channel, mean, plan)
            }
        })
    }

    /// Puts together what `part` gives for the nearer and the further of two levels or slices, from its share.
    fn between(
        &self,
        parts: Parts,
        share: I32<S>,
        (fraction, bits): (I32<S>, u32),
        part: impl Fn(usize, I32<S>) -> Values<S>,
    ) -> Values<S> {
        let far = share.dot_halves(fraction) >> bits;
        let mut values = [I32::default(); 4];
        for step in 0..if parts == Parts::One { 1 } else { 2 } {
            let is_needed = match step == 1 && parts == Parts::SecondIfWeighted {
                true => Condition::Any(fraction.greater(0)),
                false => Condition::Known(true),
            };
            values = self.texels.when(is_needed, Frequency::Common, values, |near: Values<S>| {
                let new = part(step, if step == 0 { share - far } else { far });
                match step {
                    0 => new,
                    _ if BYTES => each!(byte in 4 => near[byte] + new[byte]),
                    _ => each!(channel in 4 => self.mix([near[channel].as_float(), new[channel].as_float()], fraction, bits).bits()),
                }
            });
        }
        values
    }

    fn mix(&self, values: [F32<S>; 2], fraction: I32<S>, bits: u32) -> F32<S> {
        self.decoder.mix(values, fraction.to_float() * (1.0 / (1 << bits) as f32))
    }

    /// The sum of each lane's probes. If it `is_one_texel`, bytes are decoded at once.
    fn probes(&self, grid: &Grid<'_, S, T>, share: I32<S>, is_one_texel: bool) -> Values<S> {
        let (is_anisotropic, Footprint { probes, line, .. }) = (self.texels.plan().is_anisotropic(), self.footprint);
        let (step, zero) = (if is_anisotropic { probes.recip() } else { probes }, I32::default());
        let start = [zero, zero, zero, zero, F32::splat(1.0).bits()];
        let [a, b, c, d, _] = self.texels.repeat(is_anisotropic, start, |sums| {
            let (probe, mut point) = (sums[4].as_float(), self.point);
            let counts = if is_anisotropic { probe.less_equal(probes) } else { true.into() };
            for (coordinate, along) in point.coordinates.iter_mut().zip(line).filter(|_| is_anisotropic) {
                *coordinate += along * probe_position(step, probe);
            }
            let new = self.slices(grid, &grid.spans(&point, self.lod.linear), counts.select(share, 0), is_one_texel);
            let [a, b, c, d] = each!(index in 4 => match is_anisotropic {
                false => new[index],
                true if BYTES => sums[index] + new[index],
                true => {
                    let [sum, new] = [sums[index].as_float(), new[index].as_float()];
                    probe.equal(1.0).select_float(new, self.decoder.reduce([sum, new], sum + new, counts)).bits()
                }
            });
            ([a, b, c, d, (probe + 1.0).bits()], probe.less(probes) & self.texels.wanted_lanes())
        });
        [a, b, c, d]
    }

    fn slices(&self, grid: &Grid<'_, S, T>, spans: &[Span<S>; 3], share: I32<S>, is_one_texel: bool) -> Values<S> {
        let (plan, bits) = (self.texels.plan(), grid.fraction_bits());
        let parts = if plan.is(Dimension::D3) && bits > 0 { Parts::Both } else { Parts::One };
        // An image that is drawn at its own size has every lane at the centre of a texel.
        let may_be_centred = plan.axes() == 2 && plan.state.mipmap.is_none() && !plan.is(Dimension::Cube);
        let is_between = match bits {
            1.. if may_be_centred => Condition::Any((spans[0].fraction | spans[1].fraction).greater(0)),
            _ => Condition::Known(bits > 0),
        };
        self.between(parts, share, (spans[2].fraction, bits), |slice, share| {
            let tap = Tap::new(spans, slice);
            self.texels.either(
                is_between,
                || self.four_texels(grid, &tap, share),
                || self.one_texel(grid.first(&tap), share, is_one_texel),
            )
        })
    }

    fn weigh(&self, column: bytes::Column<S>, weights: I32<S>) -> Values<S> {
        let format = &self.texels.plan().state.format;
        bytes::weigh(
            column,
            weights,
            format.size(),
            if format.encoding == Encoding::Srgb { Some(&SRGB_TO_LINEAR) } else { None },
        )
    }

    fn one_texel(&self, texel: [I32<S>; WORDS], share: I32<S>, is_alone: bool) -> Values<S> {
        if BYTES && !is_alone {
            return self.weigh([texel[0], texel[0].shift_right_unsigned(16)], share);
        }
        for_channels(self.texels, |channel| self.decoder.values(channel, &[texel])[0].bits())
    }

    fn four_texels(&self, grid: &Grid<'_, S, T>, tap: &Tap<'_, S>, share: I32<S>) -> Values<S> {
        let ([across, up], plan) = ([tap.x.fraction, tap.y.fraction], self.texels.plan());
        let format = &plan.state.format;
        if BYTES {
            let [[a, b], [c, d]] = grid.columns(tap);
            let routine = Routine::Bytes { size: format.bytes, is_srgb: format.encoding == Encoding::Srgb };
            let [a, b, c, d, ..] = self.texels.call::<BYTE_SUMS>(routine, padded([a, b, c, d, across, up, share]));
            return [a, b, c, d];
        }
        let (square, reference) = (grid.square::<WORDS>(tap), self.decoder.reference.bits());
        for_channels(self.texels, |channel| {
            let word = format.channels[channel].word() % WORDS;
            let [a, b, c, d] = square.map(|texel| texel[word]);
            self.texels.call::<FLOATS>(Routine::floats(plan, channel), padded([a, b, c, d, across, up, reference]))[0]
        })
    }
}

/// Which of two levels or slices are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Parts {
    One,
    Both,
    SecondIfWeighted,
}
