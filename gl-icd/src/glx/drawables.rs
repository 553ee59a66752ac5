//! Windows, pixmaps and pbuffers (GLX 1.4 §3.3.4 to §3.3.6).

use std::ffi::c_ulong;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::configs::FbConfig;
use super::display::GlxDisplay;
use super::names::*;
use super::swap::MAX_INTERVAL;
use super::texture::TextureBinding;
use super::{Error, Request, request};
use crate::platform::attributes::Attributes;
use crate::platform::config::MAX_SIDE;
use crate::platform::store;
use crate::platform::surface::Surface;
use crate::x11::canvas::Canvas;
use crate::x11::xlib::{Display, VisualInfo, Xid};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// An X window that the program uses directly, as GLX 1.2 did.
    PlainWindow,
    /// Made by `glXCreateWindow` for this X window.
    Window(u32),
    Pixmap(TextureBinding),
    Pbuffer {
        largest: bool,
    },
}

pub struct GlxDrawable {
    pub surface: Arc<Surface>,
    kind: Kind,
    config: FbConfig,
    event_mask: AtomicU32,
}

impl GlxDrawable {
    /// Nothing unless it is a pixmap.
    pub(super) fn texture_binding(&self) -> Option<TextureBinding> {
        if let Kind::Pixmap(binding) = self.kind { Some(binding) } else { None }
    }
}

impl GlxDisplay {
    /// A plain window gets its buffers here, from the config of the first context that draws to it.
    pub(super) fn drawable_for_binding(&self, id: usize, config: Option<FbConfig>) -> Result<Arc<GlxDrawable>, Error> {
        if let Some(known) = self.drawables.get(id) {
            return Ok(known);
        }
        // Nothing tells us when a plain window is destroyed, so each new one sweeps for those that are gone.
        for (other, drawable) in self.drawables.all() {
            if drawable.kind == Kind::PlainWindow && self.server.geometry(other as u32).is_none() {
                self.drawables.remove(other);
            }
        }
        let (surface, config) = self.window_surface(id as u32, config).map_err(|error| match error {
            Error::Window => Error::GlxDrawable,
            other => other,
        })?;
        self.add(id as u32, surface, Kind::PlainWindow, config);
        self.drawables.get(id).ok_or(Error::GlxDrawable)
    }

    fn window_surface(&self, window: u32, config: Option<FbConfig>) -> Result<(Arc<Surface>, FbConfig), Error> {
        let (geometry, visual) =
            self.server.geometry(window).zip(self.server.window_visual(window)).ok_or(Error::Window)?;
        let config = config.or_else(|| self.screens[geometry.screen].for_visual(visual));
        let config = config.filter(FbConfig::has_visual).ok_or(Error::Match)?;
        let canvas = Canvas::new(&self.server, window, geometry.depth, Some(visual)).ok_or(Error::Match)?;
        let surface = Surface::window(config.buffers, geometry.size, Box::new(canvas)).ok_or(Error::Alloc)?;
        surface.set_swap_interval(self.early_swap_intervals.lock().remove(&window).unwrap_or(0));
        Ok((surface, config))
    }

    fn add(&self, id: u32, surface: Arc<Surface>, kind: Kind, config: FbConfig) -> Xid {
        self.drawables.insert(id as usize, Arc::new(GlxDrawable { surface, kind, config, event_mask: 0.into() }));
        id.into()
    }

    fn add_with_new_id(&self, surface: Option<Arc<Surface>>, kind: Kind, config: FbConfig) -> Result<Xid, Error> {
        let (id, surface) = self.server.new_id().zip(surface).ok_or(Error::Alloc)?;
        Ok(self.add(id, surface, kind, config))
    }

    fn add_pixmap(&self, config: FbConfig, pixmap: u32, attributes: &Attributes) -> Result<Xid, Error> {
        let kind = Kind::Pixmap(TextureBinding::parse(attributes)?);
        let geometry = self.server.geometry(pixmap).ok_or(Error::Pixmap)?;
        let canvas = Canvas::new(&self.server, pixmap, geometry.depth, None).filter(|_| config.has_visual());
        let canvas = canvas.ok_or(Error::Match)?;
        self.add_with_new_id(Surface::pixmap(config.buffers, geometry.size, Box::new(canvas)), kind, config)
    }

    fn remove(&self, id: Xid, is_right_kind: fn(Kind) -> bool) -> Option<()> {
        self.drawables.get(id as usize).filter(|drawable| is_right_kind(drawable.kind))?;
        self.drawables.remove(id as usize).map(drop)
    }

    /// Programs also name a GLX window by the X window under it.
    pub(super) fn find(&self, id: Xid) -> Option<Arc<GlxDrawable>> {
        self.drawables.get(id as usize).or_else(|| {
            self.drawables
                .all()
                .into_iter()
                .map(|entry| entry.1)
                .find(|drawable| drawable.kind == Kind::Window(id as u32))
        })
    }
}

/// `glXCreateWindow`.
pub unsafe extern "C" fn create_window(display: *mut Display, config: usize, window: Xid, _: *const i32) -> Xid {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreateWindow, |display| {
            let config = display.config(config).ok_or(Error::GlxFbConfig)?;
            let kind = Kind::Window(window as u32);
            if display.drawables.all().iter().any(|(_, drawable)| drawable.kind == kind) {
                return Err(Error::Alloc);
            }
            display.add_with_new_id(Some(display.window_surface(window as u32, Some(config))?.0), kind, config)
        })
    }
}

/// `glXCreateGLXPixmapWithConfigSGIX`.
pub unsafe extern "C" fn create_plain_pixmap(display: *mut Display, config: usize, pixmap: Xid) -> Xid {
    // SAFETY: GLX's contract for each argument.
    unsafe { create_pixmap(display, config, pixmap, std::ptr::null()) }
}

/// `glXCreatePixmap`.
pub unsafe extern "C" fn create_pixmap(display: *mut Display, config: usize, pixmap: Xid, list: *const i32) -> Xid {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreatePixmap, |display| {
            display.add_pixmap(
                display.config(config).ok_or(Error::GlxFbConfig)?,
                pixmap as u32,
                &Attributes::read(list, 0),
            )
        })
    }
}

/// `glXCreateGLXPixmap`.
pub unsafe extern "C" fn create_pixmap_for_visual(
    display: *mut Display,
    visual: *const VisualInfo,
    pixmap: Xid,
) -> Xid {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreateGlxPixmap, |display| {
            display.add_pixmap(
                display.config_of_visual(visual).ok_or(Error::Value)?,
                pixmap as u32,
                &Attributes::default(),
            )
        })
    }
}

/// `glXCreatePbuffer`.
pub unsafe extern "C" fn create_pbuffer(display: *mut Display, config: usize, list: *const i32) -> Xid {
    // SAFETY: GLX's contract for each argument.
    unsafe {
        request(display, Request::CreatePbuffer, |display| {
            let config = display.config(config).ok_or(Error::GlxFbConfig)?;
            let attributes = Attributes::read(list, 0);
            let largest = attributes.wants(LARGEST_PBUFFER);
            let size = [PBUFFER_WIDTH, PBUFFER_HEIGHT].map(|name| attributes.get(name).unwrap_or(0));
            let size = size.map(|side| if largest { side.min(MAX_SIDE) } else { side } as u32);
            display.add_with_new_id(Surface::offscreen(config.buffers, size), Kind::Pbuffer { largest }, config)
        })
    }
}

/// `glXCreateGLXPbufferSGIX`.
pub unsafe extern "C" fn create_sized_pbuffer(
    display: *mut Display,
    config: usize,
    width: i32,
    height: i32,
    list: *const i32,
) -> Xid {
    // SAFETY: the extension's contract for each argument, and the new list is terminated.
    unsafe {
        let largest = Attributes::read(list, 0).wants(LARGEST_PBUFFER).into();
        create_pbuffer(
            display,
            config,
            [PBUFFER_WIDTH, width, PBUFFER_HEIGHT, height, LARGEST_PBUFFER, largest, 0].as_ptr(),
        )
    }
}

/// `glXDestroyWindow`.
pub unsafe extern "C" fn destroy_window(display: *mut Display, id: Xid) {
    let remove = |display: &Arc<GlxDisplay>| {
        let Some(Kind::Window(window)) = display.drawables.get(id as usize).map(|drawable| drawable.kind) else {
            return Err(Error::GlxWindow);
        };
        display.drawables.remove(id as usize);
        // Destroying the X window has already destroyed the GLX window with it.
        display.server.window_visual(window).map(drop).ok_or(Error::GlxWindow)
    };
    // SAFETY: GLX's contract for each argument.
    unsafe { request(display, Request::DestroyWindow, remove) }
}

/// `glXDestroy{,GLX}Pixmap`.
pub unsafe extern "C" fn destroy_pixmap(display: *mut Display, id: Xid) {
    let remove =
        |display: &Arc<GlxDisplay>| display.remove(id, |kind| matches!(kind, Kind::Pixmap(_))).ok_or(Error::GlxPixmap);
    // SAFETY: GLX's contract for each argument.
    unsafe { request(display, Request::DestroyPixmap, remove) }
}

/// `glXDestroyPbuffer`, `glXDestroyGLXPbufferSGIX`.
pub unsafe extern "C" fn destroy_pbuffer(display: *mut Display, id: Xid) {
    let remove = |display: &Arc<GlxDisplay>| {
        display.remove(id, |kind| matches!(kind, Kind::Pbuffer { .. })).ok_or(Error::GlxPbuffer)
    };
    // SAFETY: GLX's contract for each argument.
    unsafe { request(display, Request::DestroyPbuffer, remove) }
}

/// `glXQueryDrawable`, `glXQueryGLXPbufferSGIX`.
pub unsafe extern "C" fn query_drawable(display: *mut Display, id: Xid, name: i32, value: *mut u32) {
    let answer = |display: &GlxDisplay| -> Result<Option<u32>, Error> {
        let Some(drawable) = display.find(id) else {
            // A window that no context has drawn to has no buffers yet.
            let visual = display.server.window_visual(id as u32).ok_or(Error::GlxDrawable)?;
            let geometry = display.server.geometry(id as u32).ok_or(Error::GlxDrawable)?;
            return Ok(match name {
                WIDTH | HEIGHT => Some(geometry.size[usize::from(name == HEIGHT)]),
                FBCONFIG_ID => display.screens[geometry.screen].for_visual(visual).map(|config| config.id as u32),
                SWAP_INTERVAL_EXT => Some(display.early_swap_intervals.lock().get(&(id as u32)).copied().unwrap_or(0)),
                MAX_SWAP_INTERVAL_EXT => Some(MAX_INTERVAL),
                _ => None,
            });
        };
        Ok(match name {
            WIDTH | HEIGHT => Some(drawable.surface.native_size()[usize::from(name == HEIGHT)]),
            FBCONFIG_ID => Some(drawable.config.id as u32),
            PRESERVED_CONTENTS | Y_INVERTED_EXT => Some(1),
            SWAP_INTERVAL_EXT => Some(drawable.surface.swap_interval()),
            MAX_SWAP_INTERVAL_EXT => Some(MAX_INTERVAL),
            BACK_BUFFER_AGE_EXT => Some(drawable.surface.buffer_age()),
            TEXTURE_FORMAT_EXT => drawable.texture_binding().map(|binding| binding.format as u32),
            TEXTURE_TARGET_EXT => drawable.texture_binding().map(|binding| binding.target as u32),
            MIPMAP_TEXTURE_EXT => drawable.texture_binding().map(|binding| binding.has_mipmaps.into()),
            LARGEST_PBUFFER => Some((drawable.kind == Kind::Pbuffer { largest: true }).into()),
            EVENT_MASK => Some(drawable.event_mask.load(Relaxed)),
            _ => None,
        })
    };
    // SAFETY: GLX's contract for each argument.
    unsafe {
        if let Some(found) = request(display, Request::GetDrawableAttributes, |display| answer(display)) {
            store(value, found);
        }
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
