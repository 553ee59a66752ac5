//! Routes a kernel's four values through the texture's swizzle, at no cost for each lane.

use lanes::{I32, Isa, LANES, Lanes};
use shader_ir::Lookup;

use super::Request;
use crate::{Format, Swizzle};

/// The register that each of a kernel's values goes to, if it is wanted.
pub type Direct = [Option<usize>; 4];

#[derive(Clone, Copy)]
enum Source {
    Register(usize),
    Constant(u32),
}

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

    /// With `by_byte`, the kernel's values are in the order of the pixel's bytes, not of its channels.
    pub fn new(request: &Request<'_>, results: &[Option<usize>; 4], by_byte: bool) -> Self {
        if matches!(request.op.lookup, Lookup::Size | Lookup::QueryLevel | Lookup::Gather(_)) {
            return Self { direct: *results, rest: [None; 4] };
        }
        let format = &request.base.format;
        let mut outputs = Self { direct: [None; 4], rest: [None; 4] };
        for (index, &swizzle) in request.texture.swizzle.iter().enumerate() {
            let Some(result) = results[index] else { continue };
            let source = match swizzled(format, swizzle) {
                Ok(channel) => {
                    let value = if by_byte { usize::from(format.channels[channel].offset / 8) } else { channel };
                    match *outputs.direct[value].get_or_insert(result) {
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

    pub fn finish(&self, registers: &mut [Lanes], groups: usize) {
        for &(target, source) in self.rest.iter().flatten() {
            match source {
                Source::Register(first) => registers.copy_within(first..first + groups, target),
                Source::Constant(bits) => registers[target..target + groups].fill(Lanes([bits; LANES])),
            }
        }
    }
}

/// The channel that a swizzle reads, or else the bits of the constant that it gives.
pub fn swizzled(format: &Format, swizzle: Swizzle) -> Result<usize, u32> {
    match swizzle {
        Swizzle::Zero => Err(0),
        Swizzle::One => Err(format.one()),
        _ if format.has(swizzle as usize) => Ok(swizzle as usize),
        Swizzle::Alpha => Err(format.one()),
        _ => Err(0),
    }
}

#[inline(always)]
pub fn write<S: Isa>(direct: &Direct, registers: &mut [Lanes], group: usize, values: [I32<S>; 4]) {
    for index in 0..4 {
        if let Some(register) = direct[index] {
            registers[register + group] = values[index].into();
        }
    }
}
