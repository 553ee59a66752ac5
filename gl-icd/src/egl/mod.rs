//! EGL 1.5 on X11 and Wayland, and with no display at all (the surfaceless and device platforms).

pub mod blob_cache;
pub mod configs;
pub mod contexts;
pub mod debug;
pub mod device;
pub mod display;
mod errors;
pub mod images;
pub mod names;
pub mod platforms;
pub mod posting;
pub mod surface_attributes;
pub mod surfaces;
pub mod sync;

use std::cell::Cell;
use std::ffi::CStr;

use self::errors::Error;
use crate::barrier::guard;
use crate::platform;
use crate::platform::attributes::Attributes;

type EglResult<T> = Result<T, Error>;

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(names::SUCCESS) };
}

/// Runs a command, and records and reports its error. `object` is the handle that it chiefly acts on.
fn attempt<T>(command: &CStr, object: usize, body: impl FnOnce() -> EglResult<T>) -> EglResult<T> {
    let result = guard(Err(names::BAD_ALLOC), body);
    LAST_ERROR.set(result.as_ref().err().map_or(names::SUCCESS, |error| error.code));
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

fn require(condition: bool, error: Error) -> EglResult<()> {
    if condition { Ok(()) } else { Err(error) }
}

/// Refuses, with `error`, the first attribute that is not among `known`.
fn require_known(attributes: &Attributes, known: &[i32], error: Error) -> EglResult<()> {
    attributes.first_unknown(known).map_or(Ok(()), |name| Err(error.of_attribute(name)))
}

/// For an attribute with two values, of which the first is the default.
fn is_second_of(attributes: &Attributes, name: i32, values: [i32; 2]) -> EglResult<bool> {
    attributes.is_second_of(name, values).ok_or(names::BAD_ATTRIBUTE.of_value(name, attributes.get(name).unwrap_or(0)))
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
