//! Draws a tile's triangles in two steps, so that what a later one hides is never shaded.
//!
//! The first step lists the blocks that each triangle covers and that pass the depth test. The second walks that
//! list backwards to strike out what opaque triangles cover again, and shades the rest in order.

use std::ops::Range;

use shader_vm::Machine;

use super::coarse_depth::CoarseDepth;
use super::coverage::Coverage;
use super::fragments::Fragments;
use super::storage::Tile;
use super::{BLOCKS, Fill, cover, depth, solid};
use crate::Rect;
use crate::geometry::Output;
use crate::pipeline::Tests;
use crate::recording::Shading;

/// Entries in a row that came from one draw.
struct CoverageRange<'a> {
    shading: Shading<'a>,
    output: &'a Output,
    entries: Range<usize>,
}

pub struct Painter<'a, 't> {
    pub tile: Tile<'t>,
    pub machine: &'a mut Machine,
    coverage: &'a mut Coverage,
    coarse_depth: &'a mut CoarseDepth,
    runs: Vec<CoverageRange<'a>>,
}

impl<'a, 't> Painter<'a, 't> {
    pub fn new(
        tile: Tile<'t>,
        machine: &'a mut Machine,
        coverage: &'a mut Coverage,
        coarse_depth: &'a mut CoarseDepth,
    ) -> Self {
        coverage.begin(tile.samples());
        coarse_depth.forget();
        Self { tile, machine, coverage, coarse_depth, runs: Vec::new() }
    }

    pub fn clear(&mut self, rect: Rect, fills: &[Fill]) {
        self.shade();
        self.coarse_depth.forget();
        fills.iter().for_each(|fill| self.tile.clear(rect, fill));
    }

    pub fn draw_any(&mut self, run: Option<(Shading<'a>, &'a Output, &[u32])>) {
        let Some((shading, output, mut numbers)) = run else { return };
        let pipeline = shading.pipeline;
        // Tests that wait for shading must be made before those of any other draw.
        if self
            .runs
            .last()
            .map(|last| last.shading.pipeline)
            .is_some_and(|last| last.tests != Tests::BeforeShading && !std::ptr::eq(last, pipeline))
        {
            self.shade();
        }
        while !numbers.is_empty() {
            let (coverage, tile) = (&mut *self.coverage, &mut self.tile);
            let first = coverage.len;
            let occluder = self.coarse_depth.occluder(pipeline);
            cover::add_some(pipeline, tile.origin(), &output.primitives, &mut numbers, (coverage, occluder));
            if coverage.len > first && (pipeline.depth.is_some() || pipeline.stencil.is_some()) {
                pipeline.depth.iter().for_each(|depth| {
                    tile.prepare(depth.field.attachment, if depth.write { depth.field.bits() } else { 0 })
                });
                pipeline.stencil.iter().for_each(|(field, _)| tile.prepare(field.attachment, field.bits()));
                if pipeline.tests != Tests::AfterShading && !pipeline.tests_ahead() {
                    let end = coverage.len;
                    depth::test_early(pipeline, tile, &output.primitives, coverage, first);
                    self.coarse_depth.note_test(pipeline, tile.planes, [coverage.len - first, end - coverage.len]);
                }
            }
            if pipeline.tests == Tests::BeforeShading && !pipeline.state.occlusion.is_empty() {
                pipeline.count_samples(coverage.samples_from(first));
            }
            if !pipeline.shades {
                coverage.len = first;
            } else if coverage.len > first {
                self.runs.push(CoverageRange { shading, output, entries: first..coverage.len });
            }
            if coverage.is_full() {
                self.shade();
            }
        }
    }

    fn hide(&mut self) {
        let Some(last_opaque) = self.runs.iter().rposition(|run| run.shading.pipeline.is_opaque) else { return };
        let mut owned = [0; BLOCKS];
        for run in self.runs[..=last_opaque].iter().rev().filter(|run| run.shading.pipeline.may_be_hidden()) {
            self.coverage.hide(run.entries.clone(), &mut owned, run.shading.pipeline.is_opaque);
        }
        if owned == [u16::MAX; BLOCKS] {
            self.runs[last_opaque]
                .shading
                .pipeline
                .targets
                .iter()
                .for_each(|target| self.tile.overwrite(target.attachment));
        }
    }

    /// Shades all that is listed.
    pub fn shade(&mut self) {
        self.hide();
        let Some(&CoverageRange { shading, output, .. }) = self.runs.first() else { return };
        let mut fragments = Fragments::new(&mut self.tile, self.machine, shading, output);
        for CoverageRange { shading, output, entries } in self.runs.drain(..) {
            if shading.pipeline.is_solid() && entries.len() >= solid::LEAST_BLOCKS {
                fragments.add_solid(shading, self.coverage.entries(entries));
            } else {
                fragments.add(shading, output, self.coverage, entries);
            }
        }
        fragments.finish();
        self.coverage.len = 0;
    }
}
