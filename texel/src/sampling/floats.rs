//! Filters any format in floats, and compares depths.

use lanes::{Column, F32, I32, Isa, Lanes, Registers, each, kernel};

use super::Request;
use super::levels::Choice;
use super::outputs::Direct;
use super::prepared::Prepared;
use super::tap::{Reach, Tap, WHOLE};
use super::wrap::FRACTION_BITS;
use crate::codec::Pixels;
use crate::{Compare, Kind, Reduction, with_format};

/// A shadow lookup's test. A fixed-point depth is compared with the reference in its own steps.
struct Comparison<'a> {
    is_float: bool,
    shift: u32,
    mask: u32,
    references: Column<'a>,
    /// The result where the reference is less than the depth, equal to it, and neither.
    results: [f32; 3],
    /// Nearly every shadow map's is.
    is_less_or_equal: bool,
}

impl<'a> Comparison<'a> {
    #[inline(always)]
    fn new(request: &Request<'_>, registers: Registers<'a>) -> Self {
        let (channel, compare) = (request.prepared.format.channels[0], request.sampler.compare.unwrap_or_default());
        Self {
            is_float: channel.kind == Kind::Float,
            shift: u32::from(channel.offset % 32),
            mask: channel.mask(),
            references: registers.source(request.args.reference),
            is_less_or_equal: compare == Compare::LessEqual,
            results: each!(bit in 3 => f32::from(compare as u8 >> bit & 1)),
        }
    }

    #[inline(always)]
    fn reference<S: Isa>(&self, group: usize) -> F32<S> {
        let given = self.references.float(group);
        if self.is_float { given } else { (given.saturate() * self.mask as f32).round_even() }
    }

    #[inline(always)]
    fn of<S: Isa>(&self, reference: F32<S>, word: I32<S>) -> F32<S> {
        let field = word.shift_right_unsigned(self.shift) & I32::splat(self.mask);
        let (depth, [less, equal, greater]) =
            (if self.is_float { field.as_float() } else { field.to_float() }, self.results);
        if self.is_less_or_equal {
            return (reference.less_equal(depth).to_int() & I32::splat(1f32.to_bits())).as_float();
        }
        reference.less(depth).select_float(less, reference.equal(depth).select_float(equal, greater))
    }
}

/// The words of a tap's texels. With `N` as one, just the first.
#[inline(always)]
fn read<S: Isa, const N: usize>(prepared: &Prepared, size: usize, tap: &Tap) -> [Pixels<S>; N] {
    let mut pixels = [[I32::default(); 4]; N];
    macro_rules! words {
        ($words:literal) => {
            if N == 1 {
                pixels[0][..$words].copy_from_slice(&tap.first::<S, $words>(prepared));
            } else {
                let texels = tap.texels::<S, $words>(prepared, size);
                for corner in 0..N {
                    pixels[corner][..$words].copy_from_slice(&texels[corner]);
                }
            }
        };
    }
    match size {
        ..=4 => words!(1),
        5..=8 => words!(2),
        _ => words!(4),
    }
    pixels
}

/// The shares of the right texels, and of the upper ones.
#[inline(always)]
fn shares<S: Isa>(tap: &Tap) -> [F32<S>; 2] {
    let both = tap.fractions.int::<S>();
    each!(axis in 2 => if axis == 0 { both & 0xffff } else { both >> 16 }.to_float() * (1.0 / (1 << FRACTION_BITS) as f32))
}

/// Blends four texels. One that has no weight is left out, since it may be infinite, or not a float at all.
#[inline(always)]
fn mix<S: Isa>(tap: &Tap, [a, b, c, d]: [F32<S>; 4]) -> F32<S> {
    let [right, up] = shares::<S>(tap);
    let (lower, upper) =
        (right.greater(0.0).select_float(a.lerp(b, right), a), right.greater(0.0).select_float(c.lerp(d, right), c));
    up.greater(0.0).select_float(lower.lerp(upper, up), lower)
}

/// Adds up the taps of each vector, in its result's registers.
struct Sums<'a, S: Isa> {
    choices: Option<&'a [Choice]>,
    /// The shares so far.
    total: I32<S>,
    is_first: bool,
}

impl<'a, S: Isa> Sums<'a, S> {
    #[inline(always)]
    fn new(request: &Request<'_>, choices: &'a [Choice]) -> Self {
        Self { choices: request.is_anisotropic().then_some(choices), total: I32::default(), is_first: true }
    }

    #[inline(always)]
    fn add(&self, tap: &Tap, target: Column<'_>, value: F32<S>) {
        if self.is_first && tap.is_last {
            return target.set(tap.group, value);
        }
        let (share, old) = (tap.share.int::<S>(), self.total.is_zero().select_float(0.0, target.float(tap.group)));
        let added = share.greater(0).select_float(old + value * (share.to_float() * (1.0 / WHOLE as f32)), old);
        let mut sum = (share.equal(WHOLE) & self.total.is_zero()).select_float(value, added);
        if let Some(choices) = self.choices.filter(|_| tap.is_last) {
            sum /= choices[tap.group].probes.float();
        }
        target.set(tap.group, sum);
    }

    #[inline(always)]
    fn end(&mut self, tap: &Tap) {
        self.total = if tap.is_last { I32::default() } else { self.total + tap.share.int() };
        self.is_first = tap.is_last;
    }
}

kernel! {
    fn filter_colors<S>(
        request: &Request<'_>,
        taps: &[Tap],
        choices: &[Choice],
        direct: &Direct,
        registers: &mut [Lanes],
    ) {
        let (prepared, direct, mut sums) = (request.prepared, *direct, Sums::<S>::new(request, choices));
        let targets = Registers::new(registers).targets(direct);
        with_format!(format = prepared.format, [RGBA16F, RG11B10F, R32F, DEPTH24_STENCIL8] => for tap in taps {
            if tap.reach == Reach::One {
                let pixels = read::<S, 1>(prepared, format.size(), tap);
                each!(index in 4 => if direct[index].is_some() {
                    sums.add(tap, targets[index], format.decode_channel(index, &pixels)[0].as_float());
                });
            } else {
                let pixels = read::<S, 4>(prepared, format.size(), tap);
                each!(index in 4 => if direct[index].is_some() {
                    let values = format.decode_channel(index, &pixels);
                    sums.add(tap, targets[index], mix(tap, each!(corner in 4 => values[corner].as_float())));
                });
            }
            sums.end(tap);
        })
    }
}

kernel! {
    fn filter_comparisons<S>(
        request: &Request<'_>,
        taps: &[Tap],
        choices: &[Choice],
        direct: &Direct,
        registers: &mut [Lanes],
    ) {
        let (prepared, size, registers) = (request.prepared, request.prepared.format.size(), Registers::new(registers));
        let (comparison, target, mut sums) =
            (Comparison::new(request, registers), registers.target(direct[0]), Sums::<S>::new(request, choices));
        for tap in taps {
            let reference = comparison.reference::<S>(tap.group);
            let value = if tap.reach == Reach::Pairs && size == 4 && comparison.is_less_or_equal {
                // The same sums as below, with no product for each texel.
                let ([right, up], limit) = (shares::<S>(tap), reference.trunc_to_int());
                let sides = [(F32::splat(1.0) - right).bits(), right.bits()];
                let [lower, upper] = each!(row in 2 => {
                    let texels = tap.row::<S, 1>(prepared, row, 4);
                    let [left, right] = each!(side in 2 => {
                        let field = texels[side][0].shift_right_unsigned(comparison.shift);
                        let passes = if comparison.is_float { reference.less_equal(field.as_float()) } else { !(field & I32::splat(comparison.mask)).less(limit) };
                        (sides[side] & passes.to_int()).as_float()
                    });
                    left + right
                });
                lower.lerp(upper, up)
            } else if tap.reach == Reach::One {
                comparison.of(reference, tap.first::<S, 1>(prepared)[0])
            } else {
                let texels = tap.texels::<S, 1>(prepared, size);
                let ([a, b, c, d], [right, up]) =
                    (each!(corner in 4 => comparison.of(reference, texels[corner][0])), shares(tap));
                a.lerp(b, right).lerp(c.lerp(d, right), up)
            };
            sums.add(tap, target, value);
            sums.end(tap);
        }
    }
}

kernel! {
    fn filter_extremes<S>(request: &Request<'_>, taps: &[Tap], direct: &Direct, registers: &mut [Lanes]) {
        let (prepared, registers) = (request.prepared, Registers::new(registers));
        let (comparison, targets) = (Comparison::new(request, registers), registers.targets(*direct));
        // A maximum is the negated minimum of the negated values.
        let (sign, mut is_first) = (if request.sampler.reduction == Reduction::Max { -1.0 } else { 1.0 }, true);
        for tap in taps {
            let (pixels, [right, up]) = (read::<S, 4>(prepared, prepared.format.size(), tap), shares::<S>(tap));
            let (counts, right, up) = (tap.share.int::<S>().greater(0), right.greater(0.0), up.greater(0.0));
            for index in (0..4).filter(|&index| direct[index].is_some()) {
                let values = match request.compares() {
                    true => {
                        each!(corner in 4 => comparison.of(comparison.reference(tap.group), pixels[corner][0]).bits())
                    }
                    false => prepared.format.decode_channel(index, &pixels),
                };
                let mut least = if is_first { f32::INFINITY.into() } else { targets[index].float(tap.group) * sign };
                for (value, counts) in
                    values.into_iter().zip([counts, counts & right, counts & up, counts & right & up])
                {
                    least = counts.select_float((value.as_float() * sign).min(least), least);
                }
                targets[index].set(tap.group, least * sign);
            }
            is_first = tap.is_last;
        }
    }
}

pub fn filter(request: &Request<'_>, taps: &[Tap], choices: &[Choice], direct: &Direct, registers: &mut [Lanes]) {
    if request.sampler.reduction != Reduction::Average && !request.prepared.format.kind().is_integer() {
        filter_extremes(request, taps, direct, registers)
    } else if request.compares() {
        filter_comparisons(request, taps, choices, direct, registers)
    } else {
        filter_colors(request, taps, choices, direct, registers)
    }
}

kernel! {
    pub fn gather<S>(request: &Request<'_>, component: u8, taps: &[Tap], direct: &Direct, registers: &mut [Lanes]) {
        let (prepared, source) = (request.prepared, request.prepared.sources[usize::from(component % 4)]);
        let registers = Registers::new(registers);
        let (comparison, targets) = (Comparison::new(request, registers), registers.targets(*direct));
        for tap in taps {
            let pixels = read::<S, 4>(prepared, prepared.format.size(), tap);
            let [lower_left, lower_right, upper_left, upper_right] = match source {
                _ if request.compares() => {
                    each!(corner in 4 => comparison.of(comparison.reference(tap.group), pixels[corner][0]).bits())
                }
                Ok(channel) => prepared.format.decode_channel(channel.into(), &pixels),
                Err(bits) => [I32::splat(bits); 4],
            };
            Column::set_all(&targets, tap.group, [upper_left, upper_right, lower_right, lower_left]);
        }
    }
}
