//! Platforms, and finding the display for a native one (EGL 1.5 §3.2).

use std::ffi::{CStr, c_void};
use std::io::Read;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use super::debug::THREAD;
use super::device::DEVICE;
use super::display::EglDisplay;
use super::names::*;
use super::{EglResult, call, require, require_known};
use crate::platform::attributes::Attributes;
use crate::platform::log;
use crate::wayland::{self, Compositor};
use crate::x11::{Server, Visual, xlib};

pub const EXTENSION_NAMES: &CStr = c"EGL_EXT_explicit_device EGL_EXT_platform_device \
    EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb EGL_KHR_platform_wayland EGL_KHR_platform_x11 \
    EGL_MESA_platform_surfaceless";

/// What a display was asked for with. Equal requests give the same display.
#[derive(Clone, Copy, PartialEq)]
pub struct Source {
    pub platform: i32,
    native: usize,
    screen: Option<i32>,
}

#[derive(Clone)]
pub struct X11Screen {
    pub server: Arc<Server>,
    /// One of each kind.
    pub visuals: Vec<Visual>,
}

#[derive(Clone)]
pub enum Native {
    Headless,
    X11(X11Screen),
    Wayland(Arc<Compositor>),
}

impl Source {
    /// A null native display is the one that the environment names now.
    ///
    /// # Safety
    /// The native display is null or open.
    pub unsafe fn connect(self) -> Option<Native> {
        let native = self.native as *mut c_void;
        // SAFETY: the caller's promise.
        let server = unsafe {
            match self.platform {
                PLATFORM_X11_KHR if !native.is_null() => Server::of(native)?,
                PLATFORM_X11_KHR | PLATFORM_XCB_EXT => Server::of_connection(native)?,
                PLATFORM_WAYLAND_KHR => return Some(Native::Wayland(Compositor::connect(native)?.into())),
                _ => return Some(Native::Headless),
            }
        };
        let visuals = server.distinct_visuals(self.screen.map_or(server.default_screen, |screen| screen as usize));
        (!visuals.is_empty()).then_some(Native::X11(X11Screen { server, visuals }))
    }
}

/// The first words at an address, if it can be read. The kernel copies them through a pipe, so nothing faults.
fn peek(address: usize) -> Option<[usize; 10]> {
    let ((mut reader, writer), mut words) = (std::io::pipe().ok()?, [0_usize; 10]);
    // SAFETY: the kernel checks the address.
    let written = unsafe { libc::write(writer.as_raw_fd(), address as *const c_void, size_of_val(&words)) };
    drop(writer);
    (written > 0 && reader.read_exact(bytemuck::bytes_of_mut(&mut words)).is_ok()).then_some(words)
}

fn platform_of(native: usize) -> Option<i32> {
    if native == DEVICE {
        return Some(PLATFORM_DEVICE_EXT);
    }
    match peek(native)? {
        words if wayland::is_display(&words) => Some(PLATFORM_WAYLAND_KHR),
        words if xlib::is_display(&words) => Some(PLATFORM_X11_KHR),
        // A connection of xcb's has no mark.
        _ => (std::env::var("EGL_PLATFORM").as_deref() == Ok("xcb")).then_some(PLATFORM_XCB_EXT),
    }
}

/// X11's if there is a server, and else surfaceless, unless `EGL_PLATFORM` names one.
fn default_display() -> usize {
    let on = |platform: i32| EglDisplay::of(Source { platform, native: 0, screen: None });
    let (handle, _) = match std::env::var("EGL_PLATFORM").as_deref() {
        Ok("wayland") => on(PLATFORM_WAYLAND_KHR),
        Ok("surfaceless" | "device") => on(PLATFORM_SURFACELESS_MESA),
        Ok("x11") => on(PLATFORM_X11_KHR),
        Ok("xcb") => on(PLATFORM_XCB_EXT),
        // SAFETY: the native display is null.
        _ => Some(on(PLATFORM_X11_KHR))
            .filter(|(_, x11)| unsafe { x11.can_connect() })
            .unwrap_or_else(|| on(PLATFORM_SURFACELESS_MESA)),
    };
    handle
}

/// `eglGetDisplay`.
pub extern "C" fn get_display(native: usize) -> usize {
    call(c"eglGetDisplay", THREAD, || {
        if native == 0 {
            return Ok(default_display());
        }
        let Some(platform) = platform_of(native) else {
            // EGL 1.5 §3.2: this raises no error.
            log(format_args!("eglGetDisplay was given neither an Xlib display, a Wayland display nor a device"));
            return Ok(0);
        };
        Ok(EglDisplay::of(Source { platform, native, screen: None }).0)
    })
}

fn platform_display(platform: i32, native: usize, attributes: &Attributes) -> EglResult<usize> {
    let known: &[i32] = match platform {
        PLATFORM_X11_KHR => &[DEVICE_EXT, PLATFORM_X11_SCREEN_KHR],
        PLATFORM_XCB_EXT => &[DEVICE_EXT, PLATFORM_XCB_SCREEN_EXT],
        PLATFORM_WAYLAND_KHR => &[DEVICE_EXT],
        PLATFORM_SURFACELESS_MESA if native == 0 => &[DEVICE_EXT],
        PLATFORM_DEVICE_EXT if native == DEVICE => &[],
        _ => return Err(BAD_PARAMETER),
    };
    require_known(attributes, known, BAD_ATTRIBUTE)?;
    require(attributes.get(DEVICE_EXT).is_none_or(|device| [0, DEVICE as i32].contains(&device)), BAD_DEVICE_EXT)?;
    let screen = attributes.get(PLATFORM_X11_SCREEN_KHR).or(attributes.get(PLATFORM_XCB_SCREEN_EXT));
    Ok(EglDisplay::of(Source { platform, native, screen }).0)
}

/// `eglGetPlatformDisplay`.
pub unsafe extern "C" fn get_platform_display(platform: i32, native: usize, list: *const isize) -> usize {
    call(c"eglGetPlatformDisplay", THREAD, || {
        // SAFETY: EGL's contract for the list.
        platform_display(platform, native, &unsafe { Attributes::read(list, NONE) })
    })
}

/// `eglGetPlatformDisplayEXT`.
pub unsafe extern "C" fn get_platform_display_ext(platform: i32, native: usize, list: *const i32) -> usize {
    call(c"eglGetPlatformDisplayEXT", THREAD, || {
        // SAFETY: EGL's contract for the list.
        platform_display(platform, native, &unsafe { Attributes::read(list, NONE) })
    })
}
