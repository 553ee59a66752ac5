//! The attributes and event masks of drawables (GLX 1.4 §3.3.6, §3.3.8).

use std::ffi::c_ulong;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::display::GlxDisplay;
use super::drawables::{GlxDrawable, Kind};
use super::names::*;
use super::swap::MAX_INTERVAL;
use super::{Error, Request, request};
use crate::platform::store;
use crate::x11::Server;
use crate::x11::xlib::{Display, Xid};

impl GlxDisplay {
    /// For a window that no context has drawn to, and that so has no buffers yet.
    fn bare_window_attribute(&self, window: u32, name: i32) -> Option<u32> {
        let (visual, geometry) = self.server.window_visual(window).zip(self.server.geometry(window))?;
        Some(match name {
            WIDTH | HEIGHT => geometry.size[usize::from(name == HEIGHT)],
            FBCONFIG_ID => self.shared.screens[geometry.screen].for_visual(visual).map_or(0, |config| config.id as u32),
            SCREEN => geometry.screen as u32,
            DRAWABLE_TYPE => WINDOW_BIT as u32,
            SWAP_INTERVAL_EXT => {
                self.shared.early_swap_intervals.with(|intervals| intervals.get(&window).copied().unwrap_or(0))
            }
            MAX_SWAP_INTERVAL_EXT => MAX_INTERVAL,
            _ => 0,
        })
    }
}

impl GlxDrawable {
    fn attribute(&self, server: &Arc<Server>, name: i32) -> u32 {
        match (name, self.kind) {
            (WIDTH | HEIGHT, _) => self.surface_through(server).native_size()[usize::from(name == HEIGHT)],
            (FBCONFIG_ID, _) => self.config.id as u32,
            (SCREEN, _) => self.config.screen as u32,
            (DRAWABLE_TYPE, Kind::Pixmap(_)) => PIXMAP_BIT as u32,
            (DRAWABLE_TYPE, Kind::Pbuffer { .. }) => PBUFFER_BIT as u32,
            (DRAWABLE_TYPE, _) => WINDOW_BIT as u32,
            (PRESERVED_CONTENTS, Kind::Pbuffer { .. }) | (Y_INVERTED_EXT, _) => 1,
            (SWAP_INTERVAL_EXT, _) => self.surface.swap_interval(),
            (MAX_SWAP_INTERVAL_EXT, _) => MAX_INTERVAL,
            (BACK_BUFFER_AGE_EXT, _) => self.surface.buffer_age(),
            (TEXTURE_FORMAT_EXT, Kind::Pixmap(binding)) => binding.format as u32,
            (TEXTURE_TARGET_EXT, Kind::Pixmap(binding)) => binding.target as u32,
            (MIPMAP_TEXTURE_EXT, Kind::Pixmap(binding)) => binding.has_mipmaps.into(),
            (LARGEST_PBUFFER, Kind::Pbuffer { largest }) => largest.into(),
            (EVENT_MASK, _) => self.event_mask.load(Relaxed),
            _ => 0,
        }
    }
}

/// `glXQueryDrawable`, `glXQueryGLXPbufferSGIX`. An attribute that the drawable lacks is zero.
pub unsafe extern "C" fn query_drawable(display: *mut Display, id: Xid, name: i32, value: *mut u32) {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::GetDrawableAttributes, |display| {
            let found = display.find(id).map(|drawable| drawable.attribute(&display.server, name));
            store(value, found.or_else(|| display.bare_window_attribute(id as u32, name)).ok_or(Error::GlxDrawable)?);
            Ok(())
        })
    }
}

/// `glXSelectEvent{,SGIX}`. The only event reports damage to a pbuffer, which never happens here.
pub unsafe extern "C" fn select_event(display: *mut Display, id: Xid, mask: c_ulong) {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::ChangeDrawableAttributes, |display| {
            display.find(id).map(|drawable| drawable.event_mask.store(mask as u32, Relaxed)).ok_or(Error::GlxDrawable)
        })
    }
}

/// `glXGetSelectedEvent{,SGIX}`.
pub unsafe extern "C" fn get_selected_event(display: *mut Display, id: Xid, mask: *mut c_ulong) {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::GetDrawableAttributes, |display| {
            display
                .find(id)
                .map(|drawable| store(mask, drawable.event_mask.load(Relaxed).into()))
                .ok_or(Error::GlxDrawable)
        })
    }
}
