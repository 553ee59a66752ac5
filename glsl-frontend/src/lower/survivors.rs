//! Finds which of a stage's inputs and uniforms survive optimisation, before any of them has a port.
//!
//! The stage is lowered as a probe, in which each such variable lives in a storage buffer of its own, and the accesses
//! that the optimiser leaves are traced back by their buffer.

use shader_ir::{Op, Space, Stage, Value, passes};

use super::home::{Home, to_words};
use super::{Lowerer, lower_as};
use crate::Limits;
use crate::builtins::Binding;
use crate::link::{Global, MergedStage};
use crate::log::Result;
use crate::memory::{self, BYTES_FOR_OPTIMISED_VALUE};
use crate::qualifiers::Storage;
use crate::types::{Leaf, Packing, contents};

/// The buffers that each global has: one for each element, if it is an array of blocks. Those before the first
/// global's are left to atomic counters and outputs.
const BUFFERS: u32 = 1 << 10;
const PACKING: Packing = Packing::Std430;

fn is_probed(stage: Stage, Global { variable, .. }: &Global) -> bool {
    let has_port =
        matches!(variable.builtin, None | Some(Binding::Attribute(_) | Binding::Varying(_) | Binding::PerVertex));
    let comes_from_outside = match variable.qualifiers.storage {
        Storage::In | Storage::Uniform | Storage::Buffer | Storage::Subroutine => true,
        Storage::Out => stage == Stage::TessControl || variable.qualifiers.is_fetched,
        _ => false,
    };
    has_port && comes_from_outside && !variable.ty.contains(contents::COUNTER)
}

/// Each global's [`Global::live_len`]. Their sizes must be closed.
pub fn live_lens(stage: &MergedStage, limits: &Limits) -> Result<Vec<u32>> {
    let probe = lower_as(stage, limits, true)?.shader;
    memory::ensure(probe.value_count() * BYTES_FOR_OPTIMISED_VALUE)?;
    let shader = passes::optimize(probe);

    let is_kept = |global: &Global| {
        let is_traced = is_probed(stage.stage, global) && global.variable.qualifiers.storage != Storage::Out;
        let overflows = global.variable.block().is_some() && global.variable.ty.instances() > BUFFERS;
        global.is_active && (!is_traced || overflows)
    };
    let mut lens: Vec<u32> = stage.globals.iter().map(|global| if is_kept(global) { u32::MAX } else { 0 }).collect();
    let mut picks_blocks = false;
    shader.for_each_inst(|inst| {
        let (Op::LoadMemory(space) | Op::StoreMemory(space) | Op::AtomicMemory(space, _) | Op::MemorySize(space)) =
            inst.op
        else {
            return;
        };
        let constant = |at: usize| inst.args.get(at).and_then(|&value| shader.constant(value)).map(|bits| bits as u32);
        let Some(buffer) = constant(0).filter(|_| space == Space::Storage) else {
            picks_blocks |= space == Space::Storage;
            return;
        };
        let position = ((buffer / BUFFERS) as usize).wrapping_sub(1);
        let Some((len, Global { variable, .. })) = lens.get_mut(position).zip(stage.globals.get(position)) else {
            return;
        };
        let element = match constant(1) {
            _ if !variable.ty.is_array() => 0,
            _ if variable.block().is_some() => buffer % BUFFERS / variable.ty.element().instances(),
            Some(offset) => offset / PACKING.step(&variable.ty, Leaf::default()).1.max(1),
            None => u32::MAX,
        };
        *len = element.saturating_add(1).max(*len);
    });
    // A computed buffer could belong to any array of blocks.
    for (len, Global { variable, .. }) in lens.iter_mut().zip(&stage.globals) {
        if picks_blocks && variable.block().is_some() && variable.ty.is_array() {
            *len = u32::MAX;
        }
    }
    Ok(lens)
}

impl Lowerer<'_> {
    /// Where the global at `position` lives, if this is a probe and gives it a buffer.
    pub(super) fn probed_home(&self, position: usize) -> Option<Home> {
        let index = (position as u32 + 1).wrapping_mul(BUFFERS);
        let has_buffer = self.is_probe && is_probed(self.stage.stage, &self.stage.globals[position]);
        has_buffer.then_some(Home::Memory { space: Space::Storage, index, offset: 0, packing: PACKING })
    }

    pub(super) fn keep_alive(&mut self, values: &[Value]) {
        let zero = self.builder.i32(0);
        for &value in values {
            for word in to_words(&mut self.builder, value) {
                self.builder.effect(Op::StoreMemory(Space::Storage), &[zero, zero, word]);
            }
        }
    }
}
