//! Displays and platforms (EGL 1.5 §3.2, §3.3).

use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use once_cell::sync::Lazy;
use parking_lot::Mutex;

use super::contexts::EglContext;
use super::debug::THREAD;
use super::device::DEVICE;
use super::names::*;
use super::surfaces::EglSurface;
use super::{EglResult, call, require, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::handles::Handles;
use crate::platform::store;
use crate::wayland::{self, Compositor};
use crate::x11::{Server, Visual, xlib};

pub const PLATFORM_EXTENSIONS: &CStr = c"EGL_EXT_explicit_device EGL_EXT_platform_device \
    EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb EGL_KHR_platform_wayland EGL_KHR_platform_x11 \
    EGL_MESA_platform_surfaceless";
static CLIENT_EXTENSIONS: Lazy<CString> = Lazy::new(|| {
    let own = "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
        EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses EGL_KHR_debug ";
    CString::new([own.as_bytes(), PLATFORM_EXTENSIONS.to_bytes()].concat()).unwrap_or_default()
});
const DISPLAY_EXTENSIONS: &CStr = c"EGL_ANDROID_blob_cache EGL_EXT_buffer_age EGL_EXT_config_select_group \
    EGL_EXT_create_context_robustness EGL_EXT_pixel_format_float EGL_EXT_query_reset_notification_strategy \
    EGL_EXT_swap_buffers_with_damage EGL_KHR_config_attribs EGL_KHR_context_flush_control EGL_KHR_create_context \
    EGL_KHR_create_context_no_error EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses EGL_KHR_gl_colorspace \
    EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image \
    EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_reusable_sync \
    EGL_KHR_surfaceless_context EGL_KHR_swap_buffers_with_damage EGL_KHR_wait_sync EGL_MESA_configless_context \
    EGL_MESA_query_driver";

/// What a display was asked for with. Equal requests give the same display.
#[derive(Clone, Copy, PartialEq)]
struct Source {
    platform: i32,
    native: usize,
    screen: Option<i32>,
}

#[derive(Clone)]
pub struct X11Screen {
    pub server: Arc<Server>,
    /// One of each kind.
    pub visuals: Vec<Visual>,
}

impl X11Screen {
    fn new(server: Arc<Server>, screen: Option<i32>) -> Option<Self> {
        let visuals = server.distinct_visuals(screen.map_or(server.default_screen, |screen| screen as usize));
        (!visuals.is_empty()).then_some(Self { server, visuals })
    }
}

#[derive(Clone)]
pub enum Native {
    Headless,
    X11(X11Screen),
    Wayland(Arc<Compositor>),
}

pub struct EglDisplay {
    source: Source,
    is_initialized: AtomicBool,
    native: Mutex<Native>,
    pub contexts: Handles<EglContext>,
    pub surfaces: Handles<EglSurface>,
    pub syncs: Handles<super::sync::Sync>,
    pub images: Handles<gl_core::ExportedImage>,
    /// Its contexts share it. Terminating leaves them the old one.
    pub blob_cache: Mutex<Arc<OnceLock<Box<dyn gl_core::BlobCache>>>>,
}

pub(super) static DISPLAYS: Handles<EglDisplay> = Handles::new();

impl EglDisplay {
    pub fn initialized(handle: usize) -> EglResult<Arc<Self>> {
        let display = DISPLAYS.get(handle).ok_or(BAD_DISPLAY)?;
        require(display.is_initialized.load(Relaxed), NOT_INITIALIZED)?;
        Ok(display)
    }

    pub fn is_on_xcb(&self) -> bool {
        self.source.platform == PLATFORM_XCB_EXT
    }

    pub fn native(&self) -> Native {
        self.native.lock().clone()
    }
}

fn display_for(source: Source) -> usize {
    static CREATING: Mutex<()> = Mutex::new(());
    let _only_one = CREATING.lock();
    let known = DISPLAYS.all().into_iter().find(|(_, display)| display.source == source);
    known.map(|(handle, _)| handle).unwrap_or_else(|| {
        let (contexts, surfaces, syncs) = (Handles::new(), Handles::new(), Handles::new());
        DISPLAYS.add(EglDisplay {
            source,
            is_initialized: false.into(),
            native: Native::Headless.into(),
            contexts,
            surfaces,
            syncs,
            images: Handles::new(),
            blob_cache: Mutex::default(),
        })
    })
}

/// `eglGetDisplay`. The default display is X11's if there is one, and else surfaceless.
pub unsafe extern "C" fn get_display(native: usize) -> usize {
    call(c"eglGetDisplay", THREAD, || {
        let platform = match std::env::var("EGL_PLATFORM").as_deref() {
            // SAFETY: EGL's contract for a native display.
            _ if native != 0 && unsafe { wayland::is_display(native as *const c_void) } => PLATFORM_WAYLAND_KHR,
            _ if native != 0 => PLATFORM_X11_KHR,
            Ok("wayland") => PLATFORM_WAYLAND_KHR,
            Ok("surfaceless" | "device") => PLATFORM_SURFACELESS_MESA,
            Ok("x11") => PLATFORM_X11_KHR,
            // SAFETY: the display is null.
            _ if unsafe { connect_to_x11(0, None) }.is_some() => PLATFORM_X11_KHR,
            _ => PLATFORM_SURFACELESS_MESA,
        };
        Ok(display_for(Source { platform, native, screen: None }))
    })
}

fn platform_display(platform: i32, native: usize, attributes: &Attributes) -> EglResult<usize> {
    let known: &[i32] = match platform {
        PLATFORM_X11_KHR => &[DEVICE_EXT, PLATFORM_X11_SCREEN_KHR],
        PLATFORM_XCB_EXT => &[DEVICE_EXT, PLATFORM_XCB_SCREEN_EXT],
        PLATFORM_WAYLAND_KHR => &[DEVICE_EXT],
        PLATFORM_SURFACELESS_MESA if native == 0 => &[DEVICE_EXT],
        PLATFORM_DEVICE_EXT if native == *DEVICE => &[],
        _ => return Err(BAD_PARAMETER),
    };
    require(attributes.has_only(known), BAD_ATTRIBUTE)?;
    // Lists keep the low 32 bits of each value.
    require(attributes.get(DEVICE_EXT).is_none_or(|device| [0, *DEVICE as i32].contains(&device)), BAD_DEVICE_EXT)?;
    let screen = attributes.get(PLATFORM_X11_SCREEN_KHR).or(attributes.get(PLATFORM_XCB_SCREEN_EXT));
    Ok(display_for(Source { platform, native, screen }))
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

/// # Safety
/// `native` is null or an open display.
unsafe fn connect_to_x11(mut native: usize, screen: Option<i32>) -> Option<X11Screen> {
    static DEFAULT_DISPLAY: Mutex<usize> = Mutex::new(0);

    if native == 0 {
        std::env::var_os("DISPLAY")?;
        let mut default = DEFAULT_DISPLAY.lock();
        if *default == 0 {
            // SAFETY: a null name means `$DISPLAY`. The display stays open for the life of the process.
            *default = unsafe { (xlib::get()?.open_display)(std::ptr::null()) } as usize;
        }
        native = *default;
    }
    // SAFETY: the caller's promise, or the display opened above.
    X11Screen::new(unsafe { Server::of(native as *mut xlib::Display) }?, screen)
}

/// `eglInitialize`.
pub unsafe extern "C" fn initialize(display: usize, major: *mut i32, minor: *mut i32) -> u32 {
    // SAFETY: EGL's contract for each argument, and for the native display behind this one.
    succeeds(c"eglInitialize", display, || unsafe {
        let display = DISPLAYS.get(display).ok_or(BAD_DISPLAY)?;
        // A new X display may have the address of one that was closed with no `eglTerminate`.
        let is_stale = matches!(display.native(), Native::X11(screen) if screen.server.is_closed());
        if is_stale || !display.is_initialized.load(Relaxed) {
            let source = display.source;
            *display.native.lock() = match source.platform {
                PLATFORM_X11_KHR => Native::X11(connect_to_x11(source.native, source.screen).ok_or(NOT_INITIALIZED)?),
                PLATFORM_XCB_EXT => {
                    let server = Server::of_connection(source.native as *mut c_void);
                    Native::X11(server.and_then(|server| X11Screen::new(server, source.screen)).ok_or(NOT_INITIALIZED)?)
                }
                PLATFORM_WAYLAND_KHR => {
                    Native::Wayland(Compositor::connect(source.native as *mut c_void).ok_or(NOT_INITIALIZED)?.into())
                }
                _ => Native::Headless,
            };
            display.is_initialized.store(true, Relaxed);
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
        display.is_initialized.store(false, Relaxed);
        display.contexts.clear();
        display.surfaces.clear();
        display.syncs.all().iter().for_each(|(_, sync)| sync.signal(true));
        display.syncs.clear();
        display.images.clear();
        *display.blob_cache.lock() = Arc::default();
        let native = std::mem::replace(&mut *display.native.lock(), Native::Headless);
        // The program may now disconnect, and xcb would not tell.
        if let Native::X11(x11) = native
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

/// `eglQueryString`.
pub extern "C" fn query_string(display: usize, name: i32) -> *const c_char {
    call(c"eglQueryString", display, || {
        if display != 0 || !matches!(name, EXTENSIONS | VERSION) {
            EglDisplay::initialized(display)?;
        }
        let text = match name {
            EXTENSIONS if display == 0 => &CLIENT_EXTENSIONS,
            EXTENSIONS => DISPLAY_EXTENSIONS,
            VENDOR => c"FerroGL",
            VERSION => c"1.5",
            CLIENT_APIS => c"OpenGL OpenGL_ES",
            _ => return Err(BAD_PARAMETER),
        };
        Ok(text.as_ptr())
    })
}
