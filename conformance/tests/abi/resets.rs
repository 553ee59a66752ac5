//! Shaders that never end. Each test runs in a process of its own, with a short budget.

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use crate::host::cap_process;

const EGL_LOSE_CONTEXT_ON_RESET: [i32; 2] = [0x31BD, 0x31BF];

/// Green is whether the loop ran to its end. A step of zero never gets there.
fn draw_loop(context: &Context, step: i32) {
    let source = "#version 460 compatibility
        layout(location = 0) uniform int step;
        void main() { int i = int(gl_FragCoord.z); while (i < 20000) i += step; gl_FragColor = vec4(0, i == 20000, 0, 1); }";
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
    unsafe {
        gl::Uniform1i(0, step);
        gl::Rectf(-1.0, -1.0, 1.0, 1.0);
    }
}

#[test]
fn an_endless_shader_is_stopped_and_told_once_on_stderr() {
    for test in ["resets::an_ordinary_context_goes_on", "resets::a_robust_context_is_lost"] {
        let output = run_in_child(test, &[("FERROGL_SHADER_BUDGET", "1")]);
        assert_eq!(output.matches("ran past FERROGL_SHADER_BUDGET").count(), 1, "{output}");
    }
}

#[test]
#[ignore = "needs a short budget"]
fn an_ordinary_context_goes_on() {
    cap_process(1 << 30);
    let context = Context::new(4, 4);
    draw_loop(&context, 0);
    context.pixel(1, 1);
    assert_eq!((context.error(), unsafe { gl::GetGraphicsResetStatus() }), (gl::OUT_OF_MEMORY, gl::NO_ERROR));
    draw_loop(&context, 1);
    assert_eq!((context.pixel(1, 1), context.error()), ([0, 255, 0, 255], gl::NO_ERROR));
}

#[test]
#[ignore = "needs a short budget"]
fn a_robust_context_is_lost() {
    cap_process(1 << 30);
    let context = Context::with_attributes(4, 4, &EGL_LOSE_CONTEXT_ON_RESET).unwrap();
    draw_loop(&context, 0);
    unsafe {
        gl::Finish();
        assert_eq!(
            [gl::GetGraphicsResetStatus(), gl::GetGraphicsResetStatus()],
            [gl::GUILTY_CONTEXT_RESET, gl::NO_ERROR]
        );
        assert_eq!([context.error(), context.error()], [gl::CONTEXT_LOST, gl::NO_ERROR]);
        assert_eq!((gl::CreateProgram(), context.error()), (0, gl::CONTEXT_LOST));
    }
    let fresh = Context::with_attributes(4, 4, &EGL_LOSE_CONTEXT_ON_RESET).unwrap();
    draw_loop(&fresh, 1);
    assert_eq!(fresh.pixel(1, 1), [0, 255, 0, 255]);
}
