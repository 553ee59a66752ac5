//! Texture lookups.
//!
//! [`look_up`] defines them all, over any [`Arithmetic`](lanes::Arithmetic) and any [`Texels`]. It is recorded for one
//! [`Plan`], so that every choice of format, filter and wrap is made once, and the record is compiled or interpreted.
//! Two shortcuts give the same bits for plain 2D textures of bytes: [`nearest`] and [`bilinear`].

mod bilinear;
mod bytes;
mod cube;
mod direct;
mod floats;
mod lod;
mod lookup;
mod nearest;
mod outputs;
mod pending;
mod plan;
mod prepared;
mod quad_levels;
mod query;
mod routine;
mod tap;
mod texels;
mod wrap;

use lanes::{LANES, Lanes, MAX_GROUPS, Readable, Registers};
use shader_ir::{Lookup, TextureArgs, TextureOp};

pub use self::direct::Direct;
pub use self::lookup::look_up;
pub use self::plan::{Plan, SamplingState};
pub(crate) use self::prepared::Prepared;
use self::quad_levels::QuadLevels;
pub use self::routine::{ROUTINE_VECTORS, Routine, RoutineLoop, RoutineVectors};
pub use self::texels::{Bundle, Condition, Descriptor, Frequency, LevelDescriptor, MAX_LEVELS, Parameter, Texels};
use crate::{Surface, Texture};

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
    levels: [QuadLevels; MAX_GROUPS],
    offsets: [Lanes; MAX_GROUPS],
    squares: Option<Box<bilinear::Squares>>,
}

/// A lookup in a complete texture.
pub struct Request<'a> {
    sampling: &'a Sampling,
    levels: &'a [Surface],
    prepared: &'a Prepared,
    /// For each vector of the batch, the lanes that need a result.
    active: &'a [u16],
}

impl Request<'_> {
    /// The vectors that have an active lane, each with its mask.
    #[inline(always)]
    pub fn groups(&self) -> impl Iterator<Item = (usize, u16)> {
        self.active.iter().copied().enumerate().filter(|&(_, mask)| mask != 0)
    }

    #[inline(always)]
    pub fn plan(&self) -> Plan<'_> {
        Plan { op: self.sampling.op, state: &self.prepared.state }
    }

    #[inline(always)]
    pub fn descriptor(&self) -> &Descriptor {
        &self.prepared.descriptor
    }

    #[inline(always)]
    pub fn results(&self) -> &[Option<usize>; 4] {
        &self.sampling.results
    }

    /// Says whether there was one.
    fn take_shortcut(&self, registers: &mut [Lanes], scratch: &mut SamplingScratch) -> bool {
        let (op, routes, results) = (self.sampling.op, &self.prepared.byte_routes, &self.sampling.results);
        let targets = routes.targets(results);
        if nearest::applies(self.prepared, op) {
            nearest::filter(self, &mut scratch.offsets, &targets, registers);
        } else if bilinear::applies(self.prepared, op) {
            let squares = scratch.squares.get_or_insert_with(bytemuck::zeroed_box);
            bilinear::filter(self, &mut scratch.levels, squares, &targets, registers);
        } else {
            return false;
        }
        routes.finish(results, &targets, registers, self.active.len());
        true
    }
}

/// Runs [`look_up`] on a request's registers.
pub type Runner<'a> = &'a mut dyn FnMut(&Request<'_>, &mut [Lanes]);

/// A texture that native code can read, as it was made ready for one lookup.
#[derive(Clone, Copy)]
pub struct Described<'a> {
    levels: &'a [Surface],
    prepared: &'a Prepared,
}

impl<'a> Described<'a> {
    #[inline]
    pub fn state(&self) -> &'a SamplingState {
        &self.prepared.state
    }

    #[inline]
    pub fn descriptor(&self) -> &'a Descriptor {
        &self.prepared.descriptor
    }

    /// Gives their texels to the levels that have a bit in `levels`.
    pub fn decode(&self, levels: u32) {
        self.prepared.reach(self.levels, || levels);
    }
}

impl Texture {
    /// Runs a lookup for the lanes in `active`, which has a mask for each vector of a register. `run`
    /// gets those that read texels and have no shortcut.
    pub fn sample(
        &self,
        sampling: &Sampling,
        registers: &mut [Lanes],
        active: &[u16],
        scratch: &mut SamplingScratch,
        run: Runner<'_>,
    ) {
        // A quad's inactive lanes get their results too, since the others' derivatives can see them.
        let mut whole_quads = [0; MAX_GROUPS];
        for (quads, &lanes) in whole_quads.iter_mut().zip(active) {
            let pairs = lanes | lanes >> 1;
            *quads = ((pairs | pairs >> 2) & 0x1111) * 15;
        }
        self.look_up(sampling, registers, &whole_quads[..active.len()], &mut |request, registers| {
            if !request.take_shortcut(registers, scratch) {
                run(request, registers);
            }
        });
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
        self.look_up(
            &Sampling { op, args: TextureArgs::parse(op, &places), results },
            &mut registers,
            &[1],
            &mut direct::fetch,
        );
        std::array::from_fn(|word| registers[RESULTS + word].0[0])
    }

    #[inline(always)]
    fn look_up(&self, sampling: &Sampling, registers: &mut [Lanes], active: &[u16], run: Runner<'_>) {
        let Sampling { op, results, .. } = sampling;
        let Some(prepared) = self.prepared(*op) else {
            return outputs::fill_incomplete(op.lookup, results, registers, active.len());
        };
        let _readable = Readable::declare(self.levels().iter().map(|level| level.image.memory().padded_bytes()));
        let request = Request { sampling, levels: self.levels(), prepared, active };
        match op.lookup {
            Lookup::Size => query::size(&request, registers),
            Lookup::QueryLevel => query::level(&request, registers),
            _ => run(&request, registers),
        }
    }

    /// `None` if the lookup finds it incomplete, or is better off without native code.
    #[inline]
    pub fn describe(&self, op: TextureOp) -> Option<Described<'_>> {
        let prepared = self.prepared(op)?;
        let is_plain =
            prepared.loads_plainly && prepared.pending.as_ref().is_none_or(|pending| !pending.has_large_levels);
        // Choosing levels is a long chain of steps. The shortcut does it for four times the quads at once, in a loop of
        // its own, and beats native code by a fifth.
        let is_quicker = !(prepared.state.depends_on_scale() && bilinear::applies(prepared, op));
        (is_plain && is_quicker).then(|| Described { levels: self.levels(), prepared })
    }
}
