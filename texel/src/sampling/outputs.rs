//! Routes a kernel's four values through the texture's swizzle, at no cost for each lane.

use lanes::{I32, LANES, Lanes, kernel};
use shader_ir::Lookup;

use super::Request;

/// The register that each of a kernel's values goes to, if it is wanted.
pub type Direct = [Option<usize>; 4];

#[derive(Clone, Copy)]
enum Source {
    Register(usize),
    Constant(u32),
}

#[derive(Default)]
pub struct Outputs {
    pub direct: Direct,
    /// Results that repeat another, or are constant.
    rest: [Option<(usize, Source)>; 4],
}

impl Outputs {
    pub fn incomplete(lookup: Lookup, results: &[Option<usize>; 4]) -> Self {
        let constant = |component: usize| match lookup {
            Lookup::Size | Lookup::QueryLevel => 0,
            Lookup::Gather(gathered) => f32::from(gathered == 3).to_bits(),
            _ => f32::from(component == 3).to_bits(),
        };
        let rest = std::array::from_fn(|index| Some((results[index]?, Source::Constant(constant(index)))));
        Self { direct: [None; 4], rest }
    }

    /// The kernels that filter bytes give their values in the order of the pixel's bytes, not of its channels.
    #[inline]
    pub fn new(request: &Request<'_>, results: &[Option<usize>; 4]) -> Self {
        if matches!(request.op.lookup, Lookup::Size | Lookup::QueryLevel | Lookup::Gather(_)) {
            return Self { direct: *results, rest: [None; 4] };
        }
        let (prepared, by_byte) = (request.prepared, request.is_bytes() && request.op.lookup != Lookup::Fetch);
        let mut outputs = Self::default();
        for index in 0..4 {
            let Some(result) = results[index] else { continue };
            let source = match prepared.sources[index] {
                Ok(channel) => {
                    let value =
                        if by_byte { prepared.format.channels[usize::from(channel % 4)].offset / 8 } else { channel };
                    match *outputs.direct[usize::from(value % 4)].get_or_insert(result) {
                        first if first == result => continue,
                        first => Source::Register(first),
                    }
                }
                Err(bits) => Source::Constant(bits),
            };
            outputs.rest[index] = Some((result, source));
        }
        outputs
    }

    #[inline]
    pub fn finish(&self, registers: &mut [Lanes], groups: usize) {
        for &(target, source) in self.rest.iter().flatten() {
            match source {
                Source::Register(first) => registers.copy_within(first..first + groups, target),
                Source::Constant(bits) => fill(&mut registers[target..target + groups], bits),
            }
        }
    }
}

kernel! {
    fn fill<S>(vectors: &mut [Lanes], bits: u32) {
        let value = Lanes::from(I32::<S>::from_array([bits; LANES]));
        for vector in vectors {
            *vector = value;
        }
    }
}
