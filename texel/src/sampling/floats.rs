//! Filters any format in floats, and compares depths.

use lanes::{Column, F32, I32, Isa, Lanes, Registers, each, kernel};

use super::Request;
use super::levels::Choice;
use super::outputs::Direct;
use super::taps::{Reach, Tap, WHOLE};
use crate::codec::Pixels;
use crate::{Format, Kind, with_format};

/// A shadow lookup's test. A fixed-point depth is compared with the reference in its own steps.
struct Comparison<'a> {
    is_float: bool,
    shift: u32,
    mask: u32,
    references: Column<'a>,
    /// The result where the reference is less than the depth, equal to it, and neither.
    results: [f32; 3],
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
        reference.less(depth).select_float(less, reference.equal(depth).select_float(equal, greater))
    }
}

#[inline(always)]
fn read<S: Isa>(request: &Request<'_>, format: &Format, tap: &Tap, corner: usize) -> Pixels<S> {
    let (prepared, zero) = (request.prepared, I32::default());
    let words = match format.size() {
        size @ ..=4 => [tap.texel::<S, 1>(prepared, corner, size)[0], zero, zero, zero],
        size @ 5..=8 => {
            let [first, second] = tap.texel(prepared, corner, size);
            [first, second, zero, zero]
        }
        size => tap.texel(prepared, corner, size),
    };
    format.decode(&words)
}

#[inline(always)]
fn fractions<S: Isa>(tap: &Tap) -> [F32<S>; 2] {
    let both = tap.fractions.int::<S>();
    [(both & 0xffff).to_float() * (1.0 / 65536.0), both.shift_right_unsigned(16).to_float() * (1.0 / 65536.0)]
}

/// What has no weight is left out, since it may be infinite, or not a float at all.
#[inline(always)]
fn mix<S: Isa>(from: F32<S>, to: F32<S>, amount: F32<S>) -> F32<S> {
    (amount.greater(0.0) & !from.equal(to)).select_float(from * (F32::splat(1.0) - amount) + to * amount, from)
}

/// Adds up the taps of each vector. `blend` gives `N` values for one.
#[inline(always)]
fn sum_taps<S: Isa, const N: usize>(
    request: &Request<'_>,
    (taps, choices): (&[Tap], &[Choice]),
    targets: [Column<'_>; 4],
    blend: impl Fn(&Tap) -> [F32<S>; N],
) {
    let (is_anisotropic, mut sums) = (request.is_anisotropic(), [F32::<S>::default(); 4]);
    let mut totals = I32::<S>::default();
    for tap in taps {
        let (values, share) = (blend(tap), tap.share.int::<S>());
        let (counts, is_alone) = (share.greater(0), share.equal(WHOLE) & totals.is_zero());
        for (sum, value) in sums.iter_mut().zip(values) {
            let added = *sum + value * (share.to_float() * (1.0 / WHOLE as f32));
            *sum = is_alone.select_float(value, counts.select_float(added, *sum));
        }
        totals += share;
        if tap.is_last {
            if is_anisotropic {
                sums = each!(index in 4 => sums[index] / choices[tap.group].probes.float());
            }
            for index in 0..N {
                targets[index].set(tap.group, sums[index]);
            }
            (sums, totals) = Default::default();
        }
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
        with_format!(format = request.prepared.format, [RGBA16F, R32F] => {
            sum_taps::<S, 4>(request, (taps, choices), Registers::new(registers).targets(*direct), #[inline(always)] |tap| {
                let ([right, up], mut texels) = (fractions::<S>(tap), [[F32::default(); 4]; 4]);
                for (corner, texel) in texels.iter_mut().enumerate().take(if tap.reach == Reach::One { 1 } else { 4 }) {
                    let channels = read::<S>(request, &format, tap, corner);
                    *texel = each!(index in 4 => channels[index].as_float());
                }
                if tap.reach == Reach::One {
                    return texels[0];
                }
                each!(index in 4 => mix(mix(texels[0][index], texels[1][index], right), mix(texels[2][index], texels[3][index], right), up))
            })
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
        let comparison = Comparison::new(request, registers);
        sum_taps::<S, 1>(
            request,
            (taps, choices),
            registers.targets(*direct),
            #[inline(always)]
            |tap| {
                let (reference, [right, up]) = (comparison.reference::<S>(tap.group), fractions::<S>(tap));
                if tap.reach == Reach::One {
                    return [comparison.of(reference, tap.texel::<S, 1>(prepared, 0, size)[0])];
                }
                let [lower, upper] = each!(row in 2 => {
                    let words = if size <= 4 { tap.row(prepared, row, size) } else { each!(column in 2 => tap.texel::<S, 1>(prepared, 2 * row + column, size)[0]) };
                    comparison.of(reference, words[0]).lerp(comparison.of(reference, words[1]), right)
                });
                [lower.lerp(upper, up)]
            },
        )
    }
}

pub fn filter(request: &Request<'_>, taps: &[Tap], choices: &[Choice], direct: &Direct, registers: &mut [Lanes]) {
    if request.compares() {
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
            let mut texels = [I32::<S>::default(); 4];
            for (texel, corner) in texels.iter_mut().zip([2, 3, 1, 0]) {
                *texel = match source {
                    _ if request.compares() => {
                        let [word] = tap.texel(prepared, corner, prepared.format.size());
                        comparison.of(comparison.reference::<S>(tap.group), word).bits()
                    }
                    Ok(channel) => read(request, &prepared.format, tap, corner)[usize::from(channel)],
                    Err(bits) => I32::splat(bits),
                };
            }
            Column::set_all(&targets, tap.group, texels);
        }
    }
}
