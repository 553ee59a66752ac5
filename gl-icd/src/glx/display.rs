//! GLX's state for one X display, and the calls that describe the implementation.

use std::collections::HashMap;
use std::ffi::{CStr, c_char};
use std::ptr::null;
use std::sync::Arc;

use super::configs::ScreenConfigs;
use super::drawables::GlxDrawable;
use super::{names, query};
use crate::platform::handles::Handles;
use crate::platform::locked::Locked;
use crate::platform::store;
use crate::x11::xlib::Display;
use crate::x11::{Peer, Server};

/// The first three are older forms of GLX 1.3 calls, whose objects GLVND does not track.
const EXTENSIONS: &CStr = c"GLX_SGIX_fbconfig GLX_SGIX_pbuffer GLX_SGI_make_current_read \
    GLX_ARB_context_flush_control GLX_ARB_create_context GLX_ARB_create_context_no_error \
    GLX_ARB_create_context_profile GLX_ARB_create_context_robustness GLX_ARB_fbconfig_float GLX_ARB_framebuffer_sRGB \
    GLX_ARB_get_proc_address GLX_ARB_multisample GLX_EXT_buffer_age GLX_EXT_create_context_es2_profile \
    GLX_EXT_create_context_es_profile GLX_EXT_fbconfig_packed_float GLX_EXT_framebuffer_sRGB \
    GLX_EXT_no_config_context GLX_EXT_swap_control GLX_EXT_texture_from_pixmap GLX_EXT_visual_info \
    GLX_EXT_visual_rating GLX_MESA_copy_sub_buffer GLX_MESA_query_renderer GLX_MESA_swap_control \
    GLX_SGIS_multisample GLX_SGI_swap_control ";

fn extensions() -> *const c_char {
    let skipped = if crate::glvnd::glx::is_active() { 3 } else { 0 };
    let names = EXTENSIONS.to_bytes().split_inclusive(|&byte| byte == b' ');
    EXTENSIONS[names.take(skipped).map(<[u8]>::len).sum()..].as_ptr()
}

/// What all connections to one X server share.
pub struct GlxServer {
    peer: Peer,
    pub screens: Vec<ScreenConfigs>,
    /// By X resource ID.
    pub drawables: Handles<GlxDrawable>,
    /// What has been set for windows that have no buffers yet.
    pub early_swap_intervals: Locked<HashMap<u32, u32>>,
}

pub struct GlxDisplay {
    pub server: Arc<Server>,
    pub shared: Arc<GlxServer>,
}

static SERVERS: Handles<GlxServer> = Handles::new();
static DISPLAYS: Handles<GlxDisplay> = Handles::new();

impl GlxServer {
    fn behind(server: &Server) -> Option<Arc<Self>> {
        let peer = server.peer()?;
        let known = SERVERS.all().into_iter().find(|(_, known)| known.peer == peer);
        let (_, shared) = known.unwrap_or_else(|| {
            let screens = (0..server.screen_count()).map(|screen| ScreenConfigs::new(server, screen)).collect();
            let new = Self { peer, screens, drawables: Handles::new(), early_swap_intervals: Locked::default() };
            SERVERS.add_once(new, |a, b| a.peer == b.peer)
        });
        Some(shared)
    }
}

impl GlxDisplay {
    /// # Safety
    /// `display` is null or open.
    pub unsafe fn of(display: *mut Display) -> Option<Arc<Self>> {
        DISPLAYS.get(display as usize).or_else(|| {
            // SAFETY: the caller's promise.
            let server = unsafe { Server::of(display) }?;
            Some(DISPLAYS.insert_once(display as usize, Self { shared: GlxServer::behind(&server)?, server }))
        })
    }

    pub fn screen(&self, screen: i32) -> Option<&ScreenConfigs> {
        self.shared.screens.get(usize::try_from(screen).ok()?)
    }

    /// The major opcode, first event and first error of GLX. A server without it gets codes from the top of their
    /// ranges, which servers hand out last.
    pub fn extension_codes(&self) -> [u8; 3] {
        self.server.extension("GLX").unwrap_or([255, 110, 240])
    }
}

/// Called as Xlib closes a display.
pub fn forget(display: *mut Display) {
    if let Some(closing) = DISPLAYS.remove(display as usize) {
        closing.forget_drawables();
    }
    for (handle, shared) in SERVERS.all() {
        // The table and this loop have the only references once no display is left.
        if Arc::strong_count(&shared) == 2 {
            SERVERS.remove(handle);
        }
    }
}

/// `glXQueryExtension`.
pub unsafe extern "C" fn query_extension(display: *mut Display, first_error: *mut i32, first_event: *mut i32) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        query(display, 0, |display| {
            let [_, event, error] = display.extension_codes();
            store(first_error, error.into());
            store(first_event, event.into());
            Some(1)
        })
    }
}

/// `glXQueryVersion`.
pub unsafe extern "C" fn query_version(display: *mut Display, major: *mut i32, minor: *mut i32) -> i32 {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        store(major, 1);
        store(minor, 4);
        query(display, 0, |_| Some(1))
    }
}

/// `glXGetClientString`.
pub extern "C" fn get_client_string(_: *mut Display, name: i32) -> *const c_char {
    match name {
        names::VENDOR => c"FerroGL".as_ptr(),
        names::VERSION => c"1.4".as_ptr(),
        names::EXTENSIONS => extensions(),
        _ => null(),
    }
}

/// `glXQueryServerString`. The driver is its own GLX server.
pub extern "C" fn query_server_string(display: *mut Display, _screen: i32, name: i32) -> *const c_char {
    get_client_string(display, name)
}

/// `glXQueryExtensionsString`.
pub extern "C" fn query_extensions_string(_: *mut Display, _screen: i32) -> *const c_char {
    extensions()
}
