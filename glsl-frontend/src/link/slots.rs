//! Places varyings in slots. One with a location lies there, and the others are packed into the words that are left.

use rustc_hash::FxHashMap;
use shader_ir::Slot;

use super::Port;
use super::varyings::End;
use crate::language::stage_name;
use crate::log::{Result, error, require};
use crate::tree::Variable;
use crate::types::{Leaf, Packing};

/// GLSL 4.60 §4.4.1: used or not, variables cannot share a component, and those that share a location must be alike.
pub fn check_locations(ends: &[End]) -> Result {
    let mut locations = FxHashMap::default();
    for (end, first) in ends.iter().filter(|end| !end.may_move).filter_map(|end| Some((end, end.explicit_word()?))) {
        let Variable { qualifiers, .. } = end.variable();
        let (name, mut leaves) = (end.variable().link_name(), Vec::new());
        require!(end.ty().scalars() <= Slot::GENERIC_WORDS.into(), "`{name}` does not fit in the locations");
        let start = Leaf::default().qualified(qualifiers).advanced(first);
        Packing::Locations.for_each_leaf(end.ty(), start, &mut |leaf| leaves.push(leaf));
        for Leaf { offset, scalar, interpolation, sampling, .. } in leaves {
            let kind = (scalar.is_float(), scalar.words(), interpolation, sampling, qualifiers.patch);
            let (known, taken) = locations.entry(offset / 4).or_insert((kind, 0));
            let components = ((1 << scalar.words()) - 1) << (offset % 4);
            require!(*taken & components == 0, "the location of `{name}` is taken");
            require!(*known == kind, "`{name}` shares a location with a variable of another type or interpolation");
            *taken |= components;
        }
    }
    Ok(())
}

/// The words that varyings can take.
pub struct Space {
    first: Slot,
    taken: Vec<bool>,
    /// How many may be used, and how far locations go.
    most: u32,
    used: u32,
    /// Where the search starts for a varying that has no location.
    pub first_free: usize,
}

impl Space {
    pub fn new(first: Slot, words: u32, most: u32) -> Self {
        Self { first, taken: vec![false; words as usize], most, used: 0, first_free: 0 }
    }

    pub fn place(&mut self, end: &End) -> Result<Port> {
        let (name, ty, most) = (end.variable().link_name(), end.ty(), self.most);
        let full = || error!("the {} shader passes more than {most} components between stages", stage_name(end.stage));
        let size = Packing::Words.size(ty, false);
        self.used += size;
        if self.used > most {
            return Err(full());
        }
        let words_at = |start: usize, packing: Packing| {
            let mut words = Vec::new();
            packing.for_each_leaf(ty, Leaf::default().advanced(start as u32), &mut |leaf| {
                words.extend((leaf.offset..).take(leaf.scalar.words()))
            });
            words
        };
        let is_free = |start: u32| {
            words_at(start as usize, Packing::Locations)
                .iter()
                .all(|&word| self.taken.get(word as usize) != Some(&true))
        };
        let (start, packing) = match end.explicit_word().filter(|&word| !end.may_move || is_free(word)) {
            Some(word) => (word as usize, Packing::Locations),
            None => (
                self.first_free
                    + self.taken[self.first_free..]
                        .windows(size as usize)
                        .position(|run| !run.contains(&true))
                        .ok_or_else(full)?,
                Packing::Words,
            ),
        };
        for word in words_at(start, packing) {
            require!(word < most || packing == Packing::Words, "the location of `{name}` is out of range");
            require!(!std::mem::replace(&mut self.taken[word as usize], true), "the location of `{name}` is taken");
        }
        Ok(Port::Slots(self.first.offset(start), packing))
    }
}
