//! Cuts a draw into subdraws that are each small enough for one thread.

use std::sync::Arc;

use shader_ir::Stage;

use super::pass::BATCH_WEIGHT;
use crate::geometry::{MAX_LEVEL, Primitive, Words};
use crate::pipeline::Pipeline;
use crate::recording::Subdraw;
use crate::{Draw, Program, Vertices};

/// A geometry shader gets at least this many invocations in a batch, whatever it may emit.
const LEAST_INVOCATIONS: usize = 128;
/// What tessellation makes of a patch is not known ahead. A draw is cut into about this many batches, of a number
/// of patches within these bounds.
const PATCH_BATCHES: usize = 32;
const PATCHES_IN_BATCH: [usize; 2] = [2, 64];

/// What each of a draw's vertices costs.
#[derive(Clone, Copy)]
pub struct Cost {
    /// Its likely share of a batch.
    pub weight: usize,
    /// The most memory that the geometry stage can make of it, short of clipping and stipples.
    pub most_bytes: usize,
}

impl Draw {
    /// Stops the draw where its indices do.
    pub(super) fn within_indices(mut self) -> Self {
        if let Vertices::Indexed { buffer, offset, ty, .. } = &self.vertices {
            self.count = self.count.min((buffer.len().saturating_sub(*offset) >> ty.size().ilog2()) as u32);
        }
        self
    }

    /// `tiles` is the number that one layer of the framebuffer has.
    pub(super) fn cost(&self, program: &Program, tiles: usize) -> Cost {
        let (step, vertex) = (self.topology.stride().1 as usize, program.rows.len() * size_of::<Words>());
        let triangles = if program.corners(self.topology) == 3 { 1 } else { 2 };
        let primitive = triangles * (size_of::<Primitive>() + tiles * size_of::<u32>());
        if program.stages.len() == 1 {
            // A shift is near enough for a bound, and a division would show in the cost of a small draw.
            return Cost { weight: 1, most_bytes: vertex + (primitive >> step.max(1).ilog2()) };
        }
        let geometry = program.stage(Stage::Geometry).map(|stage| stage.layout);
        let invocations = geometry.map_or(1, |layout| layout.invocations.max(1) as usize);
        let emitted = geometry.map_or(1, |layout| layout.vertices.max(1) as usize) * invocations;
        let (weight, made) = if program.stage(Stage::TessEvaluation).is_some() {
            let patches = (self.count as usize / step).saturating_mul(self.instances as usize);
            let in_batch = (patches / PATCH_BATCHES).clamp(PATCHES_IN_BATCH[0], PATCHES_IN_BATCH[1]);
            (BATCH_WEIGHT / in_batch, emitted * 2 * MAX_LEVEL * MAX_LEVEL)
        } else {
            (emitted.min(BATCH_WEIGHT * invocations / LEAST_INVOCATIONS), emitted)
        };
        Cost { weight: weight.div_ceil(step), most_bytes: made.saturating_mul(vertex + size_of::<Primitive>()) / step }
    }

    /// Whether it is one subdraw, and not an empty one.
    #[inline]
    pub(super) fn fits(&self, cost: Cost, batch_weight: usize) -> bool {
        let vertices = u64::from(self.count) * u64::from(self.instances);
        (1..=batch_weight as u64).contains(&vertices.saturating_mul(cost.weight as u64))
    }

    #[inline]
    pub(super) fn into_subdraw(self) -> Subdraw {
        Subdraw { positions: 0..self.count, instances: 0..self.instances, restarts: None, draw: self }
    }

    pub(super) fn subdraws(
        &self,
        pipeline: &Pipeline,
        cost: Cost,
        batch_weight: usize,
    ) -> impl Iterator<Item = Subdraw> {
        // The stipple of a strip runs on from line to line, so one thread must see them all.
        let is_stippled = self.topology.corners() == 2
            && pipeline.state.lines.stipple.is_some()
            && pipeline.program.stages.len() == 1;
        let in_batch = (batch_weight / cost.weight).max(1) as u32;
        let positions = if is_stippled { self.count } else { self.count.min(in_batch) }.max(1);
        let instances = (in_batch / positions).max(1);
        let is_cut = positions < self.count || instances < self.instances;
        let restarts =
            (is_cut && matches!(self.vertices, Vertices::Indexed { restart: Some(_), .. })).then(Arc::default);
        let (mut position, mut instance) = (0, if self.count > 0 { 0 } else { self.instances });
        let parts = std::iter::from_fn(move || {
            let instances = instance..instance.saturating_add(instances).min(self.instances);
            let positions = position..u32::saturating_add(position, positions).min(self.count);
            (position, instance) =
                if positions.end < self.count { (positions.end, instance) } else { (0, instances.end) };
            (!instances.is_empty()).then_some((positions, instances))
        });
        parts.map(move |(positions, instances)| Subdraw {
            draw: self.clone(),
            positions,
            instances,
            restarts: restarts.clone(),
        })
    }
}
