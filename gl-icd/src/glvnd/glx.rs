//! `libGLX_ferrogl.so.0`, as GLVND's `libglxabi.h` describes it.

use std::ffi::{c_char, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::{Function, Route, Vendor};
use crate::barrier::guard;
use crate::exports::get_proc_address;
use crate::x11::Server;
use crate::x11::xlib::Display;

const ABI_MAJOR_VERSION: u32 = 1;

/// `__GLXapiExports`.
#[repr(C)]
pub struct Exports {
    vendor_of_screen: unsafe extern "C" fn(usize, i32) -> Vendor,
    current_vendor: unsafe extern "C" fn() -> Vendor,
    fetch: unsafe extern "C" fn(Vendor, i32) -> Option<Function>,
    _contexts_and_configs: [usize; 7],
    add_drawable: unsafe extern "C" fn(usize, usize, Vendor) -> i32,
    _remove_drawable: usize,
    vendor_of_drawable: unsafe extern "C" fn(usize, usize) -> Vendor,
}

/// The start of `__GLXapiImports`. The rest is optional.
#[repr(C)]
pub struct Imports {
    supports_screen: unsafe extern "C" fn(*mut Display, i32) -> i32,
    get_proc_address: unsafe extern "system" fn(*const c_char) -> *const c_void,
    get_dispatcher: unsafe extern "C" fn(*const c_char) -> Option<Function>,
    set_index: unsafe extern "C" fn(*const c_char, i32),
}

static EXPORTS: OnceLock<&Exports> = OnceLock::new();
static OWN_VENDOR: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());

/// The second argument is a screen or a drawable, or the current context decides, or nothing tells the vendor.
enum Key {
    Screen,
    Drawable,
    Current,
    Own,
}

static ROUTES: [Route<Key>; 13] = [
    Route::new(c"glXBindTexImageEXT", Key::Drawable, dispatch::<0>),
    Route::new(c"glXGetSwapIntervalMESA", Key::Current, dispatch::<1>),
    Route::new(c"glXQueryCurrentRendererIntegerMESA", Key::Current, dispatch::<2>),
    Route::new(c"glXQueryCurrentRendererStringMESA", Key::Current, dispatch::<3>),
    Route::new(c"glXQueryRendererIntegerMESA", Key::Screen, dispatch::<4>),
    Route::new(c"glXQueryRendererStringMESA", Key::Screen, dispatch::<5>),
    Route::new(c"glXReleaseTexImageEXT", Key::Drawable, dispatch::<6>),
    Route::new(c"glXSwapIntervalEXT", Key::Drawable, dispatch::<7>),
    Route::new(c"glXSwapIntervalMESA", Key::Current, dispatch::<8>),
    Route::new(c"glXSwapIntervalSGI", Key::Current, dispatch::<9>),
    Route::new(c"glXCopySubBufferMESA", Key::Drawable, dispatch::<10>),
    Route::new(c"glXGetScreenDriver", Key::Screen, dispatch::<11>),
    Route::new(c"glXGetDriverConfig", Key::Own, dispatch::<12>),
];

/// Whether GLX calls come through GLVND.
pub fn is_active() -> bool {
    EXPORTS.get().is_some()
}

/// Tells GLVND whose a drawable is. On any connection but the one that made it, GLVND would ask the server in vain.
///
/// # Safety
/// `display` is open.
pub unsafe fn claim_drawable(display: *mut Display, drawable: usize) {
    if let Some(exports) = EXPORTS.get() {
        // SAFETY: the caller's promise, and the vendor is the one that GLVND gave.
        unsafe { (exports.add_drawable)(display as usize, drawable, OWN_VENDOR.load(Relaxed)) };
    }
}

unsafe extern "C" fn dispatch<const ROUTE: usize>(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> usize {
    let (route, Some(exports)) = (&ROUTES[ROUTE], EXPORTS.get()) else { return 0 };
    // SAFETY: the arguments are those of the route's function, which GLVND finds in the vendor that they belong to.
    unsafe {
        let vendor = match route.key {
            Key::Screen => (exports.vendor_of_screen)(a, b as i32),
            Key::Drawable => (exports.vendor_of_drawable)(a, b),
            Key::Current => (exports.current_vendor)(),
            Key::Own => OWN_VENDOR.load(Relaxed),
        };
        let function = if vendor.is_null() { None } else { (exports.fetch)(vendor, route.index()) };
        function.map_or(0, |function| function(a, b, c, d, e, f))
    }
}

unsafe extern "C" fn supports_screen(display: *mut Display, screen: i32) -> i32 {
    // SAFETY: GLVND passes an open display.
    guard(false, || unsafe { Server::of(display) }.is_some_and(|server| !server.visuals(screen as usize).is_empty()))
        .into()
}

unsafe extern "C" fn get_dispatcher(name: *const c_char) -> Option<Function> {
    // SAFETY: GLVND passes a C string.
    unsafe { Route::find(&ROUTES, name) }.map(|route| route.dispatcher)
}

unsafe extern "C" fn set_index(name: *const c_char, index: i32) {
    // SAFETY: GLVND passes a C string.
    unsafe { Route::find(&ROUTES, name) }.inspect(|route| route.index.store(index, Relaxed));
}

/// `__glx_Main`.
pub extern "C" fn start(
    version: u32,
    exports: &'static Exports,
    vendor: Vendor,
    imports: &mut std::mem::MaybeUninit<Imports>,
) -> i32 {
    if version >> 16 != ABI_MAJOR_VERSION {
        return 0;
    }
    OWN_VENDOR.store(vendor, Relaxed);
    EXPORTS.get_or_init(|| exports);
    imports.write(Imports { supports_screen, get_proc_address, get_dispatcher, set_index });
    1
}

/// `__glXGLLoadGLXFunction`. GLVND's own `libGL.so.1` finds extensions' functions in `libGLX.so.0` by it.
pub unsafe extern "C" fn load_function(name: *const c_char, kept: &AtomicPtr<c_void>, _mutex: usize) -> *const c_void {
    // SAFETY: GLVND passes a C string.
    let function = unsafe { get_proc_address(name) };
    kept.store(function.cast_mut(), Relaxed);
    function
}
