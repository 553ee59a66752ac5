//! Paints draws whose fragments all have one colour, with no batches.

use lanes::{I32, Lanes, Registers, each, kernel};
use shader_vm::{Machine, NoHost, first_lanes};
use texel::Format;

use super::coverage::Covered;
use super::planes::{Place, Plane};
use super::storage::Tile;
use crate::pipeline::Target;
use crate::recording::Shading;

/// Fewer blocks are better off in a batch with others.
pub const LEAST_BLOCKS: usize = 8;

/// The pipeline must be solid.
pub fn paint(shading: Shading<'_>, blocks: &[Covered], tile: &mut Tile<'_>, machine: &mut Machine) {
    let (pipeline, code) = (shading.pipeline, &shading.pipeline.program.fragment.code);
    shading.run(machine, first_lanes(1), &mut NoHost);
    // Opaque triangles have hidden each other, so no pixel is listed twice.
    let is_whole = count_pixels(blocks) == tile.pixels();
    for target in &pipeline.targets {
        let pixel = encode(target, machine.registers(code));
        if is_whole {
            tile.fill(target.attachment, pixel);
        } else {
            tile.prepare(target.attachment, u128::MAX);
            fill(&pixel[..target.format.words()], blocks, &mut tile.planes[target.first_plane..]);
        }
    }
}

kernel! {
    fn count_pixels<S>(blocks: &[Covered]) -> usize {
        blocks.iter().map(|entry| entry.mask.count_ones() as usize).sum()
    }
}

kernel! {
    fn encode<S>(target: &Target, registers: &mut [Lanes]) -> [u32; 4] {
        let sources = Registers::new(registers).sources(target.sources);
        let mut color = each!(channel in 4 => sources[channel].int::<S>(0));
        if target.sources[Format::ALPHA].is_none() {
            color[Format::ALPHA] = I32::splat(target.format.one());
        }
        let words = target.format.encode(&color);
        each!(word in 4 => words[word].lane(0).cast_unsigned())
    }
}

kernel! {
    fn fill<S>(pixel: &[u32], blocks: &[Covered], planes: &mut [Plane]) {
        for (plane, &word) in planes.iter_mut().zip(pixel) {
            for &Covered { mask, block, .. } in blocks {
                Place::block(block.into()).store(plane, I32::<S>::splat(word), mask);
            }
        }
    }
}
