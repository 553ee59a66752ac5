//! Packs the covered quads of many triangles into full batches, and shades them.
//!
//! A block that has all four of its quads stays whole, which is cheaper to shade. A batch has those first, and then
//! the loose quads in their order. So a block that overlaps a waiting quad must come apart too.

use std::ops::Range;

use lanes::{I32, Isa, Lanes, MAX_GROUPS, Mask, kernel};
use shader_vm::Machine;

use super::batch::{FragmentBatch, QUADS, QuadCoverage, Source};
use super::coverage::{Coverage, Covered};
use super::interpolate::Probes;
use super::storage::Tile;
use super::{BLOCKS, depth, formats, interpolate, merge, solid};
use crate::Statistic;
use crate::geometry::{Output, Words};
use crate::recording::Shading;

/// For each set of a block's quads, their numbers in order.
const PACKED: [[u32; 4]; 16] = {
    let (mut table, mut entry) = ([[0; 4]; 16], 0u32);
    while entry < 64 {
        let (set, quad) = (entry / 4, entry % 4);
        if set >> quad & 1 != 0 {
            table[set as usize][(set & ((1 << quad) - 1)).count_ones() as usize] = quad;
        }
        entry += 1;
    }
    table
};

/// A bit at the bottom of each quad that has a lane in `mask`.
#[inline(always)]
fn live_quads(mask: u16) -> u16 {
    let pairs = mask | mask >> 1;
    (pairs | pairs >> 2) & 0x1111
}

pub struct Fragments<'a, 't> {
    tile: &'a mut Tile<'t>,
    machine: &'a mut Machine,
    shading: Shading<'a>,
    batch: FragmentBatch<'a>,
    /// The number of loose quads.
    quads: usize,
    /// With several samples, their coverage.
    quad_coverage: [Words; QUADS],
    /// The pixels of each block that loose quads may have.
    held: [u16; BLOCKS],
}

impl<'a, 't> Fragments<'a, 't> {
    #[inline]
    pub fn new(tile: &'a mut Tile<'t>, machine: &'a mut Machine, shading: Shading<'a>, output: &'a Output) -> Self {
        let batch = FragmentBatch::new(Source::new(output, 0));
        Self { tile, machine, shading, batch, quads: 0, quad_coverage: [[0; 4]; QUADS], held: [0; BLOCKS] }
    }

    /// Adds some entries of the list. Draws that differ only in their geometry share a batch.
    pub fn add(&mut self, shading: Shading<'a>, output: &'a Output, list: &mut Coverage, entries: Range<usize>) {
        if self.shading != shading {
            self.finish();
            self.shading = shading;
        }
        if shading.pipeline.program.fragment.is_ordered {
            self.add_in_order(output, list, entries)
        } else {
            self.add_all(output, list, entries)
        }
    }

    pub fn add_solid(&mut self, shading: Shading<'_>, blocks: &[Covered]) {
        self.finish();
        solid::paint(shading, blocks, self.tile, self.machine);
    }

    /// Shades each entry only after those that it overlaps.
    fn add_in_order(&mut self, output: &'a Output, list: &mut Coverage, entries: Range<usize>) {
        let (mut seen, mut first) = ([0; BLOCKS], entries.start);
        for position in entries.clone() {
            let Covered { mask, block, .. } = *list.at(position);
            if seen[usize::from(block)] & mask != 0 {
                self.add_all(output, list, first..position);
                self.finish();
                (seen, first) = ([0; BLOCKS], position);
            }
            seen[usize::from(block)] |= mask;
        }
        self.add_all(output, list, first..entries.end);
        self.finish();
    }

    fn add_all(&mut self, output: &'a Output, list: &mut Coverage, entries: Range<usize>) {
        /// About two batches.
        const ENTRIES_AT_ONCE: usize = 2 * MAX_GROUPS;
        if self.shading.pipeline.tests_ahead() {
            for first in entries.clone().step_by(ENTRIES_AT_ONCE) {
                let some = first..entries.end.min(first + ENTRIES_AT_ONCE);
                depth::test_ahead(self.shading.pipeline, self.tile, &output.primitives, list.entries(some.clone()));
                add_single(self, output, list, some);
            }
        } else if list.samples > 1 {
            add_multi(self, output, list, entries)
        } else {
            add_single(self, output, list, entries)
        }
    }

    pub fn finish(&mut self) {
        self.pad_quads();
        if self.groups() > 0 {
            shade(self);
        }
    }

    #[inline(always)]
    fn groups(&self) -> usize {
        self.batch.whole + self.quads / 4
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        self.shading.pipeline.program.fragment.code.groups()
    }

    /// Fills the last group of loose quads with empty ones.
    fn pad_quads(&mut self) {
        let FragmentBatch { quads, quad_sources, .. } = &mut self.batch;
        while !self.quads.is_multiple_of(4) {
            (quads[self.quads], quad_sources[self.quads]) =
                (QuadCoverage(quads[self.quads - 1].0 & 0xffff), quad_sources[self.quads - 1]);
            self.quads += 1;
        }
    }

    /// Makes sure that a block's quads can be added without one group having a pixel twice.
    #[inline(always)]
    fn keep_apart(&mut self, part: QuadCoverage) {
        let overlaps =
            |other: &QuadCoverage| (other.0 ^ part.0) as u16 >> 2 == 0 && other.own_mask() & part.mask() != 0;
        if self.batch.quads[self.quads & !3..self.quads].iter().any(overlaps) {
            self.pad_quads();
            if self.groups() == self.capacity() {
                shade(self);
            }
        }
    }

    /// `counts` stands for the number of whole blocks and of loose quads, so that a loop can keep them in registers.
    #[inline(always)]
    fn add_block<S: Isa, const MULTI: bool>(
        &mut self,
        counts: &mut [usize; 2],
        source: Source<'a>,
        part: QuadCoverage,
        coverage: I32<S>,
        capacity: usize,
    ) {
        let (live, overlaps) = (live_quads(part.mask()), self.held[part.block()] & part.mask() != 0);
        source.prefetch();
        if overlaps {
            self.with_counts(counts, |fragments| fragments.keep_apart(part));
        }
        // No CPU can predict which kind it is. So it is written as both, and counted as one.
        let (is_whole, batch) = ((live == 0x1111) & !overlaps, &mut self.batch);
        let (number, first) = (counts[0] % MAX_GROUPS, counts[1] % (QUADS / 2));
        (batch.blocks[number], batch.block_sources[number]) = (part, source);
        // The product gathers the four bits at the top.
        let packed = PACKED[usize::from(live.wrapping_mul(0x1248) >> 12)];
        batch.quads[first..first + 4].copy_from_slice(&packed.map(|quad| QuadCoverage(part.0 | quad)));
        batch.quad_sources[first..first + 4].copy_from_slice(&[source; 4]);
        if MULTI {
            let quads = coverage.to_quads();
            batch.coverage[number] = coverage.into();
            self.quad_coverage[first..first + 4].copy_from_slice(&packed.map(|quad| quads[quad as usize % 4]));
        }
        let if_loose = u16::from(is_whole).wrapping_sub(1);
        self.held[part.block()] |= part.mask() & if_loose;
        counts[0] += usize::from(is_whole);
        counts[1] += usize::from((live & if_loose).wrapping_mul(0x1111) >> 12);
        if counts[0] + counts[1] / 4 == capacity {
            self.with_counts(counts, shade);
        }
    }

    /// Adds four blocks if they are as simple as those inside a large triangle, and says whether it did.
    #[inline(always)]
    fn add_full_blocks(
        &mut self,
        counts: &mut [usize; 2],
        four: &[Covered; 4],
        sources: impl Fn(u32) -> Source<'a>,
        capacity: usize,
    ) -> bool {
        let groups = counts[0] + counts[1] / 4 + four.len();
        if four.iter().fold(u16::MAX, |all, entry| all & entry.mask) != u16::MAX
            || groups > capacity
            || four.iter().fold(0, |any, entry| any | self.held[usize::from(entry.block) % BLOCKS]) != 0
        {
            return false;
        }
        for entry in four {
            let number = counts[0] % MAX_GROUPS;
            self.batch.blocks[number] = QuadCoverage::new(entry.block, 0, u16::MAX);
            self.batch.block_sources[number] = sources(entry.primitive);
            counts[0] += 1;
        }
        if groups == capacity {
            self.with_counts(counts, shade);
        }
        true
    }

    #[inline(always)]
    fn with_counts(&mut self, counts: &mut [usize; 2], work: impl FnOnce(&mut Self)) {
        [self.batch.whole, self.quads] = *counts;
        work(self);
        *counts = [self.batch.whole, self.quads];
    }

    #[inline(always)]
    fn run_shader(&mut self) {
        let (pipeline, batch, origin) = (self.shading.pipeline, &mut self.batch, self.tile.origin());
        let (program, code) = (&pipeline.program, &pipeline.program.fragment.code);
        if !pipeline.state.statistics.is_empty() {
            pipeline
                .count(Statistic::FragmentInvocations, batch.masks.iter().map(|mask| mask.count_ones() as usize).sum());
        }
        interpolate::run(pipeline, origin, batch, self.machine.registers(code));
        for &(color, targets) in &program.fragment.last_colors {
            formats::fetch(self.tile, self.tile.attachment_of(color), batch, targets, self.machine.registers(code));
        }
        // Depth is the first channel of its format, and stencil the second.
        for channel in (0..2).filter(|&channel| program.fragment.last_depth_and_stencil[channel].is_some()) {
            let (mut targets, attachment) = ([None; 4], self.tile.depth_and_stencil()[channel]);
            targets[channel] = program.fragment.last_depth_and_stencil[channel];
            formats::fetch(self.tile, attachment, batch, targets, self.machine.registers(code));
        }
        // A quad's uncovered lanes run too, for the sake of derivatives.
        let active = lanes::each!(number in MAX_GROUPS => live_quads(batch.masks[number]) * 15);
        let run = || self.shading.run(self.machine, active, &mut Probes { pipeline, origin, batch });
        let discarded = pipeline.guard(run).unwrap_or(active);
        batch.masks = lanes::each!(number in MAX_GROUPS => batch.masks[number] & !discarded[number]);
        pipeline.targets.iter().for_each(|target| self.tile.prepare(target.attachment, u128::MAX));
        pipeline.count_samples(merge::run(pipeline, self.tile, batch, self.machine.registers(code)));
    }
}

kernel! {
    /// Shades all whole groups.
    fn shade<S>(fragments: &mut Fragments<'_, '_>) {
        let (quads, len, batch) = (fragments.quads & !3, fragments.groups(), &mut fragments.batch);
        batch.len = len;
        batch.masks =
            lanes::each!(number in MAX_GROUPS => if number < batch.whole { batch.blocks[number].mask() } else { 0 });
        for number in batch.whole..len {
            let parts = batch.group_as(number, false).place.spread::<S>();
            let lanes = (parts & 3) << 2 | I32::indices() & 3;
            batch.masks[number] = !(parts.shift_right_by(lanes) & 1 << QuadCoverage::MASK_SHIFT).is_zero().bits();
        }
        let is_multi = fragments.shading.pipeline.samples > 1;
        if is_multi {
            bytemuck::cast_slice_mut::<Lanes, Words>(&mut batch.coverage[batch.whole..len])
                .copy_from_slice(&fragments.quad_coverage[..quads]);
        }
        fragments.run_shader();

        let batch = &mut fragments.batch;
        batch.whole = 0;
        if quads > 0 {
            fragments.held = [0; BLOCKS];
            fragments.quads -= quads;
            for left in 0..fragments.quads {
                let part = batch.quads[quads + left];
                (batch.quads[left], batch.quad_sources[left]) = (part, batch.quad_sources[quads + left]);
                fragments.quad_coverage[left] = fragments.quad_coverage[quads + left];
                fragments.held[part.block()] |= part.own_mask();
            }
        }
    }
}

kernel! {
    fn add_single<'a, S>(
        fragments: &mut Fragments<'a, '_>,
        output: &'a Output,
        list: &mut Coverage,
        entries: Range<usize>,
    ) {
        let (capacity, mut counts) = (fragments.capacity(), [fragments.batch.whole, fragments.quads]);
        let sources = Source::all_of(output);
        let mut rest = &*list.entries(entries);
        while let Some(&Covered { primitive, mask, block }) = rest.first() {
            if let Some(four) = rest.first_chunk()
                && fragments.add_full_blocks(&mut counts, four, &sources, capacity)
            {
                rest = &rest[four.len()..];
                continue;
            }
            rest = &rest[1..];
            if mask == 0 {
                continue;
            }
            fragments.add_block::<S, false>(
                &mut counts,
                sources(primitive),
                QuadCoverage::new(block, 0, mask),
                I32::default(),
                capacity,
            );
        }
        [fragments.batch.whole, fragments.quads] = counts;
    }
}

kernel! {
    fn add_multi<'a, S>(
        fragments: &mut Fragments<'a, '_>,
        output: &'a Output,
        list: &mut Coverage,
        entries: Range<usize>,
    ) {
        let (capacity, shades_samples) = (fragments.capacity(), fragments.shading.pipeline.shades_samples());
        let mut counts = [fragments.batch.whole, fragments.quads];
        for position in entries {
            let (Covered { primitive, mask, block }, mut coverage) = (*list.at(position), I32::<S>::default());
            for (sample, &lanes) in list.masks(position).iter().enumerate() {
                coverage |= Mask::from_bits(mask & lanes).select(1 << sample, 0);
            }
            for sample in 0..if shades_samples { list.samples } else { 1 } {
                let coverage = if shades_samples { coverage & (1 << sample) } else { coverage };
                let part = QuadCoverage::new(block, sample, !coverage.is_zero().bits());
                fragments.add_block::<S, true>(&mut counts, Source::new(output, primitive), part, coverage, capacity);
            }
        }
        [fragments.batch.whole, fragments.quads] = counts;
    }
}
