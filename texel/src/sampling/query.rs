//! Lookups that do not filter.

use lanes::{F32, I32, Lanes, each, kernel};
use shader_ir::Dimension;

use super::Request;
use super::general::read;
use super::outputs::{Direct, write};
use super::point::argument;

kernel! {
    /// A texel outside the texture reads as zero.
    pub fn fetch<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (args, levels) = (request.args, &request.texture.levels);
        for (group, active) in request.groups() {
            let mut position = each!(axis in 3 => {
                argument::<S>(args.coordinates[axis], registers, group) + argument(args.offsets[axis], registers, group)
            });
            position[2] += argument(args.layer, registers, group);
            let given = argument::<S>(args.level, registers, group);
            let (level, sample, count) = match request.op.shape.dimension {
                Dimension::Multisample => (I32::default(), given, request.base.image.samples()),
                _ => (given, I32::default(), levels.len() as u32),
            };
            let exists = given.less_unsigned(I32::splat(count));
            let (mut texel, mut pending) = ([I32::default(); 4], active & exists.bits());
            while pending != 0 {
                let current = level.lane(pending.trailing_zeros() as usize);
                let (found, inside) = read(&levels[current as usize], position, exists.select(sample, 0));
                let is_current = level.equal(current);
                texel = each!(index in 4 => (is_current & inside & exists).select(found[index], texel[index]));
                pending &= !is_current.bits();
            }
            write(direct, registers, group, texel);
        }
    }
}

kernel! {
    pub fn size<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (dimension, size) = (request.op.shape.dimension, request.base.size());
        let count = match dimension {
            Dimension::Multisample => request.base.image.samples(),
            _ => request.texture.levels.len() as u32,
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
            let detail: F32<S> = request.footprint(registers, group).detail;
            let choice = request.choose(detail);
            let read = choice.level.to_float() + choice.blend;
            write(direct, registers, group, [read.bits(), detail.bits(), I32::default(), I32::default()]);
        }
    }
}
