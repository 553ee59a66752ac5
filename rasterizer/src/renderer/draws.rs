//! Adds draws to the open pass, or runs their geometry at once.

use std::sync::Arc;

use parking_lot::Mutex;
use shader_ir::Stage;
use texel::{Access, Memory};

use super::{Renderer, leases};
use crate::geometry::{self, Captured, Output, Traced};
use crate::pipeline::Pipeline;
use crate::queue::{Queue, Scratch, with_scratch};
use crate::recording::Recording;
use crate::settings::Settings;
use crate::{Attribute, Draw, Program, Vertices};

#[inline]
fn vertex_buffers<'a>(program: &'a Program, settings: &'a Settings) -> impl Iterator<Item = &'a Arc<Memory>> {
    program.attributes.iter().filter_map(|used| match &settings.attributes[usize::from(used.location)] {
        Attribute::Array { buffer, .. } => Some(buffer),
        _ => None,
    })
}

fn index_buffer(draw: &Draw) -> Option<&Arc<Memory>> {
    if let Vertices::Indexed { buffer, .. } = &draw.vertices { Some(buffer) } else { None }
}

impl Renderer {
    /// Lends out the pipeline for a draw, which spares its reference count: workers read what lies beside that.
    fn with_pipeline(&mut self, draw: Draw, work: impl FnOnce(&mut Self, &Draw, &Arc<Pipeline>)) {
        let (Some(program), Some(state)) = (&self.program, &self.state) else { return };
        let is_polygons = program.corners(draw.topology) == 3;
        let pipeline = self.pipelines[usize::from(is_polygons)].take().unwrap_or_else(|| {
            Arc::new(Pipeline::new(Arc::clone(program), Arc::clone(state), &self.layout, is_polygons, &self.fault))
        });
        work(self, &draw.within_indices(), &pipeline);
        self.pipelines[usize::from(is_polygons)] = Some(pipeline);
    }

    /// Calls `visit` with all the storage that a draw's geometry stage uses.
    fn for_each_geometry_use(&mut self, draw: &Draw, program: &Program, visit: fn(&mut Self, &Memory, Access)) {
        let resources = |stage: Stage| &*self.settings.stages[stage as usize].resources;
        let uses: Vec<(Arc<Memory>, Access)> = vertex_buffers(program, &self.settings)
            .chain(index_buffer(draw))
            .map(|memory| (memory, Access::Read))
            .chain(program.stages.iter().flat_map(|stage| leases::uses(resources(stage.stage), &stage.code)))
            .map(|(memory, access)| (Arc::clone(memory), access))
            .collect();
        uses.iter().for_each(|(memory, access)| visit(self, memory, *access));
    }

    fn lease_for_tiles(&mut self, program: &Program) {
        self.open_pass();
        let code = &program.fragment.code;
        self.pass.leases.add_resources(&self.settings.stages[Stage::Fragment as usize].resources, code);
        self.pass.writes_memory |= code.writes_memory();
    }

    fn lease_for_geometry(&mut self, draw: &Draw, program: &Program) {
        let (pass, settings) = (&mut self.pass, &self.settings);
        pass.geometry_leases.add_attributes(settings.attributes.version(), vertex_buffers(program, settings));
        index_buffer(draw).inspect(|buffer| pass.geometry_leases.add(buffer, Access::Read));
        for stage in &program.stages {
            pass.geometry_leases.add_resources(&settings.stages[stage.stage as usize].resources, &stage.code);
        }
        pass.geometry_reads_images |= program.geometry_reads_images;
        pass.geometry_writes_memory |= program.geometry_writes_memory;
    }

    pub fn draw(&mut self, draw: Draw) {
        self.with_pipeline(draw, Self::record);
    }

    fn record(&mut self, draw: &Draw, pipeline: &Arc<Pipeline>) {
        let program = &*pipeline.program;
        if !pipeline.has_effect() {
            return;
        }
        // All of a pass's geometry runs before any of its fragments, which a shader that writes memory could notice.
        if self.pass.writes_memory || program.geometry_writes_memory {
            self.for_each_geometry_use(draw, program, Self::submit_users);
        }
        let cost = draw.cost(program, self.layout.tiles);
        for (number, piece) in draw.pieces(pipeline, cost).enumerate() {
            if number == 0 || self.pass.is_full() {
                self.lease_for_tiles(program);
                self.lease_for_geometry(draw, program);
            }
            self.pass.add(piece, cost, pipeline, &self.settings);
        }
        if self.pass.has_full_batches() {
            self.submit_batches();
        }
    }

    /// Draws, but runs the geometry stage now, on all threads, and gives `take` the outputs of its primitives in order.
    pub fn capture(&mut self, draw: Draw, mut take: impl FnMut(Captured)) {
        self.with_pipeline(draw, |renderer, draw, pipeline| renderer.capture_with(draw, pipeline, &mut take));
    }

    fn capture_with(&mut self, draw: &Draw, pipeline: &Arc<Pipeline>, take: &mut dyn FnMut(Captured)) {
        /// Bounds the memory that waits to be taken.
        const PIECES_AT_ONCE: usize = 32;
        let program = &*pipeline.program;
        self.for_each_geometry_use(draw, program, Self::acquire);
        let mut pieces = draw.pieces(pipeline, draw.cost(program, self.layout.tiles)).peekable();
        while pieces.peek().is_some() {
            let record = |piece| (Recording::of(piece, pipeline, &self.settings), Mutex::default());
            let batches: Vec<(Recording, Mutex<(Captured, Output)>)> =
                pieces.by_ref().take(PIECES_AT_ONCE).map(record).collect();
            let run = |item: usize, Scratch { geometry, machine, .. }: &mut Scratch| {
                let (recording, (captured, output)) = (&batches[item].0, &mut *batches[item].1.lock());
                *output = geometry::run(&recording.draws, &recording.shadings, geometry, machine, Some(captured));
            };
            match batches.len() {
                1 => with_scratch(|scratch| run(0, scratch)),
                items => Queue::current().run_now(items, &self.fault, &run),
            }
            for (recording, results) in batches {
                let (captured, output) = results.into_inner();
                take(captured);
                if output.primitives.is_empty() {
                    output.recycle();
                } else {
                    self.lease_for_tiles(program);
                    self.pass.add_finished(recording, output);
                }
            }
        }
    }

    /// Runs a draw's geometry now, and hands over the primitives instead of rasterizing them.
    pub fn trace(&mut self, draw: Draw, mut take: impl FnMut(Traced)) {
        self.with_pipeline(draw, |renderer, draw, pipeline| {
            renderer.for_each_geometry_use(draw, &pipeline.program, Self::acquire);
            for piece in draw.pieces(pipeline, draw.cost(&pipeline.program, renderer.layout.tiles)) {
                let Recording { draws, shadings, .. } = Recording::of(piece, pipeline, &renderer.settings);
                with_scratch(|Scratch { geometry, machine, .. }| {
                    for (snapshot, pieces) in draws.runs(&shadings) {
                        geometry::trace(&snapshot, pieces, geometry, machine).into_iter().for_each(&mut take);
                    }
                });
            }
        });
    }
}
