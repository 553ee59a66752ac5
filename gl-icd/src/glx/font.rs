//! `glXUseXFont`.

use super::{Error, Request, request};
use crate::barrier::guard;
use crate::dispatch;
use crate::platform::current::{self, WindowSystem};
use crate::x11::font::glyphs;
use crate::x11::xlib::{Display, Xid};

/// `glXUseXFont`.
pub extern "C" fn use_x_font(font: Xid, first: i32, count: i32, first_list: i32) {
    let Some(names) = guard(None, || current::names(WindowSystem::Glx)) else { return };
    // SAFETY: the display of the current context is open.
    unsafe {
        request(names.display as *mut Display, Request::UseXFont, |display| {
            let glyphs = glyphs(&display.server, font as u32, first..first.saturating_add(count)).ok_or(Error::Font)?;
            for (list, glyph) in (first_list as u32..).zip(glyphs) {
                dispatch::with_context(|context| {
                    context.define_glyph_list(list, glyph.size, glyph.origin, glyph.advance, glyph.bits).ok()
                })
                .flatten()
                .ok_or(Error::GlxContextState)?;
            }
            Ok(())
        })
    }
}
