//! Vertices from `glBegin` and `glEnd`, as buffers.

pub(crate) mod batch;
pub(crate) mod store;

use crate::state::legacy::immediate::{DEFAULT, Words};

/// Fixed function reads no generic attribute but the first, so materials that vary take the next locations.
pub(crate) const fn material_location(index: usize) -> u8 {
    1 + index as u8
}

/// How many components it takes to give this value.
pub fn needed_size(value: Words) -> u8 {
    (1..4).rev().find(|&index| value[index] != DEFAULT[index]).map_or(1, |index| index as u8 + 1)
}
