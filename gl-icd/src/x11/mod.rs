//! Drawing on an X server with the core protocol and MIT-SHM. The server's own GLX extension is not needed.

pub mod canvas;
pub mod font;
mod glx_visuals;
mod peer;
mod pixels;
mod resizes;
mod segment;
pub mod xlib;

use std::collections::HashSet;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{ConnectionExt, VisualClass};
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

pub use self::peer::Peer;
use self::xlib::Display;
use crate::platform::handles::Handles;

/// An xcb connection, such as that behind an Xlib display, which must not be used once it is closed.
pub struct Server {
    connection: XCBConnection,
    is_open: parking_lot::RwLock<bool>,
    pub default_screen: usize,
}

#[derive(Clone, Copy)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
    /// Its class is `DirectColor`, and not `TrueColor`.
    pub is_direct_color: bool,
}

impl Visual {
    /// What visuals share if each can show what the other can.
    pub fn kind(&self) -> (u8, bool) {
        (self.depth, self.is_direct_color)
    }
}

#[derive(Clone, Copy)]
pub struct Geometry {
    pub size: [u32; 2],
    pub depth: u8,
    pub screen: usize,
}

static SERVERS: Handles<Server> = Handles::new();

impl Server {
    /// # Safety
    /// `display` is null or an open Xlib display.
    pub unsafe fn of(display: *mut Display) -> Option<Arc<Self>> {
        if let Some(known) = SERVERS.get(display as usize) {
            return Some(known);
        }
        let xlib = xlib::get().filter(|_| !display.is_null() && load_libxcb().is_ok())?;
        // SAFETY: the display is open, and `is_open` stops all use of its connection before it closes.
        let server = unsafe {
            let connection = XCBConnection::from_raw_xcb_connection((xlib.get_xcb_connection)(display), false).ok()?;
            xlib.on_close(display, forget);
            Self { connection, is_open: true.into(), default_screen: (xlib.default_screen)(display) as usize }
        };
        Some(SERVERS.insert_once(display as usize, server))
    }

    /// Null makes a connection of its own to `$DISPLAY`.
    ///
    /// # Safety
    /// `connection` is null, or stays open until [`Self::close`].
    pub unsafe fn of_connection(connection: *mut std::ffi::c_void) -> Option<Arc<Self>> {
        load_libxcb().ok()?;
        let (connection, default_screen) = match connection.is_null() {
            true => XCBConnection::connect(None).ok()?,
            // SAFETY: the caller's promise.
            false => (unsafe { XCBConnection::from_raw_xcb_connection(connection, false) }.ok()?, 0),
        };
        Some(Arc::new(Self { connection, is_open: true.into(), default_screen }))
    }

    /// Stops all use of the connection.
    pub fn close(&self) {
        *self.is_open.write() = false;
    }

    /// Makes requests, unless the display has been closed.
    fn with<T>(&self, requests: impl FnOnce(&XCBConnection) -> Option<T>) -> Option<T> {
        let is_open = self.is_open.read_recursive();
        if *is_open { requests(&self.connection) } else { None }
    }

    pub fn is_closed(&self) -> bool {
        !*self.is_open.read_recursive()
    }

    /// Nothing once the connection is closed.
    pub fn peer(&self) -> Option<Peer> {
        self.with(|connection| Some(Peer::of(connection.as_raw_fd())))
    }

    /// Whether a resource is among those that end with this connection.
    pub fn owns(&self, id: u32) -> bool {
        let setup = self.connection.setup();
        id & !setup.resource_id_mask == setup.resource_id_base
    }

    pub fn screen_count(&self) -> usize {
        self.connection.setup().roots.len()
    }

    /// The screen's visuals that have channels of their own. The default one is first, and then those like it.
    pub fn visuals(&self, screen: usize) -> Vec<Visual> {
        let Some(screen) = self.connection.setup().roots.get(screen) else { return Vec::new() };
        let mut visuals = Vec::new();
        for group in screen.allowed_depths.iter().filter(|group| group.depth >= 15) {
            for visual in &group.visuals {
                let is_direct_color = visual.class == VisualClass::DIRECT_COLOR;
                if is_direct_color || visual.class == VisualClass::TRUE_COLOR {
                    visuals.push(Visual { id: visual.visual_id, depth: group.depth, is_direct_color });
                }
            }
        }
        visuals.sort_by_key(|visual| {
            (visual.id != screen.root_visual, visual.depth != screen.root_depth, visual.is_direct_color)
        });
        visuals
    }

    /// The first visual of each kind.
    pub fn distinct_visuals(&self, screen: usize) -> Vec<Visual> {
        let (mut visuals, mut seen) = (self.visuals(screen), HashSet::new());
        visuals.retain(|visual| seen.insert(visual.kind()));
        visuals
    }

    pub fn geometry(&self, drawable: u32) -> Option<Geometry> {
        let reply = self.with(|connection| connection.get_geometry(drawable).ok()?.reply().ok())?;
        let screen = self.connection.setup().roots.iter().position(|screen| screen.root == reply.root)?;
        Some(Geometry { size: [reply.width.into(), reply.height.into()], depth: reply.depth, screen })
    }

    /// The visual of a window, or nothing if `drawable` is not one.
    pub fn window_visual(&self, drawable: u32) -> Option<u32> {
        self.with(|connection| Some(connection.get_window_attributes(drawable).ok()?.reply().ok()?.visual))
    }

    pub fn new_id(&self) -> Option<u32> {
        self.with(|connection| connection.generate_id().ok())
    }

    /// The major opcode, first event and first error of an extension.
    pub fn extension(&self, name: &'static str) -> Option<[u8; 3]> {
        let found = self.with(|connection| connection.extension_information(name).ok()?)?;
        Some([found.major_opcode, found.first_event, found.first_error])
    }
}

/// A request of an extension, whose arguments are all words.
fn encode_request(extension: u8, request: u8, arguments: &[u32]) -> Vec<u8> {
    let length = 1 + arguments.len() as u16;
    [&[extension, request], &length.to_ne_bytes(), bytemuck::cast_slice(arguments)].concat()
}

unsafe extern "C" fn forget(display: *mut Display, _codes: *mut std::ffi::c_void) -> i32 {
    crate::barrier::guard((), || {
        crate::glx::display::forget(display);
        if let Some(server) = SERVERS.remove(display as usize) {
            server.close();
        }
    });
    0
}
