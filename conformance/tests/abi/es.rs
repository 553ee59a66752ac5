//! Where OpenGL ES 2.0 and later differ from desktop OpenGL.

use conformance::gl;
use conformance::harness::Context;

const HALF_FLOAT_OES: u32 = 0x8d61;
const VERTEX_SHADER: &str = "attribute vec4 place; void main() { gl_Position = place; gl_PointSize = 1.0; }";
const FRAGMENT_SHADER: &str =
    "uniform lowp sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }";

fn define(context: &Context, internal: u32, format: u32, ty: u32, texel: [u8; 4]) -> u32 {
    unsafe { gl::TexImage2D(gl::TEXTURE_2D, 0, internal as i32, 1, 1, 0, format, ty, texel.as_ptr().cast()) };
    context.error()
}

fn attach_bound_texture() -> u32 {
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, 1);
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, 1, 0);
        gl::CheckFramebufferStatus(gl::FRAMEBUFFER)
    }
}

#[test]
fn it_names_itself_and_lists_only_extensions_of_es() {
    let context = Context::es(1, 1, [2, 0]).unwrap();
    assert!(context.string(gl::VERSION).starts_with("OpenGL ES 3.2 "));
    assert_eq!(context.string(gl::SHADING_LANGUAGE_VERSION), "OpenGL ES GLSL ES 3.20");
    let extensions = context.string(gl::EXTENSIONS);
    assert!(
        extensions.contains("GL_KHR_debug ")
            && extensions.contains("GL_OES_mapbuffer ")
            && !extensions.contains("GL_ARB_")
    );
    assert_eq!((context.integer(gl::DEPTH_BITS), context.error()), (24, gl::NO_ERROR));
}

#[test]
fn pixels_decide_an_unsized_format_and_must_suit_a_sized_one() {
    let context = Context::es(1, 1, [2, 0]).unwrap();
    context.use_program(&[(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, FRAGMENT_SHADER)], &[c"place"]);
    let sampled = |format: u32, ty: u32, texel: [u8; 4]| {
        assert_eq!(define(&context, format, format, ty, texel), gl::NO_ERROR);
        unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
        context.pixel(0, 0)
    };
    assert_eq!(sampled(gl::BGRA, gl::UNSIGNED_BYTE, [1, 2, 3, 4]), [3, 2, 1, 4]);
    assert_eq!(sampled(gl::LUMINANCE, HALF_FLOAT_OES, [0x00, 0x34, 0, 0]), [64, 64, 64, 255]);
    assert_eq!(sampled(gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, [0x20, 0x20, 0, 0]), [32, 32, 32, 255]);
    assert_eq!(define(&context, gl::RGBA8, gl::RGBA, gl::FLOAT, [0; 4]), gl::INVALID_OPERATION);
    assert_eq!(define(&context, gl::RGBA, gl::RGB, gl::UNSIGNED_BYTE, [0; 4]), gl::INVALID_OPERATION);
    assert_eq!(define(&context, gl::RGB12, gl::RGB, gl::UNSIGNED_BYTE, [0; 4]), gl::INVALID_VALUE);
}

#[test]
fn srgb_targets_always_encode_and_luminance_cannot_be_one() {
    let context = Context::es(1, 1, [3, 0]).unwrap();
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    define(&context, gl::LUMINANCE, gl::LUMINANCE, gl::UNSIGNED_BYTE, [0; 4]);
    assert_eq!(attach_bound_texture(), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    define(&context, gl::SRGB8_ALPHA8, gl::RGBA, gl::UNSIGNED_BYTE, [0; 4]);
    assert_eq!(attach_bound_texture(), gl::FRAMEBUFFER_COMPLETE);
    unsafe { gl::ClearBufferfv(gl::COLOR, 0, [0.5; 4].as_ptr()) };
    assert_eq!(context.pixel(0, 0), [188, 188, 188, 128]);
    unsafe { gl::DrawBuffers(1, &gl::COLOR_ATTACHMENT1) };
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}
