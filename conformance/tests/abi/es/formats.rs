//! The formats that ES programs ask the driver about, and BGRA.

use conformance::gl;
use conformance::harness::Context;

use super::{FRAGMENT_SHADER, VERTEX_SHADER};
use crate::core_profile::create;

const BGRA8: u32 = 0x93a1;

fn new_texture(target: u32) -> u32 {
    let name = create(|name| unsafe { gl::GenTextures(1, name) });
    unsafe { gl::BindTexture(target, name) };
    name
}

/// Makes it the colour buffer of a new framebuffer, and clears it to (0.2, 0.4, 0.6, 1).
fn new_renderbuffer(format: u32, samples: i32) -> u32 {
    unsafe {
        let name = create(|name| gl::GenRenderbuffers(1, name));
        gl::BindRenderbuffer(gl::RENDERBUFFER, name);
        gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 1, 1);
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, name);
        gl::ClearBufferfv(gl::COLOR, 0, [0.2, 0.4, 0.6, 1.0].as_ptr());
        name
    }
}

#[test]
fn bgra_goes_through_every_kind_of_storage_and_copy() {
    let context = Context::es(1, 1, [3, 2]).unwrap();
    context.use_program(&[(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, FRAGMENT_SHADER)], &[c"place"]);
    let sampled = || unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
        gl::DrawArrays(gl::POINTS, 0, 1);
        (context.pixel(0, 0), context.error())
    };
    let (texel, uploaded, cleared) = ([1_u8, 2, 3, 4], ([3, 2, 1, 4], 0), ([51, 102, 153, 255], 0));
    for format in [BGRA8, gl::BGRA] {
        unsafe {
            new_texture(gl::TEXTURE_2D);
            gl::TexImage2D(
                gl::TEXTURE_2D,
                0,
                format as i32,
                1,
                1,
                0,
                gl::BGRA,
                gl::UNSIGNED_BYTE,
                texel.as_ptr().cast(),
            );
            assert_eq!(sampled(), uploaded);
            new_renderbuffer(format, 4);
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
            gl::BlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
            gl::CopyTexImage2D(gl::TEXTURE_2D, 0, format, 0, 0, 1, 1, 0);
            assert_eq!(sampled(), cleared);

            let texture = new_texture(gl::TEXTURE_2D);
            gl::TexStorage2D(gl::TEXTURE_2D, 1, format, 1, 1);
            gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::BGRA, gl::UNSIGNED_BYTE, texel.as_ptr().cast());
            assert_eq!(sampled(), uploaded);
            let source = new_renderbuffer(BGRA8, 0);
            gl::CopyImageSubData(source, gl::RENDERBUFFER, 0, 0, 0, 0, texture, gl::TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1);
            assert_eq!(sampled(), cleared);
            let reported = create(|out| {
                gl::GetTexLevelParameteriv(
                    gl::TEXTURE_2D,
                    0,
                    gl::TEXTURE_INTERNAL_FORMAT,
                    std::ptr::from_mut(out).cast(),
                )
            });
            assert_eq!(reported, format);

            new_texture(gl::TEXTURE_2D_ARRAY);
            gl::TexStorage3D(gl::TEXTURE_2D_ARRAY, 2, format, 2, 2, 2);
            gl::GenerateMipmap(gl::TEXTURE_2D_ARRAY);
            new_texture(gl::TEXTURE_2D_MULTISAMPLE);
            gl::TexStorage2DMultisample(gl::TEXTURE_2D_MULTISAMPLE, 4, format, 1, 1, 1);
            assert_eq!(context.error(), gl::NO_ERROR);
        }
    }
}

#[test]
fn the_second_read_format_is_the_buffers_own() {
    let context = Context::es(1, 1, [3, 2]).unwrap();
    let cases: [(u32, [u32; 2], &[u8]); 10] = [
        (gl::R8, [gl::RED, gl::UNSIGNED_BYTE], &[51]),
        (gl::RG8, [gl::RG, gl::UNSIGNED_BYTE], &[51, 102]),
        (gl::RG16, [gl::RG, gl::UNSIGNED_SHORT], &[51, 51, 102, 102]),
        (gl::RGB8, [gl::RGBA, gl::UNSIGNED_BYTE], &[51, 102, 153, 255]),
        (BGRA8, [gl::BGRA, gl::UNSIGNED_BYTE], &[153, 102, 51, 255]),
        (gl::RGBA4, [gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4], &[0x9f, 0x36]),
        (gl::RGB565, [gl::RGB, gl::UNSIGNED_SHORT_5_6_5], &(6_u16 << 11 | 25 << 5 | 19).to_le_bytes()),
        (gl::R8_SNORM, [gl::RED, gl::BYTE], &[25]),
        (gl::R16F, [gl::RED, gl::HALF_FLOAT], &[0x66, 0x32]),
        (gl::R32F, [gl::RED, gl::FLOAT], &0.2_f32.to_le_bytes()),
    ];
    let second = || {
        [gl::IMPLEMENTATION_COLOR_READ_FORMAT, gl::IMPLEMENTATION_COLOR_READ_TYPE]
            .map(|name| context.integer(name) as u32)
    };
    for (internal, [format, ty], expected) in cases {
        new_renderbuffer(internal, 0);
        assert_eq!(second(), [format, ty], "{internal:#x}");
        let mut bytes = vec![0_u8; expected.len()];
        unsafe { gl::ReadnPixels(0, 0, 1, 1, format, ty, bytes.len() as i32, bytes.as_mut_ptr().cast()) };
        assert_eq!((&bytes[..], context.error()), (expected, gl::NO_ERROR), "{internal:#x}");
    }
    new_renderbuffer(gl::RG16UI, 0);
    assert_eq!(second(), [gl::RG_INTEGER, gl::UNSIGNED_SHORT]);
}

#[test]
fn a_compressed_format_is_listed_if_and_only_if_it_is_taken() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    let mut listed = vec![0_u32; context.integer(gl::NUM_COMPRESSED_TEXTURE_FORMATS) as usize];
    unsafe { gl::GetIntegerv(gl::COMPRESSED_TEXTURE_FORMATS, listed.as_mut_ptr().cast()) };
    listed.sort_unstable();
    let is_taken = |&format: &u32| {
        unsafe { gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, format, 0, 0, 0, 0, std::ptr::null()) };
        context.error() == gl::NO_ERROR
    };
    assert_eq!(listed, (0x8000..0x9800).filter(is_taken).collect::<Vec<_>>());
    assert!(listed.contains(&gl::COMPRESSED_RGBA_BPTC_UNORM) && listed.contains(&gl::COMPRESSED_RGBA_ASTC_12x12_KHR));
}

#[test]
fn only_the_hdr_partitions_of_an_astc_block_are_magenta() {
    let _context = Context::new(1, 1);
    let decode = |block: u128| unsafe {
        let (format, mut texels) = (gl::COMPRESSED_RGBA_ASTC_4x4_KHR, [[0_u8; 4]; 16]);
        gl::CompressedTexImage2D(gl::TEXTURE_2D, 0, format, 4, 4, 0, 16, block.to_le_bytes().as_ptr().cast());
        gl::GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels.as_mut_ptr().cast());
        texels
    };
    let (black, white, magenta) = ([0, 0, 0, 255], [255; 4], [255, 0, 255, 255]);
    let mut mixed = 0;
    for pattern in 0..64 {
        // Sixteen weights of two bits, and two partitions with modes of their own: black, and white.
        let block = 0x42 | 1 << 11 | pattern << 13 | 1 << 23 | 0xffff << 45;
        let plain = decode(block);
        assert_eq!(decode(block | 2 << 94), plain.map(|texel| if texel == white { magenta } else { black }));
        mixed += usize::from(plain.contains(&white) && plain.contains(&black));
    }
    assert!(mixed > 32);
}
