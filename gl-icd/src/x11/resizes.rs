//! Learns of a window's resizes with no round trip.
//!
//! The Present extension reports them in events that libxcb keeps in a queue of ours, so the program neither sees
//! them nor has its own event mask changed.

use std::cell::UnsafeCell;
use std::ffi::{c_char, c_int, c_void};
use std::io::IoSlice;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use libloading::os::unix::{Library, RTLD_LAZY};
use once_cell::race::OnceBox;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::xcb_ffi::XCBConnection;

const SELECT_INPUT: u8 = 3;
const CONFIGURE_NOTIFY_MASK: u32 = 1;

/// `xcb_extension_t`.
#[repr(C)]
struct Extension {
    name: *const c_char,
    cache_index: UnsafeCell<c_int>,
}

// SAFETY: the name is constant, and libxcb writes the index under a lock of its own.
unsafe impl Sync for Extension {}

static PRESENT: Extension = Extension { name: c"Present".as_ptr(), cache_index: UnsafeCell::new(0) };

/// libxcb's functions for special events. Each takes the connection first.
struct SpecialEvents {
    register: unsafe extern "C" fn(*mut c_void, &'static Extension, u32, *mut u32) -> Option<NonNull<c_void>>,
    poll: unsafe extern "C" fn(*mut c_void, NonNull<c_void>) -> Option<NonNull<c_void>>,
    unregister: unsafe extern "C" fn(*mut c_void, NonNull<c_void>),
}

fn special_events() -> Option<&'static SpecialEvents> {
    static LOADED: OnceBox<Option<SpecialEvents>> = OnceBox::new();
    // SAFETY: libxcb is loaded already and stays so, and the types are those of xcb.h.
    let load = || unsafe {
        let xcb = ManuallyDrop::new(Library::open(Some("libxcb.so.1"), RTLD_LAZY).ok()?);
        Some(SpecialEvents {
            register: *xcb.get(b"xcb_register_for_special_xge").ok()?,
            poll: *xcb.get(b"xcb_poll_for_special_event").ok()?,
            unregister: *xcb.get(b"xcb_unregister_for_special_event").ok()?,
        })
    };
    LOADED.get_or_init(|| Box::new(load())).as_ref()
}

pub struct ResizeWatch {
    xcb: &'static SpecialEvents,
    queue: NonNull<c_void>,
    window: u32,
    selection: u32,
}

// SAFETY: libxcb guards the queue with its connection's lock.
unsafe impl Send for ResizeWatch {}

impl ResizeWatch {
    /// Nothing if the server lacks the extension.
    pub fn start(connection: &XCBConnection, window: u32) -> Option<Self> {
        connection.extension_information("Present").ok()??;
        let (xcb, selection) = (special_events()?, connection.generate_id().ok()?);
        // SAFETY: the connection is open, and the last argument may be null.
        let queue =
            unsafe { (xcb.register)(connection.get_raw_xcb_connection(), &PRESENT, selection, std::ptr::null_mut()) }?;
        let watch = Self { xcb, queue, window, selection };
        if watch.select(connection, CONFIGURE_NOTIFY_MASK).is_none() {
            // SAFETY: it is the same connection.
            unsafe { watch.stop(connection) };
            return None;
        }
        Some(watch)
    }

    /// Returns once the server has done so.
    fn select(&self, connection: &XCBConnection, mask: u32) -> Option<()> {
        let opcode = connection.extension_information("Present").ok()??.major_opcode;
        let request = super::encode_request(opcode, SELECT_INPUT, &[self.selection, self.window, mask]);
        connection.send_request_without_reply(&[IoSlice::new(&request)], Vec::new()).ok()?.check().ok()
    }

    /// Whether the window has been moved or resized since the last call.
    ///
    /// # Safety
    /// `connection` is the one that the watch was started on.
    pub unsafe fn take_change(&mut self, connection: &XCBConnection) -> bool {
        // SAFETY: the caller's promise. Each event is ours to free.
        let take = || unsafe {
            (self.xcb.poll)(connection.get_raw_xcb_connection(), self.queue).map(|event| libc::free(event.as_ptr()))
        };
        std::iter::from_fn(take).count() > 0
    }

    /// # Safety
    /// As for [`Self::take_change`].
    pub unsafe fn stop(self, connection: &XCBConnection) {
        // An event that came after the queue had gone would reach the program.
        self.select(connection, 0);
        // SAFETY: the caller's promise.
        unsafe { (self.xcb.unregister)(connection.get_raw_xcb_connection(), self.queue) };
    }
}
