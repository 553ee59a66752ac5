//! Draws a tile's triangles in two steps, so that what a later one hides is never shaded.
//!
//! The first step lists the blocks that each triangle covers and that pass the depth test. The second walks that
//! list backwards to strike out what opaque triangles cover again, and shades the rest in order.

use std::ops::Range;

use shader_vm::Machine;

use super::coverage::Coverage;
use super::fragments::{self, Fragments, Source};
use super::storage::Tile;
use super::{BLOCKS, cover, depth};
use crate::geometry::Output;
use crate::pipeline::{Pipeline, Tests};
use crate::snapshot::Snapshot;

#[derive(Default)]
pub struct Scratch {
    coverage: Coverage,
    fragments: fragments::Scratch,
}

/// Entries in a row that came from one draw.
struct Run<'a> {
    snapshot: &'a Snapshot,
    pipeline: &'a Pipeline,
    output: &'a Output,
    entries: Range<usize>,
}

pub struct Painter<'a, 't> {
    pub tile: Tile<'t>,
    machine: &'a mut Machine,
    scratch: &'a mut Scratch,
    runs: Vec<Run<'a>>,
}

impl<'a, 't> Painter<'a, 't> {
    pub fn new(tile: Tile<'t>, machine: &'a mut Machine, scratch: &'a mut Scratch) -> Self {
        scratch.coverage.begin(tile.samples());
        Self { tile, machine, scratch, runs: Vec::new() }
    }

    pub fn draw(&mut self, snapshot: &'a Snapshot, pipeline: &'a Pipeline, output: &'a Output, mut numbers: &[u32]) {
        // Tests that wait for shading must be made before those of any other draw.
        if self
            .runs
            .last()
            .is_some_and(|last| last.pipeline.tests != Tests::BeforeShading && !std::ptr::eq(last.pipeline, pipeline))
        {
            self.shade();
        }
        while !numbers.is_empty() {
            let (coverage, tile) = (&mut self.scratch.coverage, &mut self.tile);
            let first = coverage.len;
            cover::add_some(pipeline, tile.origin(), &output.primitives, &mut numbers, coverage);
            if coverage.len > first && (pipeline.depth.is_some() || pipeline.stencil.is_some()) {
                pipeline.depth.iter().for_each(|depth| tile.prepare(depth.field.attachment, depth.write));
                pipeline.stencil.iter().for_each(|(field, _)| tile.prepare(field.attachment, true));
                if pipeline.tests != Tests::AfterShading {
                    depth::test_early(pipeline, tile, &output.primitives, coverage, first);
                }
            }
            if pipeline.tests == Tests::BeforeShading && !pipeline.state.occlusion.is_empty() {
                pipeline.count_samples(coverage.samples_from(first));
            }
            if !pipeline.shades {
                coverage.len = first;
            } else if coverage.len > first {
                self.runs.push(Run { snapshot, pipeline, output, entries: first..coverage.len });
            }
            if coverage.is_full() {
                self.shade();
            }
        }
    }

    fn hide(&mut self) {
        let Some(last_opaque) = self.runs.iter().rposition(|run| run.pipeline.is_opaque) else { return };
        let mut owned = [0; BLOCKS];
        for run in self.runs[..=last_opaque].iter().rev().filter(|run| run.pipeline.may_be_hidden()) {
            self.scratch.coverage.hide(run.entries.clone(), &mut owned, run.pipeline.is_opaque);
        }
        if owned == [u16::MAX; BLOCKS] {
            self.runs[last_opaque].pipeline.targets.iter().for_each(|target| self.tile.overwrite(target.attachment));
        }
    }

    /// Shades all that is listed.
    pub fn shade(&mut self) {
        self.hide();
        let Scratch { coverage, fragments } = &mut *self.scratch;
        let Some(&Run { snapshot, pipeline, output, .. }) = self.runs.first() else { return };
        let source = Source { primitive: &output.primitives[0], output };
        let mut fragments = Fragments::new(&mut self.tile, self.machine, fragments, snapshot, pipeline, source);
        for Run { snapshot, pipeline, output, entries } in self.runs.drain(..) {
            fragments.add(snapshot, pipeline, output, coverage, entries);
        }
        fragments.finish();
        coverage.len = 0;
    }
}
