//! Scenes from scientific visualisation.

use super::Frame;
use super::kit::{
    Image, Mesh, Program, SCREEN_VERTEX_SHADER, SIZE, Shape, Target, Texture, Vertex, blend, camera, clear, disable,
    enable, noise, random, sway,
};
use crate::gl;
use crate::harness::Context;

/// Rays through a 16-bit scan, which a table of floats gives colour and opacity. They stop once they are opaque.
pub fn volume(context: &Context, filter: u32) -> Frame {
    let fragment = "#version 330
        uniform sampler3D scan;
        uniform sampler2D transfer;
        uniform vec2 sway;
        in vec2 at;
        out vec4 colour;
        void main() {
            vec3 eye = vec3(1.5 + sway.x, 1.1 + sway.y, 2.1), ahead = normalize(0.5 - eye);
            vec3 right = normalize(cross(ahead, vec3(0.0, 1.0, 0.0))), up = cross(right, ahead);
            vec3 ray = normalize(ahead + right * (at.x - 0.5) * 2.4 + up * (at.y - 0.5) * 1.35);
            vec3 low = min(-eye / ray, (1.0 - eye) / ray), high = max(-eye / ray, (1.0 - eye) / ray);
            float end = min(min(high.x, high.y), high.z);
            colour = vec4(0.0);
            for (float t = max(max(low.x, low.y), low.z); t < end && colour.a < 0.98; t += 1.0 / 64.0) {
                vec4 matter = texture(transfer, vec2(texture(scan, eye + ray * t).r, 0.5));
                colour += vec4(matter.rgb, 1.0) * matter.a * (1.0 - colour.a);
            }
        }";
    let program = Program::new(context, SCREEN_VERTEX_SHADER, fragment);
    program.set(c"transfer", 1);
    let density = |[u, v, w]: [f32; 3]| {
        let distance = [u, v, w].map(|part| (part - 0.5) * (part - 0.5)).iter().sum::<f32>().sqrt();
        [(1.0 - 1.8 * distance).max(0.0) * (0.5 + 0.5 * noise((u + w) / 2.0, v, 8)); 4]
    };
    let scan = Image::painted(gl::TEXTURE_3D, gl::R16, [128, 128, 64], density).filtered(filter, filter);
    let transfer =
        Image::painted(gl::TEXTURE_2D, gl::RGBA32F, [1024, 1, 1], |[u, ..]| [u * 1.5, 0.6, 1.0 - u, u * u * 0.5]);
    scan.bind(0);
    transfer.bind(1);
    let screen = Mesh::new(context, &Shape::screen());
    Box::new(move |frame| {
        program.set(c"sway", sway(frame));
        screen.draw();
    })
}

/// Vertices with no triangles between them.
fn loose(context: &Context, count: usize, vertex: impl Fn(usize) -> ([f32; 3], [f32; 3])) -> Mesh {
    let vertices = (0..count).map(vertex).map(|(position, normal)| Vertex { position, normal, uv: [0.0; 2] }).collect();
    Mesh::new(context, &Shape { vertices, indices: Vec::new() })
}

fn draw_arrays(mode: u32, first: usize, count: usize) {
    // SAFETY: the command takes no pointer.
    unsafe { gl::DrawArrays(mode, first as i32, count as i32) };
}

const TINTED: &str = "#version 330
    in vec3 shade;
    out vec4 colour;
    void main() { colour = vec4(shade, 0.8); }";

/// A survey of 400,000 coloured points, two pixels wide, in the order that a scanner takes them.
pub fn point_cloud(context: &Context) -> Frame {
    const ROW: usize = 800;
    const COUNT: usize = 500 * ROW;
    let vertex = "#version 330
        uniform mat4 camera;
        in vec3 position, normal;
        out vec3 shade;
        void main() { shade = normal; gl_PointSize = 2.0; gl_Position = camera * vec4(position, 1.0); }";
    let program = Program::new(context, vertex, TINTED);
    loose(context, COUNT, |index| {
        let (u, v) = (((index % ROW) as f32 + random(index, 0)) / ROW as f32, (index as f32 + 0.5) / COUNT as f32);
        let height = noise(u.min(0.999), v, 6);
        ([u * 20.0 - 10.0, height * 2.5 - 1.0, v * 14.0 - 8.0], [height, 0.5 + 0.4 * u, 1.0 - height])
    });
    enable(&[gl::DEPTH_TEST, gl::PROGRAM_POINT_SIZE]);
    Box::new(move |frame| {
        clear([0.3, 0.4, 0.4]);
        program.set(c"camera", camera([1.0, 8.0, 10.0], frame));
        draw_arrays(gl::POINTS, 0, COUNT);
    })
}

/// Twenty noisy signals of 5,000 readings each, as blended line strips.
pub fn line_plot(context: &Context) -> Frame {
    const SIGNALS: usize = 20;
    const READINGS: usize = 5000;
    let vertex = "#version 330
        uniform vec2 sway;
        in vec3 position, normal;
        out vec3 shade;
        void main() { shade = normal; gl_Position = vec4(position.xy + sway * 0.2, 0.0, 1.0); }";
    let program = Program::new(context, vertex, TINTED);
    loose(context, SIGNALS * READINGS, |index| {
        let (signal, time) = (index / READINGS, (index % READINGS) as f32 / READINGS as f32);
        let level = signal as f32 / SIGNALS as f32;
        let reading = level * 1.7 - 0.95 + 0.15 * noise(time, level, 40) + 0.04 * random(index, 0);
        ([time * 1.9 - 0.95, reading, 0.0], [1, 2, 3].map(|stream| 0.2 + 0.5 * random(signal, stream)))
    });
    blend(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA);
    Box::new(move |frame| {
        clear([0.8; 3]);
        program.set(c"sway", sway(frame));
        (0..SIGNALS).for_each(|signal| draw_arrays(gl::LINE_STRIP, signal * READINGS, READINGS));
    })
}

/// Order-independent transparency: 120 discs add to a weighted sum in RGBA32F, and to their coverage in R16F.
pub fn float_blending(context: &Context) -> Frame {
    const COUNT: usize = 120;
    let vertex = "#version 330
        uniform vec2 sway;
        in vec3 position;
        in vec4 place, tint;
        out vec2 at;
        flat out vec4 shade;
        void main() {
            at = position.xy;
            shade = tint;
            gl_Position = vec4(place.xy + sway + position.xy * place.w * vec2(0.5625, 1.0), 0.0, 1.0);
        }";
    let gather = "#version 330
        in vec2 at;
        flat in vec4 shade;
        layout(location = 0) out vec4 sum;
        layout(location = 1) out vec4 coverage;
        void main() {
            float alpha = max(1.0 - dot(at, at), 0.0) * 0.5;
            sum = vec4(shade.rgb, 1.0) * alpha * shade.a;
            coverage = vec4(alpha);
        }";
    let resolve = "#version 330
        uniform sampler2D sums, coverages;
        out vec4 colour;
        void main() {
            vec4 sum = texelFetch(sums, ivec2(gl_FragCoord.xy), 0);
            colour = vec4(sum.rgb / max(sum.a, 1e-3) * min(texelFetch(coverages, ivec2(gl_FragCoord.xy), 0).r, 1.0), 1.0);
        }";
    let (gather, resolve) =
        (Program::new(context, vertex, gather), Program::new(context, SCREEN_VERTEX_SHADER, resolve));
    resolve.set(c"coverages", 1);
    let [sums, coverages] = [gl::RGBA32F, gl::R16F].map(|format| Texture::blank(format, SIZE));
    let target = Target::of_textures(SIZE, &[&sums, &coverages], None);
    sums.bind(0);
    coverages.bind(1);
    let disc = |index: usize| {
        let [x, y, weight, size, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * 2.0 - 1.0, y * 2.0 - 1.0, 0.0, 0.2 + 0.2 * size], [red, green, blue, 1.0 + 20.0 * weight]]
    };
    let mesh = Mesh::new(context, &Shape::screen());
    mesh.add_instances(context, &(0..COUNT).map(disc).collect::<Vec<_>>());
    Box::new(move |frame| {
        target.bind();
        // SAFETY: the pointer is to a colour.
        (0..2).for_each(|buffer| unsafe { gl::ClearBufferfv(gl::COLOR, buffer, [0.0; 4].as_ptr()) });
        blend(gl::ONE, gl::ONE);
        gather.bind().set(c"sway", sway(frame));
        mesh.draw_instances(COUNT);
        Target::WINDOW.bind();
        disable(&[gl::BLEND]);
        resolve.bind();
        mesh.draw();
    })
}
