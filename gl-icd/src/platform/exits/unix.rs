//! The linker marks the library as never to be unloaded, and the workers outlive every exit handler.

use std::ffi::c_void;

use once_cell::race::OnceBox;

use crate::platform::current;

/// Whether the worker threads are gone, so that nothing may wait for them.
pub fn is_process_ending() -> bool {
    false
}

/// Frees this thread's context for other threads when the thread ends.
pub fn release_at_thread_exit() {
    unsafe extern "C" fn release(_: *mut c_void) {
        current::release_any();
    }
    static KEY: OnceBox<Option<libc::pthread_key_t>> = OnceBox::new();
    let create = || {
        let mut key = 0;
        // SAFETY: the library is never unloaded, so the destructor stays valid.
        (unsafe { libc::pthread_key_create(&mut key, Some(release)) } == 0).then_some(key)
    };
    if let Some(key) = *KEY.get_or_init(|| Box::new(create())) {
        // SAFETY: the key exists, and the value only has to be other than null.
        unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
    }
}
