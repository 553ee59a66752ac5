//! Packs the covered quads of many triangles into full batches for the shader.

use std::sync::atomic::Ordering;

use lanes::{F32, I32, Isa, Lanes, each, set_bits};
use shader_vm::{GroupMasks, MAX_GROUPS, Machine};

use super::interpolate::Shading;
use super::planes::Place;
use super::storage::Tile;
use super::{BLOCKS, interpolate, merge};
use crate::Statistic;
use crate::geometry::{Primitive, Words};
use crate::pipeline::Pipeline;
use crate::snapshot::Snapshot;

/// The triangle that a quad came from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub primitive: &'a Primitive,
    pub varyings: &'a [Words],
}

/// One vector of fragments. No two of its covered lanes are the same pixel.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub place: Place,
    pub mask: u16,
    /// The sample that each quad is shaded for, if samples are shaded one by one.
    pub samples: [u8; 4],
    /// A block has only the first.
    sources: [Source<'a>; 4],
}

impl<'a> Group<'a> {
    const EMPTY: Self = {
        static NOTHING: Primitive = bytemuck::zeroed();
        let place = Place { quads: [0; 4], is_block: false };
        Self { place, mask: 0, samples: [0; 4], sources: [Source { primitive: &NOTHING, varyings: &[] }; 4] }
    };

    /// Four words for each quad, picked from its triangle.
    #[inline(always)]
    pub fn load<S: Isa>(&self, pick: impl Fn(Source<'a>) -> Words) -> F32<S> {
        if self.place.is_block {
            S::from_quads([pick(self.sources[0]); 4]).as_float()
        } else {
            S::from_quads(each!(quad in 4 => pick(self.sources[quad]))).as_float()
        }
    }

    /// Each of four words of a primitive, over the lanes of its quads.
    #[inline(always)]
    pub fn fields<S: Isa>(&self, words: usize) -> [F32<S>; 4] {
        self.load(
            #[inline(always)]
            |source| source.primitive.words()[words],
        )
        .spread_quads()
    }
}

/// A bit at the bottom of each quad that has a lane in `mask`.
#[inline(always)]
fn live_quads(mask: u16) -> u16 {
    let pairs = mask | mask >> 1;
    (pairs | pairs >> 2) & 0x1111
}

pub struct Fragments<'a, 't> {
    pub tile: &'a mut Tile<'t>,
    machine: &'a mut Machine,
    snapshot: &'a Snapshot,
    pub pipeline: &'a Pipeline,
    /// Samples that have passed every test and are not yet counted.
    pub passed: u64,
    capacity: usize,
    len: usize,
    groups: [Group<'a>; MAX_GROUPS],
    /// With several samples, a bit for each one that a lane covers.
    coverage: [Lanes; MAX_GROUPS],
    /// Collects the quads of blocks that are not full. It joins the batch when it has four.
    open: Group<'a>,
    open_coverage: Lanes,
    open_len: usize,
    /// The pixels of each block that the open group has. Nothing that overlaps them may overtake it.
    held: [u16; BLOCKS],
}

impl<'a, 't> Fragments<'a, 't> {
    pub fn new(
        tile: &'a mut Tile<'t>,
        machine: &'a mut Machine,
        snapshot: &'a Snapshot,
        pipeline: &'a Pipeline,
    ) -> Self {
        let mut fragments = Self {
            tile,
            machine,
            snapshot,
            pipeline,
            passed: 0,
            capacity: 0,
            len: 0,
            groups: [Group::EMPTY; MAX_GROUPS],
            coverage: [Lanes::ZERO; MAX_GROUPS],
            open: Group::EMPTY,
            open_coverage: Lanes::ZERO,
            open_len: 0,
            held: [0; BLOCKS],
        };
        fragments.begin();
        fragments
    }

    fn begin(&mut self) {
        let pipeline = self.pipeline;
        self.capacity = pipeline.program.fragment.code.groups();
        pipeline.targets.iter().for_each(|target| self.tile.prepare(target.attachment, true));
        pipeline.depth.iter().for_each(|depth| self.tile.prepare(depth.field.attachment, depth.write));
        pipeline.stencil.iter().for_each(|(field, _)| self.tile.prepare(field.attachment, true));
    }

    /// Draws that differ only in their geometry share a batch.
    pub fn switch_to(&mut self, snapshot: &'a Snapshot, pipeline: &'a Pipeline) {
        if !(std::ptr::eq(self.pipeline, pipeline) && self.snapshot.shades_like(snapshot)) {
            self.finish();
            (self.snapshot, self.pipeline) = (snapshot, pipeline);
            self.begin();
        }
    }

    pub fn finish(&mut self) {
        self.close_open();
        self.shade();
        let passed = std::mem::take(&mut self.passed);
        self.pipeline.state.occlusion.iter().for_each(|counter| counter.add(passed));
    }

    /// Adds the pixels in `mask` of one block.
    #[inline(always)]
    pub fn add<S: Isa, const MULTI: bool>(&mut self, source: Source<'a>, block: usize, mask: u16, coverage: I32<S>) {
        let pipeline = self.pipeline;
        if !(MULTI && pipeline.shades_samples()) {
            return self.add_quads::<S, MULTI>(source, block, mask, coverage, 0);
        }
        for sample in 0..pipeline.samples {
            let coverage = coverage & (1 << sample);
            self.add_quads::<S, MULTI>(source, block, !coverage.is_zero().bits(), coverage, sample as u8);
        }
    }

    #[inline(always)]
    fn add_quads<S: Isa, const MULTI: bool>(
        &mut self,
        source: Source<'a>,
        block: usize,
        mask: u16,
        coverage: I32<S>,
        sample: u8,
    ) {
        if self.held[block % BLOCKS] & mask != 0 {
            self.close_open();
        }
        let live = live_quads(mask);
        if live == 0x1111 {
            let group = &mut self.groups[self.len % MAX_GROUPS];
            (group.place, group.mask, group.sources[0]) = (Place::block(block), mask, source);
            if MULTI {
                (group.samples, self.coverage[self.len % MAX_GROUPS]) = ([sample; 4], coverage.into());
            }
            return self.grow();
        }
        for first_lane in set_bits(live) {
            let (slot, quad) = (self.open_len % 4, first_lane / 4 % 4);
            (self.open.place.quads[slot], self.open.sources[slot]) = ((block * 4 + quad) as u16, source);
            self.open.mask |= (mask >> first_lane & 15) << (slot * 4);
            self.held[block % BLOCKS] |= mask & 15 << first_lane;
            if MULTI {
                self.open.samples[slot] = sample;
                self.open_coverage.0[slot * 4..][..4].copy_from_slice(&coverage.to_quads()[quad]);
            }
            self.open_len += 1;
            if self.open_len == 4 {
                self.close_open();
            }
        }
    }

    #[inline(always)]
    fn grow(&mut self) {
        self.len += 1;
        if self.len == self.capacity {
            self.shade();
        }
    }

    #[inline(always)]
    fn close_open(&mut self) {
        if self.open_len == 0 {
            return;
        }
        for slot in self.open_len..4 {
            (self.open.place.quads[slot], self.open.sources[slot]) = (self.open.place.quads[0], self.open.sources[0]);
        }
        self.open.place.quads.iter().for_each(|&quad| self.held[usize::from(quad / 4) % BLOCKS] = 0);
        (self.groups[self.len % MAX_GROUPS], self.coverage[self.len % MAX_GROUPS]) = (self.open, self.open_coverage);
        (self.open.mask, self.open_len) = (0, 0);
        self.grow();
    }

    #[inline(never)]
    fn shade(&mut self) {
        let len = std::mem::take(&mut self.len);
        let (pipeline, data, groups) = (self.pipeline, &self.snapshot.fragment, &mut self.groups[..len]);
        let (program, code) = (&pipeline.program, &pipeline.program.fragment.code);
        if len == 0 || program.timed_out.load(Ordering::Relaxed) {
            return;
        }
        let coverage = &mut self.coverage[..len];
        interpolate::run(pipeline, self.tile.origin(), groups, coverage, self.machine.registers(code));

        // A quad's uncovered lanes run too, for the sake of derivatives.
        let mut active = GroupMasks::default();
        active.iter_mut().zip(&*groups).for_each(|(active, group)| *active = live_quads(group.mask) * 15);
        if !pipeline.state.statistics.is_empty() {
            pipeline.count(
                Statistic::FragmentInvocations,
                groups.iter().map(|group| group.mask.count_ones() as usize).sum(),
            );
        }
        let mut host = Shading { pipeline, origin: self.tile.origin(), groups };
        let outcome = self.machine.run(code, data.bound(code), &data.bindings, active, &mut host);
        if outcome.timed_out {
            program.timed_out.store(true, Ordering::Relaxed);
        }
        groups.iter_mut().zip(outcome.discarded).for_each(|(group, discarded)| group.mask &= !discarded);
        self.passed += merge::run(pipeline, self.tile, groups, coverage, self.machine.registers(code));
    }
}
