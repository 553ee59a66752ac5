//! What one shader leaves for the next.

use lanes::{I32, Isa, Lanes, Mask, Shared, kernel};
use shader_ir::Slot;
use shader_vm::Register;

use crate::program::VertexStage;
use shader_ir::link::default_bits;

/// One column for each of a list of slots, and one row for each vertex or patch.
#[derive(Default)]
pub struct Table {
    words: Vec<u32>,
    rows: usize,
}

impl Table {
    pub fn reset(&mut self, slots: &[Slot], rows: usize) {
        self.rows = rows;
        self.words.clear();
        slots.iter().for_each(|&slot| self.words.resize(self.words.len() + rows, default_bits(slot)));
    }

    pub fn column(&mut self, column: usize) -> &mut [u32] {
        &mut self.words[column * self.rows..][..self.rows]
    }

    /// Keeps the outputs of a batch of `len` lanes, from row `first` on.
    pub fn keep(&mut self, stage: &VertexStage, registers: &[Lanes], first: usize, len: usize) {
        for &(slot, register) in stage.code.outputs() {
            if let Ok(column) = stage.outputs.binary_search(&slot) {
                self.column(column)[first..first + len]
                    .copy_from_slice(&bytemuck::cast_slice(&registers[register..])[..len]);
            }
        }
    }
}

/// A table, as primitives or patches of `size` vertices each.
pub struct View<'a> {
    pub table: &'a mut Table,
    pub slots: &'a [Slot],
    /// The row of each vertex. Without it they follow one another.
    pub corners: Option<&'a [u32]>,
    pub size: usize,
}

/// An instruction that names slot `first + index` of a vertex.
pub struct Access<'a> {
    pub first: Slot,
    pub len: u16,
    /// The vertex and the index, and then the word for a store.
    pub args: &'a [Register],
    /// The primitive that each lane works on.
    pub owners: &'a [Lanes],
    pub active: &'a [u16],
}

impl View<'_> {
    /// Where each lane's word is, and the lanes that have one.
    #[inline(always)]
    fn locate<S: Isa>(
        &self,
        access: &Access<'_>,
        column: usize,
        registers: &[Lanes],
        group: usize,
    ) -> (I32<S>, Mask<S>) {
        let (vertex, index) =
            (registers[access.args[0] + group].int::<S>(), registers[access.args[1] + group].int::<S>());
        let inside = vertex.less_unsigned(self.size as i32)
            & index.less_unsigned(i32::from(access.len))
            & Mask::from_bits(access.active[group]);
        let mut row = access.owners[group].int() * self.size as i32 + vertex;
        if let Some(corners) = self.corners {
            row = I32::gather_words(Shared::of(corners), row, inside);
        }
        ((index + column as i32) * self.table.rows as i32 + row, inside)
    }

    fn column(&self, slot: Slot) -> usize {
        self.slots.partition_point(|&other| other < slot)
    }
}

kernel! {
    pub fn load<S>(view: &View<'_>, access: &Access<'_>, result: Register, registers: &mut [Lanes]) {
        let column = view.column(access.first);
        for group in 0..access.active.len() {
            let (positions, inside) = view.locate::<S>(access, column, registers, group);
            registers[result + group] = I32::gather_words(Shared::of(&view.table.words), positions, inside).into();
        }
    }
}

kernel! {
    pub fn store<S>(view: &mut View<'_>, access: &Access<'_>, registers: &[Lanes]) {
        let column = view.column(access.first);
        for group in 0..access.active.len() {
            let (positions, inside) = view.locate::<S>(access, column, registers, group);
            registers[access.args[2] + group].int().scatter_words(&mut view.table.words, positions, inside);
        }
    }
}
