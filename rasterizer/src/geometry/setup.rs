//! Culls triangles and works out their planes, sixteen at a time.

use lanes::{F32, I32, Isa, LANES, Mask, Shared, each, kernel, set_bits};

use super::Words;
use super::project::{SUBPIXELS, Shaded};
use super::shapes::Shape;
use crate::pipeline::Pipeline;
use crate::{DepthOffset, PolygonMode, SUBPIXEL_BITS};

/// The unit of polygon offset for a float depth of one: two steps, since one could be lost in rounding.
pub const FLOAT_DEPTH_UNIT: f32 = 2.0 * f32::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Polygon,
    Line,
    SmoothLine,
    Point,
    SmoothPoint,
}

/// A triangle that is ready to rasterize, in groups of four words that the tile stage loads together.
///
/// Values vary with two coordinates that are zero at `origin`, and one at the second and the third corner.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(16))]
pub struct Primitive {
    /// Counterclockwise, in subpixels.
    pub corners: [[i32; 2]; 3],
    /// The first and the last pixel that it may cover. The last has [`Primitive::BAND`] too.
    pub min: [u16; 2],
    pub max: [u16; 2],

    pub origin: [f32; 2],
    pub z: f32,
    pub flags: u32,

    /// How each of the two coordinates changes along x and along y.
    pub gradients: [[f32; 2]; 2],

    pub inverse_w: [f32; 3],
    pub z_along_x: f32,

    /// Where the varyings of each corner start.
    pub rows: [u32; 3],
    pub z_along_y: f32,
}

impl Primitive {
    pub const ORIGIN_WORDS: usize = 2;
    pub const GRADIENT_WORDS: usize = 3;
    pub const INVERSE_W_WORDS: usize = 4;
    pub const ROW_WORDS: usize = 5;

    /// Marks a band: all within the box that is left of the edge from the first corner to the second, and not
    /// beyond the parallel through the third. A point or a line is thus one primitive.
    pub const BAND: u16 = 1 << 15;

    pub const BACK_FLAG: i32 = 1;
    pub const KIND_SHIFT: u32 = 1;
    pub const KIND_MASK: i32 = 0b111;
    pub const ID_SHIFT: u32 = 4;

    pub fn flags(kind: Kind, is_back: bool, id: u32) -> u32 {
        u32::from(is_back) | (kind as u32) << Self::KIND_SHIFT | id << Self::ID_SHIFT & !Shape::BAND.cast_unsigned()
    }

    #[inline(always)]
    pub fn words(&self) -> &[Words; 6] {
        bytemuck::cast_ref(self)
    }

    #[inline(always)]
    pub fn is<S: Isa>(flags: I32<S>, kind: Kind) -> Mask<S> {
        ((flags >> Self::KIND_SHIFT) & Self::KIND_MASK).equal(kind as i32)
    }

    /// Each edge's start, and the step to its end.
    #[inline(always)]
    pub fn edges(&self) -> [[[i32; 2]; 2]; 3] {
        let ([a, b, c], step) = (self.corners, |from: [i32; 2], to: [i32; 2]| [to[0] - from[0], to[1] - from[1]]);
        if self.max[1] & Self::BAND != 0 {
            [[a, step(a, b)], [c, step(b, a)], [a, step(a, b)]]
        } else {
            [[a, step(a, b)], [b, step(b, c)], [c, step(c, a)]]
        }
    }

    pub fn is_polygon(&self) -> bool {
        self.flags >> Self::KIND_SHIFT & Self::KIND_MASK.cast_unsigned() == Kind::Polygon as u32
    }
}

impl DepthOffset {
    /// The least and the most that depth may be moved by.
    pub(crate) fn range(&self) -> [f32; 2] {
        [if self.clamp < 0.0 { self.clamp } else { f32::MIN }, if self.clamp > 0.0 { self.clamp } else { f32::MAX }]
    }
}

/// The x, y, z and inverse w of three corners.
type Corners<S> = [[I32<S>; 4]; 3];

#[inline(always)]
fn load_corners<S: Isa>(shaded: &Shaded, vertices: &[I32<S>]) -> Corners<S> {
    each!(corner in 3 => I32::gather_fours(Shared::bytes_of(&shaded.window), vertices[corner] << 4))
}

/// The steps from the first corner to the others, and twice the signed area. Its sign is exact.
#[inline(always)]
fn measure<S: Isa>(corners: &Corners<S>) -> ([[F32<S>; 2]; 2], F32<S>) {
    let [a, b] = each!(edge in 2 => each!(axis in 2 => corners[edge + 1][axis] - corners[0][axis]));
    let edges = each!(edge in 2 => each!(axis in 2 => [a, b][edge][axis].to_float()));
    let rough = edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0];
    // The integer products wrap, but their difference is right whenever it fits.
    (edges, rough.abs().less(1e9).select_float((a[0] * b[1] - a[1] * b[0]).to_float(), rough))
}

/// Adds those of the triangles in `active` that can cover a pixel. Without a `basis`, they are their own.
#[inline(always)]
fn add<S: Isa>(
    pipeline: &Pipeline,
    coverage: &Corners<S>,
    basis: Option<&Corners<S>>,
    (rows, flags): ([I32<S>; 3], I32<S>),
    active: u16,
    primitives: &mut Vec<Primitive>,
) {
    let polygons = &pipeline.state.polygons;
    let is_polygon = if basis.is_some() { Primitive::is(flags, Kind::Polygon) } else { true.into() };
    let is_band = if basis.is_some() { !(flags & Shape::BAND).is_zero() } else { false.into() };
    let (edges, area) = measure(coverage);
    let is_clockwise = area.less(0.0);
    let is_back = (is_clockwise ^ (polygons.front_is_clockwise != pipeline.state.clipping.flip_y)) & is_polygon;
    let mut dropped = area.equal(0.0) | is_polygon & (is_back & polygons.cull[1] | !is_back & polygons.cull[0]);

    // The subpixel positions in a pixel that samples can have.
    let (first, last) = if pipeline.multisample.is_some() { (0, 255) } else { (128, 128) };
    let [min, max] = each!(side in 2 => each!(axis in 2 => {
        let [a, b, c] = each!(corner in 3 => coverage[corner][axis]);
        let d = is_band.select(c + a - b, c);
        let (inner, outer) = (pipeline.polygon_bounds, pipeline.bounds);
        if side == 0 {
            ((a.min(b).min(c).min(d) + (255 - last)) >> SUBPIXEL_BITS).max(is_polygon.select(inner.min[axis], outer.min[axis]))
        } else {
            ((a.max(b).max(c).max(d) - (first + 1)) >> SUBPIXEL_BITS).min(is_polygon.select(inner.max[axis], outer.max[axis]) - 1)
        }
    }));
    dropped |= min[0].greater(max[0]) | min[1].greater(max[1]);
    let kept = active & !dropped.bits();
    if kept == 0 {
        return;
    }

    let (corners, (edges, area)) = match basis {
        Some(basis) => (basis, measure(basis)),
        None => (coverage, (edges, area)),
    };
    let scale = F32::splat(SUBPIXELS) / area;
    let gradients = [edges[1][1] * scale, -edges[1][0] * scale, -edges[0][1] * scale, edges[0][0] * scale];
    let depths = each!(corner in 3 => corners[corner][2].as_float());
    let slopes =
        each!(axis in 2 => gradients[axis] * (depths[1] - depths[0]) + gradients[2 + axis] * (depths[2] - depths[0]));
    let mut z = depths[0];
    if polygons.offset.enabled[PolygonMode::Fill as usize] {
        let unit = match pipeline.depth_unit {
            Some(unit) => F32::splat(unit),
            None => (depths[0].max(depths[1]).max(depths[2]).bits() & 0x7f80_0000).as_float() * FLOAT_DEPTH_UNIT,
        };
        let [least, most] = polygons.offset.range();
        let offset = slopes[0].abs().max(slopes[1].abs()) * polygons.offset.factor + unit * polygons.offset.units;
        z += is_polygon.select_float(offset.clamp(least, most), 0.0);
    }

    let [second, third] = each!(corner in 2 => each!(axis in 2 => {
        is_clockwise.select(coverage[2 - corner][axis], coverage[1 + corner][axis])
    }));
    let origin = each!(axis in 2 => (corners[0][axis].to_float() * (1.0 / SUBPIXELS)).bits());
    let fields = [
        [coverage[0][0], coverage[0][1], second[0], second[1]],
        [
            third[0],
            third[1],
            min[0] | min[1] << 16,
            max[0] | (max[1] | is_band.select(i32::from(Primitive::BAND), 0)) << 16,
        ],
        [origin[0], origin[1], z.bits(), flags & !Shape::BAND | is_back.select(Primitive::BACK_FLAG, 0)],
        each!(index in 4 => gradients[index].bits()),
        [corners[0][3], corners[1][3], corners[2][3], slopes[0].bits()],
        [rows[0], rows[1], rows[2], slopes[1].bits()],
    ];
    let words = each!(field in 6 => {
        let transposed = S::transpose_quads(fields[field]);
        each!(lane in 4 => transposed[lane].to_quads())
    });
    primitives.reserve(LANES);
    let (mut len, start) = (primitives.len(), primitives.as_mut_ptr());
    for lane in set_bits(kept) {
        for (field, words) in words.iter().enumerate() {
            // SAFETY: there is room for every lane. Building it elsewhere first would stall the copy.
            unsafe { start.add(len).cast::<Words>().add(field).write(words[lane % 4][lane / 4 % 4]) };
        }
        len += 1;
    }
    // SAFETY: all six fields of each new primitive were just written.
    unsafe { primitives.set_len(len) };
}

/// The first `4 * N` words of each of up to sixteen records of `size` words, and the lanes that have a record.
#[inline(always)]
fn load_records<S: Isa, const N: usize>(words: &[u32], size: usize, starts: [usize; N]) -> ([[I32<S>; 4]; N], u16) {
    let mut padded;
    let count = (words.len() / size).min(LANES);
    let words = if words.len() >= LANES * size + 4 {
        words
    } else {
        padded = [0; LANES * size_of::<Shape>() / 4 + 4];
        padded[..words.len()].copy_from_slice(words);
        &padded
    };
    let mut fields = [[I32::default(); 4]; N];
    for (field, start) in fields.iter_mut().zip(starts) {
        *field = I32::gather_fours(Shared::bytes_of(&words[start..]), I32::indices() * (size as i32 * 4));
    }
    (fields, ((1u32 << count) - 1) as u16)
}

kernel! {
    pub fn triangles<S>(pipeline: &Pipeline, shaded: &Shaded, corners: &[u32], primitives: &mut Vec<Primitive>) {
        for start in (0..corners.len()).step_by(3 * LANES) {
            let ([vertices], active) = load_records::<S, 1>(&corners[start..], 3, [0]);
            let rows = each!(corner in 3 => vertices[corner] * shaded.rows as i32 + shaded.first_row as i32);
            add(pipeline, &load_corners(shaded, &vertices), None, (rows, I32::default()), active, primitives);
        }
    }
}

kernel! {
    pub fn shapes<S>(pipeline: &Pipeline, shaded: &Shaded, shapes: &[Shape], primitives: &mut Vec<Primitive>) {
        use std::mem::offset_of;
        let starts =
            [offset_of!(Shape, coverage), offset_of!(Shape, basis), offset_of!(Shape, rows)].map(|offset| offset / 4);
        for start in (0..shapes.len()).step_by(LANES) {
            let words = bytemuck::cast_slice(&shapes[start..]);
            let ([coverage, basis, [a, b, c, _]], active) = load_records::<S, 3>(words, size_of::<Shape>() / 4, starts);
            let (flags, basis) = (coverage[3], load_corners(shaded, &basis));
            add(pipeline, &load_corners(shaded, &coverage), Some(&basis), ([a, b, c], flags), active, primitives);
        }
    }
}
