//! Displays (EGL 1.5 §3.2, §3.3).

use std::ffi::{CStr, CString, c_char};
use std::sync::{Arc, OnceLock};

use once_cell::race::OnceBox;

use super::contexts::EglContext;
use super::names::*;
use super::platforms::{self, Native, Source};
use super::surfaces::EglSurface;
use super::{EglResult, call, require, succeeds};
use crate::platform::handles::Handles;
use crate::platform::locked::Locked;
use crate::platform::store;

/// Those of the platforms come after them.
const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration \
    EGL_EXT_device_query EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses EGL_KHR_debug";
const WAYLAND_EXTENSIONS: &CStr = c"EGL_EXT_present_opaque";
const DISPLAY_EXTENSIONS: &CStr = c"EGL_ANDROID_blob_cache EGL_EXT_buffer_age EGL_EXT_config_select_group \
    EGL_EXT_create_context_robustness EGL_EXT_pixel_format_float EGL_EXT_query_reset_notification_strategy \
    EGL_EXT_swap_buffers_with_damage EGL_KHR_config_attribs EGL_KHR_context_flush_control EGL_KHR_create_context \
    EGL_KHR_create_context_no_error EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses EGL_KHR_gl_colorspace \
    EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image \
    EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_reusable_sync \
    EGL_KHR_partial_update EGL_KHR_surfaceless_context \
    EGL_KHR_swap_buffers_with_damage EGL_KHR_wait_sync EGL_MESA_configless_context \
    EGL_MESA_query_driver";

pub struct EglDisplay {
    source: Source,
    /// Present while the display is initialized.
    native: Locked<Option<Native>>,
    /// A connection that was only tried. It stays open until the real one is made, since an X server resets when its
    /// last client leaves.
    trial: Locked<Option<Native>>,
    pub contexts: Handles<EglContext>,
    pub surfaces: Handles<EglSurface>,
    pub syncs: Handles<super::sync::Sync>,
    pub images: Handles<gl_core::ExportedImage>,
    /// Its contexts share it. Terminating leaves them the old one.
    pub blob_cache: Locked<Arc<OnceLock<Box<dyn gl_core::BlobCache>>>>,
}

pub(super) static DISPLAYS: Handles<EglDisplay> = Handles::new();

impl EglDisplay {
    /// With its handle.
    pub fn of(source: Source) -> (usize, Arc<Self>) {
        let (native, trial, blob_cache) = Default::default();
        let (contexts, surfaces, syncs, images) = (Handles::new(), Handles::new(), Handles::new(), Handles::new());
        DISPLAYS.add_once(Self { source, native, trial, contexts, surfaces, syncs, images, blob_cache }, |a, b| {
            a.source == b.source
        })
    }

    pub fn initialized(handle: usize) -> EglResult<Arc<Self>> {
        let display = DISPLAYS.get(handle).ok_or(BAD_DISPLAY)?;
        require(display.is_initialized(), NOT_INITIALIZED)?;
        Ok(display)
    }

    fn is_initialized(&self) -> bool {
        self.native.with(|native| native.is_some())
    }

    /// # Safety
    /// The native display is null or open.
    pub unsafe fn can_connect(&self) -> bool {
        // SAFETY: the caller's promise.
        self.is_initialized()
            || unsafe { self.source.connect() }.map(|native| self.trial.replace(Some(native))).is_some()
    }

    pub fn is_on_xcb(&self) -> bool {
        self.source.platform == PLATFORM_XCB_EXT
    }

    pub fn native(&self) -> Native {
        self.native.get().unwrap_or(Native::Headless)
    }
}

/// `eglInitialize`.
pub unsafe extern "C" fn initialize(display: usize, major: *mut i32, minor: *mut i32) -> u32 {
    // SAFETY: EGL's contract for each argument, and for the native display behind this one.
    succeeds(c"eglInitialize", display, || unsafe {
        let display = DISPLAYS.get(display).ok_or(BAD_DISPLAY)?;
        // A new X display may have the address of one that was closed with no `eglTerminate`.
        let is_stale = matches!(display.native(), Native::X11(screen) if screen.server.is_closed());
        if is_stale || !display.is_initialized() {
            display.native.replace(Some(display.source.connect().ok_or(NOT_INITIALIZED)?));
            display.trial.replace(None);
            if is_stale {
                display.forget_native_surfaces();
            }
        }
        store(major, 1);
        store(minor, 5);
        Ok(())
    })
}

/// `eglTerminate`. What is current lives on until it is released.
pub extern "C" fn terminate(display: usize) -> u32 {
    succeeds(c"eglTerminate", display, || {
        let display = DISPLAYS.get(display).ok_or(BAD_DISPLAY)?;
        let native = display.native.replace(None);
        display.contexts.clear();
        display.surfaces.clear();
        display.syncs.all().iter().for_each(|(_, sync)| sync.signal(true));
        display.syncs.clear();
        display.images.clear();
        display.blob_cache.replace(Arc::default());
        // The program may now disconnect, and xcb would not tell.
        if let Some(Native::X11(x11)) = native
            && display.is_on_xcb()
        {
            x11.server.close();
        }
        Ok(())
    })
}

pub fn exists(display: usize) -> bool {
    DISPLAYS.get(display).is_some()
}

fn joined(kept: &'static OnceBox<CString>, lists: [&CStr; 2]) -> &'static CStr {
    kept.get_or_init(|| Box::new(CString::new(lists.map(CStr::to_bytes).join(&b' ')).unwrap_or_default()))
}

/// `eglQueryString`.
pub extern "C" fn query_string(display: usize, name: i32) -> *const c_char {
    static OF_CLIENT: OnceBox<CString> = OnceBox::new();
    static OF_WAYLAND: OnceBox<CString> = OnceBox::new();
    call(c"eglQueryString", display, || {
        if display != 0 || !matches!(name, EXTENSIONS | VERSION) {
            EglDisplay::initialized(display)?;
        }
        let text = match name {
            EXTENSIONS if display == 0 => joined(&OF_CLIENT, [CLIENT_EXTENSIONS, platforms::EXTENSION_NAMES]),
            EXTENSIONS if EglDisplay::initialized(display)?.source.platform == PLATFORM_WAYLAND_KHR => {
                joined(&OF_WAYLAND, [DISPLAY_EXTENSIONS, WAYLAND_EXTENSIONS])
            }
            EXTENSIONS => DISPLAY_EXTENSIONS,
            VENDOR => c"FerroGL",
            VERSION => c"1.5",
            CLIENT_APIS => c"OpenGL OpenGL_ES",
            _ => return Err(BAD_PARAMETER.of_attribute(name)),
        };
        Ok(text.as_ptr())
    })
}
