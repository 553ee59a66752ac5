//! Current vertex attributes and materials.

use shader_ir::{MaterialProperty as Property, attribute};

use super::lighting::{PROPERTIES, material_index};
use crate::objects::dirty::Dirty;
use crate::state::GlState;

/// The bits of four floats or integers.
pub(crate) type Words = [u32; 4];

/// The vertex attribute locations, then the material properties.
pub(crate) const SLOTS: usize = attribute::COUNT + 2 * PROPERTIES;

pub(crate) type Current = [Words; SLOTS];

const ONE: u32 = 1_f32.to_bits();
pub const DEFAULT: Words = [0, 0, 0, ONE];

pub(crate) const fn material_slot(index: usize) -> u8 {
    (attribute::COUNT + index) as u8
}

pub(crate) struct CurrentValues(pub Current);

impl Default for CurrentValues {
    fn default() -> Self {
        let mut current = [DEFAULT; SLOTS];
        current[usize::from(attribute::NORMAL)][2] = ONE;
        current[usize::from(attribute::COLOR)] = [ONE; 4];
        current[usize::from(attribute::EDGE_FLAG)][0] = ONE;
        current[usize::from(attribute::COLOR_INDEX)][0] = ONE;
        for side in 0..2 {
            for (property, gray) in [(Property::Ambient, 0.2_f32), (Property::Diffuse, 0.8)] {
                current[usize::from(material_slot(material_index(side, property)))][..3].fill(gray.to_bits());
            }
        }
        Self(current)
    }
}

impl GlState {
    /// The value that a location has while its array is disabled.
    #[inline]
    pub(crate) fn current_attribute(&self, location: u8) -> Words {
        self.legacy.current.0[usize::from(location)]
    }

    #[inline]
    pub(crate) fn edit_current(&mut self) -> &mut Current {
        self.dirty |= Dirty::CURRENT;
        &mut self.legacy.current.0
    }

    /// For values that go into an open batch. `note_batch_drawn` marks them all at once, which spares each vertex a
    /// store.
    #[inline(always)]
    pub(crate) fn current_for_batch(&mut self) -> &mut Current {
        &mut self.legacy.current.0
    }

    pub(crate) fn note_batch_drawn(&mut self) {
        self.dirty |= Dirty::CURRENT;
    }
}
