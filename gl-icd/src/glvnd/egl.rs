//! `libEGL_ferrogl.so.0`, as GLVND's `libeglabi.h` describes it.

use std::ffi::{c_char, c_void};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use super::{Function, Route, Vendor};
use crate::egl::names::{BAD_DEVICE_EXT, BAD_DISPLAY, NONE};
use crate::egl::{contexts, platforms};
use crate::exports::get_proc_address;

const ABI_MAJOR_VERSION: u32 = 0;

/// The start of `__EGLapiExports`.
#[repr(C)]
pub struct Exports {
    enter_thread: unsafe extern "C" fn(),
    _current_state: [usize; 5],
    fetch: unsafe extern "C" fn(Vendor, i32) -> Option<Function>,
    set_error: unsafe extern "C" fn(i32),
    set_last_vendor: unsafe extern "C" fn(Vendor) -> u32,
    vendor_of_display: unsafe extern "C" fn(usize) -> Vendor,
    vendor_of_device: unsafe extern "C" fn(usize) -> Vendor,
}

/// The start of `__EGLapiImports`. The rest is optional.
#[repr(C)]
pub struct Imports {
    get_display: unsafe extern "C" fn(i32, usize, *const isize) -> usize,
    supports_api: extern "C" fn(i32) -> u32,
    get_vendor_string: extern "C" fn(i32) -> *const c_char,
    get_proc_address: unsafe extern "system" fn(*const c_char) -> *const c_void,
    get_dispatcher: unsafe extern "C" fn(*const c_char) -> Option<Function>,
    set_index: unsafe extern "C" fn(*const c_char, i32),
}

static EXPORTS: OnceLock<&Exports> = OnceLock::new();

/// What the first argument is.
enum Key {
    Display,
    Device,
}

static ROUTES: [Route<Key>; 16] = [
    Route::new(c"eglClientWaitSyncKHR", Key::Display, dispatch::<0>),
    Route::new(c"eglCreateImageKHR", Key::Display, dispatch::<1>),
    Route::new(c"eglCreateSyncKHR", Key::Display, dispatch::<2>),
    Route::new(c"eglDestroyImageKHR", Key::Display, dispatch::<3>),
    Route::new(c"eglDestroySyncKHR", Key::Display, dispatch::<4>),
    Route::new(c"eglGetDisplayDriverConfig", Key::Display, dispatch::<5>),
    Route::new(c"eglGetDisplayDriverName", Key::Display, dispatch::<6>),
    Route::new(c"eglGetSyncAttribKHR", Key::Display, dispatch::<7>),
    Route::new(c"eglQueryDeviceAttribEXT", Key::Device, dispatch::<8>),
    Route::new(c"eglQueryDeviceStringEXT", Key::Device, dispatch::<9>),
    Route::new(c"eglSwapBuffersWithDamageEXT", Key::Display, dispatch::<10>),
    Route::new(c"eglSwapBuffersWithDamageKHR", Key::Display, dispatch::<11>),
    Route::new(c"eglWaitSyncKHR", Key::Display, dispatch::<12>),
    Route::new(c"eglSetBlobCacheFuncsANDROID", Key::Display, dispatch::<13>),
    Route::new(c"eglSignalSyncKHR", Key::Display, dispatch::<14>),
    Route::new(c"eglSetDamageRegionKHR", Key::Display, dispatch::<15>),
];

unsafe extern "C" fn dispatch<const ROUTE: usize>(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> usize {
    let (route, Some(exports)) = (&ROUTES[ROUTE], EXPORTS.get()) else { return 0 };
    // SAFETY: the arguments are those of the route's function, which GLVND finds in the vendor that they belong to.
    unsafe {
        (exports.enter_thread)();
        let (vendor, error) = match route.key {
            Key::Display => ((exports.vendor_of_display)(a), BAD_DISPLAY),
            Key::Device => ((exports.vendor_of_device)(a), BAD_DEVICE_EXT),
        };
        let Some(function) = (if vendor.is_null() { None } else { (exports.fetch)(vendor, route.index()) }) else {
            (exports.set_error)(error.code);
            return 0;
        };
        (exports.set_last_vendor)(vendor);
        function(a, b, c, d, e, f)
    }
}

/// With no platform, it stands for `eglGetDisplay`.
unsafe extern "C" fn get_display(platform: i32, native: usize, list: *const isize) -> usize {
    if platform == NONE {
        platforms::get_display(native)
    } else {
        // SAFETY: GLVND passes on the program's arguments.
        unsafe { platforms::get_platform_display(platform, native, list) }
    }
}

extern "C" fn supports_api(api: i32) -> u32 {
    contexts::is_offered(api).into()
}

extern "C" fn get_vendor_string(name: i32) -> *const c_char {
    const PLATFORM_EXTENSIONS: i32 = 0;
    if name == PLATFORM_EXTENSIONS { platforms::EXTENSION_NAMES.as_ptr() } else { std::ptr::null() }
}

unsafe extern "C" fn get_dispatcher(name: *const c_char) -> Option<Function> {
    // SAFETY: GLVND passes a C string.
    unsafe { Route::find(&ROUTES, name) }.map(|route| route.dispatcher)
}

unsafe extern "C" fn set_index(name: *const c_char, index: i32) {
    // SAFETY: GLVND passes a C string.
    unsafe { Route::find(&ROUTES, name) }.inspect(|route| route.index.store(index, Relaxed));
}

/// `__egl_Main`.
pub extern "C" fn start(
    version: u32,
    exports: &'static Exports,
    _: Vendor,
    imports: &mut std::mem::MaybeUninit<Imports>,
) -> u32 {
    if version >> 16 != ABI_MAJOR_VERSION {
        return 0;
    }
    EXPORTS.get_or_init(|| exports);
    imports.write(Imports {
        get_display,
        supports_api,
        get_vendor_string,
        get_proc_address,
        get_dispatcher,
        set_index,
    });
    1
}
