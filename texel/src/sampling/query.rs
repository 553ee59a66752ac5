//! Lookups that do not filter.

use lanes::{F32, I32, Lanes, Mask, each, kernel};
use shader_ir::Dimension;

use super::Request;
use super::levels::{Choice, Chooser};
use super::outputs::{Direct, write};
use super::point::argument;
use super::taps::WHOLE;
use crate::codec::gather_pixels;
use crate::with_format;

kernel! {
    /// A texel outside the texture reads as zero.
    pub fn fetch<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (args, levels, is_multisample) = (request.args, request.levels, request.is(Dimension::Multisample));
        let count = if is_multisample { levels[0].image.samples() } else { levels.len() as u32 };
        with_format!(format = request.prepared.format, [RGBA8, RGBA16F, RGBA32F, R32F] => for (group, active) in request.groups() {
            let mut position = each!(axis in 3 => argument::<S>(args.coordinates[axis], registers, group));
            if request.op.offset {
                position = each!(axis in 3 => position[axis] + argument(args.offsets[axis], registers, group));
            }
            position[2] += argument(args.layer, registers, group);
            let given = argument::<S>(args.level, registers, group);
            let (level, sample) = if is_multisample { (I32::default(), given) } else { (given, I32::default()) };
            let mut pending = given.less_unsigned(I32::splat(count)) & Mask::from_bits(active);
            let (mut words, mut found) = ([I32::default(); 4], Mask::default());
            while pending.any() {
                let current = level.lane(pending.bits().trailing_zeros() as usize);
                let (surface, is_current) = (&levels[current as usize], pending & level.equal(current));
                let (offsets, inside) = surface.locate(position, sample);
                let read = gather_pixels(surface.padded_bytes(), (inside & is_current).select(offsets, 0), format.size());
                words = each!(word in 4 => is_current.select(read[word], words[word]));
                (found, pending) = (found | inside & is_current, pending & !is_current);
            }
            let texel = format.decode(&words);
            write(direct, registers, group, each!(index in 4 => found.select(texel[index], 0)));
        })
    }
}

kernel! {
    pub fn size<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (dimension, size) = (request.op.shape.dimension, request.levels[0].size());
        let count = match dimension {
            Dimension::Multisample => request.levels[0].image.samples(),
            _ => request.levels.len() as u32,
        };
        let layers = size[2] / if dimension == Dimension::Cube { 6 } else { 1 };
        for (group, _) in request.groups() {
            let level = argument::<S>(request.args.level, registers, group).min_unsigned(31);
            let answer = each!(axis in 4 => match axis {
                3 => I32::splat(count),
                _ if axis < request.axes() => I32::splat(size[axis]).shift_right_by(level).max(1),
                _ => I32::splat(layers),
            });
            write(direct, registers, group, answer);
        }
    }
}

kernel! {
    pub fn level<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        for (group, _) in request.groups() {
            let (chooser, mut choice) = (Chooser::new(request), Choice::default());
            let detail: F32<S> = chooser.detail::<S, false>(request, registers, group, &mut choice);
            chooser.choose(detail, &mut choice);
            let read = choice.level.int::<S>().to_float() + choice.blend.int().to_float() * (1.0 / WHOLE as f32);
            write(direct, registers, group, [read.bits(), detail.bits(), I32::default(), I32::default()]);
        }
    }
}
