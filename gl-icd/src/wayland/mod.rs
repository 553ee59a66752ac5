//! Showing frames on a Wayland compositor through `wl_shm`. libwayland-client is loaded on first use.

pub mod window;

use std::ffi::c_void;

use libloading::os::unix::{Library, RTLD_LAZY};
use wayland_client::backend::Backend;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};

const LIBRARY: &str = "libwayland-client.so.0";

pub struct Compositor {
    connection: Connection,
    shm: WlShm,
}

/// Handles the events that nothing waits for.
struct Ignored;

delegate_noop!(Ignored: ignore WlShm);

impl Dispatch<WlRegistry, GlobalListContents> for Ignored {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

impl Compositor {
    /// # Safety
    /// `display` is null for the default compositor, or a `wl_display` that outlives the result.
    pub unsafe fn connect(display: *mut c_void) -> Option<Self> {
        let connection = if display.is_null() {
            Connection::connect_to_env().ok()?
        } else {
            // SAFETY: the caller's promise.
            Connection::from_backend(unsafe { Backend::from_foreign_display(display.cast()) })
        };
        let (globals, queue) = registry_queue_init::<Ignored>(&connection).ok()?;
        Some(Self { shm: globals.bind(&queue.handle(), 1..=1, ()).ok()?, connection })
    }
}

/// Whether a native display of unknown kind is a `wl_display`, which starts with the address of its interface.
///
/// # Safety
/// `display` points to an X or a Wayland display.
pub unsafe fn is_display(display: *const c_void) -> bool {
    // SAFETY: a library that is already loaded runs no code on opening, and either display is longer than a pointer.
    unsafe {
        let Ok(library) = Library::open(Some(LIBRARY), RTLD_LAZY | libc::RTLD_NOLOAD) else { return false };
        library.get::<*const c_void>(b"wl_display_interface").is_ok_and(|interface| *interface == *display.cast())
    }
}
