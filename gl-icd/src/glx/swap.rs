//! Swapping buffers, and how often.

use super::names::*;
use super::{Error, Request, query, request};
use crate::barrier::guard;
use crate::platform::current::{self, WindowSystem};
use crate::x11::xlib::{Display, Xid};

pub(super) const MAX_INTERVAL: u32 = 60;

/// `glXSwapBuffers`.
pub unsafe extern "C" fn swap_buffers(display: *mut Display, id: Xid) {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::SwapBuffers, |display| {
            match display.find(id) {
                // A window that was just destroyed is a race that programs cannot avoid, so it raises nothing.
                Some(drawable) => _ = drawable.surface_through(&display.server).swap(),
                None => _ = display.server.window_visual(id as u32).ok_or(Error::GlxDrawable)?,
            }
            Ok(())
        })
    }
}

/// `glXCopySubBufferMESA`.
pub unsafe extern "C" fn copy_sub_buffer(display: *mut Display, id: Xid, x: i32, y: i32, width: i32, height: i32) {
    // SAFETY: the extension's contract for each argument.
    unsafe {
        query(display, (), |display| {
            display.find(id).map(|found| found.surface_through(&display.server).show_part([x, y], [width, height]))
        })
    }
}

/// `glXSwapIntervalEXT`.
pub unsafe extern "C" fn set_interval(display: *mut Display, id: Xid, interval: i32) {
    // SAFETY: the extension's contract for each argument.
    unsafe {
        request(display, Request::VendorPrivate, |display| {
            let interval = u32::try_from(interval).map_err(|_| Error::Value)?.min(MAX_INTERVAL);
            match display.find(id) {
                Some(drawable) => drawable.surface.set_swap_interval(interval),
                None => {
                    display.server.window_visual(id as u32).ok_or(Error::Window)?;
                    display.shared.early_swap_intervals.with(|intervals| intervals.insert(id as u32, interval));
                }
            }
            Ok(())
        })
    }
}

/// `glXSwapIntervalMESA`.
pub extern "C" fn set_current_interval(interval: i32) -> i32 {
    guard(BAD_CONTEXT, || match (u32::try_from(interval), current::names(WindowSystem::Glx)) {
        (Err(_), _) => BAD_VALUE,
        (_, None) => BAD_CONTEXT,
        (Ok(interval), Some(_)) => {
            current::with_draw_surface(|surface| surface.set_swap_interval(interval.min(MAX_INTERVAL)));
            0
        }
    })
}

/// `glXSwapIntervalSGI`.
pub extern "C" fn set_positive_interval(interval: i32) -> i32 {
    if interval == 0 { BAD_VALUE } else { set_current_interval(interval) }
}

/// `glXGetSwapIntervalMESA`.
pub extern "C" fn get_current_interval() -> u32 {
    guard(None, || current::with_draw_surface(|surface| surface.swap_interval())).unwrap_or(0)
}
