//! `GLX_MESA_query_renderer` and Mesa's calls for the driver's name, which need no context.

use std::ffi::{CStr, c_char};
use std::ptr::null;

use super::names::*;
use super::query;
use crate::barrier::guard;
use crate::platform::context::Profile;
use crate::platform::current::{self, WindowSystem};
use crate::platform::{DRIVER_NAME, DRIVER_OPTIONS, store};
use crate::x11::xlib::Display;

fn memory_in_megabytes() -> u32 {
    // SAFETY: `sysconf` has no preconditions.
    let [pages, page_size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    ((pages * page_size) >> 20) as u32
}

fn integers(name: i32) -> Option<Vec<u32>> {
    let version = |profile: Profile| <[u32; 2]>::from(profile.newest_version()).to_vec();
    Some(match name {
        RENDERER_VENDOR_ID_MESA | RENDERER_DEVICE_ID_MESA => vec![u32::MAX],
        RENDERER_VERSION_MESA => env!("CARGO_PKG_VERSION").split('.').take(3).map(|n| n.parse().unwrap_or(0)).collect(),
        RENDERER_ACCELERATED_MESA => vec![0],
        RENDERER_VIDEO_MEMORY_MESA => vec![memory_in_megabytes()],
        RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![1],
        RENDERER_PREFERRED_PROFILE_MESA => vec![CONTEXT_CORE_PROFILE_BIT_ARB as u32],
        RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA => version(Profile::Core),
        RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => version(Profile::Compatibility),
        RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => vec![1, 1],
        RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => version(Profile::Es),
        _ => return None,
    })
}

/// # Safety
/// `values` has room for the attribute's values.
unsafe fn write_integers(name: i32, values: *mut u32) -> Option<i32> {
    for (index, value) in integers(name).filter(|_| !values.is_null())?.into_iter().enumerate() {
        // SAFETY: the caller's promise.
        unsafe { store(values.add(index), value) };
    }
    Some(1)
}

fn string(name: i32) -> Option<*const c_char> {
    match name {
        RENDERER_VENDOR_ID_MESA => Some(c"FerroGL".as_ptr()),
        RENDERER_DEVICE_ID_MESA => Some(gl_core::settings::get().renderer.as_ptr()),
        _ => None,
    }
}

/// `glXQueryRendererIntegerMESA`.
pub unsafe extern "C" fn query_integers(
    display: *mut Display,
    screen: i32,
    renderer: i32,
    name: i32,
    values: *mut u32,
) -> i32 {
    // SAFETY: the extension's contract for each argument.
    unsafe {
        query(display, 0, |display| {
            display.screen(screen).filter(|_| renderer == 0).and_then(|_| write_integers(name, values))
        })
    }
}

/// `glXQueryCurrentRendererIntegerMESA`.
pub unsafe extern "C" fn query_current_integers(name: i32, values: *mut u32) -> i32 {
    // SAFETY: the extension's contract for the pointer.
    guard(None, || current::names(WindowSystem::Glx).and_then(|_| unsafe { write_integers(name, values) })).unwrap_or(0)
}

/// `glXQueryRendererStringMESA`.
pub unsafe extern "C" fn query_string(display: *mut Display, screen: i32, renderer: i32, name: i32) -> *const c_char {
    // SAFETY: the extension's contract for the display.
    unsafe { query(display, null(), |display| display.screen(screen).filter(|_| renderer == 0).and(string(name))) }
}

/// `glXQueryCurrentRendererStringMESA`.
pub extern "C" fn query_current_string(name: i32) -> *const c_char {
    guard(None, || current::names(WindowSystem::Glx).and(string(name))).unwrap_or(null())
}

/// `glXGetScreenDriver`.
pub unsafe extern "C" fn get_driver_name(display: *mut Display, screen: i32) -> *const c_char {
    // SAFETY: the program passes an open display.
    unsafe { query(display, null(), |display| display.screen(screen).map(|_| DRIVER_NAME.as_ptr())) }
}

/// `glXGetDriverConfig`. The text stays the driver's.
pub unsafe extern "C" fn get_driver_options(name: *const c_char) -> *const c_char {
    // SAFETY: the program passes a C string.
    let is_ours = !name.is_null() && unsafe { CStr::from_ptr(name) } == DRIVER_NAME;
    if is_ours { DRIVER_OPTIONS.as_ptr() } else { null() }
}
