//! The fragments that are shaded together: some whole blocks, and then groups of four loose quads.

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, each, prefetch};
use shader_vm::GroupMasks;

use super::planes::Place;
use crate::geometry::{Output, Primitive, Words};

/// Room for the loose quads of a full batch, and those of one more block.
pub const QUADS: usize = 8 * MAX_GROUPS;

const LEAST_RUN: usize = 4;

/// The triangle that a quad came from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    primitive: &'a Primitive,
    varyings: *const Words,
}

impl<'a> Source<'a> {
    #[inline(always)]
    pub fn new(output: &'a Output, number: u32) -> Self {
        Self::all_of(output)(number)
    }

    #[inline(always)]
    pub fn all_of(output: &'a Output) -> impl Fn(u32) -> Self {
        let (primitives, varyings) = (&output.primitives[..], output.varyings.as_ptr());
        move |number| Self { primitive: &primitives[number as usize], varyings }
    }

    /// Starts to load its varyings, which the geometry stage may have written long ago, on another core.
    #[inline(always)]
    pub fn prefetch(self) {
        each!(end in 2 => prefetch(self.varyings.wrapping_add(self.primitive.rows[2 * end] as usize)));
    }

    /// # Safety
    /// The program that the triangle was drawn with must have this row.
    #[inline(always)]
    pub unsafe fn varyings(self, corner: usize, row: usize) -> Words {
        // SAFETY: an output has all of a program's rows for each corner of each of its triangles.
        unsafe { *self.varyings.add(row).add(self.primitive.rows[corner] as usize) }
    }
}

/// A block, or one quad of it: the quad's number in the tile, a sample, and the covered lanes of the whole block.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct QuadCoverage(pub u32);

impl QuadCoverage {
    const SAMPLE_SHIFT: u32 = 10;
    pub const MASK_SHIFT: u32 = 16;

    #[inline(always)]
    pub fn new(block: u16, sample: usize, mask: u16) -> Self {
        Self(u32::from(block) << 2 | (sample as u32) << Self::SAMPLE_SHIFT | u32::from(mask) << Self::MASK_SHIFT)
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        usize::from((self.0 >> 2) as u8)
    }

    #[inline(always)]
    pub fn mask(self) -> u16 {
        (self.0 >> Self::MASK_SHIFT) as u16
    }

    /// The lanes of its block that a quad covers.
    #[inline(always)]
    pub fn own_mask(self) -> u16 {
        self.mask() & 15 << (self.0 % 4 * 4)
    }
}

pub struct FragmentBatch<'a> {
    pub blocks: [QuadCoverage; MAX_GROUPS],
    pub block_sources: [Source<'a>; MAX_GROUPS],
    pub quads: [QuadCoverage; QUADS],
    pub quad_sources: [Source<'a>; QUADS],
    /// The number of groups that are whole blocks, and of all groups.
    pub whole: usize,
    pub len: usize,
    /// The covered lanes of each group. No two of one group are the same pixel.
    pub masks: GroupMasks,
    /// With several samples, a bit for each one that a lane covers.
    pub coverage: [Lanes; MAX_GROUPS],
}

/// One vector of a batch.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub place: Place,
    sources: [&'a Source<'a>; 4],
}

impl<'a> FragmentBatch<'a> {
    /// `filler` is any triangle at all.
    pub fn new(filler: Source<'a>) -> Self {
        let (blocks, quads, masks, coverage) = bytemuck::Zeroable::zeroed();
        Self { blocks, block_sources: [filler; _], quads, quad_sources: [filler; _], whole: 0, len: 0, masks, coverage }
    }

    /// `is_block` must say which kind the group is.
    #[inline(always)]
    pub fn group_as(&self, number: usize, is_block: bool) -> Group<'_> {
        if is_block {
            let place = Place { quads: [self.blocks[number % MAX_GROUPS].0; 4], is_block };
            return Group { place, sources: [&self.block_sources[number % MAX_GROUPS]; 4] };
        }
        let first = (number - self.whole) % MAX_GROUPS * 4;
        let place = Place { quads: each!(quad in 4 => self.quads[first + quad].0), is_block };
        let sources = &self.quad_sources;
        Group { place, sources: [&sources[first], &sources[first + 1], &sources[first + 2], &sources[first + 3]] }
    }

    #[inline(always)]
    pub fn group(&self, number: usize) -> Group<'_> {
        self.group_as(number, number < self.whole)
    }

    /// A bit for each whole block that is the last of a run from one triangle. There are none if the runs are too
    /// short to be worth telling apart.
    #[inline(always)]
    pub fn run_ends(&self) -> u32 {
        let (sources, whole) = (&self.block_sources, self.whole.min(MAX_GROUPS));
        if whole < LEAST_RUN {
            return 0;
        }
        let is_end = |number: usize| !std::ptr::eq(sources[number].primitive, sources[number + 1].primitive);
        let ends = (0..MAX_GROUPS - 1).fold(0, |ends, number| ends | u32::from(is_end(number)) << number);
        let ends = ends & ((1 << whole) - 1) | 1 << (whole - 1);
        if ends.count_ones() as usize * LEAST_RUN <= whole { ends } else { 0 }
    }
}

/// Runs `$body` for each group of a batch, in one loop for each kind.
macro_rules! for_each_group {
    ($batch:expr, |$number:ident, $group:ident| $body:expr) => {
        for_each_group!($batch, from 0, |$number, $group| $body)
    };
    ($batch:expr, from $first:expr, |$number:ident, $group:ident| $body:expr) => {{
        let (whole, len) = ($batch.whole.min(lanes::MAX_GROUPS), $batch.len.min(lanes::MAX_GROUPS));
        for $number in $first..whole {
            let $group = $batch.group_as($number, true);
            $body;
        }
        for $number in whole..len {
            let $group = $batch.group_as($number, false);
            $body;
        }
    }};
}
pub(super) use for_each_group;

impl<'a> Group<'a> {
    /// Four words for each quad, picked from its triangle.
    #[inline(always)]
    pub fn load<S: Isa>(&self, pick: impl Fn(Source<'a>) -> Words) -> F32<S> {
        if self.place.is_block {
            S::from_quads([pick(*self.sources[0]); 4]).as_float()
        } else {
            S::from_quads(each!(quad in 4 => pick(*self.sources[quad]))).as_float()
        }
    }

    #[inline(always)]
    pub fn primitive(&self, quad: usize) -> &'a Primitive {
        self.sources[quad].primitive
    }

    /// Each of four words of a primitive, over the lanes of its quads.
    #[inline(always)]
    pub fn fields<S: Isa>(&self, words: usize) -> [F32<S>; 4] {
        if self.place.is_block {
            return each!(word in 4 => I32::splat(self.sources[0].primitive.words()[words][word]).as_float());
        }
        self.load(
            #[inline(always)]
            |source| source.primitive.words()[words],
        )
        .spread_quads()
    }

    /// Whether it is a block of a triangle whose corners all have a w of one, as in flat drawing.
    #[inline(always)]
    pub fn has_unit_w(&self) -> bool {
        self.place.is_block && self.sources[0].primitive.words()[Primitive::INVERSE_W_WORDS][..3] == [1f32.to_bits(); 3]
    }

    /// The sample that each lane is shaded for, if samples are shaded one by one.
    #[inline(always)]
    pub fn sample_ids<S: Isa>(&self) -> I32<S> {
        (self.place.spread() >> QuadCoverage::SAMPLE_SHIFT) & 15
    }
}
