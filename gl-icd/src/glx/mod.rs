//! GLX 1.4, entirely on the client side.

pub mod configs;
pub mod contexts;
pub mod display;
pub mod drawable_attributes;
pub mod drawables;
pub mod font;
mod names;
pub mod renderer;
pub mod swap;
pub mod texture;
mod visuals;

use std::sync::Arc;

use self::display::GlxDisplay;
use crate::barrier::guard;
use crate::platform;
use crate::x11::xlib::{self, Display};

/// The X errors that GLX calls raise.
#[derive(Clone, Copy, Debug)]
enum Error {
    Value,
    Window,
    Pixmap,
    Font,
    Match,
    Access,
    Alloc,
    GlxContext,
    GlxContextState,
    GlxDrawable,
    GlxPixmap,
    GlxFbConfig,
    GlxPbuffer,
    GlxWindow,
    GlxProfile,
}

impl Error {
    fn code(self, first_glx_error: u8) -> u8 {
        match self {
            Self::Value => 2,
            Self::Window => 3,
            Self::Pixmap => 4,
            Self::Font => 7,
            Self::Match => 8,
            Self::Access => 10,
            Self::Alloc => 11,
            Self::GlxContext => first_glx_error,
            Self::GlxContextState => first_glx_error + 1,
            Self::GlxDrawable => first_glx_error + 2,
            Self::GlxPixmap => first_glx_error + 3,
            Self::GlxFbConfig => first_glx_error + 9,
            Self::GlxPbuffer => first_glx_error + 10,
            Self::GlxWindow => first_glx_error + 12,
            Self::GlxProfile => first_glx_error + 13,
        }
    }
}

/// The minor opcodes of the GLX protocol, which errors carry.
#[derive(Clone, Copy, Debug)]
enum Request {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    VendorPrivate = 16,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribs = 34,
}

/// Runs a call that raises no X error.
///
/// # Safety
/// `display` is null or open.
unsafe fn query<T: Copy>(display: *mut Display, failure: T, body: impl FnOnce(&Arc<GlxDisplay>) -> Option<T>) -> T {
    // SAFETY: the caller's promise.
    guard(None, || body(&unsafe { GlxDisplay::of(display) }?)).unwrap_or(failure)
}

/// Runs a call whose failure goes to the program's X error handler, and then gives zero.
///
/// # Safety
/// `display` is null or open.
unsafe fn request<T: Copy + Default>(
    display: *mut Display,
    request: Request,
    body: impl FnOnce(&Arc<GlxDisplay>) -> Result<T, Error>,
) -> T {
    let report = |state: &GlxDisplay, error: Error| {
        platform::log(format_args!("GLX request {request:?} failed: bad {error:?}"));
        let [opcode, _, first_error] = state.extension_codes();
        if let Some(xlib) = xlib::get() {
            // SAFETY: the caller's promise.
            unsafe { xlib.report_error(display, 0, [error.code(first_error), opcode, request as u8]) };
        }
    };
    // SAFETY: the caller's promise.
    unsafe { query(display, T::default(), |state| body(state).map_err(|error| report(state, error)).ok()) }
}
