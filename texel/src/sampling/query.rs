//! Lookups that read no texel.

use lanes::{Column, I32, Lanes, Registers, each, kernel};
use shader_ir::Dimension;

use super::Request;
use super::direct::Direct;
use super::lod::{Footprint, LEVEL_FRACTION_BITS};

kernel! {
    pub fn size<S>(request: &Request<'_>, registers: &mut [Lanes]) {
        let (plan, size) = (request.plan(), request.levels[0].size());
        let count = if plan.is(Dimension::Multisample) { request.levels[0].image.samples() } else { request.levels.len() as u32 };
        let layers = size[2] / if plan.is(Dimension::Cube) { 6 } else { 1 };
        let registers = Registers::new(registers);
        for (group, _) in request.groups() {
            let level = registers.source(request.sampling.args.level).int::<S>(group).min_unsigned(31);
            let answer = each!(axis in 4 => match axis {
                3 => I32::splat(count),
                _ if axis < plan.axes() => I32::splat(size[axis]).shift_right_by(level).max(1),
                _ => I32::splat(layers),
            });
            Column::set_all(&registers.targets(request.sampling.results), group, answer);
        }
    }
}

kernel! {
    pub fn level<S>(request: &Request<'_>, registers: &mut [Lanes]) {
        let registers = Registers::new(registers);
        for (group, _) in request.groups() {
            let texels = Direct::new(request, registers, group);
            let footprint = Footprint::<S>::of_lookup(&texels);
            let lod = footprint.lod(&texels);
            let read = lod.level.to_float() + lod.fraction.to_float() * (1.0 / (1 << LEVEL_FRACTION_BITS) as f32);
            let answer = [read.bits(), footprint.detail.bits(), I32::default(), I32::default()];
            Column::set_all(&registers.targets(request.sampling.results), group, answer);
        }
    }
}
