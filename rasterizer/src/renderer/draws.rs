//! Takes a snapshot for each draw, and adds the draw to the open pass.

use std::sync::Arc;

use parking_lot::Mutex;
use shader_ir::Stage;
use texel::{Access, Memory};

use super::{Cache, Renderer};
use crate::geometry::{self, Captured, Output, Traced};
use crate::pipeline::Pipeline;
use crate::queue::{Queue, Scratch, with_scratch};
use crate::snapshot::{Piece, Snapshot, StageData};
use crate::{Attribute, Draw, Vertices};

/// Calls `visit` with all the storage that a draw's geometry stage uses.
#[inline]
fn for_each_geometry_use(draw: &Draw, snapshot: &Snapshot, mut visit: impl FnMut(&Arc<Memory>, Access)) {
    for attribute in &*snapshot.attributes {
        if let Attribute::Array { buffer, .. } = attribute {
            visit(buffer, Access::Read);
        }
    }
    if let Vertices::Indexed { buffer, .. } = &draw.vertices {
        visit(buffer, Access::Read);
    }
    for stage in &snapshot.pipeline.program.stages {
        snapshot.data(stage.stage).memories(&stage.code).for_each(|(memory, access)| visit(memory, access));
    }
}

impl Renderer {
    fn snapshot(&mut self, draw: &Draw) -> Option<Arc<Snapshot>> {
        let Cache { pipelines, stages, attributes, snapshots } = &mut self.cache;
        let (program, state) = (self.program.as_ref()?, self.state.as_ref()?);
        let is_polygons = program.corners(draw.topology) == 3;
        let snapshot = snapshots[usize::from(is_polygons)].get_or_insert_with(|| {
            let pipeline = pipelines[usize::from(is_polygons)].get_or_insert_with(|| {
                Arc::new(Pipeline::new(Arc::clone(program), Arc::clone(state), &self.layout, is_polygons, &self.fault))
            });
            let mut data = |stage: Stage| {
                let data = || Arc::new(StageData::new(self.bindings[stage as usize].clone()));
                Arc::clone(stages[stage as usize].get_or_insert_with(data))
            };
            let geometry = std::array::from_fn(|stage| program.stage(Stage::ALL[stage]).map(|stage| data(stage.stage)));
            let used = program.attributes.iter().map(|used| self.attributes[usize::from(used.location)].clone());
            let attributes = Arc::clone(attributes.get_or_insert_with(|| used.collect()));
            Arc::new(Snapshot { pipeline: Arc::clone(pipeline), geometry, fragment: data(Stage::Fragment), attributes })
        });
        Some(Arc::clone(snapshot))
    }

    fn lease_for_tiles(&mut self, snapshot: &Snapshot) {
        self.open_pass();
        let code = &snapshot.pipeline.program.fragment.code;
        snapshot.fragment.memories(code).for_each(|(memory, access)| self.pass.leases.add(memory, access));
        self.pass.writes_memory |= code.writes_memory();
    }

    fn lease_for_geometry(&mut self, draw: &Draw, snapshot: &Snapshot) {
        let (pass, program) = (&mut self.pass, &snapshot.pipeline.program);
        for_each_geometry_use(draw, snapshot, |memory, access| pass.geometry_leases.add(memory, access));
        pass.geometry_reads_images |= program.geometry_reads_images;
        pass.geometry_writes_memory |= program.geometry_writes_memory;
    }

    pub fn draw(&mut self, draw: Draw) {
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw).filter(|snapshot| snapshot.pipeline.has_effect()) else { return };
        let program = &snapshot.pipeline.program;
        // All of a pass's geometry runs before any of its fragments, which a shader that writes memory could notice.
        if self.pass.writes_memory || program.geometry_writes_memory {
            for_each_geometry_use(&draw, &snapshot, |memory, access| self.submit_users(memory, access));
        }
        let cost = draw.cost(program, self.layout.tiles);
        for (number, piece) in draw.pieces(&snapshot, cost).enumerate() {
            if number == 0 || self.pass.is_full() {
                self.lease_for_tiles(&snapshot);
                self.lease_for_geometry(&draw, &snapshot);
            }
            self.pass.add(piece, cost);
        }
        if self.pass.has_full_batches() {
            self.submit_batches();
        }
    }

    /// Draws, but runs the geometry stage now, on all threads, and gives `take` the outputs of its primitives in order.
    pub fn capture(&mut self, draw: Draw, mut take: impl FnMut(Captured)) {
        /// Bounds the memory that waits to be taken.
        const PIECES_AT_ONCE: usize = 32;
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw) else { return };
        for_each_geometry_use(&draw, &snapshot, |memory, access| self.acquire(memory, access));
        let mut pieces = draw.pieces(&snapshot, draw.cost(&snapshot.pipeline.program, self.layout.tiles)).peekable();
        while pieces.peek().is_some() {
            let batch: Vec<(Piece, Mutex<(Captured, Output)>)> =
                pieces.by_ref().take(PIECES_AT_ONCE).map(|piece| (piece, Mutex::default())).collect();
            let run = |item: usize, scratch: &mut Scratch| {
                let (piece, (captured, output)) = (std::slice::from_ref(&batch[item].0), &mut *batch[item].1.lock());
                *output = geometry::run(piece, &mut scratch.geometry, &mut scratch.machine, Some(captured));
            };
            match batch.len() {
                1 => with_scratch(|scratch| run(0, scratch)),
                items => Queue::current().run_now(items, &self.fault, &run),
            }
            for (_, results) in batch {
                let (captured, output) = results.into_inner();
                take(captured);
                if output.primitives.is_empty() {
                    output.recycle();
                } else {
                    self.lease_for_tiles(&snapshot);
                    self.pass.add_finished(output);
                }
            }
        }
    }

    /// Runs a draw's geometry now, and hands over the primitives instead of rasterizing them.
    pub fn trace(&mut self, draw: Draw, take: impl FnMut(Traced)) {
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw) else { return };
        for_each_geometry_use(&draw, &snapshot, |memory, access| self.acquire(memory, access));
        with_scratch(|scratch| {
            draw.pieces(&snapshot, draw.cost(&snapshot.pipeline.program, self.layout.tiles))
                .flat_map(|piece| geometry::trace(&piece, &mut scratch.geometry, &mut scratch.machine))
                .for_each(take)
        })
    }
}
