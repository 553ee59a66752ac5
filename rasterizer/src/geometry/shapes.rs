//! Points, lines and clipped polygons as triangles.

use super::clip::{Corner, Origin, Sink};
use super::project::Window;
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

    fn point(&mut self, window: &mut Vec<Window>, corner: Corner, shader_size: f32, origin: Origin) {
        self.add_point(window, corner, shader_size, origin);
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
            self.take_triangle(
                fan.map(|corner| first + corner as u32),
                fan.map(|corner| corners[corner].row),
                origin.id,
            );
        }
    }

    fn take_triangle(&mut self, vertices: [u32; 3], rows: [u32; 3], id: u32) -> bool {
        self.shapes.push(Shape {
            coverage: vertices,
            flags: Primitive::flags(Kind::Polygon, false, id),
            basis: vertices,
            rows,
        });
        true
    }
}
