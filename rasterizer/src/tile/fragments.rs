//! Packs the covered quads of many triangles into full batches for the shader.
//!
//! A block that has all four of its quads stays whole, which is cheaper to shade. A batch has those first, and then
//! the loose quads in their order. So a block that overlaps a waiting quad must come apart too.

use std::ops::Range;
use std::sync::atomic::Ordering;

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use shader_vm::{GroupMasks, MAX_GROUPS, Machine};

use super::coverage::{Coverage, Covered};
use super::interpolate::Shading;
use super::planes::Place;
use super::storage::Tile;
use super::{BLOCKS, interpolate, merge};
use crate::Statistic;
use crate::geometry::{Output, Primitive, Words};
use crate::pipeline::Pipeline;
use crate::snapshot::Snapshot;

/// Room for the loose quads of a batch, and those of one more block.
const QUADS: usize = 8 * MAX_GROUPS;

/// The triangle that a quad came from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub primitive: &'a Primitive,
    pub output: &'a Output,
}

/// One vector of fragments. No two of its covered lanes are the same pixel.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub place: Place,
    pub mask: u16,
    /// The sample that each quad is shaded for, if samples are shaded one by one.
    pub samples: [u8; 4],
    /// For a block, only the first counts.
    sources: &'a [Source<'a>; 4],
}

impl<'a> Group<'a> {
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

/// A whole block or one quad.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Part {
    /// The number of its first quad in the tile.
    quad: u16,
    mask: u16,
    sample: u8,
}

/// Parts that wait to be shaded.
struct Parts<'a, const N: usize> {
    parts: [Part; N],
    sources: [Source<'a>; N],
    len: usize,
}

impl<'a, const N: usize> Parts<'a, N> {
    /// Writes the part after the last, which the caller may then count.
    #[inline(always)]
    fn set_next(&mut self, part: Part, source: Source<'a>) {
        (self.parts[self.len % N], self.sources[self.len % N]) = (part, source);
    }

    #[inline(always)]
    fn sources(&self, first: usize) -> &[Source<'a>; 4] {
        self.sources[first..].first_chunk().expect("there is room after the last part")
    }
}

/// With several samples, a bit for each one that a lane covers.
#[derive(Default)]
pub struct Scratch {
    of_blocks: [Lanes; MAX_GROUPS],
    of_quads: [Lanes; QUADS / 4],
}

pub struct Fragments<'a, 't> {
    tile: &'a mut Tile<'t>,
    machine: &'a mut Machine,
    coverage: &'a mut Scratch,
    snapshot: &'a Snapshot,
    pipeline: &'a Pipeline,
    blocks: Parts<'a, { 2 * MAX_GROUPS }>,
    quads: Parts<'a, QUADS>,
    /// The pixels of each block that loose quads have.
    held: [u16; BLOCKS],
}

impl<'a, 't> Fragments<'a, 't> {
    pub fn new(
        tile: &'a mut Tile<'t>,
        machine: &'a mut Machine,
        coverage: &'a mut Scratch,
        snapshot: &'a Snapshot,
        pipeline: &'a Pipeline,
        source: Source<'a>,
    ) -> Self {
        let blocks = Parts { parts: [Part::default(); _], sources: [source; _], len: 0 };
        let quads = Parts { parts: [Part::default(); _], sources: [source; _], len: 0 };
        Self { tile, machine, coverage, snapshot, pipeline, blocks, quads, held: [0; BLOCKS] }
    }

    /// Adds some entries of the list. Draws that differ only in their geometry share a batch.
    pub fn add(
        &mut self,
        snapshot: &'a Snapshot,
        pipeline: &'a Pipeline,
        output: &'a Output,
        list: &mut Coverage,
        entries: Range<usize>,
    ) {
        if !(std::ptr::eq(self.pipeline, pipeline) && self.snapshot.shades_like(snapshot)) {
            self.finish();
            (self.snapshot, self.pipeline) = (snapshot, pipeline);
        }
        if pipeline.samples > 1 {
            add_multi(self, output, list, entries)
        } else {
            add_single(self, output, list, entries)
        }
    }

    pub fn finish(&mut self) {
        self.pad_quads();
        if self.groups() > 0 {
            self.shade();
        }
    }

    #[inline(always)]
    fn groups(&self) -> usize {
        self.blocks.len + self.quads.len / 4
    }

    /// Fills the last group of loose quads with empty ones.
    fn pad_quads(&mut self) {
        while self.quads.len % 4 != 0 {
            let last = self.quads.len - 1;
            self.quads.set_next(Part { mask: 0, ..self.quads.parts[last] }, self.quads.sources[last]);
            self.quads.len += 1;
        }
    }

    /// Makes sure that a part can be added without one group having a pixel twice.
    fn keep_apart(&mut self, Part { quad, mask, sample }: Part) {
        let overlaps = |other: &Part| {
            (other.quad & !3, other.sample) == (quad, sample) && mask >> (other.quad % 4 * 4) & other.mask != 0
        };
        if self.quads.parts[self.quads.len & !3..self.quads.len].iter().any(overlaps) {
            self.pad_quads();
            if self.groups() == self.pipeline.program.fragment.code.groups() {
                self.shade();
            }
        }
    }

    #[inline(always)]
    fn add_block<S: Isa, const MULTI: bool>(
        &mut self,
        source: Source<'a>,
        part: Part,
        coverage: I32<S>,
        capacity: usize,
    ) {
        if part.mask == 0 {
            return;
        }
        let block = usize::from(part.quad / 4) % BLOCKS;
        let overlaps = self.held[block] & part.mask != 0;
        if overlaps {
            self.keep_apart(part);
        }
        if live_quads(part.mask) == 0x1111 && !overlaps {
            self.blocks.set_next(part, source);
            if MULTI {
                self.coverage.of_blocks[self.blocks.len % MAX_GROUPS] = coverage.into();
            }
            self.blocks.len += 1;
        } else {
            self.held[block] |= part.mask;
            let mut len = self.quads.len;
            for quad in 0..4 {
                let mask = part.mask >> (4 * quad) & 15;
                (self.quads.parts[len % QUADS], self.quads.sources[len % QUADS]) =
                    (Part { quad: part.quad + quad, mask, ..part }, source);
                if MULTI {
                    bytemuck::cast_mut::<_, [Words; QUADS]>(&mut self.coverage.of_quads)[len % QUADS] =
                        coverage.to_quads()[usize::from(quad)];
                }
                len += usize::from(mask != 0);
            }
            self.quads.len = len;
        }
        if self.groups() == capacity {
            self.shade();
        }
    }

    /// Shades all whole groups.
    #[inline(never)]
    fn shade(&mut self) {
        let (blocks, quads, len) = (self.blocks.len, self.quads.len & !3, self.groups());
        let whole = |number: usize| {
            let Part { quad, mask, sample } = self.blocks.parts[number];
            Group {
                place: Place::block(usize::from(quad / 4)),
                mask,
                samples: [sample; 4],
                sources: self.blocks.sources(number),
            }
        };
        let mut groups = [whole(0); MAX_GROUPS];
        (1..blocks).for_each(|number| groups[number] = whole(number));
        for (group, (parts, first)) in
            groups[blocks..].iter_mut().zip(self.quads.parts[..quads].as_chunks::<4>().0.iter().zip((0..).step_by(4)))
        {
            *group = Group {
                place: Place { quads: parts.map(|part| part.quad), is_block: false },
                mask: parts[0].mask | parts[1].mask << 4 | parts[2].mask << 8 | parts[3].mask << 12,
                samples: parts.map(|part| part.sample),
                sources: self.quads.sources(first),
            };
        }
        let Scratch { of_blocks: coverage, of_quads } = &mut *self.coverage;
        if self.pipeline.samples > 1 {
            coverage[blocks..len].copy_from_slice(&of_quads[..quads / 4]);
            of_quads[0] = of_quads[quads / 4];
        }
        shade(self.snapshot, self.pipeline, self.tile, self.machine, &mut groups[..len], &mut coverage[..len]);

        self.blocks.len = 0;
        if quads > 0 {
            self.quads.parts[..quads].iter().for_each(|part| self.held[usize::from(part.quad / 4) % BLOCKS] = 0);
            self.quads.len -= quads;
            for left in 0..self.quads.len {
                let part = self.quads.parts[quads + left];
                (self.quads.parts[left], self.quads.sources[left]) = (part, self.quads.sources[quads + left]);
                self.held[usize::from(part.quad / 4) % BLOCKS] |= part.mask << (part.quad % 4 * 4);
            }
        }
    }
}

fn shade(
    snapshot: &Snapshot,
    pipeline: &Pipeline,
    tile: &mut Tile<'_>,
    machine: &mut Machine,
    groups: &mut [Group<'_>],
    coverage: &mut [Lanes],
) {
    let (program, code, data) = (&pipeline.program, &pipeline.program.fragment.code, &snapshot.fragment);
    if program.timed_out.load(Ordering::Relaxed) {
        return;
    }
    if !pipeline.state.statistics.is_empty() {
        pipeline
            .count(Statistic::FragmentInvocations, groups.iter().map(|group| group.mask.count_ones() as usize).sum());
    }
    interpolate::run(pipeline, tile.origin(), groups, coverage, machine.registers(code));

    // A quad's uncovered lanes run too, for the sake of derivatives.
    let mut active = GroupMasks::default();
    active.iter_mut().zip(&*groups).for_each(|(active, group)| *active = live_quads(group.mask) * 15);
    let mut host = Shading { pipeline, origin: tile.origin(), groups };
    let outcome = machine.run(code, data.bound(code), &data.bindings, active, &mut host);
    if outcome.timed_out {
        program.timed_out.store(true, Ordering::Relaxed);
    }
    groups.iter_mut().zip(outcome.discarded).for_each(|(group, discarded)| group.mask &= !discarded);
    pipeline.targets.iter().for_each(|target| tile.prepare(target.attachment, true));
    pipeline.count_samples(merge::run(pipeline, tile, groups, coverage, machine.registers(code)));
}

kernel! {
    fn add_single<'a, S>(fragments: &mut Fragments<'a, '_>, output: &'a Output, list: &mut Coverage, entries: Range<usize>) {
        let capacity = fragments.pipeline.program.fragment.code.groups();
        for position in entries {
            let Covered { primitive, mask, block } = *list.at(position);
            let source = Source { primitive: &output.primitives[primitive as usize], output };
            fragments.add_block::<S, false>(source, Part { quad: block * 4, mask, sample: 0 }, I32::default(), capacity);
        }
    }
}

kernel! {
    fn add_multi<'a, S>(fragments: &mut Fragments<'a, '_>, output: &'a Output, list: &mut Coverage, entries: Range<usize>) {
        let (capacity, shades_samples) = (fragments.pipeline.program.fragment.code.groups(), fragments.pipeline.shades_samples());
        for position in entries {
            let Covered { primitive, mask, block } = *list.at(position);
            let source = Source { primitive: &output.primitives[primitive as usize], output };
            let mut coverage = I32::<S>::default();
            for (sample, &lanes) in list.masks(position).iter().enumerate() {
                coverage |= Mask::from_bits(mask & lanes).select(1 << sample, 0);
            }
            for sample in 0..if shades_samples { list.samples } else { 1 } {
                let coverage = if shades_samples { coverage & (1 << sample) } else { coverage };
                let part = Part { quad: block * 4, mask: !coverage.is_zero().bits(), sample: sample as u8 };
                fragments.add_block::<S, true>(source, part, coverage, capacity);
            }
        }
    }
}
