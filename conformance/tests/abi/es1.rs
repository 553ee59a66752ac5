//! What OpenGL ES 1.1 has that desktop OpenGL lacks.

use conformance::gl;
use conformance::harness::Context;

use crate::foreign::{DRIVER, call};

const ONE: i32 = 1 << 16;

#[test]
fn fixed_point_numbers_are_scaled_but_enums_are_not() {
    let context = Context::es(4, 4, [1, 1]).unwrap();
    assert!(context.string(gl::VERSION).starts_with("OpenGL ES-CM 1.1"));
    call!(DRIVER.glFogx(gl::FOG_MODE, gl::LINEAR));
    call!(DRIVER.glFogx(gl::FOG_END, 3 * ONE / 2));
    let mut end = 0;
    call!(DRIVER.glGetFixedv(gl::FOG_END, &raw mut end));
    assert_eq!(
        (context.integer(gl::FOG_MODE) as u32, context.floats(gl::FOG_END), end),
        (gl::LINEAR, [1.5], 3 * ONE / 2)
    );

    let corners = [0, 0, 2 * ONE, 0, 0, 4 * ONE, 2 * ONE, 4 * ONE];
    call!(DRIVER.glOrthox(0, 4 * ONE, 0, 4 * ONE, -ONE, ONE));
    call!(DRIVER.glColor4x(ONE, 0, ONE / 5, ONE));
    unsafe {
        gl::EnableClientState(gl::VERTEX_ARRAY);
        gl::VertexPointer(2, gl::FIXED, 0, corners.as_ptr().cast());
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
    }
    assert_eq!([context.pixel(1, 3), context.pixel(2, 3)], [[255, 0, 51, 255], [0; 4]]);

    let desktop = Context::new(1, 1);
    call!(DRIVER.glTranslatex(ONE, 0, 0));
    assert_eq!(desktop.error(), gl::INVALID_OPERATION);
}

#[test]
fn points_take_their_sizes_from_an_array() {
    const POINT_SIZE_ARRAY: u32 = 0x8b9c;
    let context = Context::es(16, 16, [1, 1]).unwrap();
    let (places, sizes) = ([-0.5_f32, 0.0, 0.5, 0.0], [2.0_f32, 4.0]);
    let lit_pixels = || unsafe {
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::DrawArrays(gl::POINTS, 0, 2);
        context.pixels().iter().filter(|pixel| pixel[0] == 255).count()
    };
    unsafe {
        gl::EnableClientState(gl::VERTEX_ARRAY);
        gl::VertexPointer(2, gl::FLOAT, 0, places.as_ptr().cast());
    }
    call!(DRIVER.glPointSizePointerOES(gl::FLOAT, 0, sizes.as_ptr()));
    assert_eq!(lit_pixels(), 2);
    unsafe { gl::EnableClientState(POINT_SIZE_ARRAY) };
    assert_eq!(lit_pixels(), 4 + 16);
}

#[test]
fn a_paletted_image_holds_its_mipmaps() {
    const PALETTE4_RGBA8: u32 = 0x8b91;
    let context = Context::es(1, 1, [1, 1]).unwrap();
    let data: Vec<u8> = (0..64).chain([0x21, 0xf0]).collect();
    let upload = |len: i32| unsafe {
        gl::CompressedTexImage2D(gl::TEXTURE_2D, -1, PALETTE4_RGBA8, 2, 1, 0, len, data.as_ptr().cast())
    };
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    upload(65);
    assert_eq!(context.error(), gl::INVALID_VALUE);
    upload(66);
    let mut texels = [[0_u8; 8]; 2];
    for (level, texels) in (0..).zip(&mut texels) {
        unsafe {
            gl::BindFramebuffer(gl::FRAMEBUFFER, 1);
            gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, 1, level);
            gl::ReadPixels(0, 0, 2, 1, gl::RGBA, gl::UNSIGNED_BYTE, texels.as_mut_ptr().cast());
        }
    }
    assert_eq!(texels, [[8, 9, 10, 11, 4, 5, 6, 7], [60, 61, 62, 63, 0, 0, 0, 0]]);
}

#[test]
fn depth_formats_are_for_renderbuffers_alone() {
    let context = Context::es(4, 4, [1, 1]).unwrap();
    for (internal, format, ty, error) in [
        (gl::DEPTH24_STENCIL8, gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8, gl::INVALID_VALUE),
        (gl::DEPTH_COMPONENT16, gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, gl::INVALID_ENUM),
    ] {
        unsafe {
            gl::TexImage2D(gl::TEXTURE_2D, 0, internal as i32, 4, 4, 0, format, ty, std::ptr::null());
            assert_eq!(context.error(), error);
            gl::BindRenderbuffer(gl::RENDERBUFFER, crate::core_profile::create(|name| gl::GenRenderbuffers(1, name)));
            gl::RenderbufferStorage(gl::RENDERBUFFER, internal, 4, 4);
            assert_eq!(context.error(), gl::NO_ERROR);
        }
    }
}
