//! Texture lookups for a whole batch of lanes.
//!
//! A lookup places each lane on the texture ([`point`]), picks its levels ([`levels`]), and filters within a level.
//! Formats of plain bytes have a filter in integers ([`bytes`]), and all else has one in floats ([`general`]).

mod bytes;
mod cube;
mod general;
mod levels;
mod outputs;
mod point;
mod query;
mod wrap;

use lanes::Lanes;
use shader_ir::{Lookup, TextureArgs, TextureOp};

use self::outputs::Outputs;
use crate::{Surface, Texture};

/// A lookup whose arguments and results are registers, each given as the position of its first vector.
#[derive(Clone, Debug)]
pub struct Sampling {
    pub op: TextureOp,
    pub args: TextureArgs<usize>,
    /// No result shares a register with an argument.
    pub results: [Option<usize>; 4],
}

/// A lookup in a complete texture.
struct Request<'a> {
    op: TextureOp,
    args: &'a TextureArgs<usize>,
    texture: &'a Texture,
    base: &'a Surface,
    /// For each vector of the batch, the lanes that need a result.
    active: &'a [u16],
}

impl Request<'_> {
    /// The vectors that have an active lane, each with its mask.
    #[inline(always)]
    fn groups(&self) -> impl Iterator<Item = (usize, u16)> {
        self.active.iter().copied().enumerate().filter(|&(_, mask)| mask != 0)
    }
}

impl Texture {
    /// Runs a lookup for the lanes in `active`, which has a mask for each vector of a register.
    pub fn sample(&self, sampling: &Sampling, registers: &mut [Lanes], active: &[u16]) {
        let Sampling { op, args, results } = sampling;
        let Some(base) = self.levels.first().filter(|base| !base.size().contains(&0)) else {
            return Outputs::incomplete(op.lookup, results).finish(registers, active.len());
        };
        let request = Request { op: *op, args, texture: self, base, active };
        let filters_bytes = bytes::can_filter(&request);
        let outputs = Outputs::new(&request, results, filters_bytes);
        let direct = &outputs.direct;
        match op.lookup {
            Lookup::Fetch => query::fetch(&request, direct, registers),
            Lookup::Size => query::size(&request, direct, registers),
            Lookup::QueryLevel => query::level(&request, direct, registers),
            Lookup::Gather(component) => general::gather(&request, component, direct, registers),
            _ if !filters_bytes => general::sample(&request, direct, registers),
            _ if levels::depend_on_scale(self) => bytes::sample_levels(&request, direct, registers),
            _ => bytes::sample_base(&request, direct, registers),
        }
        outputs.finish(registers, active.len());
    }
}
