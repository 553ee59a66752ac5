//! Finds the pixels that triangles cover in a tile, a block at a time.
//!
//! Small triangles are set up sixteen at once, and the blocks of all of them are tested in one loop that never
//! branches on what it finds. A large triangle accepts or rejects a whole row of blocks at once.

use std::mem::offset_of;

use lanes::{F32, I32, Isa, LANES, Lanes, Shared, each, kernel, prefetch, set_bits};

use super::coarse_depth::Occluder;
use super::coverage::{Coverage, Covered};
use super::edges::Edges;
use super::planes::{LANE_POSITIONS, lanes_within};
use super::{BLOCKS_ACROSS, TILE};
use crate::geometry::Primitive;
use crate::pipeline::Pipeline;
use crate::samples::MAX_SAMPLES;
use crate::{Rect, SUBPIXEL_BITS};

/// A small triangle has edges shorter than this along each axis, in subpixels, so that they fit in sixteen bits.
const SMALL_EDGE: i32 = 30_000;
/// It also has at most this many of the tile's blocks in its box.
const SMALL_BLOCKS: usize = 2 * LANES;
/// The depth test takes over once this many blocks are found, while their triangles are in the first-level cache.
const BLOCKS_AT_ONCE: usize = 192;
/// A block's corner is its x and its y in subpixels, in the two halves of a word. It leaves these bits free.
const CORNER_SHIFT: u32 = SUBPIXEL_BITS + 2;

/// For a box that is `n + 1` blocks wide, the step from its first block's corner to each other's.
static BOXES: [[u32; SMALL_BLOCKS]; BLOCKS_ACROSS] = {
    let (mut boxes, mut number) = ([[0; SMALL_BLOCKS]; BLOCKS_ACROSS], 0);
    while number < SMALL_BLOCKS * BLOCKS_ACROSS {
        let (width, block) = (number / SMALL_BLOCKS + 1, number % SMALL_BLOCKS);
        boxes[width - 1][block] = (((block % width) | ((block / width) << 16)) << CORNER_SHIFT) as u32;
        number += 1;
    }
    boxes
};

#[inline(always)]
fn stippled<S: Isa>(pattern: &[u32; 32], column: usize, row: usize) -> u16 {
    let rows = each!(line in 4 => [pattern[(row * 4 + line) % 32] >> (column * 4 % 32); 4]);
    let bits = I32::<S>::splat(1).shift_left_by(I32::from_array(LANE_POSITIONS[0]));
    !(S::swap_rows_and_quads(S::from_quads(rows)) & bits).is_zero().bits()
}

struct Coverer<'a, const MULTI: bool> {
    pipeline: &'a Pipeline,
    origin: [i32; 2],
    coverage: &'a mut Coverage,
    occluder: Option<Occluder<'a>>,
    len: usize,
}

/// Sixteen triangles, with points and steps as pairs of halves, in subpixels from the tile's corner. Each one's
/// x is greater by the number of its lane, so that a point tells which triangle it is for.
struct Small {
    /// Each edge is the dot product of a point with its steps, plus its constant.
    steps: [Lanes; 3],
    constants: [Lanes; 3],
    /// The corners of the box that may be covered.
    bounds: [Lanes; 2],
    /// The corner of the box's first block, its width in blocks less one, and how many blocks it has.
    first_blocks: Lanes,
    widths: Lanes,
    counts: Lanes,
    large: u16,
    /// A band is open at its ends, so only its box ends it.
    has_bands: bool,
}

impl Small {
    #[inline(always)]
    fn new<S: Isa>(primitives: &[Primitive], numbers: I32<S>, origin: [i32; 2]) -> Self {
        let (bytes, offsets) = (Shared::bytes_of(primitives), numbers * size_of::<Primitive>() as i32);
        let ([x0, y0, x1, y1], [x2, y2, min, max]) =
            (I32::gather_fours(bytes, offsets), I32::gather_fours(&bytes[16..], offsets));
        let ([a, b, c], is_band, mut longest) = ([[x0, y0], [x1, y1], [x2, y2]], max.less(0), I32::default());
        let edges = [
            [a, b],
            [
                each!(axis in 2 => is_band.select(c[axis], b[axis])),
                each!(axis in 2 => is_band.select(c[axis] + a[axis] - b[axis], c[axis])),
            ],
            [
                each!(axis in 2 => is_band.select(a[axis], c[axis])),
                each!(axis in 2 => is_band.select(b[axis], a[axis])),
            ],
        ];
        let (mut steps, mut constants) = ([Lanes::ZERO; 3], [Lanes::ZERO; 3]);
        for edge in 0..3 {
            let [from, to] = edges[edge];
            let (along_x, along_y) = (from[1] - to[1], to[0] - from[0]);
            let [x, y] = each!(axis in 2 => I32::from(origin[axis] << SUBPIXEL_BITS) - from[axis]);
            let x = x - I32::indices();
            let owns = along_x.greater(0) | along_x.is_zero() & along_y.greater(0);
            steps[edge] = (along_x & 0xffff | along_y << 16).into();
            constants[edge] = (along_x * x + along_y * y + (!owns).to_int()).into();
            longest = longest.max(along_x.abs()).max(along_y.abs());
        }
        let min = each!(axis in 2 => ((min.shift_right_unsigned(16 * axis as u32) & 0xffff) - origin[axis]).max(0));
        let max = each!(axis in 2 => ((max.shift_right_unsigned(16 * axis as u32) & i32::from(Primitive::BAND - 1)) - origin[axis]).min(TILE as i32 - 1));
        let [across, up] = each!(axis in 2 => (max[axis] >> 2) - (min[axis] >> 2));
        let (first, last, counts) = (min[0] | min[1] << 16, max[0] | max[1] << 16, (across + 1).dot_halves(up + 1));
        Self {
            steps,
            constants,
            bounds: [
                ((first << SUBPIXEL_BITS) + I32::indices()).into(),
                ((last << SUBPIXEL_BITS | 0x00ff_00ff) + I32::indices()).into(),
            ],
            first_blocks: ((first & !0x3_0003) << SUBPIXEL_BITS | I32::indices()).into(),
            widths: across.into(),
            counts: counts.into(),
            has_bands: is_band.any(),
            large: (longest.greater(SMALL_EDGE) | counts.greater(SMALL_BLOCKS as i32)).bits(),
        }
    }

    /// For each triangle, the least distance within its box.
    #[inline(always)]
    fn nearest<S: Isa>(
        &self,
        occluder: &Occluder<'_>,
        primitives: &[Primitive],
        numbers: I32<S>,
        origin: [i32; 2],
    ) -> Lanes {
        let (bytes, offsets) = (Shared::bytes_of(primitives), numbers * size_of::<Primitive>() as i32);
        let [x, y, z, _] = I32::gather_fours(&bytes[offset_of!(Primitive, origin)..], offsets);
        let starts = [offset_of!(Primitive, z_along_x), offset_of!(Primitive, z_along_y)];
        let slopes = each!(axis in 2 => I32::gather(&bytes[starts[axis]..], offsets).as_float());
        let corners = each!(side in 2 => each!(axis in 2 => {
            let pixels = (self.bounds[side].int::<S>() - I32::indices()) >> (SUBPIXEL_BITS + 16 * axis as u32);
            (pixels & 0xff) + (origin[axis] + side as i32)
        }));
        occluder.nearest(corners, [x.as_float(), y.as_float(), z.as_float()], slopes).into()
    }

    #[inline(always)]
    fn covered<S: Isa, const BOXED: bool>(&self, lane: usize, points: I32<S>) -> u16 {
        let [a, b, c] = each!(edge in 3 => points.dot_halves(I32::splat(self.steps[edge].0[lane])) + I32::splat(self.constants[edge].0[lane]));
        if !BOXED {
            return !(a | b | c).less(0).bits();
        }
        let beyond = (points - I32::splat(self.bounds[0].0[lane])) | (I32::splat(self.bounds[1].0[lane]) - points);
        !(a | b | c | beyond | beyond << 16).less(0).bits()
    }
}

#[inline(always)]
fn block_of(candidate: u32) -> usize {
    (candidate >> CORNER_SHIFT & 0x0f | candidate >> (CORNER_SHIFT + 12) & 0xf0) as usize
}

/// Moves the candidates that may be seen to the front, and gives their number.
#[inline(always)]
fn drop_hidden(occluder: &Occluder<'_>, nearest: &Lanes, candidates: &mut [u32]) -> usize {
    let mut len = 0;
    for position in 0..candidates.len() {
        let candidate = candidates[position];
        candidates[len] = candidate;
        len += usize::from(!occluder.hides(block_of(candidate), nearest.0[candidate as usize % LANES]));
    }
    len
}

impl<const MULTI: bool> Coverer<'_, MULTI> {
    /// Adds a block, unless `covered` gives no lane for any sample.
    #[inline(always)]
    fn add(&mut self, primitive: u32, block: usize, covered: impl Fn(usize) -> u16) {
        let mut mask = if MULTI { 0 } else { covered(0) };
        if MULTI {
            for (sample, lanes) in self.coverage.masks(self.len).iter_mut().enumerate() {
                *lanes = if self.pipeline.sample_mask >> sample & 1 != 0 { covered(sample) } else { 0 };
                mask |= *lanes;
            }
        }
        *self.coverage.at(self.len) = Covered { primitive, mask, block: block as u16 };
        self.len += usize::from(mask != 0);
    }

    /// Each candidate is a block's corner, with the lane of its triangle in the lowest bits. Unless they are `BOXED`,
    /// the triangles' edges are all that bounds them.
    #[inline(always)]
    fn add_small<S: Isa, const BOXED: bool>(&mut self, small: &Small, numbers: &[u32; LANES], candidates: &[u32]) {
        let pixels =
            (I32::<S>::from_array(LANE_POSITIONS[0]) | I32::from_array(LANE_POSITIONS[1]) << 16) << SUBPIXEL_BITS;
        let positions = &self.pipeline.sample_positions;
        for &candidate in candidates {
            let (lane, corners) = (candidate as usize % LANES, I32::splat(candidate));
            self.add(
                numbers[lane],
                block_of(candidate),
                #[inline(always)]
                |sample| {
                    let [x, y] = if MULTI { positions[sample % MAX_SAMPLES] } else { [1 << (SUBPIXEL_BITS - 1); 2] };
                    small.covered::<S, BOXED>(lane, corners + (pixels + (x | y << 16)))
                },
            );
        }
    }

    #[inline(always)]
    fn hidden_in_row<S: Isa>(&self, primitive: &Primitive, row: usize) -> u16 {
        let Some(occluder) = &self.occluder else { return 0 };
        let min = [(I32::<S>::indices() << 2) + self.origin[0], I32::from(self.origin[1] + 4 * row as i32)];
        let origin = [primitive.origin[0].into(), primitive.origin[1].into(), primitive.z.into()];
        let slopes = [F32::splat(primitive.z_along_x), F32::splat(primitive.z_along_y)];
        occluder.hides_in_row(row, occluder.nearest([min, [min[0] + 4, min[1] + 4]], origin, slopes))
    }

    #[inline(always)]
    fn add_large<S: Isa>(&mut self, primitive: &Primitive, number: u32) {
        let min = each!(axis in 2 => (i32::from(primitive.min[axis]) - self.origin[axis]).max(0));
        let max = each!(axis in 2 => (i32::from(primitive.max[axis] & !Primitive::BAND) + 1 - self.origin[axis]).min(TILE as i32));
        let columns = ((1u32 << (max[0] as usize).div_ceil(4)) - (1 << (min[0] / 4))) as u16;
        let whole_columns = (((1u32 << (max[0] / 4)) - 1) & (u32::MAX << (min[0] as usize).div_ceil(4))) as u16;

        let (edges, samples) = (Edges::<S>::new(primitive), if MULTI { self.coverage.samples } else { 1 });
        let mut at_origin = [[0; 3]; MAX_SAMPLES];
        for (values, position) in at_origin.iter_mut().zip(&self.pipeline.sample_positions).take(samples) {
            *values = edges.at(each!(axis in 2 => (self.origin[axis] << SUBPIXEL_BITS) + position[axis]));
        }
        if !MULTI && edges.misses(&at_origin[0], min, max) {
            return;
        }
        for row in min[1] as usize / 4..(max[1] as usize).div_ceil(4) {
            let hidden = self.hidden_in_row::<S>(primitive, row) & columns;
            if hidden == columns {
                continue;
            }
            let ((touched, whole), rows_inside) =
                (edges.classify(&at_origin[..samples], row), lanes_within(1, row, min[1], max[1]));
            let (touched, whole) = (touched & !hidden, whole & whole_columns & !hidden);
            if MULTI || hidden != 0 {
                for column in set_bits(whole) {
                    self.add(
                        number,
                        row * BLOCKS_ACROSS + column,
                        #[inline(always)]
                        |_| rows_inside,
                    );
                }
            } else {
                // A triangle is convex, so the blocks that it covers wholly are side by side.
                let block = (row * BLOCKS_ACROSS) as u16 + whole.trailing_zeros() as u16;
                self.coverage.set_row(self.len, Covered { primitive: number, mask: rows_inside, block });
                self.len += whole.count_ones() as usize;
            }
            for column in set_bits(touched & columns & !whole) {
                let inside = rows_inside & lanes_within(0, column, min[0], max[0]);
                self.add(
                    number,
                    row * BLOCKS_ACROSS + column,
                    #[inline(always)]
                    |sample| inside & edges.covered(&at_origin[sample % MAX_SAMPLES], column, row),
                );
            }
        }
    }

    #[inline(always)]
    fn add_some<S: Isa>(&mut self, primitives: &[Primitive], numbers: &mut &[u32]) {
        let (enough, mut kept) = (self.len + BLOCKS_AT_ONCE, std::mem::take(&mut self.coverage.candidates));
        kept.resize(LANES * SMALL_BLOCKS, 0);
        let candidates = &mut kept[..LANES * SMALL_BLOCKS];
        let tile = Rect::new(self.origin, [TILE as i32; 2]);
        let is_cut = tile.intersect(self.pipeline.polygon_bounds) != tile;
        while !numbers.is_empty() && self.len < enough {
            let count = numbers.len().min(LANES);
            let chunk = match numbers.first_chunk() {
                Some(chunk) => *chunk,
                None => each!(lane in LANES => numbers[lane.min(count - 1)]),
            };
            *numbers = &numbers[count..];
            prefetch_first(primitives, numbers);
            let (small, mut lane) = (Small::new::<S>(primitives, I32::from_array(chunk), self.origin), 0);
            let nearest = match &self.occluder {
                Some(occluder) => small.nearest::<S>(occluder, primitives, I32::from_array(chunk), self.origin),
                None => Lanes::ZERO,
            };
            while lane < count {
                let (end, mut len) = (count.min(lane + (small.large >> lane).trailing_zeros() as usize), 0);
                for lane in lane..end {
                    let (steps, first) = (
                        &BOXES[small.widths.0[lane % LANES] as usize % BLOCKS_ACROSS],
                        small.first_blocks.0[lane % LANES],
                    );
                    for (target, steps) in
                        candidates[len..][..SMALL_BLOCKS].as_chunks_mut().0.iter_mut().zip(steps.as_chunks().0)
                    {
                        *target = (I32::<S>::from_array(*steps) + I32::splat(first)).to_array();
                    }
                    len += small.counts.0[lane % LANES] as usize;
                }
                if let Some(occluder) = &self.occluder {
                    len = drop_hidden(occluder, &nearest, &mut candidates[..len]);
                }
                if is_cut || small.has_bands {
                    self.add_small::<S, true>(&small, &chunk, &candidates[..len]);
                } else {
                    self.add_small::<S, false>(&small, &chunk, &candidates[..len]);
                }
                if let Some(&number) = chunk[..count].get(end) {
                    self.add_large::<S>(&primitives[number as usize], number);
                }
                lane = end + 1;
            }
        }
        (self.coverage.len, self.coverage.candidates) = (self.len, kept);
    }
}

kernel! {
    fn add_single<S>(
        pipeline: &Pipeline,
        origin: [i32; 2],
        primitives: &[Primitive],
        numbers: &mut &[u32],
        coverage: &mut Coverage,
        occluder: Option<Occluder<'_>>,
    ) {
        Coverer::<false> { pipeline, origin, len: coverage.len, coverage, occluder }.add_some::<S>(primitives, numbers);
    }
}

kernel! {
    fn add_multi<S>(
        pipeline: &Pipeline,
        origin: [i32; 2],
        primitives: &[Primitive],
        numbers: &mut &[u32],
        coverage: &mut Coverage,
        occluder: Option<Occluder<'_>>,
    ) {
        Coverer::<true> { pipeline, origin, len: coverage.len, coverage, occluder }.add_some::<S>(primitives, numbers);
    }
}

kernel! {
    fn stipple<S>(pattern: &[u32; 32], primitives: &[Primitive], coverage: &mut Coverage, first: usize) {
        for position in first..coverage.len {
            let Covered { primitive, mask, block } = coverage.at(position);
            if primitives[*primitive as usize].is_polygon() {
                *mask &=
                    stippled::<S>(pattern, usize::from(*block) % BLOCKS_ACROSS, usize::from(*block) / BLOCKS_ACROSS);
            }
        }
    }
}

/// Starts to load the triangles that are set up next.
#[inline(always)]
pub fn prefetch_first(primitives: &[Primitive], numbers: &[u32]) {
    for &number in numbers.iter().take(LANES) {
        let primitive = primitives.as_ptr().wrapping_add(number as usize);
        prefetch(primitive);
        prefetch(primitive.wrapping_add(1).wrapping_byte_sub(1));
    }
}

/// Adds the blocks that the first few of the triangles in `numbers` cover, and takes those off it.
pub fn add_some(
    pipeline: &Pipeline,
    origin: [i32; 2],
    primitives: &[Primitive],
    numbers: &mut &[u32],
    (coverage, occluder): (&mut Coverage, Option<Occluder<'_>>),
) {
    let first = coverage.len;
    if pipeline.samples > 1 {
        add_multi(pipeline, origin, primitives, numbers, coverage, occluder);
    } else {
        add_single(pipeline, origin, primitives, numbers, coverage, occluder);
    }
    if let Some(pattern) = &pipeline.state.polygons.stipple {
        stipple(pattern, primitives, coverage, first);
    }
}
