//! The few Xlib functions that GLX and EGL cannot do without, loaded on first use.

use std::ffi::{c_int, c_long, c_ulong, c_void};

use libloading::os::unix::{Library, RTLD_LAZY};
use once_cell::race::OnceBox;

pub type Display = c_void;
pub type Xid = c_ulong;
type ErrorHandler = Option<unsafe extern "C" fn(*mut Display, *mut ErrorEvent) -> c_int>;
type CloseHandler = unsafe extern "C" fn(*mut Display, *mut c_void) -> c_int;

/// `XVisualInfo`.
#[repr(C)]
#[derive(Default)]
pub struct VisualInfo {
    visual: usize,
    pub id: Xid,
    pub screen: c_int,
    depth: c_int,
    class: c_int,
    masks: [c_ulong; 3],
    colormap_size: c_int,
    bits_per_rgb: c_int,
}

/// `XErrorEvent`.
#[repr(C)]
struct ErrorEvent {
    kind: c_int,
    display: *mut Display,
    resource: Xid,
    serial: c_ulong,
    /// The error, and the major and minor opcodes of the request.
    codes: [u8; 3],
}

pub struct Xlib {
    pub default_screen: unsafe extern "C" fn(*mut Display) -> c_int,
    pub get_xcb_connection: unsafe extern "C" fn(*mut Display) -> *mut c_void,
    get_visual_info: unsafe extern "C" fn(*mut Display, c_long, *const VisualInfo, *mut c_int) -> *mut VisualInfo,
    set_error_handler: unsafe extern "C" fn(ErrorHandler) -> ErrorHandler,
    sync: unsafe extern "C" fn(*mut Display, c_int) -> c_int,
    next_request: unsafe extern "C" fn(*mut Display) -> c_ulong,
    /// Gives an `XExtCodes`, whose first field is the extension's number.
    add_extension: unsafe extern "C" fn(*mut Display) -> *const c_int,
    set_close_display: unsafe extern "C" fn(*mut Display, c_int, CloseHandler) -> *const c_void,
}

pub fn get() -> Option<&'static Xlib> {
    static XLIB: OnceBox<Option<Xlib>> = OnceBox::new();
    let tell = |error: &libloading::Error| gl_core::settings::log(format_args!("X11 is not available: {error}"));
    XLIB.get_or_init(|| Box::new(load().inspect_err(tell).ok())).as_ref()
}

/// Whether memory that starts with these words is an Xlib display, which holds the address of its allocator of IDs.
pub fn is_display(words: &[usize]) -> bool {
    const ALLOCATOR_WORD: usize = 9;
    crate::platform::address_in_loaded("libX11.so.6", c"_XAllocID")
        .is_some_and(|address| words.get(ALLOCATOR_WORD) == Some(&address))
}

fn load() -> Result<Xlib, libloading::Error> {
    // SAFETY: these are the system's X libraries, which are never unloaded, and the types are those of Xlib.h.
    unsafe {
        let open = |name: &str| Library::open(Some(name), RTLD_LAZY).map(std::mem::ManuallyDrop::new);
        let (x11, bridge) = (open("libX11.so.6")?, open("libX11-xcb.so.1")?);
        Ok(Xlib {
            default_screen: *x11.get(b"XDefaultScreen")?,
            get_xcb_connection: *bridge.get(b"XGetXCBConnection")?,
            get_visual_info: *x11.get(b"XGetVisualInfo")?,
            set_error_handler: *x11.get(b"XSetErrorHandler")?,
            sync: *x11.get(b"XSync")?,
            next_request: *x11.get(b"XNextRequest")?,
            add_extension: *x11.get(b"XAddExtension")?,
            set_close_display: *x11.get(b"XESetCloseDisplay")?,
        })
    }
}

/// # Safety
/// Each method takes an open display.
impl Xlib {
    pub unsafe fn on_close(&self, display: *mut Display, handler: CloseHandler) {
        // SAFETY: the display is open, and owns the codes that it returns.
        unsafe {
            if let Some(&extension) = (self.add_extension)(display).as_ref() {
                (self.set_close_display)(display, extension, handler);
            }
        }
    }

    /// A record that the program frees with `XFree`.
    pub unsafe fn visual_info(&self, display: *mut Display, screen: usize, visual: u32) -> *mut VisualInfo {
        const ID_AND_SCREEN: c_long = 0b11;
        let template = VisualInfo { id: visual.into(), screen: screen as c_int, ..VisualInfo::default() };
        // SAFETY: the display is open.
        unsafe { (self.get_visual_info)(display, ID_AND_SCREEN, &template, &mut 0) }
    }

    /// Hands the program's error handler an error, as if the server had sent it.
    pub unsafe fn report_error(&self, display: *mut Display, resource: Xid, codes: [u8; 3]) {
        // SAFETY: the display is open. Setting a handler is the only public way to learn the present one.
        unsafe {
            // Toolkits trap errors by serial, so the error needs a request of its own. Older errors come first, too.
            (self.sync)(display, 0);
            let handler = (self.set_error_handler)(None);
            (self.set_error_handler)(handler);
            let mut event = ErrorEvent { kind: 0, display, resource, serial: (self.next_request)(display) - 1, codes };
            if let Some(handler) = handler {
                handler(display, &mut event);
            }
        }
    }
}
