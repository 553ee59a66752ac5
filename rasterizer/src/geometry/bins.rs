//! Sorts a batch's triangles by the tiles that they may touch, keeping their order.

use super::Primitive;
use crate::tile::TILE;

/// Triangles in a row that touch the same tiles, as those of a mesh mostly do.
#[derive(Clone, Copy)]
pub struct Streak {
    /// The first column and row of tiles, then the last.
    tiles: [u16; 4],
    end: u32,
}

/// One list for each tile in the box around the batch.
#[derive(Default)]
pub struct Bins {
    min: [usize; 2],
    size: [usize; 2],
    /// Where each tile's entries start, and where the last one's end.
    starts: Vec<u32>,
    entries: Vec<u32>,
}

fn find_streaks(primitives: &[Primitive], streaks: &mut Vec<Streak>) {
    /// The bits that are left in each of four pixel positions once it is shifted down to a tile's.
    const KEPT: u64 = 0x0001_0001_0001_0001 * ((Primitive::BAND - 1) as u64 / TILE as u64);
    streaks.resize(primitives.len() + 1, Streak { tiles: [0; 4], end: 0 });
    let (mut len, mut last) = (0, u64::MAX);
    for (primitive, end) in primitives.iter().zip(1..) {
        let tiles = bytemuck::cast::<_, u64>([primitive.min, primitive.max]) >> TILE.ilog2() & KEPT;
        len += usize::from(tiles != last);
        (streaks[len - 1], last) = (Streak { tiles: bytemuck::cast(tiles), end }, tiles);
    }
    streaks.truncate(len);
}

impl Bins {
    /// The numbers of the triangles in a tile.
    #[inline]
    pub fn get(&self, tile: [usize; 2]) -> &[u32] {
        let [x, y] = [0, 1].map(|axis| tile[axis].wrapping_sub(self.min[axis]));
        if x >= self.size[0] || y >= self.size[1] {
            return &[];
        }
        let bin = y * self.size[0] + x;
        &self.entries[self.starts[bin] as usize..self.starts[bin + 1] as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.entries[..])
    }

    /// Calls `visit` for each bin of each streak, with the numbers of its triangles.
    #[inline(always)]
    fn for_each_bin(&mut self, streaks: &[Streak], mut visit: impl FnMut(&mut Self, usize, std::ops::Range<u32>)) {
        let mut start = 0;
        for &Streak { tiles, end } in streaks {
            let [left, bottom, right, top] = tiles.map(usize::from);
            for row in bottom - self.min[1]..top + 1 - self.min[1] {
                for column in left - self.min[0]..right + 1 - self.min[0] {
                    visit(self, row * self.size[0] + column, start..end);
                }
            }
            start = end;
        }
    }

    /// `streaks` is working memory.
    pub fn fill(&mut self, primitives: &[Primitive], streaks: &mut Vec<Streak>) {
        find_streaks(primitives, streaks);
        let (mut min, mut max) = ([u16::MAX; 2], [0; 2]);
        for streak in &*streaks {
            min = [0, 1].map(|axis| min[axis].min(streak.tiles[axis]));
            max = [0, 1].map(|axis| max[axis].max(streak.tiles[2 + axis]));
        }
        self.min = min.map(usize::from);
        self.size = [0, 1].map(|axis| usize::from((max[axis] + 1).saturating_sub(min[axis])));

        // Counts go two places up, so that placing the entries leaves each bin's start in its own place.
        self.starts.clear();
        self.starts.resize(self.size[0] * self.size[1] + 2, 0);
        self.for_each_bin(streaks, |bins, bin, numbers| bins.starts[bin + 2] += numbers.end - numbers.start);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, 0);
        self.for_each_bin(streaks, |bins, bin, numbers| {
            let first = bins.starts[bin + 1] as usize;
            bins.starts[bin + 1] += numbers.end - numbers.start;
            bins.entries[first..first + numbers.len()]
                .iter_mut()
                .zip(numbers)
                .for_each(|(entry, number)| *entry = number);
        });
    }
}
