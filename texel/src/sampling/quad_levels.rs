//! Chooses the levels for [`bilinear`](super::bilinear). The lanes of a quad agree, so one vector does the quads of four.

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers, each, kernel};
use shader_ir::{Dimension, TextureShape};

use super::Request;
use super::bytes::WHOLE;
use super::direct::Direct;
use super::lod::{Footprint, LEVEL_FRACTION_BITS};

/// What the quads of one vector read.
#[derive(Clone, Copy, Default)]
pub struct QuadLevels {
    pub level: Lanes,
    /// The next level's share of [`WHOLE`].
    pub blend: Lanes,
    /// With anisotropy, as in a [`Footprint`].
    pub probes: Lanes,
    pub line: [Lanes; 2],
}

/// One lane of each quad, over the whole quad.
#[inline(always)]
fn spread<S: Isa>(values: I32<S>, lane: usize) -> Lanes {
    values.as_float().spread_quads()[lane].into()
}

kernel! {
    /// Gives false, and sets nothing, if every lane is magnified.
    pub fn choose<S>(request: &Request<'_>, registers: &mut [Lanes], chosen: &mut [QuadLevels; MAX_GROUPS]) -> bool {
        let registers = Registers::new(registers);
        let mut texels = Direct::new(request, registers, 0);
        texels.op.shape = TextureShape { dimension: Dimension::D2, array: false };
        let coordinates = each!(axis in 2 => registers.source(request.sampling.args.coordinates[axis]));
        let is_anisotropic = request.plan().is_anisotropic();
        let (mut footprints, mut is_minified) = ([None; MAX_GROUPS / 4], is_anisotropic);
        for (kept, first) in footprints.iter_mut().zip((0..request.active.len()).step_by(4)) {
            let [u, v] = each!(axis in 2 => S::transpose_quads(each!(group in 4 => coordinates[axis].int(first + group))));
            let gradients = each!(step in 2 => {
                [u[step + 1].as_float() - u[0].as_float(), v[step + 1].as_float() - v[0].as_float(), F32::default()]
            });
            let footprint = Footprint::of_gradients(&texels, gradients, F32::default());
            is_minified |= footprint.clamped_detail(&texels).greater(0.0).any();
            *kept = Some(footprint);
        }
        for (chosen, footprint) in chosen.as_chunks_mut::<4>().0.iter_mut().zip(&footprints) {
            let (Some(footprint), true) = (footprint, is_minified) else { break };
            let lod = footprint.lod(&texels);
            let blend = lod.fraction << (WHOLE.ilog2() - LEVEL_FRACTION_BITS);
            each!(group in 4 => {
                (chosen[group].level, chosen[group].blend) = (spread(lod.level, group), spread(blend, group));
                if is_anisotropic {
                    chosen[group].probes = spread(footprint.probes.bits(), group);
                    chosen[group].line = each!(axis in 2 => spread(footprint.line[axis].bits(), group));
                }
            });
        }
        is_minified
    }
}

kernel! {
    /// A bit for each level that an active lane reads.
    pub fn reached<S>(active: &[u16], chosen: &[QuadLevels; MAX_GROUPS]) -> u32 {
        let mut bits = I32::<S>::default();
        for (levels, &active) in chosen.iter().zip(active) {
            let own = levels.blend.int::<S>().is_zero().select(0b01, 0b11).shift_left_by(levels.level.int());
            bits |= Mask::from_bits(active).select(own, 0);
        }
        bits.to_array().into_iter().fold(0, |all, own| all | own)
    }
}
