//! Sorts a batch's triangles by the tiles that they may touch, keeping their order.

use std::ops::Range;

use super::Primitive;
use crate::tile::TILE;

/// One list for each tile in the box around the batch.
#[derive(Default)]
pub struct Bins {
    min: [usize; 2],
    size: [usize; 2],
    /// Where each tile's entries start, and where the last one's end.
    starts: Vec<u32>,
    entries: Vec<u32>,
}

fn tiles(min: [u16; 2], max: [u16; 2], axis: usize) -> Range<usize> {
    usize::from(min[axis]) / TILE..usize::from(max[axis]) / TILE + 1
}

impl Bins {
    /// The numbers of the triangles in a tile.
    pub fn get(&self, tile: [usize; 2]) -> &[u32] {
        let [x, y] = [0, 1].map(|axis| tile[axis].wrapping_sub(self.min[axis]));
        if x >= self.size[0] || y >= self.size[1] {
            return &[];
        }
        let bin = y * self.size[0] + x;
        &self.entries[self.starts[bin] as usize..self.starts[bin + 1] as usize]
    }

    #[inline(always)]
    fn for_each_bin(&mut self, primitive: &Primitive, mut visit: impl FnMut(&mut Self, usize)) {
        let [columns, rows] = [0, 1].map(|axis| tiles(primitive.min, primitive.max, axis));
        let first = (rows.start - self.min[1]) * self.size[0] + columns.start - self.min[0];
        if columns.len() == 1 && rows.len() == 1 {
            return visit(self, first);
        }
        for row in 0..rows.len() {
            (0..columns.len()).for_each(|column| visit(self, first + row * self.size[0] + column));
        }
    }

    pub fn fill(&mut self, primitives: &[Primitive]) {
        let (mut min, mut max) = ([u16::MAX; 2], [0; 2]);
        for primitive in primitives {
            min = [0, 1].map(|axis| min[axis].min(primitive.min[axis]));
            max = [0, 1].map(|axis| max[axis].max(primitive.max[axis]));
        }
        self.min = [0, 1].map(|axis| tiles(min, max, axis).start);
        self.size = [0, 1].map(|axis| tiles(min, max, axis).len());

        // Counts go two places up, so that placing the entries leaves each bin's start in its own place.
        self.starts.clear();
        self.starts.resize(self.size[0] * self.size[1] + 2, 0);
        primitives.iter().for_each(|primitive| self.for_each_bin(primitive, |bins, bin| bins.starts[bin + 2] += 1));
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, 0);
        for (number, primitive) in primitives.iter().enumerate() {
            self.for_each_bin(primitive, |bins, bin| {
                bins.entries[bins.starts[bin + 1] as usize] = number as u32;
                bins.starts[bin + 1] += 1;
            });
        }
    }
}
