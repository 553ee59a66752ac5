//! Adds draws to the open pass, or runs their geometry at once.

use std::ops::RangeInclusive;
use std::sync::Arc;

use parking_lot::Mutex;
use shader_ir::Stage;
use work_queue::{Access, Needs};

use super::Renderer;
use super::ordering::Urgency;
use super::pass::BATCH_WEIGHT;
use super::uses::{Uses, WHOLE_BUFFER};
use crate::geometry::{self, Traced};
use crate::job::{Job, WorkerScratch};
use crate::pipeline::Pipeline;
use crate::recording::Recording;
use crate::{Draw, Feedback};

/// The geometry stage of one subdraw, whose primitives are not rasterized.
struct TracePrimitives<'a>(Recording, &'a Mutex<Vec<Traced>>);

impl Job for TracePrimitives<'_> {
    const NAME: &'static str = "trace primitives";

    fn run(&self, _: usize, WorkerScratch { geometry, machine, .. }: &mut WorkerScratch) {
        let Recording { draws, shadings, .. } = &self.0;
        for (snapshot, subdraws) in draws.runs(shadings).filter(|(snapshot, _)| snapshot.pipeline.meets_condition()) {
            self.1.lock().extend(geometry::trace(&snapshot, subdraws, geometry, machine));
        }
    }
}

impl Renderer {
    /// Lends out the pipeline for a draw, which spares its reference count: workers read what lies beside that.
    fn with_pipeline(&mut self, draw: Draw, work: impl FnOnce(&mut Self, Draw, &Arc<Pipeline>)) {
        let (Some(program), Some(state)) = (&self.program, &self.state) else { return };
        let is_polygons = program.corners(draw.topology) == 3;
        let pipeline = self.pipelines[usize::from(is_polygons)].take().unwrap_or_else(|| {
            Arc::new(Pipeline::new(Arc::clone(program), Arc::clone(state), &self.layout, is_polygons, &self.fault))
        });
        work(self, draw.within_indices(), &pipeline);
        self.pipelines[usize::from(is_polygons)] = Some(pipeline);
    }

    fn geometry_uses(&self, draw: &Draw, pipeline: &Pipeline) -> Uses {
        let mut uses = Uses::default();
        uses.add_geometry(draw, pipeline, &self.settings, None);
        uses
    }

    /// The batches of one geometry job all have the same feedback, whose stores come after all earlier use of its buffers.
    #[inline]
    fn prepare_feedback(&mut self, feedback: Option<&Arc<Feedback>>) {
        if feedback.map(Arc::as_ptr) != self.pass.feedback.as_ref().map(Arc::as_ptr) {
            let cause = "transform feedback changed";
            self.submit_geometry(Urgency::Later, cause);
            for used in feedback.iter().flat_map(|feedback| feedback.uses()) {
                self.submit_blockers(&used, Urgency::Later, cause);
            }
        }
    }

    /// Opens a pass, and notes what the draw's tile stage uses.
    #[inline]
    fn prepare_tiles(&mut self, pipeline: &Pipeline) {
        self.open_pass();
        let (pass, code) = (&mut self.pass, &pipeline.program.fragment.code);
        pass.reach_as_far_as(&pipeline.reach);
        pass.uses.add_resources(&self.settings, Stage::Fragment, code);
        pass.writes_memory |= code.writes_memory();
        // The tile stage ends after the geometry stage, and so stands for what that counts too.
        let statistics = pipeline.state.statistics.iter().map(|(_, counter)| counter);
        for counter in pipeline.state.occlusion.iter().chain(statistics) {
            pass.uses.add(counter, Access::Write, WHOLE_BUFFER);
        }
    }

    pub fn draw(&mut self, draw: Draw) {
        self.with_pipeline(draw, Self::record);
    }

    /// Makes the pass ready for subdraws, which reads these `vertices` of its streamed buffers.
    #[inline]
    fn prepare_pass(&mut self, draw: &Draw, pipeline: &Pipeline, vertices: Option<RangeInclusive<u32>>) {
        self.prepare_feedback(pipeline.state.feedback.as_ref());
        self.prepare_tiles(pipeline);
        self.pass.feedback.clone_from(&pipeline.state.feedback);
        self.pass.geometry_uses.add_geometry(draw, pipeline, &self.settings, vertices);
        self.pass.geometry_writes_memory |= pipeline.program.geometry_writes_memory;
    }

    fn record(&mut self, draw: Draw, pipeline: &Arc<Pipeline>) {
        let program = &*pipeline.program;
        if !pipeline.has_effect() {
            return;
        }
        // All of a pass's geometry runs before any of its fragments, which a shader that writes memory could notice.
        if self.pass.writes_memory || program.geometry_writes_memory {
            for used in self.geometry_uses(&draw, pipeline).list() {
                self.submit_blockers(&used, Urgency::Later, "a shader writes memory");
            }
        }
        let (cost, vertices) = (draw.cost(program, self.layout.tiles), self.streamed_vertices(&draw, program));
        if draw.fits(cost, self.layout.batch_weight()) {
            self.prepare_pass(&draw, pipeline, vertices);
            self.pass.add(draw.into_subdraw(), cost, pipeline, &self.settings);
            return self.submit_batches();
        }
        for (number, subdraw) in draw.subdraws(pipeline, cost, self.layout.batch_weight()).enumerate() {
            if number == 0 || self.pass.is_full() {
                self.prepare_pass(&draw, pipeline, vertices.clone());
            }
            self.pass.add(subdraw, cost, pipeline, &self.settings);
        }
        self.submit_batches();
    }

    /// Runs a draw's geometry now, and hands over the primitives instead of rasterizing them.
    pub fn trace(&mut self, draw: Draw, mut take: impl FnMut(Traced)) {
        self.with_pipeline(draw, |renderer, draw, pipeline| {
            let (uses, traced) = (renderer.geometry_uses(&draw, pipeline), Mutex::default());
            let needs = Needs { uses: &uses.list(), cause: "primitives are traced", ..Needs::default() };
            for subdraw in draw.subdraws(pipeline, draw.cost(&pipeline.program, renderer.layout.tiles), BATCH_WEIGHT) {
                renderer.run(TracePrimitives(Recording::of(subdraw, pipeline, &renderer.settings), &traced), needs);
                traced.lock().drain(..).for_each(&mut take);
            }
        });
    }
}
