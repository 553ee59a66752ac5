//! Where OpenGL ES 2.0 and later differ from desktop OpenGL.

mod errors;
mod formats;
mod pictures;

use std::ffi::CString;

use conformance::gl;
use conformance::harness::Context;

use crate::foreign::{DRIVER, call};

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

#[test]
fn extensions_of_the_language_work_only_when_enabled() {
    let context = Context::es(1, 1, [3, 1]).unwrap();
    let compiles = |text: String| unsafe {
        let (shader, text, mut status) = (gl::CreateShader(gl::FRAGMENT_SHADER), CString::new(text).unwrap(), 0);
        gl::ShaderSource(shader, 1, [text.as_ptr()].as_ptr().cast(), std::ptr::null());
        gl::CompileShader(shader);
        gl::GetShaderiv(shader, gl::COMPILE_STATUS, &mut status);
        status == 1
    };
    for (extension, code) in [
        ("ANDROID_extension_pack_es31a", "sample in float x; uniform lowp samplerBuffer b;"),
        ("EXT_conservative_depth", "layout(depth_greater) out highp float gl_FragDepth;"),
        ("EXT_shader_group_vote", "bool f(bool b) { return allInvocationsEqualEXT(b); }"),
        ("EXT_shader_implicit_conversions", "float f(int i) { uint u = i; return u + 0.5; }"),
        ("EXT_texture_query_lod", "vec2 f(sampler2D s) { return textureQueryLOD(s, vec2(0.0)); }"),
        ("NV_shader_noperspective_interpolation", "noperspective in float x;"),
        ("OES_EGL_image_external_essl3", "vec4 f(samplerExternalOES s) { return texelFetch(s, ivec2(0), 0); }"),
    ] {
        let text = |state: &str| {
            format!(
                "#version 310 es\n#extension GL_{extension}: {state}\nprecision highp float; {code} void main() {{}}"
            )
        };
        assert_eq!([compiles(text("require")), compiles(text("disable"))], [true, false], "{extension}");
    }
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
fn a_filter_can_take_the_least_or_the_greatest_texel() {
    const REDUCTION_MODE: u32 = 0x9366;
    const WEIGHTED_AVERAGE: u32 = 0x9367;
    let context = Context::es(1, 1, [3, 1]).unwrap();
    context.use_program(&[(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, FRAGMENT_SHADER)], &[c"place"]);
    let texels = [[10_u8, 200, 0, 255], [30, 100, 0, 255]];
    let sampled = |mode: u32| unsafe {
        gl::TexParameteri(gl::TEXTURE_2D, REDUCTION_MODE, mode as i32);
        gl::DrawArrays(gl::POINTS, 0, 1);
        context.pixel(0, 0)
    };
    unsafe {
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            gl::RGBA as i32,
            2,
            1,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            texels.as_ptr().cast(),
        );
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR as i32);
    }
    let expected = [[10, 100, 0, 255], [30, 200, 0, 255], [20, 150, 0, 255]];
    assert_eq!([gl::MIN, gl::MAX, WEIGHTED_AVERAGE].map(sampled), expected);
    assert_eq!(define(&context, gl::RGB, gl::RGB, gl::UNSIGNED_INT_2_10_10_10_REV, [0xff, 0x03, 0, 0]), gl::NO_ERROR);
    assert_eq!(sampled(gl::MIN), [255, 0, 0, 255]);
}

#[test]
fn an_external_texture_shows_an_egl_image_and_takes_no_pixels() {
    const EXTERNAL: u32 = 0x8d65;
    const EGL_GL_TEXTURE_2D: i32 = 0x30b1;
    let context = Context::es(1, 1, [2, 0]).unwrap();
    let shader = ["#extension GL_OES_EGL_image_external: require\n", FRAGMENT_SHADER].concat();
    let shader = shader.replace("lowp sampler2D", "samplerExternalOES");
    context.use_program(&[(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, &shader)], &[c"place"]);
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    define(&context, gl::RGBA, gl::RGBA, gl::UNSIGNED_BYTE, [1, 2, 3, 4]);
    let (display, own) = (call!(DRIVER.eglGetCurrentDisplay()), call!(DRIVER.eglGetCurrentContext()));
    let image = call!(DRIVER.eglCreateImage(display, own, EGL_GL_TEXTURE_2D, 1, 0));
    let drawn = || {
        unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
        context.pixel(0, 0)
    };
    unsafe { gl::BindTexture(EXTERNAL, 2) };
    assert_eq!(drawn(), [0, 0, 0, 255]);
    call!(DRIVER.glEGLImageTargetTexture2DOES(EXTERNAL, image));
    assert_eq!((drawn(), context.error()), ([1, 2, 3, 4], gl::NO_ERROR));
    unsafe { gl::TexImage2D(EXTERNAL, 0, gl::RGBA as i32, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, std::ptr::null()) };
    assert_eq!(context.error(), gl::INVALID_ENUM);
}

#[test]
fn storage_may_ask_for_a_compression_and_gets_none() {
    const COMPRESSION: u32 = 0x96c0;
    let context = Context::es(1, 1, [3, 0]).unwrap();
    let store = |rate: u32| {
        let attributes = [COMPRESSION, rate, 0];
        call!(DRIVER.glTexStorageAttribs2DEXT(gl::TEXTURE_2D, 1, gl::RGBA8, 4, 4, attributes.as_ptr()));
        context.error()
    };
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    assert_eq!([store(7), store(0x96c5)], [gl::INVALID_VALUE, gl::NO_ERROR]);
    let mut rate = 0;
    unsafe { gl::GetTexParameteriv(gl::TEXTURE_2D, COMPRESSION, &mut rate) };
    assert_eq!(rate, 0x96c1);
}

#[test]
fn a_flipped_framebuffer_looks_the_same_and_is_stored_upside_down() {
    use crate::core_profile::create;
    const FRAMEBUFFER_FLIP_Y_MESA: u32 = 0x8bbb;
    let context = Context::es(4, 4, [3, 1]).unwrap();
    let vertex = "#version 310 es
        out float height;
        void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); height = gl_Position.y; }";
    let fragment = "#version 310 es
        precision highp float;
        in float height;
        out vec4 color;
        void main() { color = vec4(gl_FragCoord.y * 2.0, dFdy(height) * 30.0, height * 3.0 + 9.0, gl_FrontFacing) / 255.0; }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[]);
    let draw = || unsafe {
        gl::Viewport(0, 1, 4, 3);
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(0, 0, 3, 3);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        gl::Scissor(1, 0, 1, 1);
        gl::ClearColor(1.0, 1.0, 1.0, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::Disable(gl::SCISSOR_TEST);
        context.pixels()
    };
    let upright = draw();
    assert_eq!(upright[4], [3, 20, 7, 1]);
    unsafe {
        let renderbuffer = create(|name| gl::GenRenderbuffers(1, name));
        gl::BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl::RenderbufferStorage(gl::RENDERBUFFER, gl::RGBA8, 4, 4);
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
        gl::FramebufferParameteri(gl::FRAMEBUFFER, FRAMEBUFFER_FLIP_Y_MESA, 1);
        assert_eq!(draw(), upright);
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::Clear(gl::COLOR_BUFFER_BIT);
        gl::BlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl::FramebufferParameteri(gl::READ_FRAMEBUFFER, FRAMEBUFFER_FLIP_Y_MESA, 0);
        assert!(context.pixels().chunks(4).eq(upright.chunks(4).rev()));
        gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
    }
    assert_eq!((context.pixels(), context.error()), (upright, gl::NO_ERROR));
}

#[test]
fn the_programs_of_a_pipeline_must_match_exactly() {
    use crate::core_profile::create;
    let context = Context::es(1, 1, [3, 1]).unwrap();
    let pipeline = create(|name| unsafe { gl::GenProgramPipelines(1, name) });
    let draws = |output: &str, input: &str| unsafe {
        let stages =
            [(gl::VERTEX_SHADER, gl::VERTEX_SHADER_BIT, output), (gl::FRAGMENT_SHADER, gl::FRAGMENT_SHADER_BIT, input)];
        for (stage, bit, globals) in stages {
            let source =
                CString::new(format!("#version 310 es\nprecision highp float; {globals} void main() {{}}")).unwrap();
            gl::UseProgramStages(pipeline, bit, gl::CreateShaderProgramv(stage, 1, &source.as_ptr()));
        }
        gl::BindProgramPipeline(pipeline);
        assert_eq!(context.error(), gl::NO_ERROR);
        gl::DrawArrays(gl::POINTS, 0, 1);
        context.error() == gl::NO_ERROR
    };
    assert!(draws("smooth out vec2 a; out float b;", "in float b; centroid in vec2 a;"));
    assert!(draws("layout(location = 1) out vec2 a;", "layout(location = 1) in vec2 b;"));
    for input in
        ["", "in vec3 a;", "in lowp vec2 a;", "flat in vec2 a;", "in vec2 b;", "layout(location = 0) in vec2 a;"]
    {
        assert!(!draws("out vec2 a;", input), "{input}");
    }
}
