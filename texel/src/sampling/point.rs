//! Where each lane falls on a texture, and how fast it moves there.

use lanes::{F32, I32, Isa, Lanes, each};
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

#[inline(always)]
pub fn argument<S: Isa>(register: Option<usize>, registers: &[Lanes], group: usize) -> I32<S> {
    match register {
        Some(register) => registers[register + group].int(),
        None => I32::default(),
    }
}

impl Request<'_> {
    #[inline(always)]
    fn coordinates<S: Isa>(&self, registers: &[Lanes], group: usize) -> [F32<S>; 3] {
        each!(axis in 3 => argument(self.args.coordinates[axis], registers, group).as_float())
    }

    /// The number of axes that are filtered along.
    #[inline(always)]
    pub fn axes(&self) -> usize {
        let dimension = self.op.shape.dimension;
        if dimension == Dimension::Cube { 2 } else { dimension.coordinates() }
    }

    #[inline(always)]
    pub fn point<S: Isa>(&self, registers: &[Lanes], group: usize) -> Point<S> {
        let mut coordinates = self.coordinates(registers, group);
        let is_cube = self.op.shape.dimension == Dimension::Cube;
        let mut layer = I32::default();
        if let Some(register) = self.args.layer {
            let count = (self.prepared.layers[0] / if is_cube { 6 } else { 1 }).max(1);
            layer = (registers[register + group].float() + 0.5).clamp(0.0, (count - 1) as f32).trunc_to_int();
        }
        if is_cube {
            let faces = Faces::of(coordinates);
            [coordinates[0], coordinates[1]] = faces.project(coordinates);
            layer = (layer * 6 + faces.index()).min(I32::splat(self.prepared.layers[0] - 1));
        }
        Point { coordinates, layer, offsets: each!(axis in 3 => argument(self.args.offsets[axis], registers, group)) }
    }

    /// The change of a point's coordinates for a step of one pixel along x, and along y. With `FLAT`, it is a
    /// plain 2D lookup.
    #[inline(always)]
    pub fn gradients<S: Isa, const FLAT: bool>(&self, registers: &[Lanes], group: usize) -> [[F32<S>; 3]; 2] {
        let coordinates = self.coordinates::<S>(registers, group);
        let mut gradients = [[F32::default(); 3]; 2];
        for axis in 0..if FLAT { 2 } else { 3 } {
            [gradients[0][axis], gradients[1][axis]] = if !FLAT && self.op.lookup == Lookup::Gradient {
                each!(step in 2 => argument(self.args.gradients[step][axis], registers, group).as_float())
            } else {
                coordinates[axis].coarse_differences()
            };
        }
        if !FLAT && self.is(Dimension::Cube) {
            let faces = Faces::of(coordinates);
            gradients = each!(step in 2 => faces.project_gradient(coordinates, gradients[step]));
        }
        gradients
    }
}
