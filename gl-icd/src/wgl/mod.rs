//! WGL, for a driver that stands in for `opengl32.dll` or is loaded by it.
//!
//! GDI's `ChoosePixelFormat`, `SetPixelFormat` and `SwapBuffers` call the `wgl` functions of the same names.

mod contexts;
mod driver_key;
mod font;
mod formats;
mod icd;
mod names;
mod outlines;
mod pbuffers;
mod registry;
mod screens;
mod targets;
mod unsupported;

use std::ffi::{CStr, c_char, c_void};

use windows_sys::Win32::Foundation::{ERROR_INVALID_PARAMETER, ERROR_NO_SYSTEM_RESOURCES, SetLastError};
use windows_sys::Win32::Graphics::Gdi::HDC;

pub use self::icd::DispatchTable;
use crate::barrier::guard;
use crate::platform::{current, exits, log};

/// A code for `GetLastError`.
type Error = u32;
type Bool = i32;

const EXTENSIONS: &CStr = c"WGL_ARB_context_flush_control WGL_ARB_create_context WGL_ARB_create_context_no_error \
    WGL_ARB_create_context_profile WGL_ARB_create_context_robustness WGL_ARB_extensions_string WGL_ARB_framebuffer_sRGB \
    WGL_ARB_make_current_read WGL_ARB_multisample WGL_ARB_pbuffer WGL_ARB_pixel_format \
    WGL_EXT_create_context_es2_profile WGL_EXT_create_context_es_profile WGL_EXT_extensions_string \
    WGL_EXT_framebuffer_sRGB WGL_EXT_swap_control ";

/// Runs a call behind the panic barrier. One that fails gives zero, and sets the thread's last error.
fn call<T: Default>(name: &str, body: impl FnOnce() -> Result<T, Error>) -> T {
    if exits::is_process_ending() {
        return T::default();
    }
    guard(Err(ERROR_NO_SYSTEM_RESOURCES), body).unwrap_or_else(|error| {
        log(format_args!("{name} failed with error {error:#x}"));
        // SAFETY: it has no preconditions.
        unsafe { SetLastError(error) };
        T::default()
    })
}

fn succeeds(name: &str, body: impl FnOnce() -> Result<(), Error>) -> Bool {
    call(name, || body().map(|()| 1))
}

extern "system" fn extensions_string(_: HDC) -> *const c_char {
    EXTENSIONS.as_ptr()
}

extern "system" fn swap_interval(interval: i32) -> Bool {
    succeeds("wglSwapIntervalEXT", || {
        let interval = u32::try_from(interval).or(Err(ERROR_INVALID_PARAMETER))?;
        current::with_draw_surface(|surface| surface.set_swap_interval(interval)).ok_or(ERROR_INVALID_PARAMETER)
    })
}

extern "system" fn get_swap_interval() -> u32 {
    call("wglGetSwapIntervalEXT", || Ok(current::with_draw_surface(|surface| surface.swap_interval()).unwrap_or(0)))
}

#[unsafe(export_name = "wglGetProcAddress")]
unsafe extern "system" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: the caller passes null or a C string.
    match if name.is_null() { &[] } else { unsafe { CStr::from_ptr(name) }.to_bytes() } {
        b"wglGetExtensionsStringARB" | b"wglGetExtensionsStringEXT" => extensions_string as _,
        b"wglSwapIntervalEXT" => swap_interval as _,
        b"wglGetSwapIntervalEXT" => get_swap_interval as _,
        b"wglCreateContextAttribsARB" => contexts::create_with_attributes as _,
        b"wglMakeContextCurrentARB" => contexts::make_current_with_read as _,
        b"wglGetCurrentReadDCARB" => contexts::current_read_dc as _,
        b"wglChoosePixelFormatARB" => formats::choose_by_attributes as _,
        b"wglGetPixelFormatAttribivARB" => formats::integer_attributes as _,
        b"wglGetPixelFormatAttribfvARB" => formats::float_attributes as _,
        b"wglCreatePbufferARB" => pbuffers::create as _,
        b"wglGetPbufferDCARB" => pbuffers::get_dc as _,
        b"wglReleasePbufferDCARB" => pbuffers::release_dc as _,
        b"wglDestroyPbufferARB" => pbuffers::destroy as _,
        b"wglQueryPbufferARB" => pbuffers::query as _,
        // SAFETY: as above.
        _ => unsafe { crate::exports::get_proc_address(name) },
    }
}
