//! Scenes whose cost is their pixels.

use super::Frame;
use super::kit::{Mesh, Program, SKY, Shape, Texture, blend, camera, clear, disable, enable, noise, random, sway};
use crate::gl;
use crate::harness::Context;

/// 300 puffs of smoke that cover each pixel about sixteen times.
pub fn overdraw(context: &Context) -> Frame {
    const COUNT: usize = 300;
    let vertex = "#version 120
        uniform vec2 sway;
        attribute vec3 position;
        attribute vec2 uv;
        attribute vec4 place, tint;
        varying vec2 at;
        varying vec4 colour;
        void main() {
            float c = cos(place.z), s = sin(place.z);
            at = uv;
            colour = tint;
            gl_Position = vec4(place.xy + sway + mat2(c, s, -s, c) * position.xy * place.w * vec2(0.5625, 1.0), 0.0, 1.0);
        }";
    let fragment = "#version 120
        uniform sampler2D image;
        varying vec2 at;
        varying vec4 colour;
        void main() { gl_FragColor = texture2D(image, at) * colour; }";
    let program = Program::new(context, vertex, fragment);
    let smoke = |u: f32, v: f32| {
        let (shade, rim) = (0.6 + 0.4 * noise(u, v, 8), 4.0 * ((u - 0.5).powi(2) + (v - 0.5).powi(2)));
        [shade, shade, shade, (1.0 - rim) * shade]
    };
    Texture::painted(gl::RGBA8, [128; 2], smoke).mipmapped();
    let puff = |index: usize| {
        let [x, y, angle, size, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * 2.0 - 1.0, y * 2.0 - 1.0, angle * 6.0, 0.22 + 0.2 * size], [red, green, blue, 0.4]]
    };
    let mesh = Mesh::new(context, &Shape::screen());
    mesh.add_instances(context, &(0..COUNT).map(puff).collect::<Vec<_>>());
    blend(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"sway", sway(frame));
        mesh.draw_instances(COUNT);
    })
}

/// A scrolling terminal of 160 by 45 cells: their backgrounds, then their glyphs blended from an atlas.
pub fn glyphs(context: &Context) -> Frame {
    const COLUMNS: usize = 160;
    const CELLS: usize = COLUMNS * 45;
    let vertex = "#version 330
        in vec2 uv;
        in vec4 place, tint;
        out vec2 at;
        flat out vec3 paper, ink;
        void main() {
            int glyph = int(place.w);
            at = (vec2(glyph & 15, glyph >> 4) + uv) / vec2(16.0, 8.0);
            paper = place.rgb;
            ink = tint.rgb;
            vec2 cell = vec2(gl_InstanceID % 160, 44 - gl_InstanceID / 160);
            gl_Position = vec4((cell + uv) / vec2(80.0, 22.5) - 1.0, 0.0, 1.0);
        }";
    let paper = "#version 330
        flat in vec3 paper;
        out vec4 colour;
        void main() { colour = vec4(paper, 1.0); }";
    let ink = "#version 330
        uniform sampler2D atlas;
        in vec2 at;
        flat in vec3 ink;
        out vec4 colour;
        void main() { colour = vec4(ink, 1.0) * texture(atlas, at).r; }";
    let [paper, ink] = [paper, ink].map(|fragment| Program::new(context, vertex, fragment));
    let strokes = |u: f32, v: f32| {
        let (x, y) = ((u * 16.0).fract(), (v * 8.0).fract());
        let is_inside = (0.1..0.9).contains(&x) && (0.15..0.8).contains(&y) && (u > 1.0 / 16.0 || v > 1.0 / 8.0);
        [if is_inside { noise(u, v, 56) * 4.0 - 1.6 } else { 0.0 }; 4]
    };
    Texture::painted(gl::R8, [128; 2], strokes);
    let cell = |index: usize| {
        let glyph = if random(index, 0) < 0.2 { 0.0 } else { (random(index, 1) * 128.0).floor() };
        let [red, green, blue] = [2, 3, 4].map(|stream| 0.5 + 0.5 * random(index / 7, stream));
        let shade = if random(index / 20, 5) < 0.1 { 0.3 } else { 0.08 };
        [[shade, shade, 0.12, glyph], [red, green, blue, 1.0]]
    };
    let text: Vec<[[f32; 4]; 2]> = (0..CELLS + 8 * COLUMNS).map(cell).collect();
    let mesh = Mesh::new(context, &Shape::screen());
    mesh.add_instances(context, &text[..CELLS]);
    Box::new(move |frame| {
        let visible = &text[frame as usize % 8 * COLUMNS..][..CELLS];
        // SAFETY: the size is that of the slice.
        unsafe {
            gl::BufferData(gl::ARRAY_BUFFER, size_of_val(visible) as isize, visible.as_ptr().cast(), gl::STREAM_DRAW)
        };
        clear([0.0; 3]);
        disable(&[gl::BLEND]);
        paper.bind();
        mesh.draw_instances(CELLS);
        blend(gl::ONE, gl::ONE_MINUS_SRC_ALPHA);
        ink.bind();
        mesh.draw_instances(CELLS);
    })
}

/// Sphere tracing with soft shadows. Neighbouring pixels leave the loops after very different numbers of steps.
pub fn ray_march(context: &Context) -> Frame {
    let vertex = "#version 120
        attribute vec3 position;
        varying vec2 at;
        void main() { at = position.xy * vec2(1.7778, 1.0); gl_Position = vec4(position, 1.0); }";
    let fragment = "#version 120
        uniform vec2 sway;
        varying vec2 at;
        float field(vec3 p) {
            vec3 q = vec3(mod(p.x, 4.0) - 2.0, p.y - 0.9, mod(p.z, 4.0) - 2.0);
            float box = length(max(abs(q) - 0.65, 0.0)) - 0.08;
            float ring = length(vec2(length(q.xz) - 1.3, q.y)) - 0.12;
            return min(min(max(box, 0.9 - length(q)), ring), p.y);
        }
        float sunlight(vec3 p, vec3 sun) {
            float light = 1.0, t = 0.05;
            for (int i = 0; i < 24 && t < 4.0 && light > 0.01; i++) {
                float gap = field(p + sun * t);
                light = min(light, 10.0 * gap / t);
                t += max(gap, 0.04);
            }
            return max(light, 0.0);
        }
        void main() {
            vec3 eye = vec3(0.4 + sway.x, 3.0 + sway.y, 0.0), ray = normalize(vec3(at.x + 0.4, at.y - 0.6, -2.0));
            vec3 sky = vec3(0.45, 0.6, 0.8) - 0.4 * ray.y, sun = vec3(0.6, 0.64, 0.48), colour = sky;
            float t = 0.0;
            for (int i = 0; i < 80; i++) {
                float gap = field(eye + ray * t);
                if (gap < 0.001 * t || t > 40.0) break;
                t += gap;
            }
            if (t < 40.0) {
                vec3 p = eye + ray * t;
                vec2 e = vec2(0.004, 0.0);
                vec3 n = normalize(vec3(field(p + e.xyy), field(p + e.yxy), field(p + e.yyx)) - field(p));
                float light = max(dot(n, sun), 0.0);
                if (light > 0.0) light *= sunlight(p, sun);
                colour = mix(sky, (0.6 + 0.3 * cos(p.y * 2.0 + vec3(0.0, 2.0, 4.0))) * (0.2 + light), exp(-0.002 * t * t));
            }
            gl_FragColor = vec4(sqrt(colour), 1.0);
        }";
    let program = Program::new(context, vertex, fragment);
    let screen = Mesh::new(context, &Shape::screen());
    Box::new(move |frame| {
        program.set(c"sway", sway(frame));
        screen.draw();
    })
}

/// Ground that runs to the horizon, with a base and a detail texture.
pub fn ground(context: &Context, anisotropy: u32) -> Frame {
    let vertex = "#version 120
        uniform mat4 camera;
        attribute vec3 position;
        varying vec2 at;
        void main() { at = position.xz; gl_Position = camera * vec4(position, 1.0); }";
    let fragment = "#version 120
        uniform sampler2D base, detail;
        varying vec2 at;
        void main() { gl_FragColor = texture2D(base, at * 0.11) * (0.6 + 0.7 * texture2D(detail, at * 0.73)); }";
    let program = Program::new(context, vertex, fragment);
    program.set(c"detail", 1);
    let textures = [512, 256].map(|side| {
        let texture = Texture::paving(side, side as usize);
        if anisotropy > 1 { texture.with(gl::TEXTURE_MAX_ANISOTROPY, anisotropy) } else { texture }
    });
    (0..).zip(textures).for_each(|(unit, texture)| texture.bind(unit));
    let mesh = Mesh::new(context, &Shape::floor(32, 130.0));
    enable(&[gl::DEPTH_TEST]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([2.0, 2.2, 5.0], frame));
        mesh.draw();
    })
}
