//! Showing frames on a Wayland compositor through `wl_shm`. libwayland-client is loaded on first use.

pub mod window;

use std::ffi::c_void;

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

/// Whether memory that starts with these words is a `wl_display`, which starts with the address of its interface.
pub fn is_display(words: &[usize]) -> bool {
    crate::platform::address_in_loaded(LIBRARY, c"wl_display_interface")
        .is_some_and(|address| words.first() == Some(&address))
}
