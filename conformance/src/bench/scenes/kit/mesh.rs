//! Indexed triangle meshes.

use std::array::from_fn;
use std::f32::consts::{PI, TAU};
use std::ptr;

use super::matrix::{cross, normalize};
use crate::gl;
use crate::harness::Context;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    pub uv: [f32; 2],
}

/// A mesh in the program's memory.
#[derive(Default)]
pub struct Shape {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Shape {
    /// Cuts a surface over the unit square into cells of two triangles.
    pub fn surface([columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> [f32; 3]) -> Self {
        let vertex = |index: u32| {
            let (u, v) =
                ((index % (columns + 1)) as f32 / columns as f32, (index / (columns + 1)) as f32 / rows as f32);
            let position = point(u, v);
            let towards = |other: [f32; 3]| from_fn(|axis| other[axis] - position[axis]);
            let normal = normalize(cross(towards(point(u + 1e-3, v)), towards(point(u, v + 1e-3))));
            Vertex { position, normal, uv: [u, v] }
        };
        let cell =
            |cell: u32| [0, 1, columns + 1, columns + 1, 1, columns + 2].map(|corner| cell + cell / columns + corner);
        Self {
            vertices: (0..(columns + 1) * (rows + 1)).map(vertex).collect(),
            indices: (0..columns * rows).flat_map(cell).collect(),
        }
    }

    /// Covers clip space.
    pub fn screen() -> Self {
        Self::surface([1, 1], |u, v| [u * 2.0 - 1.0, v * 2.0 - 1.0, 0.0])
    }

    pub fn floor(cells: u32, reach: f32) -> Self {
        Self::surface([cells, cells], |u, v| [(u * 2.0 - 1.0) * reach, 0.0, (1.0 - v * 2.0) * reach])
    }

    pub fn sphere(cells: [u32; 2]) -> Self {
        Self::surface(cells, |u, v| {
            // The poles are left a hair open, where the normal would have no direction.
            let ((sin_u, cos_u), (sin_v, cos_v)) = ((u * TAU).sin_cos(), ((v - 0.5) * PI * 0.995).sin_cos());
            [sin_u * cos_v, sin_v, cos_u * cos_v]
        })
    }

    pub fn torus(cells: [u32; 2]) -> Self {
        Self::surface(cells, |u, v| {
            let ((sin_u, cos_u), (sin_v, cos_v)) = ((u * TAU).sin_cos(), (v * TAU).sin_cos());
            [sin_u * (0.7 + 0.3 * cos_v), 0.3 * sin_v, cos_u * (0.7 + 0.3 * cos_v)]
        })
    }

    pub fn cube() -> Self {
        let mut cube = Self::default();
        for face in 0..6 {
            let side = if face < 3 { 1.0 } else { -1.0 };
            let shape = Self::surface([1, 1], |u, v| {
                let point = [(u * 2.0 - 1.0) * side, v * 2.0 - 1.0, side];
                from_fn(|axis| point[(axis + face) % 3])
            });
            let first = cube.vertices.len() as u32;
            cube.indices.extend(shape.indices.iter().map(|index| index + first));
            cube.vertices.extend(shape.vertices);
        }
        cube
    }
}

/// A vertex array object with the attributes `position`, `normal` and `uv`.
pub struct Mesh {
    array: u32,
    index_count: i32,
}

impl Mesh {
    pub fn new(context: &Context, shape: &Shape) -> Self {
        let mut array = 0;
        // SAFETY: the one pointer is to a local, and the others are offsets into the buffer.
        unsafe {
            gl::GenVertexArrays(1, &mut array);
            gl::BindVertexArray(array);
            context.buffer(gl::ARRAY_BUFFER, &shape.vertices);
            context.buffer(gl::ELEMENT_ARRAY_BUFFER, &shape.indices);
            for (location, size, offset) in [(0, 3, 0), (1, 3, 12), (2, 2, 24)] {
                let stride = size_of::<Vertex>() as i32;
                gl::VertexAttribPointer(location, size, gl::FLOAT, 0, stride, ptr::without_provenance(offset));
                gl::EnableVertexAttribArray(location);
            }
        }
        Self { array, index_count: shape.indices.len() as i32 }
    }

    /// Feeds the attributes `place` and `tint` once for each instance, and gives their buffer.
    pub fn add_instances(&self, context: &Context, instances: &[[[f32; 4]; 2]]) -> u32 {
        self.bind();
        let buffer = context.buffer(gl::ARRAY_BUFFER, instances);
        for (location, offset) in [(3, 0), (4, 16)] {
            // SAFETY: the pointer is an offset into the buffer.
            unsafe {
                gl::VertexAttribPointer(location, 4, gl::FLOAT, 0, 32, ptr::without_provenance(offset));
                gl::VertexAttribDivisor(location, 1);
                gl::EnableVertexAttribArray(location);
            }
        }
        buffer
    }

    pub fn bind(&self) {
        // SAFETY: the command takes no pointer.
        unsafe { gl::BindVertexArray(self.array) };
    }

    pub fn draw(&self) {
        self.bind();
        self.draw_bound(gl::TRIANGLES);
    }

    pub fn draw_bound(&self, mode: u32) {
        // SAFETY: the pointer is an offset into the element buffer.
        unsafe { gl::DrawElements(mode, self.index_count, gl::UNSIGNED_INT, ptr::null()) };
    }

    /// The same in several draws, of `count` indices each.
    pub fn draw_bound_in_parts(&self, mode: u32, count: usize) {
        for first in (0..self.index_count as usize).step_by(count) {
            // SAFETY: the pointer is an offset into the element buffer.
            unsafe { gl::DrawElements(mode, count as i32, gl::UNSIGNED_INT, ptr::without_provenance(first * 4)) };
        }
    }

    pub fn draw_instances(&self, count: usize) {
        self.bind();
        // SAFETY: the pointer is an offset into the element buffer.
        unsafe {
            gl::DrawElementsInstanced(gl::TRIANGLES, self.index_count, gl::UNSIGNED_INT, ptr::null(), count as i32)
        };
    }
}
