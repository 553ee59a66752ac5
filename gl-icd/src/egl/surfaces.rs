//! Rendering surfaces (EGL 1.5 §3.5, §3.6) and posting them (§3.10).

use std::sync::Arc;

use super::configs::EglConfig;
use super::display::EglDisplay;
use super::names::*;
use super::{EglResult, answer, call, require, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::config::{Config, MAX_SIDE};
use crate::platform::current::{self, WindowSystem};
use crate::platform::surface::Surface;
use crate::x11::canvas::Canvas;
use crate::x11::xlib::Xid;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Window(u32),
    Pixmap(u32),
    Pbuffer { largest: bool },
}

pub struct EglSurface {
    pub surface: Arc<Surface>,
    kind: Kind,
    config: EglConfig,
}

impl EglSurface {
    pub fn render_buffer(&self) -> i32 {
        if matches!(self.kind, Kind::Pixmap(_)) { SINGLE_BUFFER } else { BACK_BUFFER }
    }
}

impl EglDisplay {
    pub fn surface(&self, handle: usize) -> EglResult<Arc<EglSurface>> {
        self.surfaces.get(handle).ok_or(BAD_SURFACE)
    }
}

fn check_attributes(attributes: &Attributes, own: &[i32]) -> EglResult<()> {
    require(attributes.has_only(&[own, &[GL_COLORSPACE, VG_COLORSPACE, VG_ALPHA_FORMAT]].concat()), BAD_ATTRIBUTE)?;
    require(attributes.get(GL_COLORSPACE).is_none_or(|space| space == GL_COLORSPACE_LINEAR), BAD_MATCH)
}

fn create_native(display: usize, config: usize, kind: Kind, attributes: &Attributes) -> EglResult<usize> {
    let display = EglDisplay::initialized(display)?;
    let (id, bad_native, own): (u32, i32, &[i32]) = match kind {
        Kind::Window(id) => (id, BAD_NATIVE_WINDOW, &[RENDER_BUFFER]),
        Kind::Pixmap(id) => (id, BAD_NATIVE_PIXMAP, &[]),
        Kind::Pbuffer { .. } => return Err(BAD_PARAMETER),
    };
    let server = display.x11().ok_or(bad_native)?.server;
    let config = display.config(config)?;
    check_attributes(attributes, own)?;
    let (geometry, visual) = (server.geometry(id).ok_or(bad_native)?, server.window_visual(id));
    require(visual.is_some() == (kind == Kind::Window(id)), bad_native)?;
    require(display.surfaces.all().iter().all(|(_, other)| other.kind != kind), BAD_ALLOC)?;

    let canvas = Box::new(Canvas::new(&server, id, geometry.depth, visual).ok_or(BAD_MATCH)?);
    let surface = match visual {
        Some(_) => Surface::window(config.buffers, geometry.size, canvas),
        None => Surface::pixmap(Config { double_buffered: false, ..config.buffers }, geometry.size, canvas),
    };
    Ok(display.surfaces.add(EglSurface { surface: surface.ok_or(BAD_ALLOC)?, kind, config }))
}

/// # Safety
/// `native` is null or valid, and `list` is null or a terminated list.
unsafe fn create_by_pointer<T: Copy + TryInto<i64>>(
    display: usize,
    config: usize,
    kind: fn(u32) -> Kind,
    native: *const Xid,
    list: *const T,
) -> usize {
    // SAFETY: the caller's promise.
    let (id, attributes) = unsafe { (native.as_ref().map_or(0, |&id| id as u32), Attributes::read(list, NONE)) };
    call(|| create_native(display, config, kind(id), &attributes))
}

/// `eglCreateWindowSurface`.
pub unsafe extern "C" fn create_window(display: usize, config: usize, window: Xid, list: *const i32) -> usize {
    // SAFETY: EGL's contract for the list.
    unsafe { create_by_pointer(display, config, Kind::Window, &window, list) }
}

/// `eglCreatePlatformWindowSurface`.
pub unsafe extern "C" fn create_platform_window(
    display: usize,
    config: usize,
    window: *const Xid,
    list: *const isize,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(display, config, Kind::Window, window, list) }
}

/// `eglCreatePlatformWindowSurfaceEXT`.
pub unsafe extern "C" fn create_platform_window_ext(
    display: usize,
    config: usize,
    window: *const Xid,
    list: *const i32,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(display, config, Kind::Window, window, list) }
}

/// `eglCreatePixmapSurface`.
pub unsafe extern "C" fn create_pixmap(display: usize, config: usize, pixmap: Xid, list: *const i32) -> usize {
    // SAFETY: EGL's contract for the list.
    unsafe { create_by_pointer(display, config, Kind::Pixmap, &pixmap, list) }
}

/// `eglCreatePlatformPixmapSurface`.
pub unsafe extern "C" fn create_platform_pixmap(
    display: usize,
    config: usize,
    pixmap: *const Xid,
    list: *const isize,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(display, config, Kind::Pixmap, pixmap, list) }
}

/// `eglCreatePlatformPixmapSurfaceEXT`.
pub unsafe extern "C" fn create_platform_pixmap_ext(
    display: usize,
    config: usize,
    pixmap: *const Xid,
    list: *const i32,
) -> usize {
    // SAFETY: EGL's contract for each argument.
    unsafe { create_by_pointer(display, config, Kind::Pixmap, pixmap, list) }
}

/// `eglCreatePbufferSurface`.
pub unsafe extern "C" fn create_pbuffer(display: usize, config: usize, list: *const i32) -> usize {
    call(|| {
        let display = EglDisplay::initialized(display)?;
        let config = display.config(config)?;
        // SAFETY: EGL's contract for the list.
        let attributes = unsafe { Attributes::read(list, NONE) };
        check_attributes(
            &attributes,
            &[WIDTH, HEIGHT, LARGEST_PBUFFER, TEXTURE_FORMAT, TEXTURE_TARGET, MIPMAP_TEXTURE],
        )?;
        let is_unset = |name: i32| attributes.get(name).is_none_or(|value| value == NO_TEXTURE);
        require(is_unset(TEXTURE_FORMAT) && is_unset(TEXTURE_TARGET), BAD_ATTRIBUTE)?;
        let size = [WIDTH, HEIGHT].map(|name| attributes.get(name).unwrap_or(0));
        require(size[0] >= 0 && size[1] >= 0, BAD_PARAMETER)?;

        let largest = attributes.wants(LARGEST_PBUFFER);
        let size = size.map(|side| if largest { side.min(MAX_SIDE) } else { side } as u32);
        let surface = Surface::offscreen(config.buffers, size).ok_or(BAD_ALLOC)?;
        Ok(display.surfaces.add(EglSurface { surface, kind: Kind::Pbuffer { largest }, config }))
    })
}

/// `eglCreatePbufferFromClientBuffer`. Its only buffer type belongs to OpenVG.
pub extern "C" fn create_pbuffer_from_client_buffer(display: usize) -> usize {
    call(|| EglDisplay::initialized(display).and(Err(BAD_PARAMETER)))
}

/// `eglDestroySurface`. A surface that is current lives on until it is released.
pub extern "C" fn destroy_surface(display: usize, surface: usize) -> u32 {
    succeeds(|| EglDisplay::initialized(display)?.surfaces.remove(surface).map(drop).ok_or(BAD_SURFACE))
}

/// `eglQuerySurface`.
pub unsafe extern "C" fn query_surface(display: usize, surface: usize, name: i32, value: *mut i32) -> u32 {
    const UNKNOWN: i32 = -1;
    succeeds(|| {
        let surface = EglDisplay::initialized(display)?.surface(surface)?;
        let found = match (name, surface.kind) {
            (WIDTH | HEIGHT, _) => surface.surface.native_size()[usize::from(name == HEIGHT)] as i32,
            (CONFIG_ID, _) => surface.config.id,
            (RENDER_BUFFER, _) => surface.render_buffer(),
            (SWAP_BEHAVIOR, _) => BUFFER_DESTROYED,
            (MULTISAMPLE_RESOLVE, _) => MULTISAMPLE_RESOLVE_DEFAULT,
            (GL_COLORSPACE, _) => GL_COLORSPACE_LINEAR,
            (VG_COLORSPACE, _) => VG_COLORSPACE_SRGB,
            (VG_ALPHA_FORMAT, _) => VG_ALPHA_FORMAT_NONPRE,
            (HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO, _) => UNKNOWN,
            (LARGEST_PBUFFER, Kind::Pbuffer { largest }) => largest.into(),
            (TEXTURE_FORMAT | TEXTURE_TARGET, Kind::Pbuffer { .. }) => NO_TEXTURE,
            (MIPMAP_TEXTURE | MIPMAP_LEVEL, Kind::Pbuffer { .. }) => 0,
            // EGL 1.5 §3.5.6: on other surfaces these succeed and leave the value alone.
            (LARGEST_PBUFFER | TEXTURE_FORMAT | TEXTURE_TARGET | MIPMAP_TEXTURE | MIPMAP_LEVEL, _) => return Ok(()),
            _ => return Err(BAD_ATTRIBUTE),
        };
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, found) }
    })
}

/// `eglSurfaceAttrib`. No config has the bits that allow anything but the defaults.
pub extern "C" fn surface_attribute(display: usize, surface: usize, name: i32, value: i32) -> u32 {
    succeeds(|| {
        EglDisplay::initialized(display)?.surface(surface)?;
        match (name, value) {
            (SWAP_BEHAVIOR, BUFFER_DESTROYED) | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT) => Ok(()),
            (SWAP_BEHAVIOR, BUFFER_PRESERVED) | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_BOX) => Err(BAD_MATCH),
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE | MIPMAP_LEVEL, _) => Err(BAD_PARAMETER),
            _ => Err(BAD_ATTRIBUTE),
        }
    })
}

/// `egl{Bind,Release}TexImage`. No config can be bound to a texture.
pub extern "C" fn bind_texture_image(display: usize, surface: usize, _buffer: i32) -> u32 {
    succeeds(|| EglDisplay::initialized(display)?.surface(surface).and(Err(BAD_SURFACE)))
}

fn current_draw_surface(display: usize, handle: usize) -> EglResult<Arc<EglSurface>> {
    let surface = EglDisplay::initialized(display)?.surface(handle)?;
    require(current::names(WindowSystem::Egl).is_some_and(|names| names.draw == handle), BAD_SURFACE)?;
    Ok(surface)
}

/// `eglSwapBuffers`.
pub extern "C" fn swap_buffers(display: usize, surface: usize) -> u32 {
    succeeds(|| {
        let surface = current_draw_surface(display, surface)?;
        if matches!(surface.kind, Kind::Window(_)) { surface.surface.swap().ok_or(BAD_NATIVE_WINDOW) } else { Ok(()) }
    })
}

/// `eglCopyBuffers`.
pub extern "C" fn copy_buffers(display: usize, surface: usize, pixmap: Xid) -> u32 {
    succeeds(|| {
        let surface = current_draw_surface(display, surface)?;
        let server = EglDisplay::initialized(display)?.x11().ok_or(BAD_NATIVE_PIXMAP)?.server;
        let geometry = server.geometry(pixmap as u32).ok_or(BAD_NATIVE_PIXMAP)?;
        require(geometry.size == surface.surface.native_size(), BAD_MATCH)?;
        let mut canvas = Canvas::new(&server, pixmap as u32, geometry.depth, None).ok_or(BAD_MATCH)?;
        surface.surface.copy_to(&mut canvas).ok_or(BAD_NATIVE_PIXMAP)
    })
}

/// `eglSwapInterval`. The interval is clamped to the configs' range, which is zero.
pub extern "C" fn swap_interval(display: usize, _interval: i32) -> u32 {
    succeeds(|| {
        EglDisplay::initialized(display)?;
        require(current::names(WindowSystem::Egl).ok_or(BAD_CONTEXT)?.draw != 0, BAD_SURFACE)
    })
}
