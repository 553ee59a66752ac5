//! Takes a snapshot for each draw, and cuts the draw into pieces.

use std::sync::Arc;

use parking_lot::Mutex;
use shader_ir::Stage;
use texel::Access;

use super::pass::BATCH_WEIGHT;
use super::{Cache, Renderer};
use crate::geometry::{self, Captured, Traced};
use crate::pipeline::Pipeline;
use crate::queue::{Queue, Scratch, with_scratch};
use crate::snapshot::{Piece, Snapshot, StageData};
use crate::{Attribute, Draw, Vertices};

impl Draw {
    /// Stops the draw where its indices do.
    fn within_indices(mut self) -> Self {
        if let Vertices::Indexed { buffer, offset, ty, .. } = &self.vertices {
            self.count = self.count.min((buffer.len().saturating_sub(*offset) / ty.size()) as u32);
        }
        self
    }

    fn pieces(&self, snapshot: &Arc<Snapshot>) -> impl Iterator<Item = Piece> {
        // The stipple of a strip runs on from line to line, so one thread must see them all.
        let is_stippled = self.topology.corners() == 2 && snapshot.pipeline.state.lines.stipple.is_some();
        let positions = if is_stippled { self.count } else { self.count.min(BATCH_WEIGHT as u32) }.max(1);
        let instances = (BATCH_WEIGHT as u32 / positions).max(1);
        let steps = |total: u32, step: u32| {
            (0..total).step_by(step as usize).map(move |start| start..start.saturating_add(step).min(total))
        };
        steps(self.instances, instances).flat_map(move |instances| {
            steps(self.count, positions).map(move |positions| Piece {
                snapshot: Arc::clone(snapshot),
                draw: self.clone(),
                positions,
                instances: instances.clone(),
            })
        })
    }

    fn buffers<'a>(&'a self, snapshot: &'a Snapshot) -> impl Iterator<Item = &'a Arc<texel::Memory>> {
        let arrays = snapshot.attributes.iter().filter_map(|attribute| match attribute {
            Attribute::Array { buffer, .. } => Some(buffer),
            Attribute::Constant(_) => None,
        });
        arrays.chain(if let Vertices::Indexed { buffer, .. } = &self.vertices { Some(buffer) } else { None })
    }
}

impl Renderer {
    fn snapshot(&mut self, draw: &Draw) -> Option<Arc<Snapshot>> {
        let is_polygons = draw.topology.corners() == 3;
        let Cache { pipelines, stages, attributes, snapshots } = &mut self.cache;
        let (program, state) = (self.program.as_ref()?, self.state.as_ref()?);
        let snapshot = snapshots[usize::from(is_polygons)].get_or_insert_with(|| {
            let pipeline = pipelines[usize::from(is_polygons)].get_or_insert_with(|| {
                Arc::new(Pipeline::new(Arc::clone(program), Arc::clone(state), &self.layout, is_polygons))
            });
            let [vertex, fragment] = [Stage::Vertex, Stage::Fragment].map(|stage| {
                let data = || Arc::new(StageData::new(self.bindings[stage as usize].clone()));
                Arc::clone(stages[stage as usize].get_or_insert_with(data))
            });
            let used = program.vertex.attributes.iter().map(|used| self.attributes[usize::from(used.location)].clone());
            let attributes = Arc::clone(attributes.get_or_insert_with(|| used.collect()));
            Arc::new(Snapshot { pipeline: Arc::clone(pipeline), vertex, fragment, attributes })
        });
        Some(Arc::clone(snapshot))
    }

    fn lease_for(&mut self, draw: &Draw, snapshot: &Snapshot) {
        self.open_pass();
        let pass = &mut self.pass;
        draw.buffers(snapshot)
            .chain(snapshot.vertex.memories())
            .for_each(|memory| pass.geometry_leases.add(memory, Access::Read));
        snapshot.fragment.memories().for_each(|memory| pass.leases.add(memory, Access::Read));
        pass.geometry_reads_images |= snapshot.pipeline.program.vertex.uses_textures;
    }

    pub fn draw(&mut self, draw: Draw) {
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw).filter(|snapshot| !snapshot.pipeline.bounds.is_empty()) else {
            return;
        };
        for (number, piece) in draw.pieces(&snapshot).enumerate() {
            if number == 0 || self.pass.is_full() {
                self.lease_for(&draw, &snapshot);
            }
            self.pass.add(piece);
        }
        if self.pass.has_full_batches() {
            self.submit_geometry(false);
        }
    }

    /// Shades a draw's vertices now, on all threads, and gives `take` the outputs of its primitives in order.
    pub fn capture(&mut self, draw: Draw, mut take: impl FnMut(Captured)) {
        /// Bounds the memory that waits to be taken.
        const PIECES_AT_ONCE: usize = 64;
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw) else { return };
        draw.buffers(&snapshot).chain(snapshot.vertex.memories()).for_each(|memory| self.acquire(memory, Access::Read));
        let mut pieces = draw.pieces(&snapshot).map(|piece| (piece, Mutex::default())).peekable();
        while pieces.peek().is_some() {
            let batch: Vec<(Piece, Mutex<Captured>)> = pieces.by_ref().take(PIECES_AT_ONCE).collect();
            let run = |item: usize, scratch: &mut Scratch| {
                *batch[item].1.lock() = geometry::capture(&batch[item].0, &mut scratch.geometry, &mut scratch.machine);
            };
            match batch.len() {
                1 => with_scratch(|scratch| run(0, scratch)),
                items => Queue::current().run_now(items, &self.fault, &run),
            }
            batch.into_iter().for_each(|(_, captured)| take(captured.into_inner()));
        }
    }

    /// Runs a draw's geometry now, and gives the primitives instead of rasterizing them.
    pub fn trace(&mut self, draw: Draw) -> Vec<Traced> {
        let draw = draw.within_indices();
        let Some(snapshot) = self.snapshot(&draw) else { return Vec::new() };
        draw.buffers(&snapshot).chain(snapshot.vertex.memories()).for_each(|memory| self.acquire(memory, Access::Read));
        with_scratch(|scratch| {
            draw.pieces(&snapshot)
                .flat_map(|piece| geometry::trace(&piece, &mut scratch.geometry, &mut scratch.machine))
                .collect()
        })
    }
}
