//! Scenes whose cost is their vertices and triangles.

use std::ptr;

use super::Frame;
use super::kit::{Mesh, Program, SKY, Shape, camera, clear, enable, random};
use crate::gl;
use crate::harness::Context;

const PLAIN_COLOUR: &str = "#version 120
varying vec3 colour;
void main() { gl_FragColor = vec4(colour, 1.0); }";

/// A scanned relief of a million triangles, each about a pixel in size, lit at its vertices.
pub fn small_triangles(context: &Context) -> Frame {
    let vertex = "#version 120
        uniform mat4 camera;
        attribute vec3 position, normal;
        attribute vec2 uv;
        varying vec3 colour;
        void main() {
            colour = vec3(uv, 0.7) * (0.2 + 0.8 * max(dot(normal, vec3(0.48, 0.6, 0.64)), 0.0));
            gl_Position = camera * vec4(position, 1.0);
        }";
    let program = Program::new(context, vertex, PLAIN_COLOUR);
    let wave = |turns: f32| {
        let phase = turns.fract() * 2.0 - 1.0;
        phase * (1.0 - phase.abs()) * 4.0
    };
    let relief = |u: f32, v: f32| [u * 17.0 - 8.5, v * 9.6 - 4.8, 0.25 * wave(u * 9.0 + v) * wave(v * 6.0)];
    let mesh = Mesh::new(context, &Shape::surface([943, 531], relief));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([0.0, -1.0, 10.0], frame));
        mesh.draw();
    })
}

/// Turns and places each instance, and lights each pixel.
fn instance_program(context: &Context) -> Program {
    let vertex = "#version 120
        uniform mat4 camera;
        attribute vec3 position, normal;
        attribute vec4 place, tint;
        varying vec3 facing, colour;
        void main() {
            float c = cos(tint.w), s = sin(tint.w);
            mat3 turn = mat3(c, s, 0.0, -s, c, 0.0, 0.0, 0.0, 1.0);
            facing = turn * normal;
            colour = tint.rgb;
            gl_Position = camera * vec4(turn * position * place.w + place.xyz, 1.0);
        }";
    let fragment = "#version 120
        varying vec3 facing, colour;
        void main() {
            vec3 n = normalize(facing);
            float shine = pow(max(dot(n, vec3(0.267, 0.535, 0.802)), 0.0), 24.0);
            gl_FragColor = vec4(colour * (0.2 + 0.8 * max(dot(n, vec3(0.48, 0.64, 0.6)), 0.0)) + 0.4 * shine, 1.0);
        }";
    Program::new(context, vertex, fragment)
}

/// Places and tints in a cloud that reaches a little past the picture's edges.
fn cloud(count: usize) -> Vec<[[f32; 4]; 2]> {
    let instance = |index: usize| {
        let [x, y, z, size, red, green, blue, angle] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * 56.0 - 28.0, y * 32.0 - 16.0, z * 20.0 - 10.0, 0.2 + 0.3 * size], [red, green, blue, angle * 6.0]]
    };
    (0..count).map(instance).collect()
}

/// 5,000 rings of 144 triangles in one instanced draw.
pub fn instances(context: &Context) -> Frame {
    const COUNT: usize = 5000;
    let program = instance_program(context);
    let mesh = Mesh::new(context, &Shape::torus([12, 6]));
    mesh.add_instances(context, &cloud(COUNT));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([0.0, 3.0, 30.0], frame));
        mesh.draw_instances(COUNT);
    })
}

/// 8,000 objects of three meshes in shared buffers, as one `glMultiDrawElementsIndirect`.
pub fn multi_draw_indirect(context: &Context) -> Frame {
    const COUNT: usize = 8000;
    let program = instance_program(context);
    let mut all = Shape::default();
    let ranges = [Shape::cube(), Shape::sphere([8, 6]), Shape::torus([12, 6])].map(|shape| {
        let range = [shape.indices.len(), all.indices.len(), all.vertices.len()];
        all.indices.extend(shape.indices);
        all.vertices.extend(shape.vertices);
        range
    });
    let mesh = Mesh::new(context, &all);
    mesh.add_instances(context, &cloud(COUNT));
    let command = |object: usize| {
        let [count, first_index, base_vertex] = ranges[(random(object, 9) * 3.0) as usize];
        [count, 1, first_index, base_vertex, object].map(|field| field as u32)
    };
    context.buffer(gl::DRAW_INDIRECT_BUFFER, &(0..COUNT).map(command).collect::<Vec<_>>());
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([0.0, 3.0, 30.0], frame));
        // SAFETY: the pointer is an offset into the indirect buffer.
        unsafe { gl::MultiDrawElementsIndirect(gl::TRIANGLES, gl::UNSIGNED_INT, ptr::null(), COUNT as i32, 0) };
    })
}
