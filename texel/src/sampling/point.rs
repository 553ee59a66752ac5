//! Where each lane falls on a texture, and how fast it moves there.

use lanes::{Column, F32, I32, Isa, Registers, each};
use shader_ir::{Dimension, Lookup};

use super::Request;
use super::cube::Faces;

#[derive(Clone, Copy)]
pub struct Point<S: Isa> {
    /// For a cube, these are on the face.
    pub coordinates: [F32<S>; 3],
    /// For a cube, this counts faces.
    pub layer: I32<S>,
    pub offsets: [I32<S>; 3],
}

/// A lookup's arguments. With `FLAT`, it is in two dimensions at most, has no layers, and is given no gradients.
#[derive(Clone, Copy)]
pub struct Arguments<'a, const FLAT: bool> {
    request: &'a Request<'a>,
    registers: Registers<'a>,
    coordinates: [Column<'a>; 3],
    is_cube: bool,
    layer: Option<Column<'a>>,
    /// The last layer of an array, or its last cube.
    last_element: f32,
}

impl Request<'_> {
    /// The number of axes that are filtered along.
    #[inline(always)]
    pub fn axes(&self) -> usize {
        if self.is(Dimension::Cube) { 2 } else { self.op.shape.dimension.coordinates() }
    }

    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        self.args.coordinates[2].is_none() && !self.op.shape.array && self.op.lookup != Lookup::Gradient
    }
}

impl<'a, const FLAT: bool> Arguments<'a, FLAT> {
    #[inline(always)]
    pub fn new(request: &'a Request<'a>, registers: Registers<'a>) -> Self {
        let [x, y, z] = request.args.coordinates;
        let coordinates = [registers.source(x), registers.source(y), registers.source(z.filter(|_| !FLAT))];
        let (is_cube, layers) = (!FLAT && request.is(Dimension::Cube), request.prepared.layers[0]);
        let last_element = if is_cube { layers / 6 } else { layers }.saturating_sub(1) as f32;
        let layer = request.args.layer.map(|register| registers.column(register));
        Self { request, registers, coordinates, is_cube, layer, last_element }
    }

    #[inline(always)]
    fn coordinates<S: Isa>(&self, group: usize) -> [F32<S>; 3] {
        each!(axis in 3 => if FLAT && axis == 2 { F32::default() } else { self.coordinates[axis].float(group) })
    }

    #[inline(always)]
    pub fn point<S: Isa>(&self, group: usize) -> Point<S> {
        let (mut coordinates, mut layer) = (self.coordinates(group), I32::default());
        if let Some(given) = self.layer.filter(|_| !FLAT) {
            layer = (given.float(group) + 0.5).clamp(0.0, self.last_element).trunc_to_int();
        }
        if self.is_cube {
            let faces = Faces::of(coordinates);
            [coordinates[0], coordinates[1]] = faces.project(coordinates);
            layer = (layer * 6 + faces.index()).min(I32::splat(self.request.prepared.layers[0] - 1));
        }
        Point { coordinates, layer, offsets: [I32::default(); 3] }
    }

    #[inline(always)]
    pub fn offsets<S: Isa>(&self, group: usize) -> [I32<S>; 3] {
        each!(axis in 3 => self.registers.source(self.request.args.offsets[axis]).int(group))
    }

    /// The change of a point's coordinates for a step of one pixel along x, and along y.
    #[inline(always)]
    pub fn gradients<S: Isa>(&self, group: usize) -> [[F32<S>; 3]; 2] {
        let (coordinates, mut gradients) = (self.coordinates::<S>(group), [[F32::default(); 3]; 2]);
        for axis in 0..if FLAT { 2 } else { 3 } {
            [gradients[0][axis], gradients[1][axis]] = if !FLAT && self.request.op.lookup == Lookup::Gradient {
                each!(step in 2 => self.registers.source(self.request.args.gradients[step][axis]).float(group))
            } else if self.is_cube {
                // Each lane projects onto its own face, so it takes its own differences, as `dFdx` does.
                [coordinates[axis].difference_x(), coordinates[axis].difference_y()]
            } else {
                coordinates[axis].coarse_differences()
            };
        }
        if self.is_cube {
            let faces = Faces::of(coordinates);
            gradients = each!(step in 2 => faces.project_gradient(coordinates, gradients[step]));
        }
        gradients
    }
}
