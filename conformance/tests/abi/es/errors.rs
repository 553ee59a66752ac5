//! What ES refuses or reports otherwise, where desktop OpenGL has the same command.

use std::ptr::null;

use conformance::gl::{self, INVALID_ENUM, INVALID_OPERATION, INVALID_VALUE, NO_ERROR};
use conformance::harness::Context;

use crate::core_profile::create;
use crate::errors::expect_errors;

fn context() -> Context {
    Context::es(4, 4, [3, 2]).unwrap()
}

/// Attaches a new renderbuffer to the framebuffer of this name, which is left bound at `target`.
fn attach(target: u32, framebuffer: u32, point: u32, format: u32, samples: i32) {
    unsafe {
        let name = create(|name| gl::GenRenderbuffers(1, name));
        gl::BindRenderbuffer(gl::RENDERBUFFER, name);
        gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 4, 4);
        gl::BindFramebuffer(target, framebuffer);
        gl::FramebufferRenderbuffer(target, point, gl::RENDERBUFFER, name);
    }
}

fn define(level: i32, internal: u32, format: u32, ty: u32) {
    unsafe { gl::TexImage2D(gl::TEXTURE_2D, level, internal as i32, 4 >> level, 4 >> level, 0, format, ty, null()) };
}

#[test]
fn a_buffer_is_read_only_in_the_formats_of_its_kind() {
    let (context, mut out) = (context(), [0_u32; 4]);
    let mut read = |buffer: u32, format: u32, ty: u32| {
        attach(gl::FRAMEBUFFER, 1, gl::COLOR_ATTACHMENT0, buffer, 0);
        unsafe { gl::ReadPixels(0, 0, 1, 1, format, ty, out.as_mut_ptr().cast()) };
        context.error()
    };
    assert_eq!(read(gl::RGBA8, gl::RGBA, gl::FLOAT), INVALID_OPERATION);
    assert_eq!(read(gl::RGBA8, gl::RGB, gl::UNSIGNED_BYTE), INVALID_OPERATION);
    assert_eq!(read(gl::RGBA16F, gl::RGBA, gl::UNSIGNED_BYTE), INVALID_OPERATION);
    assert_eq!(read(gl::RGBA16F, gl::RGBA, gl::FLOAT), NO_ERROR);
    assert_eq!(read(gl::R8UI, gl::RGBA_INTEGER, gl::INT), INVALID_OPERATION);
    assert_eq!(read(gl::R8UI, gl::RED_INTEGER, gl::UNSIGNED_BYTE), NO_ERROR);
    expect_errors!(context, gl::ReadBuffer(gl::FRONT) => INVALID_ENUM);
}

#[test]
fn a_copy_drops_channels_and_changes_nothing_else() {
    let context = context();
    let copy = |buffer: u32, image: u32| {
        attach(gl::FRAMEBUFFER, 1, gl::COLOR_ATTACHMENT0, buffer, 0);
        unsafe { gl::CopyTexImage2D(gl::TEXTURE_2D, 0, image, 0, 0, 2, 2, 0) };
        context.error()
    };
    assert_eq!([gl::RGB, gl::LUMINANCE, gl::RG8].map(|image| copy(gl::RGB8, image)), [NO_ERROR; 3]);
    let refused = [gl::RGBA, gl::ALPHA, gl::RGB565, gl::SRGB8, gl::R16F, gl::RGB9_E5];
    assert_eq!(refused.map(|image| copy(gl::RGB8, image)), [INVALID_OPERATION; 6]);
    assert_eq!([gl::RGBA, gl::ALPHA].map(|image| copy(gl::RGB10_A2, image)), [INVALID_OPERATION; 2]);
}

#[test]
fn a_blit_resolves_in_place_and_to_the_same_format() {
    let context = context();
    let blit = |[from, to]: [(u32, i32); 2], shift: i32| {
        attach(gl::READ_FRAMEBUFFER, 1, gl::COLOR_ATTACHMENT0, from.0, from.1);
        attach(gl::DRAW_FRAMEBUFFER, 2, gl::COLOR_ATTACHMENT0, to.0, to.1);
        unsafe { gl::BlitFramebuffer(0, 0, 2, 2, shift, 0, shift + 2, 2, gl::COLOR_BUFFER_BIT, gl::NEAREST) };
        context.error()
    };
    assert_eq!(blit([(gl::RGBA8, 4), (gl::RGBA8, 0)], 0), NO_ERROR);
    assert_eq!(blit([(gl::RGBA8, 0), (gl::RGBA4, 0)], 1), NO_ERROR);
    assert_eq!(blit([(gl::RGBA8, 4), (gl::RGBA8, 0)], 1), INVALID_OPERATION);
    assert_eq!(blit([(gl::RGBA8, 4), (gl::RGBA4, 0)], 0), INVALID_OPERATION);
    assert_eq!(blit([(gl::RGBA8, 0), (gl::RGBA8, 4)], 0), INVALID_OPERATION);
    expect_errors!(context,
        gl::BindFramebuffer(gl::FRAMEBUFFER, 0) => NO_ERROR,
        gl::BlitFramebuffer(0, 0, 2, 2, 2, 2, 4, 4, gl::DEPTH_BUFFER_BIT, gl::NEAREST) => INVALID_OPERATION,
    );
}

#[test]
fn a_program_that_asks_for_es_2_may_keep_depth_and_stencil_apart() {
    let _context = Context::es(4, 4, [2, 0]).unwrap();
    attach(gl::FRAMEBUFFER, 2, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 0);
    attach(gl::FRAMEBUFFER, 2, gl::STENCIL_ATTACHMENT, gl::STENCIL_INDEX8, 0);
    assert_eq!(unsafe { gl::CheckFramebufferStatus(gl::FRAMEBUFFER) }, gl::FRAMEBUFFER_COMPLETE);
}

#[test]
fn fewer_framebuffers_are_complete() {
    let (_context, status) = (context(), || unsafe { gl::CheckFramebufferStatus(gl::FRAMEBUFFER) });
    attach(gl::FRAMEBUFFER, 2, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 0);
    attach(gl::FRAMEBUFFER, 2, gl::STENCIL_ATTACHMENT, gl::STENCIL_INDEX8, 0);
    assert_eq!(status(), gl::FRAMEBUFFER_UNSUPPORTED);
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    define(0, gl::RGBA, gl::RGBA, gl::FLOAT);
    assert_eq!(super::attach_bound_texture(), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    (0..2).for_each(|level| define(level, gl::RGBA32F, gl::RGBA, gl::FLOAT));
    assert_eq!(status(), gl::FRAMEBUFFER_COMPLETE);
    unsafe { gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, 1, 1) };
    assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    define(2, gl::RGBA32F, gl::RGBA, gl::FLOAT);
    assert_eq!(status(), gl::FRAMEBUFFER_COMPLETE);
}

#[test]
fn textures_allow_less() {
    let (context, mut out) = (context(), 0);
    expect_errors!(context,
        gl::BindTexture(gl::TEXTURE_2D, 1) => NO_ERROR,
        define(0, gl::COMPRESSED_RGB8_ETC2, gl::RGB, gl::UNSIGNED_BYTE) => INVALID_VALUE,
        define(0, gl::LUMINANCE, gl::LUMINANCE, gl::HALF_FLOAT) => INVALID_OPERATION,
        define(0, gl::RGB8_SNORM, gl::RGB, gl::BYTE) => NO_ERROR,
        gl::GenerateMipmap(gl::TEXTURE_2D) => INVALID_OPERATION,
        gl::CompressedTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 4, 4, gl::RGB, 0, null()) => INVALID_OPERATION,
        gl::BindImageTexture(0, 1, 0, 0, 0, gl::READ_ONLY, gl::RGBA8) => INVALID_OPERATION,
        gl::GetInternalformativ(gl::TEXTURE_2D, gl::RGBA8, gl::SAMPLES, 1, &mut out) => INVALID_ENUM,
        gl::GetInternalformativ(gl::RENDERBUFFER, gl::RGB9_E5, gl::SAMPLES, 1, &mut out) => INVALID_ENUM,
    );
}

#[test]
fn the_default_vertex_array_alone_takes_client_arrays_and_takes_nothing_newer() {
    let (context, values) = (context(), [0_f32; 4]);
    context.buffer(gl::DRAW_INDIRECT_BUFFER, &[0_u32; 4]);
    expect_errors!(context,
        gl::VertexAttribPointer(0, 4, gl::FLOAT, 0, 0, values.as_ptr().cast()) => NO_ERROR,
        gl::VertexAttribDivisor(0, 1) => NO_ERROR,
        gl::VertexAttribFormat(0, 4, gl::FLOAT, 0, 0) => INVALID_OPERATION,
        gl::VertexAttribBinding(0, 1) => INVALID_OPERATION,
        gl::VertexBindingDivisor(0, 1) => INVALID_OPERATION,
        gl::BindVertexBuffer(0, 0, 0, 0) => INVALID_OPERATION,
        gl::DrawArraysIndirect(gl::POINTS, null()) => INVALID_OPERATION,
        gl::BindVertexArray(create(|name| gl::GenVertexArrays(1, name))) => NO_ERROR,
        gl::DrawArraysIndirect(gl::POINTS, null()) => NO_ERROR,
        gl::VertexAttribPointer(0, 4, gl::FLOAT, 0, 0, values.as_ptr().cast()) => INVALID_OPERATION,
        gl::BindVertexBuffer(0, 77, 0, 0) => INVALID_OPERATION,
        gl::EnableVertexAttribArray(0) => NO_ERROR,
        gl::DrawArraysIndirect(gl::POINTS, null()) => INVALID_OPERATION,
        gl::BeginQuery(gl::ANY_SAMPLES_PASSED, 77) => INVALID_OPERATION,
    );
}

#[test]
fn some_state_starts_otherwise() {
    let (context, mut found) = (context(), [0; 3]);
    context.buffer(gl::ARRAY_BUFFER, &[0_u8]);
    unsafe {
        gl::BindRenderbuffer(gl::RENDERBUFFER, 1);
        gl::GetRenderbufferParameteriv(gl::RENDERBUFFER, gl::RENDERBUFFER_INTERNAL_FORMAT, &mut found[0]);
        gl::GetIntegeri_v(gl::IMAGE_BINDING_FORMAT, 0, &mut found[1]);
        gl::GetBufferParameteriv(gl::ARRAY_BUFFER, gl::BUFFER_ACCESS, &mut found[2]);
    }
    assert_eq!(found.map(i32::cast_unsigned), [gl::RGBA4, gl::R32UI, gl::WRITE_ONLY]);
    assert_eq!(context.integer(gl::LAYER_PROVOKING_VERTEX), gl::LAST_VERTEX_CONVENTION as i32);
    assert_eq!(context.integer(gl::NUM_SHADER_BINARY_FORMATS), 0);
}
