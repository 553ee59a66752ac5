//! Routes a kernel's four values through the texture's swizzle, at no cost for each lane.

use lanes::{I32, Lanes, kernel, set_bits};
use shader_ir::Lookup;

/// The register that each of a kernel's values goes to, if it is wanted.
pub type Targets = [Option<usize>; 4];

#[derive(Clone, Copy, Debug)]
pub struct Routes {
    /// For each component of a result, the kernel's value that it is, or else its bits.
    sources: [Result<u8, u32>; 4],
    /// A bit for each component that is a constant, or a value that an earlier component is too.
    others: u8,
}

impl Routes {
    pub fn new(sources: [Result<u8, u32>; 4]) -> Self {
        let is_other = |index: usize| sources[index].is_err() || sources[..index].contains(&sources[index]);
        Self { sources, others: (0..4).fold(0, |bits, index| bits | u8::from(is_other(index)) << index) }
    }

    /// Each value goes to the first result that wants it.
    #[inline(always)]
    pub fn targets(&self, results: &[Option<usize>; 4]) -> Targets {
        let mut targets = [None; 4];
        for index in (0..4).rev() {
            if let (Ok(value), Some(result)) = (self.sources[index], results[index]) {
                targets[usize::from(value % 4)] = Some(result);
            }
        }
        targets
    }

    /// Fills the results that the kernel did not.
    #[inline(always)]
    pub fn finish(&self, results: &[Option<usize>; 4], targets: &Targets, registers: &mut [Lanes], groups: usize) {
        for index in set_bits(self.others) {
            match (results[index % 4], self.sources[index % 4].map(|value| targets[usize::from(value % 4)])) {
                (Some(target), Ok(Some(first))) if first != target => {
                    registers.copy_within(first..first + groups, target)
                }
                (Some(target), Err(bits)) => fill(&mut registers[target..target + groups], bits),
                _ => {}
            }
        }
    }
}

pub fn fill_incomplete(lookup: Lookup, results: &[Option<usize>; 4], registers: &mut [Lanes], groups: usize) {
    let constant = |component: usize| match lookup {
        Lookup::Size | Lookup::QueryLevel => 0,
        Lookup::Gather(gathered) => f32::from(gathered == 3).to_bits(),
        _ => f32::from(component == 3).to_bits(),
    };
    Routes::new(std::array::from_fn(|component| Err(constant(component))))
        .finish(results, &[None; 4], registers, groups);
}

kernel! {
    fn fill<S>(vectors: &mut [Lanes], bits: u32) {
        let value = Lanes::from(I32::<S>::splat(bits));
        for vector in vectors {
            *vector = value;
        }
    }
}
