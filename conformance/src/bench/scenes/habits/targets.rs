//! Many small places to draw in.

use std::ptr;

use super::super::Frame;
use super::super::kit::{Matrix, Mesh, Program, SKY, Shape, Target, Texture, camera, clear, disable, enable};
use super::super::submission::textured_program;
use super::{PLAIN_UNIFORMS, new_names, sprite, sprite_drawer, sprite_program};
use crate::gl;
use crate::harness::Context;

/// 100,000 small triangles are splatted into the 256 slices of a volume, some of which are then shown.
pub fn many_layers(context: &Context) -> Frame {
    let vertex = "#version 410
        #extension GL_ARB_shader_viewport_layer_array : require
        uniform int turn;
        flat out float density;
        void main() {
            int splat = gl_VertexID / 3, corner = gl_VertexID % 3;
            gl_Layer = (splat + turn) % 256;
            density = float(splat % 7 + 1) / 7.0;
            gl_Position = vec4(vec2(splat * 37 % 251, splat * 53 % 241) / 128.0 + vec2(corner & 1, corner >> 1) * 0.035 - 1.0, 0.0, 1.0);
        }";
    let splats = Program::new(
        context,
        vertex,
        "#version 410\nflat in float density; out float red; void main() { red = density; }",
    );
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler3D volume;");
    let slices = sprite_program(context, &declarations, "texelFetch(volume, ivec3(at * 256.0, tint.x), 0).rrrr");
    let (draw, [volume], [framebuffer]) =
        (sprite_drawer(&slices), new_names(gl::GenTextures), new_names(gl::GenFramebuffers));
    // SAFETY: no command takes a pointer.
    unsafe {
        gl::BindTexture(gl::TEXTURE_3D, volume);
        gl::TexStorage3D(gl::TEXTURE_3D, 1, gl::R8, 256, 256, 256);
        gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl::FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, volume, 0);
    }
    Box::new(move |frame| {
        splats.bind().set(c"turn", frame as i32);
        // SAFETY: no command takes a pointer, and the shader reads no attribute.
        unsafe {
            gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
            gl::Viewport(0, 0, 256, 256);
            clear([0.0; 3]);
            gl::DrawArrays(gl::TRIANGLES, 0, 300_000);
        }
        Target::WINDOW.bind();
        clear(SKY);
        slices.bind();
        (0..4).for_each(|slice| draw([[slice as f32 * 0.5 - 0.75, 0.0, 128.0 / 360.0, 0.0], [slice as f32 * 80.0; 4]]));
    })
}

/// Gives a function that draws a small lit torus, turned by an angle, with the depth test on.
fn model_drawer(context: &Context) -> impl Fn(f32, u32) + use<> {
    let (program, mesh, paving) =
        (textured_program(context), Mesh::new(context, &Shape::torus([16, 8])), Texture::paving(64, 1));
    let (set_camera, set_model) = (program.setter(c"camera"), program.setter(c"model"));
    move |angle, frame| {
        enable(&[gl::DEPTH_TEST]);
        clear([0.2, 0.2, 0.3]);
        program.bind();
        paving.bind(0);
        set_camera(&camera([0.0, 1.2, 1.6], frame));
        set_model(&Matrix::placing([0.2, 0.0, 0.0], 1.0, angle));
        mesh.draw();
    }
}

fn target_with_depth(color: &Texture, size: [i32; 2]) -> Target {
    Target::of_textures(size, &[color], Some(&Texture::blank(gl::DEPTH_COMPONENT24, size)))
}

/// 300 thumbnails of 64x64 are each drawn in a framebuffer of their own, and then laid out.
pub fn small_targets(context: &Context) -> Frame {
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler2D image;");
    let layout = sprite_program(context, &declarations, "texture(image, at)");
    let (draw_sprite, draw_model) = (sprite_drawer(&layout), model_drawer(context));
    let thumbnails = [(); 300].map(|()| Texture::blank(gl::RGBA8, [64; 2]));
    let targets = thumbnails.each_ref().map(|thumbnail| target_with_depth(thumbnail, [64; 2]));
    Box::new(move |frame| {
        for (number, target) in targets.iter().enumerate() {
            target.bind();
            draw_model(number as f32, frame);
        }
        Target::WINDOW.bind();
        disable(&[gl::DEPTH_TEST]);
        clear(SKY);
        layout.bind();
        for (number, thumbnail) in thumbnails.iter().enumerate() {
            thumbnail.bind(0);
            draw_sprite([
                [(number % 25) as f32 * 0.075 - 0.9, (number / 25) as f32 * 0.15 - 0.825, 0.06, 0.0],
                [0.0; 4],
            ]);
        }
    })
}

/// A simulator's 64 cameras of 84x84 take turns in one framebuffer, and are read into one pixel buffer, which is then
/// mapped.
pub fn cameras(context: &Context) -> Frame {
    const SIDE: i32 = 84;
    const BYTES: usize = (SIDE * SIDE * 4) as usize;
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler2D image;");
    let shows = sprite_program(context, &declarations, "texture(image, vec2(at.x, (at.y + tint.x) / 64.0))");
    let (draw_sprite, draw_model) = (sprite_drawer(&shows), model_drawer(context));
    let target = target_with_depth(&Texture::blank(gl::RGBA8, [SIDE; 2]), [SIDE; 2]);
    let (strip, pixels) =
        (Texture::blank(gl::RGBA8, [SIDE, 64 * SIDE]), context.buffer(gl::PIXEL_PACK_BUFFER, &vec![0_u8; 64 * BYTES]));
    Box::new(move |frame| {
        target.bind();
        // SAFETY: the offsets and the mapped range are inside the buffer, and the upload reads just that range.
        unsafe {
            gl::BindBuffer(gl::PIXEL_PACK_BUFFER, pixels);
            for number in 0..64 {
                draw_model(number as f32, frame);
                gl::ReadPixels(
                    0,
                    0,
                    SIDE,
                    SIDE,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    ptr::without_provenance_mut(number * BYTES),
                );
            }
            let mapped = gl::MapBufferRange(gl::PIXEL_PACK_BUFFER, 0, 64 * BYTES as isize, gl::MAP_READ_BIT);
            strip.bind(0);
            gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, SIDE, 64 * SIDE, gl::RGBA, gl::UNSIGNED_BYTE, mapped);
            gl::UnmapBuffer(gl::PIXEL_PACK_BUFFER);
            gl::BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
        }
        Target::WINDOW.bind();
        disable(&[gl::DEPTH_TEST]);
        clear(SKY);
        shows.bind();
        for number in (0..64).step_by(7) {
            let [[x, y, ..], _] = sprite(number, frame);
            draw_sprite([[x, y, 0.12, 0.0], [number as f32; 4]]);
        }
    })
}
