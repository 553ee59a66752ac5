//! Rendering surfaces (EGL 1.5 §3.5).

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU8};

use super::configs::EglConfig;
use super::display::EglDisplay;
use super::names::*;
use super::platforms::Native;
use super::{EglResult, call, is_second_of, require, require_known, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::config::{Config, MAX_SIDE};
use crate::platform::screen::{Gone, Screen};
use crate::platform::surface::Surface;
use crate::wayland::window::Window;
use crate::x11::Server;
use crate::x11::canvas::Canvas;
use crate::x11::xlib::Xid;

/// A window or pixmap is known by its X resource ID, or by the address of its `wl_egl_window`.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Window(usize),
    Pixmap(usize),
    Pbuffer { largest: bool, texture_format: i32, has_mipmaps: bool },
}

#[derive(Clone, Copy, Default)]
pub struct WindowOptions {
    /// Only state, since every window has a back buffer.
    pub wants_single_buffer: bool,
    /// Whether the compositor ignores alpha. Only Wayland's windows have it.
    pub is_opaque: Option<bool>,
}

pub struct EglSurface {
    pub surface: Arc<Surface>,
    pub kind: Kind,
    pub config: EglConfig,
    pub options: WindowOptions,
    /// Only state, since every swap preserves the back buffer.
    pub swap_behavior: AtomicI32,
    /// A [`FrameProgress`](super::posting::FrameProgress).
    pub frame_progress: AtomicU8,
    pub mipmap_level: AtomicI32,
    pub is_bound_to_texture: AtomicBool,
}

impl EglSurface {
    pub fn render_buffer(&self) -> i32 {
        if matches!(self.kind, Kind::Pixmap(_)) { SINGLE_BUFFER } else { BACK_BUFFER }
    }
}

impl Drop for EglSurface {
    /// The buffers live on while they are current, but by then the program may have disconnected from its compositor.
    fn drop(&mut self) {
        if self.options.is_opaque.is_some() {
            self.surface.replace_screen(Box::new(Gone));
        }
    }
}

impl EglDisplay {
    pub fn surface(&self, handle: usize) -> EglResult<Arc<EglSurface>> {
        self.surfaces.get(handle).ok_or(BAD_SURFACE)
    }

    /// Their windows and pixmaps have ended with a connection, and new ones may have the same IDs.
    pub(super) fn forget_native_surfaces(&self) {
        for (handle, surface) in self.surfaces.all() {
            if !matches!(surface.kind, Kind::Pbuffer { .. }) {
                self.surfaces.remove(handle);
            }
        }
    }

    fn add_surface(
        &self,
        surface: Option<Arc<Surface>>,
        kind: Kind,
        config: EglConfig,
        options: WindowOptions,
    ) -> EglResult<usize> {
        let swap_behavior = if matches!(kind, Kind::Window(_)) { BUFFER_DESTROYED } else { BUFFER_PRESERVED };
        let (swap_behavior, mipmap_level, is_bound_to_texture) = (swap_behavior.into(), 0.into(), false.into());
        let surface = surface.ok_or(BAD_ALLOC)?;
        Ok(self.surfaces.add(EglSurface {
            surface,
            kind,
            config,
            options,
            swap_behavior,
            frame_progress: AtomicU8::default(),
            mipmap_level,
            is_bound_to_texture,
        }))
    }
}

/// Checks a list that may hold `own` and what every surface takes, and gives the surface's buffers.
fn buffers_for(config: EglConfig, attributes: &Attributes, own: &[i32]) -> EglResult<Config> {
    require_known(attributes, &[own, &[GL_COLORSPACE, VG_COLORSPACE, VG_ALPHA_FORMAT]].concat(), BAD_ATTRIBUTE)?;
    let srgb = is_second_of(attributes, GL_COLORSPACE, [GL_COLORSPACE_LINEAR, GL_COLORSPACE_SRGB])?;
    require(!srgb || config.buffers.suits_screens(), BAD_MATCH.of_value(GL_COLORSPACE, GL_COLORSPACE_SRGB))?;
    // No config has the bits for the second value of these.
    for (name, values) in [
        (VG_COLORSPACE, [VG_COLORSPACE_SRGB, VG_COLORSPACE_LINEAR]),
        (VG_ALPHA_FORMAT, [VG_ALPHA_FORMAT_NONPRE, VG_ALPHA_FORMAT_PRE]),
    ] {
        require(!is_second_of(attributes, name, values)?, BAD_MATCH.of_value(name, values[1]))?;
    }
    Ok(Config { srgb, ..config.buffers })
}

fn x11_screen(server: &Arc<Server>, id: u32, is_window: bool, bad_native: Error) -> EglResult<Box<dyn Screen>> {
    let (geometry, visual) = (server.geometry(id).ok_or(bad_native)?, server.window_visual(id));
    require(visual.is_some() == is_window, bad_native)?;
    Ok(Box::new(Canvas::new(server, id, geometry.depth, visual).ok_or(BAD_MATCH)?))
}

/// # Safety
/// On Wayland, a window is null or a `wl_egl_window`.
unsafe fn create_native(display: &EglDisplay, config: usize, kind: Kind, attributes: &Attributes) -> EglResult<usize> {
    let native = display.native();
    let is_on_wayland = matches!(native, Native::Wayland(_));
    let (id, is_window, bad_native, own): (usize, bool, Error, &[i32]) = match kind {
        Kind::Window(id) if is_on_wayland => (id, true, BAD_NATIVE_WINDOW, &[RENDER_BUFFER, PRESENT_OPAQUE_EXT]),
        Kind::Window(id) => (id, true, BAD_NATIVE_WINDOW, &[RENDER_BUFFER]),
        Kind::Pixmap(id) => (id, false, BAD_NATIVE_PIXMAP, &[]),
        Kind::Pbuffer { .. } => return Err(BAD_PARAMETER),
    };
    require(!matches!(native, Native::Headless), bad_native)?;
    let config = display.config(config)?;
    require(config.buffers.suits_screens(), BAD_MATCH)?;
    let buffers = Config { double_buffered: is_window, ..buffers_for(config, attributes, own)? };
    require(display.surfaces.all().iter().all(|(_, other)| other.kind != kind), BAD_ALLOC)?;
    let is_opaque = is_second_of(attributes, PRESENT_OPAQUE_EXT, [0, 1])?;
    let options = WindowOptions {
        wants_single_buffer: is_second_of(attributes, RENDER_BUFFER, [BACK_BUFFER, SINGLE_BUFFER])?,
        is_opaque: is_on_wayland.then_some(is_opaque),
    };
    // Wayland programs rely on the compositor to pace them.
    let swap_interval = is_on_wayland.into();
    let mut screen = match native {
        Native::X11(x11) => x11_screen(&x11.server, id as u32, is_window, bad_native)?,
        Native::Wayland(compositor) if is_window => {
            // SAFETY: the caller's promise.
            Box::new(
                unsafe { Window::new(compositor, id as *mut _, buffers.alpha_bits > 0 && !is_opaque) }
                    .ok_or(bad_native)?,
            )
        }
        _ => return Err(BAD_PARAMETER),
    };
    let size = screen.size().ok_or(bad_native)?;
    let surface =
        if is_window { Surface::window(buffers, size, screen) } else { Surface::pixmap(buffers, size, screen) };
    display.add_surface(surface.inspect(|surface| surface.set_swap_interval(swap_interval)), kind, config, options)
}

/// # Safety
/// `native` is null or what the display's platform takes, and `list` is null or a terminated list.
unsafe fn create_by_pointer<T: Copy + TryInto<i64>>(
    command: &CStr,
    display: usize,
    config: usize,
    kind: fn(usize) -> Kind,
    native: *const Xid,
    list: *const T,
) -> usize {
    // SAFETY: the caller's promise.
    call(command, display, || unsafe {
        let display = EglDisplay::initialized(display)?;
        let id = match display.native() {
            Native::X11(_) if display.is_on_xcb() => native.cast::<u32>().as_ref().map_or(0, |&id| id as usize),
            Native::X11(_) => native.as_ref().map_or(0, |&id| id as u32 as usize),
            _ => native as usize,
        };
        create_native(&display, config, kind(id), &Attributes::read(list, NONE))
    })
}

/// `eglCreateWindowSurface`.
pub unsafe extern "C" fn create_window(display: usize, config: usize, window: usize, list: *const i32) -> usize {
    // SAFETY: EGL's contract for each argument.
    call(c"eglCreateWindowSurface", display, || unsafe {
        create_native(&*EglDisplay::initialized(display)?, config, Kind::Window(window), &Attributes::read(list, NONE))
    })
}

/// `eglCreatePlatformWindowSurface`.
pub unsafe extern "C" fn create_platform_window(
    display: usize,
    config: usize,
    window: *const Xid,
    list: *const isize,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(c"eglCreatePlatformWindowSurface", display, config, Kind::Window, window, list) }
}

/// `eglCreatePlatformWindowSurfaceEXT`.
pub unsafe extern "C" fn create_platform_window_ext(
    display: usize,
    config: usize,
    window: *const Xid,
    list: *const i32,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(c"eglCreatePlatformWindowSurfaceEXT", display, config, Kind::Window, window, list) }
}

/// `eglCreatePixmapSurface`.
pub unsafe extern "C" fn create_pixmap(display: usize, config: usize, pixmap: Xid, list: *const i32) -> usize {
    // SAFETY: EGL's contract for the list.
    unsafe { create_by_pointer(c"eglCreatePixmapSurface", display, config, Kind::Pixmap, &pixmap, list) }
}

/// `eglCreatePlatformPixmapSurface`.
pub unsafe extern "C" fn create_platform_pixmap(
    display: usize,
    config: usize,
    pixmap: *const Xid,
    list: *const isize,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(c"eglCreatePlatformPixmapSurface", display, config, Kind::Pixmap, pixmap, list) }
}

/// `eglCreatePlatformPixmapSurfaceEXT`.
pub unsafe extern "C" fn create_platform_pixmap_ext(
    display: usize,
    config: usize,
    pixmap: *const Xid,
    list: *const i32,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(c"eglCreatePlatformPixmapSurfaceEXT", display, config, Kind::Pixmap, pixmap, list) }
}

/// `eglCreatePbufferSurface`.
pub unsafe extern "C" fn create_pbuffer(display: usize, config: usize, list: *const i32) -> usize {
    call(c"eglCreatePbufferSurface", display, || {
        let display = EglDisplay::initialized(display)?;
        let config = display.config(config)?;
        // SAFETY: EGL's contract for the list.
        let attributes = unsafe { Attributes::read(list, NONE) };
        let buffers = buffers_for(
            config,
            &attributes,
            &[WIDTH, HEIGHT, LARGEST_PBUFFER, TEXTURE_FORMAT, TEXTURE_TARGET, MIPMAP_TEXTURE],
        )?;
        let [texture_format, target] =
            [TEXTURE_FORMAT, TEXTURE_TARGET].map(|name| attributes.get(name).unwrap_or(NO_TEXTURE));
        let is_format = texture_format == NO_TEXTURE
            || (texture_format == TEXTURE_RGB && buffers.suits_screens())
            || (texture_format == TEXTURE_RGBA && buffers.alpha_bits == 8);
        require(is_format, BAD_ATTRIBUTE.of_value(TEXTURE_FORMAT, texture_format))?;
        require(matches!(target, NO_TEXTURE | TEXTURE_2D), BAD_ATTRIBUTE.of_value(TEXTURE_TARGET, target))?;
        require((texture_format == NO_TEXTURE) == (target == NO_TEXTURE), BAD_MATCH)?;
        let size = [WIDTH, HEIGHT].map(|name| attributes.get(name).unwrap_or(0));
        require(size[0] >= 0 && size[1] >= 0, BAD_PARAMETER)?;

        let largest = attributes.wants(LARGEST_PBUFFER);
        let size = size.map(|side| if largest { side.min(MAX_SIDE) } else { side } as u32);
        let kind = Kind::Pbuffer { largest, texture_format, has_mipmaps: attributes.wants(MIPMAP_TEXTURE) };
        display.add_surface(Surface::offscreen(buffers, size), kind, config, WindowOptions::default())
    })
}

/// `eglCreatePbufferFromClientBuffer`. Its only buffer type belongs to OpenVG.
pub extern "C" fn create_pbuffer_from_client_buffer(display: usize) -> usize {
    call(c"eglCreatePbufferFromClientBuffer", display, || EglDisplay::initialized(display).and(Err(BAD_PARAMETER)))
}

/// `eglDestroySurface`. A surface that is current lives on until it is released.
pub extern "C" fn destroy_surface(display: usize, surface: usize) -> u32 {
    succeeds(c"eglDestroySurface", surface, || {
        EglDisplay::initialized(display)?.surfaces.remove(surface).map(drop).ok_or(BAD_SURFACE)
    })
}
