//! Texture lookups for a whole batch of lanes.
//!
//! A lookup is three short loops over the batch, which the CPU overlaps far better than one long one. [`levels`]
//! picks each lane's levels. [`search`] finds the four texels that a lane blends in each. [`bytes`] loads and blends
//! them in integers, or [`floats`] does for any other format. [`bilinear`] does the last two for the commonest case.

mod bilinear;
mod bytes;
mod cube;
mod floats;
mod levels;
mod outputs;
mod point;
mod prepared;
mod query;
mod search;
mod tap;
mod wrap;

use std::sync::atomic::Ordering;

use lanes::{LANES, Lanes, MAX_GROUPS, Readable, Registers};
use shader_ir::{Dimension, Lookup, TextureArgs, TextureOp};

use self::levels::{Agreement, Choice};
use self::outputs::{Direct, Routes};
pub(crate) use self::prepared::Prepared;
use self::tap::Tap;
use crate::{Sampler, Surface, Texture};

/// A lookup whose arguments and results are registers, laid out as [`lanes::Registers`] are.
#[derive(Clone, Debug)]
pub struct Sampling {
    pub op: TextureOp,
    pub args: TextureArgs<usize>,
    /// No result shares a register with an argument.
    pub results: [Option<usize>; 4],
}

/// A thread's working memory for lookups.
#[derive(Default)]
pub struct SamplingScratch {
    /// One for each vector of the batch.
    choices: [Choice; MAX_GROUPS],
    offsets: [Lanes; MAX_GROUPS],
    taps: Vec<Tap>,
    squares: Option<Box<bilinear::Squares>>,
}

/// A lookup in a complete texture.
struct Request<'a> {
    op: TextureOp,
    args: &'a TextureArgs<usize>,
    levels: &'a [Surface],
    sampler: &'a Sampler,
    prepared: &'a Prepared,
    /// For each vector of the batch, the lanes that need a result.
    active: &'a [u16],
}

impl Request<'_> {
    /// The vectors that have an active lane, each with its mask.
    #[inline(always)]
    fn groups(&self) -> impl Iterator<Item = (usize, u16)> {
        self.active.iter().copied().enumerate().filter(|&(_, mask)| mask != 0)
    }

    #[inline(always)]
    fn is(&self, dimension: Dimension) -> bool {
        self.op.shape.dimension == dimension
    }

    #[inline(always)]
    fn is_gather(&self) -> bool {
        matches!(self.op.lookup, Lookup::Gather(_))
    }

    #[inline(always)]
    fn compares(&self) -> bool {
        self.op.shadow && self.sampler.compare.is_some()
    }

    /// Whether it is filtered in integers.
    #[inline(always)]
    fn is_bytes(&self) -> bool {
        self.prepared.is_bytes && !self.compares() && !self.is_gather()
    }

    /// Gives their texels to the levels that are still without, from the one that `first` finds on.
    #[inline(always)]
    fn settle(&self, first: impl FnOnce() -> usize) {
        let settled = self.prepared.first_settled.load(Ordering::Acquire);
        if settled > 0 {
            let first = first();
            if first < settled {
                self.levels[first..settled].iter().for_each(|level| level.image.memory().settle());
                self.prepared.first_settled.fetch_min(first, Ordering::Release);
            }
        }
    }

    fn filter(&self, direct: &Direct, registers: &mut [Lanes], scratch: &mut SamplingScratch) {
        let agreement = if self.depends_on_scale() {
            levels::choose_all(self, registers, &mut scratch.choices)
        } else {
            Agreement::Base
        };
        let has_choices = agreement != Agreement::Base;
        self.settle(|| if has_choices { levels::lowest(self.active, &scratch.choices) } else { 0 });
        if bytes::is_direct(self) {
            return bytes::nearest(self, &mut scratch.offsets, direct, registers);
        }
        if bilinear::applies(self, agreement) {
            let squares = scratch.squares.get_or_insert_with(bytemuck::zeroed_box);
            return bilinear::filter(self, has_choices, &scratch.choices, squares, direct, registers);
        }
        let mut group = 0;
        while group < self.active.len() {
            let len = search::find(self, agreement, registers, &mut group, scratch);
            let (taps, choices) = (&scratch.taps[..len], &scratch.choices[..]);
            match self.op.lookup {
                Lookup::Gather(component) => floats::gather(self, component, taps, direct, registers),
                _ if self.is_bytes() => bytes::filter(self, taps, choices, direct, registers),
                _ => floats::filter(self, taps, choices, direct, registers),
            }
        }
    }
}

impl Texture {
    /// Runs a lookup for the lanes in `active`, which has a mask for each vector of a register.
    pub fn sample(&self, sampling: &Sampling, registers: &mut [Lanes], active: &[u16], scratch: &mut SamplingScratch) {
        self.look_up(sampling, registers, active, Some(scratch));
    }

    /// Runs a `Fetch` or a `Size` for one lane. `words` are the instruction's arguments.
    pub fn query(&self, op: TextureOp, words: &[u32]) -> [u32; 4] {
        /// The texture, three coordinates, a level and three offsets.
        const MOST_WORDS: usize = 8;
        // Neither kernel uses the scratch registers, and one vector of each register is enough.
        const RESULTS: usize = Registers::SCRATCH[0];
        let mut registers = [Lanes::ZERO; RESULTS + 4 + MOST_WORDS + MAX_GROUPS];
        let places: [usize; MOST_WORDS] = std::array::from_fn(|word| RESULTS + 4 + word);
        places.iter().zip(words).for_each(|(&place, &word)| registers[place] = Lanes([word; LANES]));
        let results = std::array::from_fn(|word| Some(RESULTS + word));
        self.look_up(&Sampling { op, args: TextureArgs::parse(op, &places), results }, &mut registers, &[1], None);
        std::array::from_fn(|word| registers[RESULTS + word].0[0])
    }

    #[inline(always)]
    fn look_up(
        &self,
        sampling: &Sampling,
        registers: &mut [Lanes],
        active: &[u16],
        scratch: Option<&mut SamplingScratch>,
    ) {
        let Sampling { op, args, results } = sampling;
        let Some(prepared) = self
            .prepared(op.shape)
            .filter(|prepared| prepared.can_filter || matches!(op.lookup, Lookup::Fetch | Lookup::Size))
        else {
            return outputs::fill_incomplete(op.lookup, results, registers, active.len());
        };
        let _readable = Readable::declare(self.levels().iter().map(|level| level.image.memory().padded_bytes()));
        let request = Request { op: *op, args, levels: self.levels(), sampler: self.sampler(), prepared, active };
        let routes = match op.lookup {
            Lookup::Size | Lookup::QueryLevel | Lookup::Gather(_) => &Routes::IDENTITY,
            _ => &prepared.routes[usize::from(request.is_bytes() && op.lookup != Lookup::Fetch)],
        };
        let direct = &routes.direct(results);
        match op.lookup {
            Lookup::Fetch => {
                request.settle(|| 0);
                query::fetch(&request, direct, registers)
            }
            Lookup::Size => query::size(&request, direct, registers),
            Lookup::QueryLevel => query::level(&request, direct, registers),
            _ => request.filter(direct, registers, scratch.expect("a lookup that filters has working memory")),
        }
        routes.finish(results, direct, registers, active.len());
    }
}
