//! Texture lookups for a whole batch of lanes.
//!
//! A lookup is three short loops over the batch, which the CPU overlaps far better than one long one. [`levels`]
//! picks each lane's levels. [`taps`] finds the four texels that a lane blends in each. [`bytes`] loads and blends
//! them in integers, or [`floats`] does for any other format.

mod bytes;
mod cube;
mod floats;
mod levels;
mod outputs;
mod point;
mod prepared;
mod query;
mod taps;
mod wrap;

use lanes::{Lanes, MAX_GROUPS};
use shader_ir::{Dimension, Lookup, TextureArgs, TextureOp};

use self::levels::Choice;
use self::outputs::Outputs;
pub(crate) use self::prepared::Prepared;
use self::taps::Tap;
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
    choices: Vec<Choice>,
    taps: Vec<Tap>,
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

    fn filter(&self, outputs: &Outputs, registers: &mut [Lanes], scratch: &mut SamplingScratch) {
        if bytes::is_direct(self) {
            return bytes::nearest(self, &outputs.direct, registers);
        }
        if self.depends_on_scale() {
            scratch.choices.resize(MAX_GROUPS, Choice::default());
            levels::choose_all(self, registers, &mut scratch.choices);
        }
        let mut group = 0;
        while group < self.active.len() {
            let len = taps::find(self, registers, &mut group, scratch);
            let (taps, choices) = (&scratch.taps[..len], &scratch.choices[..]);
            match self.op.lookup {
                Lookup::Gather(component) => floats::gather(self, component, taps, &outputs.direct, registers),
                _ if self.is_bytes() => bytes::filter(self, taps, choices, &outputs.direct, registers),
                _ => floats::filter(self, taps, choices, &outputs.direct, registers),
            }
        }
    }
}

impl Texture {
    /// Runs a lookup for the lanes in `active`, which has a mask for each vector of a register.
    pub fn sample(&self, sampling: &Sampling, registers: &mut [Lanes], active: &[u16], scratch: &mut SamplingScratch) {
        let Sampling { op, args, results } = sampling;
        let Some(prepared) =
            self.prepared().filter(|prepared| prepared.can_filter || matches!(op.lookup, Lookup::Fetch | Lookup::Size))
        else {
            return Outputs::incomplete(op.lookup, results).finish(registers, active.len());
        };
        let request = Request { op: *op, args, levels: self.levels(), sampler: self.sampler(), prepared, active };
        let outputs = Outputs::new(&request, results);
        match op.lookup {
            Lookup::Fetch => query::fetch(&request, &outputs.direct, registers),
            Lookup::Size => query::size(&request, &outputs.direct, registers),
            Lookup::QueryLevel => query::level(&request, &outputs.direct, registers),
            _ => request.filter(&outputs, registers, scratch),
        }
        outputs.finish(registers, active.len());
    }
}
