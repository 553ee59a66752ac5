//! Scenes from video players, vector graphics and user interfaces.

use super::Frame;
use super::kit::{
    Mesh, Program, SCREEN_VERTEX_SHADER, SIZE, Shape, Target, Texture, Vertex, blend, clear, disable, enable, noise,
    random, sway,
};
use crate::gl;
use crate::harness::Context;

/// One gradient over the whole picture.
pub fn plain_fill(context: &Context) -> Frame {
    let fragment = "#version 330
        uniform vec2 sway;
        in vec2 at;
        out vec4 colour;
        void main() { colour = vec4(at + sway, 0.5, 1.0); }";
    let (program, screen) =
        (Program::new(context, SCREEN_VERTEX_SHADER, fragment), Mesh::new(context, &Shape::screen()));
    Box::new(move |frame| {
        program.set(c"sway", sway(frame));
        screen.draw();
    })
}

/// Uploads the three planes of a 960x540 frame, and scales it up.
pub fn yuv_video(context: &Context) -> Frame {
    let fragment = "#version 330
        uniform sampler2D luma, blue, red;
        in vec2 at;
        out vec4 colour;
        void main() {
            vec3 yuv = vec3(texture(luma, at).r, texture(blue, at).r, texture(red, at).r) - vec3(0.0625, 0.5, 0.5);
            colour = vec4(mat3(1.164, 1.164, 1.164, 0.0, -0.213, 2.112, 1.793, -0.533, 0.0) * yuv, 1.0);
        }";
    Program::new(context, SCREEN_VERTEX_SHADER, fragment).set(c"blue", 1).set(c"red", 2);
    let planes = [([960, 540], 30), ([480, 270], 7), ([480, 270], 5)].map(|(size, cells)| {
        let texels = Texture::texels([size[0], size[1] + 8], |u, v| [0.3 + 0.4 * noise(u, v, cells); 4]);
        (Texture::blank(gl::R8, size), size, texels.iter().map(|texel| texel[0]).collect::<Vec<u8>>())
    });
    let screen = Mesh::new(context, &Shape::screen());
    Box::new(move |frame| {
        for (unit, (texture, [width, height], bytes)) in (0..).zip(&planes) {
            texture.bind(unit);
            let first = bytes[frame as usize % 8 * *width as usize..].as_ptr().cast();
            // SAFETY: each plane has eight rows to spare.
            unsafe { gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, *width, *height, gl::RED, gl::UNSIGNED_BYTE, first) };
        }
        screen.draw();
    })
}

const PLACED: &str = "#version 330
    uniform vec4 place;
    in vec3 position;
    out vec2 at;
    void main() { at = position.xy * 0.5 + 0.5; gl_Position = vec4(place.xy + position.xy * place.zw, 0.0, 1.0); }";

/// 150 outlines, each filled by a fan into the stencil and a gradient over it, with four samples.
pub fn stencilled_paths(context: &Context) -> Frame {
    const CORNERS: u32 = 48;
    let fragment = "#version 330
        uniform vec4 tint;
        in vec2 at;
        out vec4 colour;
        void main() { colour = vec4(tint.rgb * (0.6 + 0.4 * at.y), 1.0) * tint.a; }";
    let program = Program::new(context, PLACED, fragment);
    let corner = |index: u32| {
        let turn = index as f32 / CORNERS as f32;
        let ((sine, cosine), reach) = ((turn * std::f32::consts::TAU).sin_cos(), 0.4 + 0.6 * noise(turn, 0.3, 12));
        Vertex { position: [cosine * reach, sine * reach, 0.0], normal: [0.0; 3], uv: [0.0; 2] }
    };
    let fan =
        Mesh::new(context, &Shape { vertices: (0..CORNERS).map(corner).collect(), indices: (0..CORNERS).collect() });
    let (cover, target) = (Mesh::new(context, &Shape::screen()), Target::multisampled(4));
    let (set_place, set_tint) = (program.setter::<[f32; 4]>(c"place"), program.setter::<[f32; 4]>(c"tint"));
    blend(gl::ONE, gl::ONE_MINUS_SRC_ALPHA);
    enable(&[gl::STENCIL_TEST]);
    Box::new(move |frame| {
        target.bind();
        clear([0.9; 3]);
        // SAFETY: no command takes a pointer.
        unsafe {
            gl::Clear(gl::STENCIL_BUFFER_BIT);
            for index in 0..150 {
                let [x, y, size, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32));
                let (size, [right, up]) = (0.08 + 0.2 * size, sway(frame));
                set_place(&[x * 2.0 - 1.0 + right, y * 2.0 - 1.0 + up, size * 0.5625, size]);
                set_tint(&[red, green, blue, 0.8]);
                gl::ColorMask(0, 0, 0, 0);
                gl::StencilFunc(gl::ALWAYS, 0, 255);
                gl::StencilOpSeparate(gl::FRONT, gl::KEEP, gl::KEEP, gl::INCR_WRAP);
                gl::StencilOpSeparate(gl::BACK, gl::KEEP, gl::KEEP, gl::DECR_WRAP);
                fan.bind();
                fan.draw_bound(gl::TRIANGLE_FAN);
                gl::ColorMask(1, 1, 1, 1);
                gl::StencilFunc(gl::NOTEQUAL, 0, 255);
                gl::StencilOp(gl::ZERO, gl::ZERO, gl::ZERO);
                cover.draw();
            }
        }
        target.show();
    })
}

/// Twelve scrolling panels, each a picture at its own size with rounded rows blended over it, inside a scissor.
pub fn interface(context: &Context) -> Frame {
    const PANEL: [i32; 2] = [SIZE[0] / 4, SIZE[1] / 3];
    let picture = "#version 330
        uniform sampler2D image;
        in vec2 at;
        out vec4 colour;
        void main() { colour = texture(image, at); }";
    let row = "#version 330
        uniform vec4 tint;
        in vec2 at;
        out vec4 colour;
        void main() { colour = tint * clamp(8.5 - length(max(abs(at - 0.5) * vec2(300.0, 28.0) - vec2(142.0, 6.0), 0.0)), 0.0, 1.0); }";
    let [picture, row] = [picture, row].map(|fragment| Program::new(context, PLACED, fragment));
    Texture::painted(gl::RGBA8, PANEL, |u, v| [0.8, 0.7 + 0.3 * noise(u, v, 12), 0.6 + 0.4 * v, 1.0]);
    let quad = Mesh::new(context, &Shape::screen());
    let place = |[x, y]: [i32; 2], [width, height]: [i32; 2]| {
        let [across, up] = SIZE.map(|side| side as f32);
        [
            (2 * x + width) as f32 / across - 1.0,
            (2 * y + height) as f32 / up - 1.0,
            width as f32 / across,
            height as f32 / up,
        ]
    };
    blend(gl::ONE, gl::ONE_MINUS_SRC_ALPHA);
    Box::new(move |frame| {
        disable(&[gl::SCISSOR_TEST]);
        clear([0.2; 3]);
        enable(&[gl::SCISSOR_TEST]);
        for panel in 0..12 {
            let [x, y] = [panel % 4 * PANEL[0], panel / 4 * PANEL[1]];
            // SAFETY: the command takes no pointer.
            unsafe { gl::Scissor(x + 3, y + 3, PANEL[0] - 6, PANEL[1] - 6) };
            picture.bind().set(c"place", place([x, y], PANEL));
            quad.draw();
            row.bind();
            for line in 0..9 {
                let shade = 0.4 * random((panel * 9 + line) as usize, 0);
                row.set(c"place", place([x + 10, y + line * 32 - frame as i32 % 8 * 4], [300, 28]));
                row.set(c"tint", [shade, 0.2, 0.4 - shade, 0.5]);
                quad.draw();
            }
        }
    })
}
