//! The rules that hold for the errors of every command, and the debug output.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

use conformance::gl;
use conformance::harness::{Context, run_in_child};

#[test]
fn the_first_error_sticks_until_it_is_taken() {
    let context = Context::new(1, 1);
    unsafe {
        gl::LineWidth(-1.0);
        gl::Enable(0x1234);
        gl::LineWidth(2.0);
    }
    assert_eq!([context.error(), context.error()], [gl::INVALID_VALUE, gl::NO_ERROR]);
    assert_eq!(context.floats(gl::LINE_WIDTH), [2.0]);
}

#[test]
fn a_failed_command_changes_nothing() {
    let context = Context::new(4, 4);
    let (mut swizzle, mut width, mut bytes) = ([0; 4], 0, [0u8; 4]);
    unsafe {
        gl::Viewport(1, 1, 2, -2);
        assert_eq!((context.error(), context.floats(gl::VIEWPORT)), (gl::INVALID_VALUE, [0.0, 0.0, 4.0, 4.0]));

        gl::BlendFunc(gl::SRC_ALPHA, gl::TEXTURE_2D);
        assert_eq!((context.error(), context.integer(gl::BLEND_SRC_RGB)), (gl::INVALID_ENUM, gl::ONE as i32));

        gl::TexParameteriv(gl::TEXTURE_2D, gl::TEXTURE_SWIZZLE_RGBA, [gl::ONE as i32, 0, 0, 77].as_ptr());
        gl::GetTexParameteriv(gl::TEXTURE_2D, gl::TEXTURE_SWIZZLE_RGBA, swizzle.as_mut_ptr());
        assert_eq!((context.error(), swizzle[0]), (gl::INVALID_ENUM, gl::RED as i32));

        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA as i32, 2, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, null());
        context.buffer(gl::PIXEL_UNPACK_BUFFER, &[1u8, 2, 3, 4]);
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA as i32, 8, 8, 0, gl::RGBA, gl::UNSIGNED_BYTE, null());
        gl::GetTexLevelParameteriv(gl::TEXTURE_2D, 0, gl::TEXTURE_WIDTH, &mut width);
        assert_eq!((context.error(), width), (gl::INVALID_OPERATION, 2));

        gl::BufferData(gl::PIXEL_UNPACK_BUFFER, isize::MAX, null(), gl::STATIC_DRAW);
        gl::GetBufferSubData(gl::PIXEL_UNPACK_BUFFER, 0, 4, bytes.as_mut_ptr().cast());
        assert_eq!((context.error(), bytes), (gl::OUT_OF_MEMORY, [1, 2, 3, 4]));

        gl::GetIntegerv(0x1234, &mut width);
        assert_eq!((context.error(), width), (gl::INVALID_ENUM, 2));
    }
}

#[test]
fn a_call_with_no_context_is_harmless() {
    let context = Context::new(1, 1);
    context.release();
    let mut name = 7;
    unsafe {
        gl::GenBuffers(1, &mut name);
        gl::Enable(gl::BLEND);
        gl::DrawElements(gl::TRIANGLES, -3, gl::UNSIGNED_INT, null());
        assert!(gl::GetString(gl::VERSION).is_null() && gl::MapBuffer(gl::ARRAY_BUFFER, gl::READ_ONLY).is_null());
    }
    assert_eq!((name, context.error()), (7, gl::NO_ERROR));
    assert!(context.make_current());
    assert_eq!((context.integer(gl::BLEND), context.error()), (0, gl::NO_ERROR));
}

#[test]
fn each_context_has_its_own_error() {
    let first = Context::new(1, 1);
    unsafe { gl::PointSize(0.0) };
    assert_eq!(first.share().error(), gl::NO_ERROR);
    assert!(first.make_current());
    assert_eq!(first.error(), gl::INVALID_VALUE);
}

#[test]
fn the_debug_output_names_the_command_and_the_reason() {
    extern "system" fn collect(_: u32, kind: u32, _: u32, _: u32, _: i32, text: *const c_char, list: *mut c_void) {
        unsafe {
            (*list.cast::<Vec<(u32, String)>>()).push((kind, CStr::from_ptr(text).to_string_lossy().into_owned()))
        }
    }
    let _context = Context::new(1, 1);
    let mut messages = Vec::<(u32, String)>::new();
    unsafe {
        gl::DebugMessageCallback(Some(collect), (&raw mut messages).cast());
        gl::LineWidth(0.0);
        gl::Enable(gl::DEBUG_OUTPUT);
        gl::DrawRangeElements(gl::POINTS, 9, 4, 0, gl::UNSIGNED_INT, null());
        gl::BindBuffer(gl::TEXTURE_3D, 0);
        gl::Clear(0x8006);
        gl::DebugMessageControl(gl::DONT_CARE, gl::DEBUG_TYPE_ERROR, gl::DONT_CARE, 0, null(), gl::FALSE);
        gl::LineWidth(0.0);
    }
    let texts = [
        "GL_INVALID_VALUE in glDrawRangeElements: end (4) is less than start (9)",
        "GL_INVALID_ENUM in glBindBuffer: target (GL_TEXTURE_3D) is not an accepted value",
        "GL_INVALID_VALUE in glClear: mask (0x00008006) has unknown bits",
    ];
    assert_eq!(messages, texts.map(|text| (gl::DEBUG_TYPE_ERROR, text.to_owned())));
}

#[test]
#[ignore = "runs in a child process"]
fn make_errors_and_a_shader() {
    let context = Context::new(1, 1);
    for start in 5..500 {
        unsafe { gl::DrawRangeElements(gl::POINTS, start, 4, 0, gl::UNSIGNED_INT, null()) };
    }
    unsafe { gl::Enable(gl::RGBA8) };
    let source = "#extension GL_FERRO_absent : warn\nvoid main() { gl_FragColor = vec4(0.375); }";
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
}

fn log_with(variables: &[(&str, &str)]) -> String {
    run_in_child("errors::make_errors_and_a_shader", variables)
}

#[test]
fn the_log_stops_repeating_an_error_and_goes_on_with_others() {
    let log = log_with(&[("FERROGL_DEBUG", "errors")]);
    assert_eq!(log.matches("in glDrawRangeElements").count(), 10, "{log}");
    assert_eq!(log.matches("no more of these").count(), 1, "{log}");
    assert!(log.contains("(GL_RGBA8)") && !log.contains("0.375"), "{log}");
    assert!(!log_with(&[("FERROGL_DEBUG", "")]).contains("FerroGL"));
}

#[test]
fn the_log_of_shaders_has_each_source_and_its_warnings() {
    let log = log_with(&[("FERROGL_DEBUG", "shaders")]);
    assert!(log.contains("vec4(0.375)") && log.contains("warning:") && log.contains("(GL_RGBA8)"), "{log}");
}

#[test]
fn processes_add_to_the_log_file_or_say_why_they_cannot() {
    let folder = tempfile::tempdir().unwrap();
    let [file, unreachable] = ["log", "absent/log"].map(|name| folder.path().join(name).display().to_string());
    for _ in 0..2 {
        assert!(!log_with(&[("FERROGL_LOG", &file)]).contains("FerroGL"));
    }
    assert_eq!(std::fs::read_to_string(file).unwrap().matches("(GL_RGBA8)").count(), 2);

    let log = log_with(&[("FERROGL_LOG", &unreachable)]);
    assert!(log.matches("absent/log").count() == 1 && log.contains("(GL_RGBA8)"), "{log}");
}

/// Makes each call in turn, and checks the error that it leaves.
macro_rules! expect_errors {
    ($context:expr, $($call:expr => $error:expr),* $(,)?) => {
        unsafe { $($call; assert_eq!($context.error(), $error, stringify!($call));)* }
    };
}
pub(crate) use expect_errors;

#[test]
fn textures_and_bindings_give_the_errors_of_their_own_sections() {
    let context = crate::core_profile::context();
    let (none, mut out) = (std::ptr::null(), [0_i64; 4]);
    let texture = crate::core_profile::texture(gl::TEXTURE_2D, gl::RGBA8, [4, 4, 1]);
    let framebuffer = crate::core_profile::create(|name| unsafe { gl::CreateFramebuffers(1, name) });
    let arrays = context.integer(gl::VERTEX_ARRAY_BINDING) as u32;
    expect_errors!(context,
        gl::ClearTexSubImage(texture, 0, 0, 0, 0, -1, 1, 1, gl::RGBA, gl::FLOAT, none) => gl::INVALID_VALUE,
        gl::ClearTexImage(texture, 0, gl::DEPTH_STENCIL, gl::SHORT, none) => gl::INVALID_OPERATION,
        gl::ReadPixels(0, 0, 1, 1, gl::DEPTH_STENCIL, gl::UNSIGNED_BYTE_3_3_2, out.as_mut_ptr().cast()) => gl::INVALID_ENUM,
        gl::TextureParameteriv(texture, gl::TEXTURE_SWIZZLE_RGBA, [0, 0, -1, 0].as_ptr()) => gl::INVALID_ENUM,
        gl::NamedFramebufferTexture(framebuffer, gl::COLOR_ATTACHMENT0, texture, 1) => gl::INVALID_VALUE,
        gl::BindBufferRange(gl::SHADER_STORAGE_BUFFER, 0, 0, 3, 0) => gl::INVALID_VALUE,
        gl::GetVertexArrayIndexed64iv(arrays, 0, gl::VERTEX_ATTRIB_ARRAY_SIZE, out.as_mut_ptr()) => gl::INVALID_ENUM,
        gl::BindVertexArray(0) => gl::NO_ERROR,
        gl::EnableVertexAttribArray(0) => gl::NO_ERROR,
        gl::GenTextures(1, out.as_mut_ptr().cast()) => gl::NO_ERROR,
        gl::BindTexture(gl::TEXTURE_2D, out[0] as u32) => gl::NO_ERROR,
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::COMPRESSED_RGBA as i32, 4, 4, 0, gl::RGBA, gl::FLOAT, none) => gl::NO_ERROR,
        gl::ClearTexImage(out[0] as u32, 0, gl::RGBA, gl::FLOAT, none) => gl::INVALID_OPERATION,
    );
}

#[test]
fn a_debug_callback_may_call_gl() {
    use std::ffi::{c_char, c_void};
    extern "system" fn clear_to_white(_: u32, _: u32, _: u32, _: u32, _: i32, _: *const c_char, error: *mut c_void) {
        unsafe {
            *error.cast() = gl::GetError();
            gl::ClearColor(1.0, 1.0, 1.0, 1.0);
            gl::Clear(gl::COLOR_BUFFER_BIT);
        }
    }
    let (context, mut error) = (Context::new(1, 1), gl::NO_ERROR);
    unsafe {
        gl::Enable(gl::DEBUG_OUTPUT);
        gl::DebugMessageCallback(Some(clear_to_white), (&raw mut error).cast());
        gl::LineWidth(-1.0);
    }
    assert_eq!((error, context.error(), context.pixel(0, 0)), (gl::INVALID_VALUE, gl::NO_ERROR, [255; 4]));
}
