//! `EGL_KHR_debug`.

use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::ptr::null;
use std::sync::Mutex;

use conformance::harness::{Context, run_in_child};

use crate::foreign::{DRIVER, call};

const SUCCESS: i32 = 0x3000;
const BAD_ATTRIBUTE: i32 = 0x3004;
const BAD_PARAMETER: i32 = 0x300C;
const NONE: isize = 0x3038;
const THREAD: i32 = 0x33B0;
const DISPLAY: i32 = 0x33B1;
const CONTEXT: i32 = 0x33B2;
const SURFACE: i32 = 0x33B3;
const CALLBACK: i32 = 0x33B8;
const ERRORS: i32 = 0x33BA;

/// Each one's error, command, and the labels of its thread and its object.
static MESSAGES: Mutex<Vec<(i32, String, [usize; 2])>> = Mutex::new(Vec::new());

unsafe extern "C" fn receive(error: i32, command: *const c_char, kind: i32, thread: usize, object: usize, _: usize) {
    assert_eq!(kind, ERRORS);
    let command = unsafe { CStr::from_ptr(command) }.to_str().unwrap().to_owned();
    MESSAGES.lock().unwrap().push((error, command, [thread, object]));
}

#[test]
fn errors_reach_the_callback_with_their_labels() {
    run_in_child("egl_debug::reports_errors", &[]);
}

#[test]
#[ignore = "the callback belongs to the process"]
fn reports_errors() {
    let context = Context::new(1, 1);
    let control: extern "C" fn(usize, *const isize) -> i32 =
        unsafe { transmute(context.function(c"eglDebugMessageControlKHR")) };
    let query: extern "C" fn(i32, &mut usize) -> u32 = unsafe { transmute(context.function(c"eglQueryDebugKHR")) };
    let label: extern "C" fn(usize, i32, usize, usize) -> i32 =
        unsafe { transmute(context.function(c"eglLabelObjectKHR")) };
    let current: extern "C" fn() -> usize = unsafe { transmute(context.function(c"eglGetCurrentContext")) };
    let query_context: extern "C" fn(usize, usize, i32, &mut i32) -> u32 =
        unsafe { transmute(context.function(c"eglQueryContext")) };
    let query_string: extern "C" fn(usize, i32) -> usize = unsafe { transmute(context.function(c"eglQueryString")) };
    let state = |name: i32| {
        let mut value = 7;
        assert_eq!(query(name, &mut value), 1);
        value
    };
    let (display, handle, callback) = (context.display(), current(), receive as *const () as usize);

    assert_eq!(control(callback, [ERRORS as isize, 2, NONE].as_ptr()), BAD_ATTRIBUTE);
    assert_eq!((control(callback, null()), state(CALLBACK)), (SUCCESS, callback));
    for (kind, object, word) in [(THREAD, 0, 1), (DISPLAY, display, 2), (CONTEXT, handle, 3)] {
        assert_eq!(label(display, kind, object, word), SUCCESS);
    }
    query_string(display, 0);
    query_context(display, handle, 0, &mut 0);
    assert_eq!(label(display, SURFACE, 0, 4), BAD_PARAMETER);
    assert_eq!((control(callback, [ERRORS as isize, 0, NONE].as_ptr()), state(ERRORS)), (SUCCESS, 0));
    query_string(display, 0);
    assert_eq!((control(0, null()), state(ERRORS), state(CALLBACK)), (SUCCESS, 1, 0));
    let expected = [
        (BAD_PARAMETER, "eglQueryString".to_owned(), [1, 2]),
        (BAD_ATTRIBUTE, "eglQueryContext".to_owned(), [1, 3]),
        (BAD_PARAMETER, "eglLabelObjectKHR".to_owned(), [1, 0]),
    ];
    assert_eq!(*MESSAGES.lock().unwrap(), expected);
}

#[test]
fn the_log_names_the_error_and_the_attribute() {
    let log = run_in_child("egl_debug::passes_bad_attributes", &[("FERROGL_DEBUG", "errors")]);
    for message in [
        "eglCreateContext failed with EGL_BAD_ATTRIBUTE: the attribute EGL_CONTEXT_PRIORITY_LEVEL_IMG is",
        "eglChooseConfig failed with EGL_BAD_ATTRIBUTE: the attribute 0x7777 is",
        "EGL_BIND_TO_TEXTURE_RGB cannot be 4",
        "EGL_COLOR_BUFFER_TYPE cannot be EGL_NONE",
        "EGL_TRANSPARENT_TYPE cannot be 6",
        "EGL_RED_SIZE cannot be -5",
    ] {
        assert!(log.contains(message), "{log}");
    }
}

#[test]
#[ignore = "it needs a variable"]
fn passes_bad_attributes() {
    let context = Context::new(1, 1);
    let (display, end, mut count) = (context.display(), NONE as i32, 0);
    let high_priority = [0x3100, 0x3101, end];
    assert_eq!(call!(DRIVER.eglCreateContext(display, 0, 0, high_priority.as_ptr())), 0);
    for [name, value] in [[0x7777, 0], [0x3039, 4], [0x303f, end], [0x3034, 6], [0x3024, -5]] {
        let list = [name, value, end];
        call!(DRIVER.eglChooseConfig(display, list.as_ptr(), 0, 0, &raw mut count));
        assert_eq!(call!(DRIVER.eglGetError()) as i32, BAD_ATTRIBUTE);
    }
}
