//! The vendor side of GLVND, the dispatcher that lets several drivers live on one system.
//!
//! GLVND routes core calls itself. For an extension's function it asks the first vendor that knows the name for a
//! dispatcher, and uses that one for every vendor. So the dispatchers here may be calling another driver.

pub mod commands;
pub mod egl;
pub mod glx;

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

type Vendor = *mut c_void;

/// Any dispatched function. Each takes at most six integers or pointers, which all travel in registers.
type Function = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize) -> usize;

/// An extension function, with how its arguments tell the vendor.
struct Route<Key> {
    name: &'static CStr,
    key: Key,
    dispatcher: Function,
    /// Its place in GLVND's tables.
    index: AtomicI32,
}

impl<Key> Route<Key> {
    const fn new(name: &'static CStr, key: Key, dispatcher: Function) -> Self {
        Self { name, key, dispatcher, index: AtomicI32::new(-1) }
    }

    fn index(&self) -> i32 {
        self.index.load(Relaxed)
    }

    /// # Safety
    /// `name` is a C string.
    unsafe fn find(routes: &[Self], name: *const c_char) -> Option<&Self> {
        // SAFETY: the caller's promise.
        let name = unsafe { CStr::from_ptr(name) };
        routes.iter().find(|route| route.name == name)
    }
}
