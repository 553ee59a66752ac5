//! Points, lines and clipped polygons as triangles.

use super::clip::{Corner, Origin, Point, Sink};
use super::project::{SUBPIXELS, Window};
use super::setup::{Kind, Primitive};
use crate::pipeline::Pipeline;

/// A triangle whose pixels and whose interpolation are given apart, each by three positions in the window list.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Shape {
    pub coverage: [u32; 3],
    pub flags: u32,
    pub basis: [u32; 3],
    /// The varyings at each corner of the basis.
    pub rows: [u32; 3],
}

impl Shape {
    /// Marks a parallelogram, given by its first three corners, in a bit that no id reaches.
    pub const BAND: i32 = i32::MIN;
}

pub struct ShapeSink<'a> {
    pub pipeline: &'a Pipeline,
    shapes: &'a mut Vec<Shape>,
    /// How many pixels the line stipple has covered since it started.
    pub stipple_position: u32,
}

/// How values vary over a point or a line.
#[derive(Clone, Copy)]
pub struct Basis {
    first: u32,
    rows: [u32; 3],
    flags: u32,
}

/// `f64::floor` is a call where the CPU is not known to have SSE4.1.
#[inline(always)]
pub fn floor(value: f64) -> i32 {
    let whole = value as i32;
    whole - i32::from(f64::from(whole) > value)
}

impl Basis {
    #[inline(always)]
    pub fn new(window: &mut Vec<Window>, corners: [Corner; 3], kind: Kind, origin: Origin) -> Self {
        let first = window.len() as u32;
        window.extend(corners.map(|corner| corner.window));
        Self { first, rows: corners.map(|corner| corner.row), flags: Primitive::flags(kind, origin.is_back, origin.id) }
    }
}

impl Corner {
    pub fn moved_to(self, position: [i32; 2]) -> Self {
        Self { window: Window { position, ..self.window }, ..self }
    }
}

impl<'a> ShapeSink<'a> {
    pub fn new(pipeline: &'a Pipeline, shapes: &'a mut Vec<Shape>) -> Self {
        Self { pipeline, shapes, stipple_position: 0 }
    }

    /// As [`Self::quad`], for a parallelogram whose second side runs along x or y, where each pixel has one sample.
    #[inline(always)]
    pub fn band(&mut self, window: &mut Vec<Window>, [a, b, c, d]: [[i32; 2]; 4], Basis { first, rows, flags }: Basis) {
        let side = |from: usize, to: usize| i64::from(b[from] - a[from]) * i64::from(c[to] - b[to]);
        let (at, corners) = (window.len() as u32, if side(0, 1) > side(1, 0) { [a, b, c] } else { [d, c, b] });
        window.extend(corners.map(|position| Window { position, ..Window::default() }));
        let flags = flags | Shape::BAND.cast_unsigned();
        self.shapes.push(Shape { coverage: [at, at + 1, at + 2], flags, basis: [first, first + 1, first + 2], rows });
    }

    /// Covers a convex quadrilateral.
    pub fn quad(&mut self, window: &mut Vec<Window>, positions: [[i32; 2]; 4], Basis { first, rows, flags }: Basis) {
        let at = window.len() as u32;
        window.extend(positions.map(|position| Window { position, ..Window::default() }));
        let basis = [first, first + 1, first + 2];
        self.shapes.extend([[at, at + 1, at + 2], [at, at + 2, at + 3]].map(|coverage| Shape {
            coverage,
            flags,
            basis,
            rows,
        }));
    }
}

impl Sink for ShapeSink<'_> {
    const SCISSORS_POLYGONS: bool = true;

    fn point(&mut self, window: &mut Vec<Window>, corner: Corner, point: Point, origin: Origin) {
        self.add_point(window, corner, point, origin);
    }

    fn line(&mut self, window: &mut Vec<Window>, ends: [Corner; 2], is_first: bool, origin: Origin) {
        if is_first {
            self.stipple_position = 0;
        }
        self.add_line(window, ends, origin);
    }

    fn polygon(&mut self, window: &mut Vec<Window>, corners: &[Corner], origin: Origin) {
        let first = window.len() as u32;
        window.extend(corners.iter().map(|corner| corner.window));
        for last in 2..corners.len() {
            let fan = [0, last - 1, last];
            let (basis, rows) = (fan.map(|corner| first + corner as u32), fan.map(|corner| corners[corner].row));
            let mut coverage = basis;
            if self.pipeline.smooths_polygons {
                coverage = [0, 1, 2].map(|corner| window.len() as u32 + corner);
                let outline = widened(fan.map(|corner| corners[corner].window.position));
                window.extend(outline.map(|position| Window { position, ..Window::default() }));
            }
            self.shapes.push(Shape { coverage, flags: Primitive::flags(Kind::Polygon, false, origin.id), basis, rows });
        }
    }

    fn take_triangle(&mut self, vertices: [u32; 3], rows: [u32; 3], id: u32) -> bool {
        if !self.pipeline.smooths_polygons {
            let flags = Primitive::flags(Kind::Polygon, false, id);
            self.shapes.push(Shape { coverage: vertices, flags, basis: vertices, rows });
        }
        !self.pipeline.smooths_polygons
    }
}

/// Moves each edge of a triangle out by half a pixel, by scaling it about the centre of its inscribed circle.
fn widened(corners: [[i32; 2]; 3]) -> [[i32; 2]; 3] {
    const HALF_PIXEL: f64 = SUBPIXELS as f64 / 2.0;
    /// The tips of a sliver would otherwise go far beyond the guard band.
    const MOST_MOVED: f64 = 512.0 * HALF_PIXEL;
    let points @ [a, b, c] = corners.map(|corner| corner.map(f64::from));
    let distance = |from: [f64; 2], to: [f64; 2]| {
        ((to[0] - from[0]) * (to[0] - from[0]) + (to[1] - from[1]) * (to[1] - from[1])).sqrt()
    };
    let sides = [distance(b, c), distance(c, a), distance(a, b)];
    let (perimeter, twice_area) =
        (sides[0] + sides[1] + sides[2], ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs());
    if twice_area == 0.0 {
        return corners;
    }
    let centre = [0, 1].map(|axis| (a[axis] * sides[0] + b[axis] * sides[1] + c[axis] * sides[2]) / perimeter);
    let growth = (HALF_PIXEL * perimeter / twice_area).min(MOST_MOVED / perimeter);
    points.map(|point| [0, 1].map(|axis| floor(point[axis] + (point[axis] - centre[axis]) * growth + 0.5)))
}
