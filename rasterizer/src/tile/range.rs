//! A box of tiles.

use texel::Region;

use super::TILE;
use crate::Rect;

/// The columns, rows and layers from `min` up to but not including `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TileRange {
    pub min: [u32; 3],
    pub max: [u32; 3],
}

impl TileRange {
    /// Those that a rectangle touches, in the first `layers` layers. It has no negative edge.
    pub fn over(rect: Rect, layers: u32) -> Self {
        let ([left, bottom], [right, top]) = (rect.min.map(i32::cast_unsigned), rect.max.map(i32::cast_unsigned));
        let side = TILE as u32;
        match rect.is_empty() {
            true => Self::default(),
            false => {
                Self { min: [left / side, bottom / side, 0], max: [right.div_ceil(side), top.div_ceil(side), layers] }
            }
        }
    }

    fn size(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.max[axis].saturating_sub(self.min[axis]) as usize)
    }

    pub fn len(&self) -> usize {
        self.size().iter().product()
    }

    /// The tile with this number, counting along each row in turn.
    pub fn get(&self, number: usize) -> [u32; 3] {
        let [columns, rows, _] = self.size();
        let within = [number % columns, number / columns % rows, number / (columns * rows)];
        std::array::from_fn(|axis| self.min[axis] + within[axis] as u32)
    }

    #[inline]
    pub fn contains(&self, tile: [u32; 3]) -> bool {
        (0..3).all(|axis| self.min[axis] <= tile[axis] && tile[axis] < self.max[axis])
    }

    pub fn hull(self, other: Self) -> Self {
        match (self.len(), other.len()) {
            (0, _) => other,
            (_, 0) => self,
            _ => Self {
                min: std::array::from_fn(|axis| self.min[axis].min(other.min[axis])),
                max: std::array::from_fn(|axis| self.max[axis].max(other.max[axis])),
            },
        }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self {
            min: std::array::from_fn(|axis| self.min[axis].max(other.min[axis])),
            max: std::array::from_fn(|axis| self.max[axis].min(other.max[axis])),
        }
    }

    /// Their pixels, with those that lie past a framebuffer's edge.
    pub fn pixels(&self) -> Region {
        let (scale, size) = ([TILE as u32, TILE as u32, 1], self.size());
        Region {
            origin: std::array::from_fn(|axis| self.min[axis] * scale[axis]),
            size: std::array::from_fn(|axis| size[axis] as u32 * scale[axis]),
        }
    }
}
