//! Configs, surfaces and contexts, as every window system shares them.

pub mod attributes;
pub mod config;
pub mod context;
pub mod current;
pub mod exits;
pub mod handles;
pub mod locked;
#[cfg(unix)]
pub mod mapped_file;
pub mod screen;
#[cfg(unix)]
pub mod shared_memory;
pub mod surface;
pub mod system_memory;

use std::ffi::CStr;

/// What Mesa's calls for the name of a driver give.
pub const DRIVER_NAME: &CStr = c"ferrogl";
/// A list of options in Mesa's format. The driver has none to list.
pub const DRIVER_OPTIONS: &CStr =
    c"<?xml version=\"1.0\" standalone=\"yes\"?>\n<!DOCTYPE driinfo [<!ELEMENT driinfo EMPTY>]>\n<driinfo/>\n";

/// Stores a result through a pointer from the caller, who may pass null to decline it.
///
/// # Safety
/// `place` is null or valid for a write.
pub unsafe fn store<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write_unaligned(value) }
    }
}

/// The address of a symbol, if the program has loaded its library.
#[cfg(unix)]
pub fn address_in_loaded(library: &str, symbol: &CStr) -> Option<usize> {
    // SAFETY: a library that is already loaded runs no code on opening, and the address is not followed.
    unsafe {
        let library = libloading::os::unix::Library::open(Some(library), libc::RTLD_LAZY | libc::RTLD_NOLOAD).ok()?;
        library.get::<*const u8>(symbol.to_bytes_with_nul()).ok().map(|address| address.addr())
    }
}

/// Gives a picture's buffer this length, or nothing if memory runs out.
pub fn resize<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> Option<()> {
    let reserved = buffer.try_reserve_exact(len.saturating_sub(buffer.len()));
    reserved.inspect_err(|_| log(format_args!("there is no memory for a copy of the picture"))).ok()?;
    buffer.resize(len, T::default());
    Some(())
}

/// Says why a window-system call failed, when `FERROGL_DEBUG` asks for errors.
pub fn log(message: std::fmt::Arguments) {
    if gl_core::settings::get().log_errors {
        gl_core::settings::log(message);
    }
}
