//! Windows, pixmaps and pbuffers (GLX 1.4 §3.3.4 to §3.3.6).

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use super::configs::FbConfig;
use super::display::GlxDisplay;
use super::names::*;
use super::texture::TextureBinding;
use super::{Error, Request, request};
use crate::platform::attributes::Attributes;
use crate::platform::config::MAX_SIDE;
use crate::platform::locked::Locked;
use crate::platform::surface::Surface;
use crate::x11::Server;
use crate::x11::canvas::Canvas;
use crate::x11::xlib::{Display, VisualInfo, Xid};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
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
    pub(super) kind: Kind,
    pub(super) config: FbConfig,
    pub(super) event_mask: AtomicU32,
    /// The X window or pixmap under it, and the connection that its frames go through.
    output: Option<(u32, Locked<Arc<Server>>)>,
}

impl GlxDrawable {
    /// The surface, with its frames going through `server`, so that they keep their order with the caller's requests.
    pub(super) fn surface_through(&self, server: &Arc<Server>) -> &Arc<Surface> {
        if let Some((native, connection)) = &self.output
            && !Arc::ptr_eq(&connection.get(), server)
            && let Some(geometry) = server.geometry(*native)
            && let Some(canvas) = Canvas::new(server, *native, geometry.depth, server.window_visual(*native))
        {
            self.surface.replace_screen(Box::new(canvas));
            connection.replace(server.clone());
        }
        &self.surface
    }

    /// Nothing unless it is a pixmap.
    pub(super) fn texture_binding(&self) -> Option<TextureBinding> {
        if let Kind::Pixmap(binding) = self.kind { Some(binding) } else { None }
    }
}

impl GlxDisplay {
    /// A plain window gets its buffers here, from the config of the first context that draws to it.
    pub(super) fn drawable_for_binding(&self, id: usize, config: Option<FbConfig>) -> Result<Arc<GlxDrawable>, Error> {
        if let Some(known) = self.shared.drawables.get(id) {
            return Ok(known);
        }
        // Nothing tells us when a plain window is destroyed, so each new one sweeps for those that are gone.
        for (other, drawable) in self.shared.drawables.all() {
            if drawable.kind == Kind::PlainWindow && self.server.geometry(other as u32).is_none() {
                self.shared.drawables.remove(other);
            }
        }
        let (surface, config) = self.window_surface(id as u32, config).map_err(|error| match error {
            Error::Window => Error::GlxDrawable,
            other => other,
        })?;
        self.add(id as u32, surface, Kind::PlainWindow, config, Some(id as u32));
        self.shared.drawables.get(id).ok_or(Error::GlxDrawable)
    }

    fn window_surface(&self, window: u32, config: Option<FbConfig>) -> Result<(Arc<Surface>, FbConfig), Error> {
        let (geometry, visual) =
            self.server.geometry(window).zip(self.server.window_visual(window)).ok_or(Error::Window)?;
        let config = config.or_else(|| self.shared.screens[geometry.screen].for_visual(visual));
        let config = config.filter(FbConfig::has_visual).ok_or(Error::Match)?;
        let canvas = Canvas::new(&self.server, window, geometry.depth, Some(visual)).ok_or(Error::Match)?;
        let surface = Surface::window(config.buffers, geometry.size, Box::new(canvas)).ok_or(Error::Alloc)?;
        surface.set_swap_interval(
            self.shared.early_swap_intervals.with(|intervals| intervals.remove(&window)).unwrap_or(0),
        );
        Ok((surface, config))
    }

    fn add(&self, id: u32, surface: Arc<Surface>, kind: Kind, config: FbConfig, native: Option<u32>) -> Xid {
        let output = native.map(|native| (native, Locked::new(self.server.clone())));
        let drawable = GlxDrawable { surface, kind, config, event_mask: 0.into(), output };
        self.shared.drawables.insert(id as usize, Arc::new(drawable));
        id.into()
    }

    fn add_with_new_id(
        &self,
        surface: Option<Arc<Surface>>,
        kind: Kind,
        config: FbConfig,
        native: Option<u32>,
    ) -> Result<Xid, Error> {
        let (id, surface) = self.server.new_id().zip(surface).ok_or(Error::Alloc)?;
        Ok(self.add(id, surface, kind, config, native))
    }

    /// Drops the drawables that end with this connection, and the buffers of plain windows that only it has used.
    pub(super) fn forget_drawables(&self) {
        for (id, drawable) in self.shared.drawables.all() {
            let was_last_user =
                drawable.output.as_ref().is_some_and(|output| Arc::ptr_eq(&output.1.get(), &self.server));
            let is_idle =
                drawable.kind == Kind::PlainWindow && was_last_user && Arc::strong_count(&drawable.surface) == 1;
            if is_idle || self.server.owns(id as u32) {
                self.shared.drawables.remove(id);
            }
        }
        self.shared.early_swap_intervals.with(|intervals| intervals.retain(|&window, _| !self.server.owns(window)));
    }

    fn add_pixmap(&self, config: FbConfig, pixmap: u32, attributes: &Attributes) -> Result<Xid, Error> {
        let kind = Kind::Pixmap(TextureBinding::parse(attributes)?);
        let geometry = self.server.geometry(pixmap).ok_or(Error::Pixmap)?;
        let canvas = Canvas::new(&self.server, pixmap, geometry.depth, None).filter(|_| config.has_visual());
        let canvas = canvas.ok_or(Error::Match)?;
        self.add_with_new_id(
            Surface::pixmap(config.buffers, geometry.size, Box::new(canvas)),
            kind,
            config,
            Some(pixmap),
        )
    }

    fn remove(&self, id: Xid, is_right_kind: fn(Kind) -> bool) -> Option<()> {
        self.shared.drawables.get(id as usize).filter(|drawable| is_right_kind(drawable.kind))?;
        self.shared.drawables.remove(id as usize).map(drop)
    }

    /// Programs also name a GLX window by the X window under it.
    pub(super) fn find(&self, id: Xid) -> Option<Arc<GlxDrawable>> {
        self.shared.drawables.get(id as usize).or_else(|| {
            self.shared
                .drawables
                .all()
                .into_iter()
                .rev()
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
            // GLX 1.4 §3.3.4 allows a window only one, but X servers do not check, and programs rely on that.
            let (window, (surface, _)) = (window as u32, display.window_surface(window as u32, Some(config))?);
            display.add_with_new_id(Some(surface), Kind::Window(window), config, Some(window))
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
            display.add_with_new_id(Surface::offscreen(config.buffers, size), Kind::Pbuffer { largest }, config, None)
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
        let Some(Kind::Window(window)) = display.shared.drawables.get(id as usize).map(|drawable| drawable.kind) else {
            return Err(Error::GlxWindow);
        };
        display.shared.drawables.remove(id as usize);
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
