//! Which part of a resource is used, and how.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Read,
    Write,
}

impl Access {
    #[inline]
    pub fn conflicts_with(self, other: Self) -> bool {
        self == Self::Write || other == Self::Write
    }
}

/// A box along the bytes of a row, the rows and the layers. A buffer is one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub min: [u32; 3],
    /// One past the last.
    pub max: [u32; 3],
}

impl Extent {
    pub const ALL: Self = Self { min: [0; 3], max: [u32::MAX; 3] };

    /// Part of a buffer.
    #[inline]
    pub fn bytes(range: Range<usize>) -> Self {
        let [start, end] = [range.start, range.end].map(|edge| edge.try_into().unwrap_or(u32::MAX));
        Self { min: [start, 0, 0], max: [end, 1, 1] }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.min[axis] >= self.max[axis])
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.min[axis].max(other.min[axis]) < self.max[axis].min(other.max[axis]))
    }

    #[inline]
    pub fn contains(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    /// The least box around both.
    #[inline]
    pub fn hull(&self, other: &Self) -> Self {
        Self {
            min: std::array::from_fn(|axis| self.min[axis].min(other.min[axis])),
            max: std::array::from_fn(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    #[inline]
    pub fn volume(&self) -> u64 {
        (0..3).fold(1, |volume, axis| volume.saturating_mul(self.max[axis].saturating_sub(self.min[axis]).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_boxes_that_share_a_byte_overlap() {
        let [first, touching, across, empty] = [0..8, 8..16, 7..9, 4..4].map(Extent::bytes);
        assert_eq!(
            [touching, across, empty, Extent::ALL].map(|other| first.overlaps(&other)),
            [false, true, false, true]
        );
        let layer = |layer: u32| Extent { min: [0, 0, layer], max: [64, 64, layer + 1] };
        assert!(!layer(0).overlaps(&layer(1)) && layer(0).hull(&layer(2)).contains(&layer(1)));
    }
}
