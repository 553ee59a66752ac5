//! Textures that are written between draws.

use super::super::Frame;
use super::super::kit::{SKY, Texture, blend, clear, noise, random};
use super::{PLAIN_UNIFORMS, sprite, sprite_drawer, sprite_program};
use crate::gl;
use crate::harness::Context;

/// Lines of text, a draw for each glyph. Every eighth glyph is new, and goes into the atlas just before it is drawn.
pub fn glyph_atlas(context: &Context) -> Frame {
    const GLYPH: i32 = 16;
    const ACROSS: i32 = 64;
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler2D atlas;");
    let color = "vec4(0.0, 0.0, 0.0, texture(atlas, (tint.xy + at) / 64.0).r)";
    let draw = sprite_drawer(&sprite_program(context, &declarations, color));
    Texture::blank(gl::R8, [GLYPH * ACROSS; 2]).unfiltered();
    let glyph = |seed: usize| -> Vec<u8> {
        (0..(GLYPH * GLYPH) as usize)
            .map(|at| if random(seed * 16 + at / 64 * 4 + at / 4 % 4, 0) > 0.5 { 255 } else { 0 })
            .collect()
    };
    let glyphs: Vec<Vec<u8>> = (0..250).map(glyph).collect();
    blend(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA);
    Box::new(move |frame| {
        clear(SKY);
        for index in 0..2000 {
            let cell = (frame as i32 * 250 + index / 8) % (ACROSS * ACROSS);
            let [column, row] = [cell % ACROSS, cell / ACROSS];
            if index % 8 == 0 {
                let (x, y, texels) = (column * GLYPH, row * GLYPH, glyphs[index as usize / 8].as_ptr().cast());
                // SAFETY: the vector holds a glyph.
                unsafe { gl::TexSubImage2D(gl::TEXTURE_2D, 0, x, y, GLYPH, GLYPH, gl::RED, gl::UNSIGNED_BYTE, texels) };
            }
            let [x, y] = [(index % 64 * 18 + 64) as f32 / 640.0 - 1.0, (index / 64 * 20 + 40) as f32 / 360.0 - 1.0];
            draw([[x, y, 8.0 / 360.0, 0.0], [column as f32, row as f32, 0.0, 0.0]]);
        }
    })
}

/// One texture of 2048x2048 is defined anew for each of six draws, as an image viewer's tiles are.
pub fn re_upload(context: &Context) -> Frame {
    const SIDE: i32 = 2048;
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler2D image;");
    let draw = sprite_drawer(&sprite_program(context, &declarations, "texture(image, at * 0.1) * tint"));
    Texture::blank(gl::RGBA8, [SIDE; 2]);
    let row = Texture::texels([SIDE, 1], |u, _| [noise(u, 0.0, 64), noise(u, 0.5, 32), 1.0, 1.0]);
    let texels = row.repeat(SIDE as usize);
    Box::new(move |frame| {
        clear(SKY);
        for index in 0..6 {
            let (format, texels) = (gl::RGBA8 as i32, texels.as_ptr().cast());
            // SAFETY: the vector holds the image.
            unsafe { gl::TexImage2D(gl::TEXTURE_2D, 0, format, SIDE, SIDE, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels) };
            let [[x, y, ..], tint] = sprite(index, frame);
            draw([[x, y, 0.3, 0.0], tint]);
        }
    })
}

/// A film whose frames are S3TC blocks: each is uploaded, and shown texel for texel.
pub fn compressed_film(context: &Context) -> Frame {
    const SIDE: i32 = 720;
    let declarations = format!("{PLAIN_UNIFORMS} uniform sampler2D image;");
    let draw = sprite_drawer(&sprite_program(context, &declarations, "texture(image, at) * tint"));
    Texture::blank(gl::RGBA8, [SIDE; 2]);
    let block = |index: usize| {
        [0, 1].map(|word| (random(index, word) * u32::MAX as f32) as u32 & [0x3fff_ffff, !0][word as usize])
    };
    let blocks: Vec<[u32; 2]> = (0..(SIDE * SIDE / 16 + 8) as usize).map(block).collect();
    Box::new(move |frame| {
        let (format, blocks) = (gl::COMPRESSED_RGB_S3TC_DXT1_EXT, blocks[frame as usize % 8..].as_ptr().cast());
        // SAFETY: the slice holds the image.
        unsafe { gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, format, SIDE, SIDE, 0, SIDE * SIDE / 2, blocks) };
        clear(SKY);
        draw([[0.0, 0.0, 1.0, 0.0], [1.0; 4]]);
    })
}
