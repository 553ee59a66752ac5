//! Steps that name a texture, a buffer or an image, which lanes from different draws or work groups may disagree on.

use lanes::{LANES, Lanes, set_bits};
use shader_ir::{Op, Space};
use shader_native::Lookups;
use smallvec::SmallVec;
use texel::{Sampling, Texture};

use super::reports::Locations;
use super::{GroupMasks, IDLE, LaneBatch, images, indexing, memory};
use crate::code::{Access, Operand, Register};
use crate::{Bindings, MAX_GROUPS};

impl LaneBatch<'_> {
    /// Runs `step` once for each value that `index` has, on the lanes that have it.
    #[inline(always)]
    fn for_each_object(&mut self, index: Operand, results: &[Register], mut step: impl FnMut(&mut LaneBatch<'_>, u32)) {
        match index {
            Operand::Scalar(scalar) => step(self, self.scalars[scalar]),
            Operand::Register(index) => self.for_each_value(index, results, &mut step),
        }
    }

    fn for_each_value(&mut self, index: Register, results: &[Register], step: &mut dyn FnMut(&mut LaneBatch<'_>, u32)) {
        let (groups, mut pending) = (self.active.len(), IDLE);
        pending[..groups].copy_from_slice(self.active);
        // A step writes whole vectors, so each value's lanes are set aside until all are done.
        let mut merged: Vec<[Lanes; MAX_GROUPS]> = Vec::new();
        while let Some(first) = pending.iter().position(|&mask| mask != 0) {
            let value = self.registers[index + first].0[pending[first].trailing_zeros() as usize];
            let mut chosen: GroupMasks = IDLE;
            for group in first..groups {
                let indices = &self.registers[index + group].0;
                chosen[group] =
                    pending[group] & (0..LANES).fold(0, |mask, lane| mask | u16::from(indices[lane] == value) << lane);
                pending[group] &= !chosen[group];
            }
            step(&mut LaneBatch { registers: self.registers, scalars: self.scalars, active: &chosen[..groups] }, value);
            if merged.is_empty() && pending == IDLE {
                return;
            }
            merged.resize(results.len(), [Lanes::ZERO; MAX_GROUPS]);
            for (vectors, &result) in merged.iter_mut().zip(results) {
                for group in first..groups {
                    set_bits(chosen[group])
                        .for_each(|lane| vectors[group].0[lane] = self.registers[result + group].0[lane]);
                }
            }
        }
        for (vectors, &result) in merged.iter().zip(results) {
            self.registers[result..result + groups].copy_from_slice(&vectors[..groups]);
        }
    }

    #[inline]
    pub(super) fn sample(
        &mut self,
        texture: Operand,
        sampling: &Sampling,
        bindings: &Bindings<'_>,
        lookups: &mut Lookups,
        locations: &Locations,
    ) {
        let step = |batch: &mut LaneBatch<'_>, index: u32| {
            if let Some(reporter) = &bindings.resources.reporter {
                batch.report_lookup(&**reporter, index, sampling, bindings, locations);
            }
            match bindings.resources.texture(index) {
                Some(texture) => lookups.sample(texture, sampling, batch.registers, batch.active),
                None => lookups.sample(&Texture::incomplete(), sampling, batch.registers, batch.active),
            }
        };
        let results: SmallVec<[Register; 4]> = match texture {
            Operand::Scalar(_) => SmallVec::new(),
            Operand::Register(_) => sampling.results.into_iter().flatten().collect(),
        };
        self.for_each_object(texture, &results, step);
    }

    /// Uses a buffer or an image. Only the lanes in `writers` may change it.
    pub(super) fn access(&mut self, access: &Access, bindings: &Bindings<'_>, writers: &[u16], locations: &Locations) {
        if let Some(reporter) = &bindings.resources.reporter {
            self.for_each_object(access.args[0], &[], |batch, index| {
                batch.report_access(&**reporter, access, bindings, index, writers, locations);
            });
        }
        self.for_each_object(access.args[0], &access.results, |batch, index| match access.op {
            Op::LoadMemory(space) => {
                indexing::load_words(batch, bindings.bytes(space, index), access.args[1], 2, &access.results);
            }
            Op::MemorySize(space) => {
                let size = Lanes([bindings.bytes(space, index).len() as u32; LANES]);
                batch.registers[access.results[0]..][..batch.active.len()].fill(size);
            }
            Op::StoreMemory(_) | Op::AtomicMemory(..) => {
                let words = bindings.buffer(Space::Storage, index).map(|range| range.words()).unwrap_or_default();
                memory::write_buffer(batch, access, words, writers);
            }
            _ => {
                let image = bindings.resources.image(index);
                images::run(batch, access, image, writers);
            }
        });
    }
}
