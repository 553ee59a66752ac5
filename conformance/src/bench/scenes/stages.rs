//! Scenes that make their geometry in the tessellation and geometry stages.

use super::Frame;
use super::kit::{Mesh, Program, SKY, Shape, Texture, camera, clear, enable, noise, random, sway};
use crate::gl;
use crate::harness::Context;

/// Hills of 1,024 patches, cut finer near the eye and displaced by a height map.
pub fn tessellation(context: &Context) -> Frame {
    let vertex = "#version 400
        in vec3 position;
        out vec2 corner;
        void main() { corner = position.xz; }";
    let control = "#version 400
        layout(vertices = 4) out;
        uniform vec3 eye;
        in vec2 corner[];
        out vec2 ground[];
        float level(int a, int b) {
            vec2 middle = (corner[a] + corner[b]) * 0.5;
            return clamp(260.0 / distance(eye, vec3(middle.x, 0.0, middle.y)), 2.0, 32.0);
        }
        void main() {
            ground[gl_InvocationID] = corner[gl_InvocationID];
            if (gl_InvocationID == 0) {
                gl_TessLevelOuter[0] = level(0, 2);
                gl_TessLevelOuter[1] = level(0, 1);
                gl_TessLevelOuter[2] = level(1, 3);
                gl_TessLevelOuter[3] = level(2, 3);
                gl_TessLevelInner[0] = level(0, 3);
                gl_TessLevelInner[1] = level(0, 3);
            }
        }";
    let evaluation = "#version 400
        layout(quads, fractional_even_spacing, ccw) in;
        uniform mat4 camera;
        uniform sampler2D heights;
        in vec2 ground[];
        out vec3 facing;
        out float altitude;
        float height(vec2 p) { return textureLod(heights, p / 48.0 + 0.5, 0.0).r * 5.0 - 3.0; }
        void main() {
            vec2 p = mix(mix(ground[0], ground[1], gl_TessCoord.x), mix(ground[2], ground[3], gl_TessCoord.x), gl_TessCoord.y);
            altitude = height(p);
            facing = vec3(altitude - height(p + vec2(0.4, 0.0)), 0.4, altitude - height(p + vec2(0.0, 0.4)));
            gl_Position = camera * vec4(p.x, altitude, p.y, 1.0);
        }";
    let fragment = "#version 400
        in vec3 facing;
        in float altitude;
        out vec4 colour;
        void main() {
            vec3 soil = mix(vec3(0.25, 0.5, 0.2), vec3(0.8, 0.75, 0.7), smoothstep(-1.0, 1.0, altitude));
            colour = vec4(soil * (0.25 + max(dot(normalize(facing), vec3(0.6, 0.64, 0.48)), 0.0)), 1.0);
        }";
    let stages = [gl::VERTEX_SHADER, gl::TESS_CONTROL_SHADER, gl::TESS_EVALUATION_SHADER, gl::FRAGMENT_SHADER];
    let stages: Vec<(u32, &str)> = stages.into_iter().zip([vertex, control, evaluation, fragment]).collect();
    let program = Program::of_stages(context, &stages);
    let eye = [0.0, 10.0, 20.0];
    program.set(c"eye", eye);
    Texture::painted(gl::R8, [256; 2], |u, v| [0.8 * noise(u, v, 8) + 0.2 * noise(u, v, 32); 4]);
    let mut patches = Shape::floor(32, 24.0);
    patches.indices = patches.indices.chunks(6).flat_map(|cell| [cell[0], cell[1], cell[2], cell[5]]).collect();
    let mesh = Mesh::new(context, &patches);
    // SAFETY: the command takes no pointer.
    unsafe { gl::PatchParameteri(gl::PATCH_VERTICES, 4) };
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera(eye, frame));
        // A row at a time, since llvmpipe loses patches from a draw that makes very many vertices.
        mesh.draw_bound_in_parts(gl::PATCHES, 4 * 32);
    })
}

/// A meadow of 40,000 points. Each in view grows into a blade of grass, with more segments near the eye.
pub fn geometry_shader(context: &Context) -> Frame {
    let vertex = "#version 150
        in vec3 position, normal;
        out vec3 root, traits;
        void main() { root = position; traits = normal; }";
    let geometry = "#version 150
        layout(points) in;
        layout(triangle_strip, max_vertices = 9) out;
        uniform mat4 camera;
        uniform vec2 wind;
        in vec3 root[], traits[];
        out vec3 green;
        void emit(float rise, float side) {
            vec2 lean = (traits[0].xy - 0.5 + wind) * rise * rise * 0.6;
            green = mix(vec3(0.05, 0.2, 0.02), vec3(0.3 + 0.5 * traits[0].z, 0.8, 0.2), rise);
            vec3 offset = vec3(lean.x + side * 0.025 * (1.0 - rise), rise * (0.4 + 0.4 * traits[0].z), lean.y);
            gl_Position = camera * vec4(root[0] + offset, 1.0);
            EmitVertex();
        }
        void main() {
            vec4 seen = camera * vec4(root[0], 1.0);
            if (abs(seen.x) > seen.w + 1.0) return;
            int segments = seen.w < 12.0 ? 4 : 2;
            for (int i = 0; i < segments; i++) {
                emit(float(i) / float(segments), -1.0);
                emit(float(i) / float(segments), 1.0);
            }
            emit(1.0, 0.0);
        }";
    let fragment = "#version 150
        in vec3 green;
        out vec4 colour;
        void main() { colour = vec4(green, 1.0); }";
    let stages = [(gl::VERTEX_SHADER, vertex), (gl::GEOMETRY_SHADER, geometry), (gl::FRAGMENT_SHADER, fragment)];
    let program = Program::of_stages(context, &stages);
    let mut meadow = Shape::floor(199, 10.0);
    for (index, vertex) in meadow.vertices.iter_mut().enumerate() {
        vertex.position[0] += random(index, 0) * 0.1;
        vertex.normal = [1, 2, 3].map(|stream| random(index, stream));
    }
    meadow.indices = (0..meadow.vertices.len() as u32).collect();
    let mesh = Mesh::new(context, &meadow);
    enable(&[gl::DEPTH_TEST]);
    Box::new(move |frame| {
        clear([0.15, 0.12, 0.08]);
        program.set(c"camera", camera([0.0, 6.0, 10.0], frame)).set(c"wind", sway(frame));
        mesh.draw_bound(gl::POINTS);
    })
}
