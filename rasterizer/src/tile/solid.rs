//! Paints draws whose fragments all have one colour, with no batches.

use lanes::{I32, Lanes, Registers, each, kernel};
use shader_vm::{Machine, NoHost, first_lanes};
use texel::Format;

use super::coverage::Covered;
use super::planes::{Place, Plane};
use super::storage::Tile;
use crate::pipeline::Target;
use crate::snapshot::Shading;

/// Fewer blocks are better off in a batch with others.
pub const LEAST_BLOCKS: usize = 8;

/// The pipeline must be solid.
pub fn paint(Shading { pipeline, data }: &Shading, blocks: &[Covered], tile: &mut Tile<'_>, machine: &mut Machine) {
    let code = &pipeline.program.fragment.code;
    machine.run(code, data.bound(code), &data.bindings, first_lanes(1), &mut NoHost);
    for target in &pipeline.targets {
        tile.prepare(target.attachment, u128::MAX);
        fill(target, blocks, &mut tile.planes[target.first_plane..], machine.registers(code));
    }
}

kernel! {
    fn fill<S>(target: &Target, blocks: &[Covered], planes: &mut [Plane], registers: &mut [Lanes]) {
        let sources = Registers::new(registers).sources(target.sources);
        let mut color = each!(channel in 4 => sources[channel].int::<S>(0));
        if target.sources[Format::ALPHA].is_none() {
            color[Format::ALPHA] = I32::splat(target.format.one());
        }
        for (plane, word) in planes[..target.format.words()].iter_mut().zip(target.format.encode(&color)) {
            for &Covered { mask, block, .. } in blocks {
                Place::block(block.into()).store(plane, word, mask);
            }
        }
    }
}
