//! Scenes whose cost is getting the work to the driver: many calls, uploads, and frames too small to share out.

use std::ptr;

use super::Frame;
use super::kit::{
    Matrix, Mesh, Program, SIZE, SKY, Shape, Texture, Vertex, blend, camera, clear, disable, enable, random, sway,
};
use crate::gl;
use crate::harness::Context;

/// One texture, lit at the vertices.
pub(super) fn textured_program(context: &Context) -> Program {
    let vertex = "#version 120
        uniform mat4 camera, model;
        attribute vec3 position, normal;
        attribute vec2 uv;
        varying vec2 at;
        varying float light;
        void main() {
            at = uv;
            light = 0.35 + 0.65 * max(dot(normalize(mat3(model) * normal), vec3(0.36, 0.8, 0.48)), 0.0);
            gl_Position = camera * (model * vec4(position, 1.0));
        }";
    let fragment = "#version 120
        uniform sampler2D image;
        varying vec2 at;
        varying float light;
        void main() { gl_FragColor = vec4(texture2D(image, at).rgb * light, 1.0); }";
    Program::new(context, vertex, fragment)
}

/// 10,000 crates, each a draw with its own matrix. The texture changes at every fourth.
pub fn small_draws(context: &Context) -> Frame {
    let program = textured_program(context);
    let set_model = program.setter(c"model");
    let mesh = Mesh::new(context, &Shape::cube());
    let textures: Vec<Texture> = (0..16).map(|seed| Texture::paving(64, seed)).collect();
    let place = |index: usize| {
        let position = [(index % 125) as f32 * 0.4 - 24.8, (index / 125) as f32 * 0.36 - 14.2, random(index, 0) * 2.0];
        Matrix::placing(position, 0.13, random(index, 1) * 6.0)
    };
    let models: Vec<Matrix> = (0..10_000).map(place).collect();
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([0.0, 0.0, 30.0], frame));
        for (group, texture) in models.chunks(4).zip(textures.iter().cycle()) {
            texture.bind(0);
            for model in group {
                set_model(model);
                mesh.draw_bound(gl::TRIANGLES);
            }
        }
    })
}

/// Twelve lit tori in fog, as old CAD programs draw them: a `glBegin` for each of 49,152 quads.
pub fn immediate_mode(_: &Context) -> Frame {
    let torus = Shape::torus([64, 64]);
    let corners = |cell: &[u32]| [0, 1, 5, 2].map(|corner| torus.vertices[cell[corner] as usize]);
    let quads: Vec<[Vertex; 4]> = torus.indices.chunks(6).map(corners).collect();
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE, gl::LIGHTING, gl::LIGHT0, gl::COLOR_MATERIAL, gl::NORMALIZE, gl::FOG]);
    // SAFETY: each pointer is to four floats.
    unsafe {
        gl::Fogfv(gl::FOG_COLOR, [SKY[0], SKY[1], SKY[2], 1.0].as_ptr());
        gl::Fogf(gl::FOG_DENSITY, 0.04);
        gl::Materialfv(gl::FRONT, gl::SPECULAR, [0.6; 4].as_ptr());
        gl::Materialf(gl::FRONT, gl::SHININESS, 30.0);
        gl::MatrixMode(gl::PROJECTION);
        gl::Frustum(-1.6, 1.6, -0.9, 0.9, 2.0, 30.0);
        gl::MatrixMode(gl::MODELVIEW);
    }
    // SAFETY: each pointer is to three floats.
    Box::new(move |frame| unsafe {
        clear(SKY);
        for torus in 0..12_u32 {
            gl::LoadIdentity();
            gl::Translatef((torus % 4) as f32 * 3.6 - 5.4, (torus / 4) as f32 * 2.9 - 2.9, -10.5);
            gl::Rotatef((frame % 8 + torus * 30) as f32, 1.0, 0.5, 0.0);
            gl::Scalef(1.5, 1.5, 1.5);
            for (index, quad) in quads.iter().enumerate() {
                gl::Color3ub(255 - torus as u8 * 16, (index % 64 * 4) as u8, 128);
                gl::Begin(gl::QUADS);
                for vertex in quad {
                    gl::Normal3fv(vertex.normal.as_ptr());
                    gl::Vertex3fv(vertex.position.as_ptr());
                }
                gl::End();
            }
        }
    })
}

/// A new video frame as a texture, under 20,000 sprites whose vertices are written to a buffer in 40 batches.
pub fn streaming(context: &Context) -> Frame {
    const BATCH: usize = 500;
    let vertex = "#version 120
        attribute vec3 position, normal;
        attribute vec2 uv;
        varying vec2 at;
        varying vec3 colour;
        void main() { at = uv; colour = normal; gl_Position = vec4(position, 1.0); }";
    let fragment = "#version 120
        uniform sampler2D image;
        varying vec2 at;
        varying vec3 colour;
        void main() { gl_FragColor = texture2D(image, at) * vec4(colour, 1.0); }";
    Program::new(context, vertex, fragment);
    let mut quad = Shape::screen();
    quad.vertices.iter_mut().for_each(|vertex| vertex.normal = [1.0; 3]);
    let screen = Mesh::new(context, &quad);
    let film = Texture::texels([SIZE[0], SIZE[1] + 8], |u, v| [u, (v * 5.0).fract(), (u * 9.0 + v).fract(), 1.0]);
    let video = Texture::blank(gl::RGBA8, SIZE);
    let spark = Texture::painted(gl::RGBA8, [16; 2], |u, v| [1.0, 1.0, 1.0, 16.0 * u * (1.0 - u) * v * (1.0 - v)]);

    let sprite = |index: usize| {
        let [x, y, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32));
        quad.vertices.iter().map(move |&Vertex { position: [right, up, _], uv, .. }| Vertex {
            position: [x * 2.0 - 1.0 + right * 0.006, y * 2.0 - 1.0 + up * 0.0107, 0.0],
            normal: [red, green, blue],
            uv,
        })
    };
    let vertices: Vec<Vertex> = (0..40 * BATCH + 8).flat_map(sprite).collect();
    let indices = (0..BATCH as u32).flat_map(|sprite| quad.indices.iter().map(move |index| sprite * 4 + index));
    let batch = Mesh::new(context, &Shape { vertices: vertices[..BATCH * 4].to_vec(), indices: indices.collect() });
    Box::new(move |frame| {
        let step = frame as usize % 8;
        video.bind(0);
        video.upload(SIZE, &film[step * SIZE[0] as usize..][..(SIZE[0] * SIZE[1]) as usize]);
        disable(&[gl::BLEND]);
        screen.draw();
        spark.bind(0);
        blend(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA);
        for (index, sprites) in vertices[step * 4..].chunks_exact(BATCH * 4).enumerate() {
            stream(sprites, index % 2 == 0);
            batch.draw();
        }
    })
}

/// Replaces the array buffer's contents in one of the two common ways.
fn stream(vertices: &[Vertex], by_mapping: bool) {
    let size = size_of_val(vertices) as isize;
    // SAFETY: the buffer and its mapping are as long as the slice.
    unsafe {
        if by_mapping {
            gl::BufferData(gl::ARRAY_BUFFER, size, ptr::null(), gl::STREAM_DRAW);
            let mapping = gl::MapBuffer(gl::ARRAY_BUFFER, gl::WRITE_ONLY);
            assert!(!mapping.is_null(), "the buffer cannot be mapped");
            ptr::copy_nonoverlapping(vertices.as_ptr(), mapping.cast(), vertices.len());
            gl::UnmapBuffer(gl::ARRAY_BUFFER);
        } else {
            gl::BufferSubData(gl::ARRAY_BUFFER, 0, size, vertices.as_ptr().cast());
        }
    }
}

/// What a learning agent sees: a floor and twenty objects in 84 by 84 pixels.
pub fn tiny_frame(context: &Context) -> Frame {
    let program = textured_program(context);
    let set_model = program.setter(c"model");
    let floor = Mesh::new(context, &Shape::floor(1, 9.0));
    let meshes = [Shape::cube(), Shape::sphere([12, 8])].map(|shape| Mesh::new(context, &shape));
    let textures = [0, 1, 2].map(|seed| Texture::paving(128, seed));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", Matrix::perspective(1.0) * Matrix::looking_from([sway(frame)[0], 4.0, 9.0]));
        textures[0].bind(0);
        set_model(&Matrix::placing([0.0; 3], 1.0, 0.0));
        floor.draw();
        for index in 0..20 {
            textures[1 + index % 2].bind(0);
            set_model(&Matrix::placing([random(index, 1) * 9.0 - 4.5, 0.5, random(index, 2) * 9.0 - 4.5], 0.5, 0.0));
            meshes[index % 2].draw();
        }
    })
}
