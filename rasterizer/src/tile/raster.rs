//! Finds the pixels that triangles cover in a tile, a block at a time, and tests them early where it may.

use lanes::{F32, I32, Isa, Mask, each, kernel, set_bits};

use super::depth::Tester;
use super::fragments::{Fragments, Source};
use super::planes::{LANE_POSITIONS, Place, lanes_within};
use super::{BLOCKS_ACROSS, TILE};
use crate::SUBPIXEL_BITS;
use crate::geometry::{Output, Primitive};
use crate::pipeline::{Pipeline, Tests};
use crate::samples::MAX_SAMPLES;

/// Within a tile an edge's value changes by less than this, so a larger one can stand for any beyond it.
const FAR: i64 = 1 << 30;

/// A triangle's three edges, as functions of a pixel in the tile that are negative outside it.
struct Edges<S: Isa> {
    /// How each changes for a step along x, and along y.
    steps: [[i32; 2]; 3],
    /// The change from a block's first pixel to each lane's.
    lanes: [I32<S>; 3],
}

impl<S: Isa> Edges<S> {
    #[inline(always)]
    fn new(primitive: &Primitive) -> Self {
        let steps = each!(edge in 3 => {
            let (from, to) = (primitive.corners[edge], primitive.corners[(edge + 1) % 3]);
            [from[1] - to[1], to[0] - from[0]]
        });
        let [x, y] = each!(axis in 2 => I32::from_array(LANE_POSITIONS[axis]));
        Self { steps, lanes: each!(edge in 3 => x * steps[edge][0] + y * steps[edge][1]) }
    }

    /// Their values at a point, given in subpixels. Left and bottom edges own the samples that lie on them.
    #[inline(always)]
    fn at(&self, primitive: &Primitive, point: [i32; 2]) -> [i32; 3] {
        each!(edge in 3 => {
            let ([along_x, along_y], corner) = (self.steps[edge], primitive.corners[edge]);
            let owns = (along_x > 0) | (along_x == 0) & (along_y > 0);
            let value = i64::from(along_x) * i64::from(point[0] - corner[0]) + i64::from(along_y) * i64::from(point[1] - corner[1]);
            ((value - i64::from(!owns)) >> SUBPIXEL_BITS).clamp(-FAR, FAR) as i32
        })
    }

    #[inline(always)]
    fn covered(&self, at_origin: &[i32; 3], column: usize, row: usize) -> u16 {
        let [a, b, c] = each!(edge in 3 => {
            self.lanes[edge] + (at_origin[edge] + (self.steps[edge][0] * column as i32 + self.steps[edge][1] * row as i32) * 4)
        });
        !(a | b | c).less(0).bits()
    }

    /// The blocks of a row that the triangle may touch, and those that it covers wholly.
    #[inline(always)]
    fn classify(&self, samples: &[[i32; 3]], row: usize) -> (u16, u16) {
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

/// The depth at these window positions, of a plane given as its origin's x, y and z and its two slopes.
#[inline(always)]
pub fn depth_at<S: Isa>([x, y]: [F32<S>; 2], [origin_x, origin_y, z]: [F32<S>; 3], slopes: [F32<S>; 2]) -> F32<S> {
    (x - origin_x) * slopes[0] + (y - origin_y) * slopes[1] + z
}

#[inline(always)]
fn stippled<S: Isa>(pattern: &[u32; 32], column: usize, row: usize) -> u16 {
    let rows = each!(line in 4 => [pattern[(row * 4 + line) % 32] >> (column * 4 % 32); 4]);
    let bits = I32::<S>::splat(1).shift_left_by(I32::from_array(LANE_POSITIONS[0]));
    !(S::swap_rows_and_quads(S::from_quads(rows)) & bits).is_zero().bits()
}

#[inline(always)]
fn draw_one<'a, S: Isa, const MULTI: bool>(
    fragments: &mut Fragments<'a, '_>,
    pipeline: &Pipeline,
    tester: Tester<'_>,
    source: Source<'a>,
) {
    let (primitive, origin) = (source.primitive, fragments.tile.origin());
    let min = each!(axis in 2 => (i32::from(primitive.min[axis]) - origin[axis]).max(0));
    let max = each!(axis in 2 => (i32::from(primitive.max[axis]) + 1 - origin[axis]).min(TILE as i32));
    let (first_column, end_column) = (min[0] as usize / 4, (max[0] as usize).div_ceil(4));
    let columns = ((1u32 << end_column) - (1 << first_column)) as u16;

    let edges = Edges::<S>::new(primitive);
    let samples = if MULTI { pipeline.samples as usize } else { 1 };
    let mut at_origin = [[0; 3]; MAX_SAMPLES];
    for (values, position) in at_origin.iter_mut().zip(&pipeline.sample_positions).take(samples) {
        *values = edges.at(primitive, each!(axis in 2 => (origin[axis] << SUBPIXEL_BITS) + position[axis]));
    }
    let at_origin = &at_origin[..samples];
    let plane = [primitive.origin[0].into(), primitive.origin[1].into(), primitive.z.into()];
    let slopes = [primitive.z_along_x.into(), primitive.z_along_y.into()];
    let back = 0u16.wrapping_sub(primitive.flags as u16 & Primitive::BACK_FLAG as u16);
    let stipple = pipeline.state.polygons.stipple.as_deref().filter(|_| primitive.is_polygon());

    for row in min[1] as usize / 4..(max[1] as usize).div_ceil(4) {
        let (touched, whole) = if end_column - first_column > 3 { edges.classify(at_origin, row) } else { (!0, 0) };
        let rows_inside = lanes_within(1, row, min[1], max[1]);
        for column in set_bits(touched & columns) {
            let mut inside = rows_inside & lanes_within(0, column, min[0], max[0]);
            if let Some(pattern) = stipple {
                inside &= stippled::<S>(pattern, column, row);
            }
            let block = row * BLOCKS_ACROSS + column;
            let (place, mut mask, mut coverage) = (Place::block(block), 0, I32::<S>::default());
            for (sample, at_origin) in at_origin.iter().enumerate() {
                let mut covered =
                    inside & if whole >> column & 1 != 0 { !0 } else { edges.covered(at_origin, column, row) };
                if covered == 0 || (MULTI && pipeline.sample_mask >> sample & 1 == 0) {
                    continue;
                }
                if tester.is_on() {
                    let z = depth_at(pipeline.sample_points(place.pixels::<S>(origin), sample), plane, slopes);
                    covered = tester.test(fragments.tile.planes, &place, sample, z, covered, back);
                }
                mask |= covered;
                if MULTI {
                    coverage |= Mask::from_bits(covered).select(1 << sample, 0);
                }
                if pipeline.tests == Tests::BeforeShading {
                    fragments.passed += u64::from(covered.count_ones());
                }
            }
            if mask != 0 && pipeline.shades {
                fragments.add::<S, MULTI>(source, block, mask, coverage);
            }
        }
    }
}

#[inline(always)]
fn draw_all<'a, S: Isa, const MULTI: bool>(fragments: &mut Fragments<'a, '_>, output: &'a Output, numbers: &[u32]) {
    let pipeline = fragments.pipeline;
    let tester = match pipeline.tests {
        Tests::BeforeShading => Tester::new(pipeline),
        Tests::Both => Tester::new(pipeline).without_effects(),
        Tests::AfterShading => Tester::OFF,
    };
    for &number in numbers {
        let source = Source { primitive: &output.primitives[number as usize], varyings: &output.varyings };
        draw_one::<S, MULTI>(fragments, pipeline, tester, source);
    }
}

kernel! {
    fn draw_single<'a, S>(fragments: &mut Fragments<'a, '_>, output: &'a Output, numbers: &[u32]) {
        draw_all::<S, false>(fragments, output, numbers);
    }
}

kernel! {
    fn draw_multi<'a, S>(fragments: &mut Fragments<'a, '_>, output: &'a Output, numbers: &[u32]) {
        draw_all::<S, true>(fragments, output, numbers);
    }
}

pub fn draw<'a>(fragments: &mut Fragments<'a, '_>, output: &'a Output, numbers: &[u32]) {
    if fragments.pipeline.samples > 1 {
        draw_multi(fragments, output, numbers)
    } else {
        draw_single(fragments, output, numbers)
    }
}
