//! Loading the driver, and making contexts current.

use conformance::gl;
use conformance::harness::Context;

use crate::foreign::{DRIVER, call};

#[test]
fn a_call_with_no_context_is_harmless() {
    let context = Context::new(4, 4);
    context.release();
    unsafe {
        gl::Clear(!0);
        gl::Vertex2f(0.0, 0.0);
        assert_eq!(gl::GetError(), gl::NO_ERROR);
        assert!(gl::GetString(gl::RENDERER).is_null());
    }
}

#[test]
fn a_context_is_current_on_one_thread_until_that_thread_ends() {
    let context = Context::new(4, 4);
    let bind_elsewhere = || std::thread::scope(|scope| scope.spawn(|| context.make_current()).join().unwrap());
    assert!(!bind_elsewhere());
    context.release();
    assert!(bind_elsewhere());
    assert!(context.make_current());
}

#[test]
fn a_command_that_is_not_built_raises_an_error() {
    let context = Context::new(4, 4);
    call!(DRIVER.glGenPathsNV(1));
    assert_eq!([context.error(), context.error()], [gl::INVALID_OPERATION, gl::NO_ERROR]);
}
