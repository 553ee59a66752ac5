//! Where a running program's vectors are.

use lanes::{Column, I32, Isa, Registers};
use texel::sampling::Request;

use super::{PLACES, Portable, Slot};

#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub column: Column<'a>,
    /// Zero if all groups share the first vector.
    group_mask: usize,
}

impl Operand<'_> {
    #[inline(always)]
    pub fn get<S: Isa>(self, group: usize) -> I32<S> {
        self.column.int(group & self.group_mask)
    }

    #[inline(always)]
    pub fn set<S: Isa>(self, group: usize, value: I32<S>) {
        self.column.set(group & self.group_mask, value);
    }
}

pub struct LookupBatch<'a> {
    pub program: &'a Portable,
    pub request: &'a Request<'a>,
    /// The working memory, and the shader's registers.
    pub spaces: [Registers<'a>; 2],
    pub places: &'a [usize; PLACES],
}

impl<'a> LookupBatch<'a> {
    #[inline(always)]
    pub fn operand(&self, slot: Slot) -> Operand<'a> {
        let first = self.places[usize::from(slot.place)] + usize::from(slot.first);
        Operand { column: self.spaces[usize::from(slot.place != 0)].column(first), group_mask: slot.group_mask.into() }
    }
}
