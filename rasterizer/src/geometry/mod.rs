//! The geometry stage: from a batch of draws to triangles that are sorted by tile.
//!
//! Each subdraw is assembled into primitives, which `flow` takes through its shaders. Filled triangles that
//! need no clipping go straight to setup. All else is first turned into `Shape`s, which share that setup.

mod assemble;
mod bins;
mod capture;
mod clip;
mod domain;
mod emission;
mod fetch;
mod flow;
mod lines;
mod points;
mod project;
mod routes;
mod setup;
mod shapes;
mod tables;
mod tessellation;
mod trace;
mod vertices;

use parking_lot::Mutex;
use shader_vm::Machine;

pub use self::assemble::Restart;
use self::bins::{BinGroup, Bins};
pub use self::capture::Captured;
pub use self::domain::MAX_LEVEL;
use self::flow::Primitives;
use self::project::{Shaded, outside};
use self::routes::{Route, Router};
pub use self::setup::{Kind, Primitive};
use self::shapes::{Shape, ShapeSink};
pub use self::trace::{Traced, TracedVertex, trace};
use crate::Statistic;
use crate::pipeline::Pipeline;
use crate::recording::{RecordedDraws, ShadingKey, Shadings};
use crate::tile::TileRange;

/// Four words of a vertex's varyings.
pub type Words = [u32; 4];

/// Finished batches keep this much of their memory for later ones. Fresh pages cost more than filling them does.
const MOST_SPARE_BYTES: usize = 48 << 20;
/// A batch that grew past this does not keep its memory.
const MOST_BYTES_IN_SPARE: usize = 4 << 20;

/// With their capacity in bytes. It is only ever tried, so that no thread waits for it, a fork's child least of all.
static SPARE: Mutex<(Vec<Output>, usize)> = Mutex::new((Vec::new(), 0));

/// Triangles in a row that are drawn alike.
pub struct ShadingRange {
    end: u32,
    /// Only until the bins are sorted.
    layer: u32,
    pub viewport: u8,
    pub shading: ShadingKey,
}

/// What the tile stage needs of a batch.
#[derive(Default)]
pub struct Output {
    pub primitives: Vec<Primitive>,
    pub varyings: Vec<Words>,
    runs: Vec<ShadingRange>,
    bins: Bins,
}

impl Output {
    pub fn reach(&self) -> TileRange {
        self.bins.reach()
    }

    /// For a tile within its reach, here and below.
    #[inline]
    pub fn touches(&self, tile: [usize; 2], layer: u32) -> bool {
        !self.bins.get(tile, layer).is_empty()
    }

    /// The numbers of the triangles that may touch a tile, in order and run by run.
    pub fn in_tile(&self, tile: [usize; 2], layer: u32) -> impl Iterator<Item = (&ShadingRange, &[u32])> {
        let (mut numbers, mut runs) = (self.bins.get(tile, layer), &self.runs[..]);
        std::iter::from_fn(move || {
            let first = *numbers.first()?;
            runs = &runs[runs.partition_point(|run| run.end <= first)..];
            let len =
                if runs.len() == 1 { numbers.len() } else { numbers.partition_point(|&number| number < runs[0].end) };
            Some((&runs[0], numbers.split_off(..len)?))
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.primitives[..]) + size_of_val(&self.varyings[..]) + self.bins.bytes()
    }

    fn capacity(&self) -> usize {
        let lists = self.primitives.capacity() * size_of::<Primitive>() + self.varyings.capacity() * size_of::<Words>();
        size_of::<Self>() + lists + self.runs.capacity() * size_of::<ShadingRange>() + self.bins.capacity()
    }

    fn recycled() -> Self {
        let Some(mut spare) = SPARE.try_lock() else { return Self::default() };
        spare.0.pop().inspect(|output| spare.1 -= output.capacity()).unwrap_or_default()
    }

    pub fn recycle(mut self) {
        self.primitives.clear();
        self.varyings.clear();
        self.runs.clear();
        let bytes = self.capacity();
        if let Some(mut spare) = SPARE.try_lock()
            && bytes <= MOST_BYTES_IN_SPARE.min(MOST_SPARE_BYTES - spare.1)
        {
            spare.1 += bytes;
            spare.0.push(self);
        }
    }
}

#[derive(Default)]
pub struct GeometryScratch {
    flow: flow::FlowScratch,
    router: Router,
    shapes: Vec<Shape>,
    bin_groups: Vec<BinGroup>,
    layers: [Vec<u32>; 2],
}

pub fn run(
    draws: &RecordedDraws,
    shadings: &Shadings,
    scratch: &mut GeometryScratch,
    machine: &mut Machine,
    mut captured: Option<&mut Captured>,
) -> Output {
    let mut output = Output::recycled();
    let (
        GeometryScratch { flow, router, shapes, bin_groups, layers },
        Output { primitives: triangles, varyings, runs, bins },
    ) = (scratch, &mut output);
    flow.begin_batch();
    let is_drawn = |pipeline: &Pipeline| pipeline.meets_condition() && pipeline.has_memory();
    for (snapshot, subdraws) in draws.runs(shadings).filter(|(snapshot, _)| is_drawn(snapshot.pipeline)) {
        let (pipeline, shading) = (snapshot.pipeline, snapshot.places.shading);
        flow::run(&snapshot, subdraws, flow, machine, varyings, &mut |stream, primitives, shaded, varyings| {
            if let Some(captured) = &mut captured {
                captured.add(&pipeline.program.kept, stream, primitives, shaded, varyings);
            }
            if stream != 0 {
                return;
            }
            count_clipping(pipeline, primitives, shaded);
            let before = triangles.len();
            if !pipeline.state.discard {
                router.split(pipeline, primitives, shaded, |route, primitives, shaded| {
                    let Route { layer, viewport } = route;
                    set_up(pipeline.for_viewport(viewport), primitives, shaded, varyings, shapes, triangles);
                    let end = triangles.len() as u32;
                    match runs.last_mut() {
                        Some(last) if (last.layer, last.viewport, last.shading) == (layer, viewport, shading) => {
                            last.end = end
                        }
                        _ => runs.push(ShadingRange { end, layer, viewport, shading }),
                    }
                });
            }
            if triangles.len() == before {
                varyings.truncate(shaded.first_row);
            }
        });
    }
    bins.fill(triangles, bin_groups);
    bins.sort_by_layer(runs, layers);
    // The bins now tell layers apart, so a tile has fewer runs to search.
    runs.dedup_by(|next, run| {
        let is_alike = (next.viewport, next.shading) == (run.viewport, run.shading);
        run.end = if is_alike { next.end } else { run.end };
        is_alike
    });
    output
}

fn count_clipping(pipeline: &Pipeline, primitives: Primitives<'_>, shaded: &Shaded) {
    if !pipeline.state.statistics.is_empty() {
        let is_kept =
            |corners: &&[u32]| corners.iter().fold(!outside::GUARD, |all, &vertex| all & shaded.code(vertex)) == 0;
        pipeline.count(Statistic::ClippingInput, primitives.len());
        pipeline
            .count(Statistic::ClippingOutput, primitives.corners.chunks_exact(primitives.size).filter(is_kept).count());
    }
}

fn set_up(
    pipeline: &Pipeline,
    primitives: Primitives<'_>,
    shaded: &mut Shaded,
    varyings: &mut Vec<Words>,
    shapes: &mut Vec<Shape>,
    triangles: &mut Vec<Primitive>,
) {
    if primitives.size == 3 && !pipeline.needs_details && !shaded.needs_clipping {
        setup::triangles(pipeline, shaded, primitives.corners, triangles);
    } else {
        shapes.clear();
        clip::run(pipeline, primitives, shaded, varyings, &mut ShapeSink::new(pipeline, shapes));
        setup::shapes(pipeline, shaded, shapes, triangles);
    }
}
