//! Texture lookups for a whole batch of lanes.
//!
//! A lookup is three short loops over the batch, which the CPU overlaps far better than one long one. [`levels`]
//! picks each lane's levels. [`search`] finds the four texels that a lane blends in each. [`bytes`] loads and blends
//! them in integers, or [`floats`] does for any other format. [`bilinear`] does the last two for the commonest case.

mod bilinear;
mod bytes;
mod cube;
mod far;
mod floats;
mod levels;
mod outputs;
mod pending;
mod point;
mod prepared;
mod query;
mod search;
mod tap;
mod wrap;

use lanes::{LANES, Lanes, MAX_GROUPS, Readable, Registers, Shared};
use shader_ir::{Dimension, Lookup, TextureArgs, TextureOp};

use self::levels::{Agreement, Choice};
use self::outputs::{Direct, Routes};
pub(crate) use self::pending::Pending;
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
    pairs: Vec<far::Pair>,
}

/// A lookup in a complete texture.
struct Request<'a> {
    op: TextureOp,
    args: &'a TextureArgs<usize>,
    levels: &'a [Surface],
    sampler: &'a Sampler,
    prepared: &'a Prepared,
    pending: Option<&'a Pending>,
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

    /// What the lookup's loads must be checked against, given a bit for each level that it reads.
    #[inline(always)]
    fn reach(&self, reached: impl FnOnce() -> u32) -> Option<&Pending> {
        self.pending.filter(|pending| pending.reach(self.levels, reached))
    }

    #[inline(always)]
    fn filter_taps(&self, taps: &[Tap], choices: &[Choice], direct: &Direct, registers: &mut [Lanes]) {
        match self.op.lookup {
            Lookup::Gather(component) => floats::gather(self, component, taps, direct, registers),
            _ if self.is_bytes() => bytes::filter(self, taps, choices, direct, registers),
            _ => floats::filter(self, taps, choices, direct, registers),
        }
    }

    #[inline(never)]
    fn filter_far_taps(&self, len: usize, direct: &Direct, registers: &mut [Lanes], scratch: &mut SamplingScratch) {
        let prepared = &far::bring_near(self, &mut scratch.taps[..len], &mut scratch.pairs);
        let _readable = Readable::declare([Shared::bytes_of(&scratch.pairs)]);
        Request { prepared, ..*self }.filter_taps(&scratch.taps[..len], &scratch.choices, direct, registers);
    }

    fn filter(&self, direct: &Direct, registers: &mut [Lanes], scratch: &mut SamplingScratch) {
        let agreement = if self.depends_on_scale() {
            levels::choose_all(self, registers, &mut scratch.choices)
        } else {
            Agreement::Base
        };
        let has_choices = agreement != Agreement::Base;
        let pending = self.reach(|| if has_choices { levels::reached(self.active, &scratch.choices) } else { 1 });
        if bytes::is_direct(self) {
            return bytes::nearest(self, pending, &mut scratch.offsets, direct, registers);
        }
        if bilinear::applies(self, agreement) {
            let squares = scratch.squares.get_or_insert_with(bytemuck::zeroed_box);
            return bilinear::filter(self, pending, has_choices, &scratch.choices, squares, direct, registers);
        }
        let mut group = 0;
        while group < self.active.len() {
            let len = search::find(self, agreement, registers, &mut group, scratch);
            if let Some(pending) = pending {
                pending::settle_taps(pending, self, &scratch.taps[..len]);
            }
            if self.prepared.is_far {
                self.filter_far_taps(len, direct, registers, scratch);
            } else {
                self.filter_taps(&scratch.taps[..len], &scratch.choices, direct, registers);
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
        let (levels, sampler, pending) = (self.levels(), self.sampler(), self.pending());
        let request = Request { op: *op, args, levels, sampler, prepared, pending, active };
        let routes = match op.lookup {
            Lookup::Size | Lookup::QueryLevel | Lookup::Gather(_) => &Routes::IDENTITY,
            _ => &prepared.routes[usize::from(request.is_bytes() && op.lookup != Lookup::Fetch)],
        };
        let direct = &routes.direct(results);
        match op.lookup {
            Lookup::Fetch => query::fetch(&request, direct, registers),
            Lookup::Size => query::size(&request, direct, registers),
            Lookup::QueryLevel => query::level(&request, direct, registers),
            _ => request.filter(direct, registers, scratch.expect("a lookup that filters has working memory")),
        }
        routes.finish(results, direct, registers, active.len());
    }
}
