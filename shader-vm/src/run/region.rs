//! Runs a region of native code.

use lanes::{Lanes, Shared};
use shader_ir::Space;
use shader_native::{Buffer, Module, RegionBatch};

use super::budget::Budget;
use super::{GroupMasks, Host, IDLE, SharedMemory};
use crate::Bindings;
use crate::code::RegionStep;

pub struct Call<'a> {
    pub module: &'a Module,
    pub region: &'a RegionStep,
    pub bindings: &'a Bindings<'a>,
    pub vectors: &'a mut [Lanes],
    pub scalars: &'a [u32],
    pub discarded: GroupMasks,
    pub budget: &'a mut Budget,
}

impl Call<'_> {
    /// Says whether it ended in time.
    #[inline(never)]
    pub fn run(mut self, mut active: GroupMasks, host: &mut dyn Host) -> bool {
        if !self.region.reads_shared_memory {
            return self.run_with(active, &[]);
        }
        // Each work group is run by itself, with its own memory.
        let SharedMemory { words, starts, len } = host.shared_memory();
        while let Some(first) = active.iter().position(|&mask| mask != 0) {
            let (start, mut own) = (starts[first].0[0], IDLE);
            for (group, _) in starts.iter().enumerate().take(own.len()).filter(|(_, starts)| starts.0[0] == start) {
                own[group] = std::mem::take(&mut active[group]);
            }
            if !self.run_with(own, &Shared::of(words)[start as usize..][..len as usize]) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn run_with(&mut self, active: GroupMasks, shared: &[Shared<u32>]) -> bool {
        let (mut turns, bindings) = (self.budget.native_turns, self.bindings);
        let has_time = &mut || self.budget.has_time();
        let batch = RegionBatch {
            vectors: self.vectors,
            scalars: self.scalars,
            active,
            discarded: self.discarded,
            turns: &mut turns,
            has_time,
        };
        let is_in_time = self.module.run(
            self.region.number,
            batch,
            |buffer| match *buffer {
                Buffer::Memory(Space::Shared, _) => shared,
                Buffer::Memory(space, index) => Shared::cast(bindings.bytes(space, index)),
                Buffer::Table(ref table) => Shared::of(table),
            },
            |index| bindings.resources.texture(index).map(|texture| &**texture),
        );
        self.budget.native_turns = turns;
        is_in_time
    }
}
