//! The blend equations of `KHR_blend_equation_advanced`, which take premultiplied colours.

use lanes::{Arithmetic, F32, each};

use crate::AdvancedBlend;

type Rgb<S> = [F32<S>; 3];

#[inline(always)]
fn hard_light<S: Arithmetic>(chooser: F32<S>, other: F32<S>) -> F32<S> {
    let one = F32::splat(1.0);
    chooser.greater(0.5).select_float(one - (one - chooser) * (one - other) * 2.0, chooser * other * 2.0)
}

#[inline(always)]
fn separable<S: Arithmetic>(equation: AdvancedBlend, source: F32<S>, target: F32<S>) -> F32<S> {
    let one = F32::splat(1.0);
    match equation {
        AdvancedBlend::Screen => source + target - source * target,
        AdvancedBlend::Overlay => hard_light(target, source),
        AdvancedBlend::HardLight => hard_light(source, target),
        AdvancedBlend::Darken => source.min(target),
        AdvancedBlend::Lighten => source.max(target),
        AdvancedBlend::ColorDodge => target
            .greater(0.0)
            .select_float(source.less(1.0).select_float((target / (one - source)).min(1.0), 1.0), 0.0),
        AdvancedBlend::ColorBurn => target
            .less(1.0)
            .select_float(source.greater(0.0).select_float(one - ((one - target) / source).min(1.0), 0.0), 1.0),
        AdvancedBlend::SoftLight => {
            let lighter = target
                .greater(0.25)
                .select_float(target.sqrt() - target, target * ((target * 16.0 - 12.0) * target + 3.0));
            target + (source * 2.0 - 1.0) * source.greater(0.5).select_float(lighter, target * (one - target))
        }
        AdvancedBlend::Difference => (source - target).abs(),
        AdvancedBlend::Exclusion => source + target - source * target * 2.0,
        _ => source * target,
    }
}

#[inline(always)]
fn luminosity<S: Arithmetic>([red, green, blue]: Rgb<S>) -> F32<S> {
    red * 0.30 + green * 0.59 + blue * 0.11
}

#[inline(always)]
fn extremes<S: Arithmetic>([red, green, blue]: Rgb<S>) -> (F32<S>, F32<S>) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

#[inline(always)]
fn with_saturation<S: Arithmetic>(color: Rgb<S>, model: Rgb<S>) -> Rgb<S> {
    let ((min, max), (model_min, model_max)) = (extremes(color), extremes(model));
    let scale = max.greater(min).select_float((model_max - model_min) / (max - min), 0.0);
    each!(channel in 3 => (color[channel] - min) * scale)
}

/// The result is drawn towards grey until it is in range.
#[inline(always)]
fn with_luminosity<S: Arithmetic>(color: Rgb<S>, model: Rgb<S>) -> Rgb<S> {
    let (wanted, own) = (luminosity(model), luminosity(color));
    let offsets = each!(channel in 3 => color[channel] - own);
    let (below, above) = extremes(offsets);
    let low = (wanted + below).less(0.0).select_float(wanted / (F32::default() - below), 1.0);
    let high = (wanted + above).greater(1.0).select_float((F32::splat(1.0) - wanted) / above, 1.0);
    each!(channel in 3 => wanted + offsets[channel] * low * high)
}

#[inline(always)]
pub fn blend<S: Arithmetic>(equation: AdvancedBlend, source: [F32<S>; 4], target: [F32<S>; 4]) -> [F32<S>; 4] {
    let [over, under] = each!(side in 2 => {
        let color = [source, target][side];
        each!(channel in 3 => color[3].abs().greater(0.0).select_float(color[channel] / color[3], 0.0))
    });
    let mut mixed = over;
    match equation {
        AdvancedBlend::Hue | AdvancedBlend::Saturation | AdvancedBlend::Color | AdvancedBlend::Luminosity => {
            let (color, model) = match equation {
                AdvancedBlend::Hue => (with_saturation(over, under), under),
                AdvancedBlend::Saturation => (with_saturation(under, over), under),
                AdvancedBlend::Color => (over, under),
                _ => (under, over),
            };
            mixed = with_luminosity(color, model);
        }
        _ => {
            for channel in 0..3 {
                mixed[channel] = separable(equation, over[channel], under[channel]);
            }
        }
    }
    let both = source[3] * target[3];
    let (only_over, only_under) = (source[3] - both, target[3] - both);
    let [red, green, blue] =
        each!(channel in 3 => mixed[channel] * both + over[channel] * only_over + under[channel] * only_under);
    [red, green, blue, both + only_over + only_under]
}
