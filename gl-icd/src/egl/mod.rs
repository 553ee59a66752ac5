//! EGL 1.5 on X11 and Wayland, and with no display at all (the surfaceless and device platforms).

pub mod blob_cache;
pub mod configs;
pub mod contexts;
pub mod debug;
pub mod device;
pub mod display;
pub mod images;
pub mod names;
pub mod posting;
pub mod surfaces;
pub mod sync;

use std::cell::Cell;
use std::ffi::CStr;

use crate::barrier::guard;
use crate::platform;

/// The error is an EGL error code.
type EglResult<T> = Result<T, i32>;

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(names::SUCCESS) };
}

/// Runs a command, and records and reports its error. `object` is the handle that it chiefly acts on.
fn attempt<T>(command: &CStr, object: usize, body: impl FnOnce() -> EglResult<T>) -> EglResult<T> {
    let result = guard(Err(names::BAD_ALLOC), body);
    LAST_ERROR.set(result.as_ref().err().copied().unwrap_or(names::SUCCESS));
    result.inspect_err(|&error| debug::report(command, object, error))
}

/// A failure gives zero, which is `EGL_FALSE` and every `EGL_NO_…` handle.
fn call<T: Default>(command: &CStr, object: usize, body: impl FnOnce() -> EglResult<T>) -> T {
    attempt(command, object, body).unwrap_or_default()
}

/// Runs a call that returns an `EGLBoolean`.
fn succeeds(command: &CStr, object: usize, body: impl FnOnce() -> EglResult<()>) -> u32 {
    call(command, object, || body().map(|()| 1))
}

fn require(condition: bool, error: i32) -> EglResult<()> {
    if condition { Ok(()) } else { Err(error) }
}

/// Stores a result that the caller may not decline.
///
/// # Safety
/// `place` is null or valid for a write.
unsafe fn answer<T>(place: *mut T, value: T) -> EglResult<()> {
    require(!place.is_null(), names::BAD_PARAMETER)?;
    // SAFETY: the caller's promise.
    unsafe { platform::store(place, value) };
    Ok(())
}

/// `eglGetError`.
pub extern "C" fn get_error() -> i32 {
    LAST_ERROR.replace(names::SUCCESS)
}
