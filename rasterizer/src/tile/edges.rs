//! The edges of a triangle of any size, tested on a block's pixels.

use lanes::{I32, Isa, Lanes, Mask, each, kernel, set_bits};

use super::BLOCKS_ACROSS;
use super::batch::{Group, QuadCoverage};
use super::planes::LANE_POSITIONS;
use crate::SUBPIXEL_BITS;
use crate::geometry::Primitive;
use crate::pipeline::Pipeline;

/// Within a tile an edge's value changes by less than this, so a larger one can stand for any beyond it.
const FAR: i64 = 1 << 30;

/// A triangle's three edges, as functions of a pixel in the tile that are negative outside it.
pub struct Edges<S: Isa> {
    starts: [[i32; 2]; 3],
    /// How each changes for a step along x, and along y.
    steps: [[i32; 2]; 3],
    /// The change from a block's first pixel to each lane's.
    lanes: [I32<S>; 3],
}

impl<S: Isa> Edges<S> {
    #[inline(always)]
    pub fn new(primitive: &Primitive) -> Self {
        let edges = primitive.edges();
        let (starts, steps) =
            (each!(edge in 3 => edges[edge][0]), each!(edge in 3 => [-edges[edge][1][1], edges[edge][1][0]]));
        let [x, y] = each!(axis in 2 => I32::from_array(LANE_POSITIONS[axis]));
        Self { starts, steps, lanes: each!(edge in 3 => x * steps[edge][0] + y * steps[edge][1]) }
    }

    /// Their values at a point, given in subpixels. Left and bottom edges own the samples that lie on them.
    #[inline(always)]
    pub fn at(&self, point: [i32; 2]) -> [i32; 3] {
        each!(edge in 3 => {
            let ([along_x, along_y], corner) = (self.steps[edge], self.starts[edge]);
            let owns = (along_x > 0) | (along_x == 0) & (along_y > 0);
            let value = i64::from(along_x) * i64::from(point[0] - corner[0]) + i64::from(along_y) * i64::from(point[1] - corner[1]);
            ((value - i64::from(!owns)) >> SUBPIXEL_BITS).clamp(-FAR, FAR) as i32
        })
    }

    #[inline(always)]
    pub fn covered(&self, at_origin: &[i32; 3], column: usize, row: usize) -> u16 {
        let [a, b, c] = each!(edge in 3 => {
            self.lanes[edge] + (at_origin[edge] + (self.steps[edge][0] * column as i32 + self.steps[edge][1] * row as i32) * 4)
        });
        !(a | b | c).less(0).bits()
    }

    /// Whether one edge has all the pixels of a box outside it, as it often has for a long, thin triangle.
    #[inline(always)]
    pub fn misses(&self, at_origin: &[i32; 3], min: [i32; 2], max: [i32; 2]) -> bool {
        let [a, b, c] = each!(edge in 3 => {
            let [x, y] = each!(axis in 2 => (self.steps[edge][axis] * min[axis]).max(self.steps[edge][axis] * (max[axis] - 1)));
            at_origin[edge] + x + y
        });
        (a | b | c) < 0
    }

    /// The blocks of a row that the triangle may touch, and those that it covers wholly.
    #[inline(always)]
    pub fn classify(&self, samples: &[[i32; 3]], row: usize) -> (u16, u16) {
        let (mut best, mut worst) = (I32::<S>::default(), I32::default());
        for edge in 0..3 {
            let [along_x, along_y] = self.steps[edge];
            let (least, most) = samples
                .iter()
                .fold((i32::MAX, i32::MIN), |(least, most), at| (least.min(at[edge]), most.max(at[edge])));
            let corners = I32::indices() * (along_x * 4) + along_y * 4 * row as i32;
            best |= corners + (most + 3 * (along_x.max(0) + along_y.max(0)));
            worst |= corners + (least + 3 * (along_x.min(0) + along_y.min(0)));
        }
        (!best.less(0).bits(), !worst.less(0).bits())
    }
}

kernel! {
    /// For the lanes of a group that are in `mask`, a bit for each sample that was covered before any test.
    pub fn untested_samples<S>(pipeline: &Pipeline, origin: [i32; 2], group: &Group<'_>, mask: u16) -> Lanes {
        let mut samples = I32::<S>::default();
        for quad in 0..if group.place.is_block { 1 } else { 4 } {
            let (part, edges) = (QuadCoverage(group.place.quads[quad]), Edges::<S>::new(group.primitive(quad)));
            for sample in set_bits(pipeline.sample_mask).take_while(|&sample| sample < pipeline.samples as usize) {
                let position = pipeline.sample_positions[sample];
                let at_origin = edges.at(each!(axis in 2 => (origin[axis] << SUBPIXEL_BITS) + position[axis]));
                let block = edges.covered(&at_origin, part.block() % BLOCKS_ACROSS, part.block() / BLOCKS_ACROSS);
                let lanes = if group.place.is_block { block } else { (block >> (part.0 % 4 * 4) & 15) << (4 * quad) };
                samples |= Mask::from_bits(lanes & mask).select(1 << sample, 0);
            }
        }
        samples.into()
    }
}
