//! Sorts a batch's triangles by the tiles and layers that they may touch, keeping their order.

use super::{Primitive, ShadingRange};
use crate::SUBPIXEL_BITS;
use crate::tile::{TILE, TileRange};

/// A triangle whose box has more tiles than this is binned by its edges, since a thin one misses most of them.
const MOST_BOXED_TILES: usize = 8;

/// A triangle's edges, measured in tiles.
struct Outline {
    /// For those that bound it on the left and on the right: the x at which each crosses y = 0, and its change with y. One that
    /// is absent is infinitely far away.
    sides: [[[f64; 2]; 2]; 2],
}

impl Outline {
    fn of(primitive: &Primitive) -> Self {
        let mut sides = [f64::NEG_INFINITY, f64::INFINITY].map(|x| [[x, 0.0]; 2]);
        let (mut counts, unit) = ([0; 2], 1.0 / f64::from((TILE as u32) << SUBPIXEL_BITS));
        for [start, step] in primitive.edges().into_iter().filter(|[_, step]| step[1] != 0) {
            // The inside is to the left of each edge, so one that rises is on the right.
            let (side, slope) = (usize::from(step[1] > 0), f64::from(step[0]) / f64::from(step[1]));
            sides[side][counts[side] % 2] = [(f64::from(start[0]) - f64::from(start[1]) * slope) * unit, slope];
            counts[side] += 1;
        }
        Self { sides }
    }

    /// Those of `columns` that it may touch in a row.
    fn columns(&self, row: usize, columns: std::ops::Range<usize>) -> std::ops::Range<usize> {
        /// Far more than rounding can move an edge by.
        const MARGIN: f64 = 1.0 / TILE as f64;
        let at = |[x, slope]: [f64; 2], top: bool| x + slope * (row + usize::from(top)) as f64;
        let [left, other] = self.sides[0].map(|edge| at(edge, edge[1] < 0.0));
        let first = (left.max(other) - MARGIN) as usize;
        let [right, other] = self.sides[1].map(|edge| at(edge, edge[1] > 0.0));
        first.max(columns.start)..((right.min(other) + MARGIN + 1.0) as usize).min(columns.end)
    }
}

/// Triangles in a row that touch the same tiles, as those of a mesh mostly do.
#[derive(Clone, Copy)]
pub struct BinGroup {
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
    layers: std::ops::Range<u32>,
    /// If there are several layers, the entries go layer by layer, and these take the place of `starts`: where each
    /// layer's start, and the bin of each.
    layer_starts: Vec<u32>,
    entry_bins: Vec<u32>,
}

fn find_groups(primitives: &[Primitive], bin_groups: &mut Vec<BinGroup>) {
    /// The bits that are left in each of four pixel positions once it is shifted down to a tile's.
    const KEPT: u64 = 0x0001_0001_0001_0001 * ((Primitive::BAND - 1) as u64 / TILE as u64);
    bin_groups.resize(primitives.len() + 1, BinGroup { tiles: [0; 4], end: 0 });
    let (mut len, mut last) = (0, u64::MAX);
    for (primitive, end) in primitives.iter().zip(1..) {
        let tiles = bytemuck::cast::<_, u64>([primitive.min, primitive.max]) >> TILE.ilog2() & KEPT;
        len += usize::from(tiles != last);
        (bin_groups[len - 1], last) = (BinGroup { tiles: bytemuck::cast(tiles), end }, tiles);
    }
    bin_groups.truncate(len);
}

/// Turns counts into running totals, and gives the last.
fn accumulate(counts: &mut [u32]) -> u32 {
    counts.iter_mut().fold(0, |total, count| {
        *count += total;
        *count
    })
}

impl Bins {
    /// The numbers of the triangles in a tile.
    #[inline]
    pub fn get(&self, tile: [usize; 2], layer: u32) -> &[u32] {
        let [x, y] = [0, 1].map(|axis| tile[axis].wrapping_sub(self.min[axis]));
        if x >= self.size[0] || y >= self.size[1] {
            return &[];
        }
        let bin = y * self.size[0] + x;
        let at = layer.wrapping_sub(self.layers.start) as usize;
        let Some(&[start, end, ..]) = self.layer_starts.get(at..) else {
            return &self.entries[self.starts[bin] as usize..self.starts[bin + 1] as usize];
        };
        let bins = &self.entry_bins[start as usize..end as usize];
        let first = bins.partition_point(|&other| other < bin as u32);
        &self.entries[start as usize + first..][..bins[first..].partition_point(|&other| other == bin as u32)]
    }

    pub fn reach(&self) -> TileRange {
        let ([left, bottom], [columns, rows]) = (self.min.map(|edge| edge as u32), self.size.map(|side| side as u32));
        TileRange { min: [left, bottom, self.layers.start], max: [left + columns, bottom + rows, self.layers.end] }
    }

    fn lists(&self) -> impl Iterator<Item = &Vec<u32>> {
        [&self.starts, &self.entries, &self.layer_starts, &self.entry_bins].into_iter()
    }

    pub fn capacity(&self) -> usize {
        self.lists().map(Vec::capacity).sum::<usize>() * size_of::<u32>()
    }

    /// Comes after `fill`. Runs in no layer of the framebuffer must have been left out. The lists are working memory.
    pub fn sort_by_layer(&mut self, runs: &[ShadingRange], [layers, unsorted]: &mut [Vec<u32>; 2]) {
        let (first, last) = runs.iter().fold((u32::MAX, 0), |(min, max), run| (min.min(run.layer), max.max(run.layer)));
        self.layers = first..last + 1;
        self.layer_starts.clear();
        self.entry_bins.clear();
        if first >= last {
            return;
        }
        layers.clear();
        runs.iter().for_each(|run| layers.resize(run.end as usize, run.layer - first));
        // A counting sort, as in `fill`, which keeps the order of the bins and that within each.
        self.layer_starts.resize(self.layers.len() + 2, 0);
        self.entries.iter().for_each(|&number| self.layer_starts[layers[number as usize] as usize + 2] += 1);
        accumulate(&mut self.layer_starts);
        unsorted.clone_from(&self.entries);
        self.entry_bins.resize(unsorted.len(), 0);
        for (range, bin) in self.starts[..=self.size[0] * self.size[1]].windows(2).zip(0..) {
            for &number in &unsorted[range[0] as usize..range[1] as usize] {
                let next = &mut self.layer_starts[layers[number as usize] as usize + 1];
                (self.entries[*next as usize], self.entry_bins[*next as usize]) = (number, bin);
                *next += 1;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.lists().map(Vec::len).sum::<usize>() * size_of::<u32>()
    }

    /// Calls `visit` for each bin of each group, with the numbers of its triangles.
    #[inline(always)]
    fn for_each_bin(
        &mut self,
        primitives: &[Primitive],
        bin_groups: &[BinGroup],
        mut visit: impl FnMut(&mut Self, usize, std::ops::Range<u32>),
    ) {
        let mut start = 0;
        for &BinGroup { tiles, end } in bin_groups {
            let [left, bottom, right, top] = tiles.map(usize::from);
            if right > left && top > bottom && (right - left + 1) * (top - bottom + 1) > MOST_BOXED_TILES {
                for number in std::mem::replace(&mut start, end)..end {
                    let outline = Outline::of(&primitives[number as usize]);
                    for row in bottom..=top {
                        for column in outline.columns(row, left..right + 1) {
                            visit(self, (row - self.min[1]) * self.size[0] + column - self.min[0], number..number + 1);
                        }
                    }
                }
                continue;
            }
            for row in bottom - self.min[1]..top + 1 - self.min[1] {
                for column in left - self.min[0]..right + 1 - self.min[0] {
                    visit(self, row * self.size[0] + column, start..end);
                }
            }
            start = end;
        }
    }

    /// `bin_groups` is working memory.
    pub fn fill(&mut self, primitives: &[Primitive], bin_groups: &mut Vec<BinGroup>) {
        find_groups(primitives, bin_groups);
        let (mut min, mut max) = ([u16::MAX; 2], [0; 2]);
        for group in &*bin_groups {
            min = [0, 1].map(|axis| min[axis].min(group.tiles[axis]));
            max = [0, 1].map(|axis| max[axis].max(group.tiles[2 + axis]));
        }
        self.min = min.map(usize::from);
        self.size = [0, 1].map(|axis| usize::from((max[axis] + 1).saturating_sub(min[axis])));

        // Counts go two places up, so that placing the entries leaves each bin's start in its own place.
        self.starts.clear();
        self.starts.resize(self.size[0] * self.size[1] + 2, 0);
        self.for_each_bin(primitives, bin_groups, |bins, bin, numbers| {
            bins.starts[bin + 2] += numbers.end - numbers.start
        });
        let total = accumulate(&mut self.starts);
        self.entries.resize(total as usize, 0);
        self.for_each_bin(primitives, bin_groups, |bins, bin, numbers| {
            let first = bins.starts[bin + 1] as usize;
            bins.starts[bin + 1] += numbers.end - numbers.start;
            bins.entries[first..first + numbers.len()]
                .iter_mut()
                .zip(numbers)
                .for_each(|(entry, number)| *entry = number);
        });
    }
}
