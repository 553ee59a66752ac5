//! Windows kills the workers before it runs the last code of a process, and `FreeLibrary` would unmap code that
//! they run. So the library pins itself, and does nothing once the process is ending.

use std::ffi::c_void;

use once_cell::sync::Lazy;
use windows_sys::Win32::Foundation::HMODULE;
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
};
use windows_sys::Win32::System::Threading::{FlsAlloc, FlsSetValue};

use crate::dispatch;
use crate::platform::current;

#[link(name = "ntdll", kind = "raw-dylib")]
unsafe extern "system" {
    safe fn RtlDllShutdownInProgress() -> u8;
}

/// Whether the worker threads are gone, so that nothing may wait for them.
pub fn is_process_ending() -> bool {
    RtlDllShutdownInProgress() != 0
}

/// Keeps the library loaded until the process ends, and gives its handle.
pub fn pin_library() -> HMODULE {
    let (flags, mut module) =
        (GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, std::ptr::null_mut());
    // SAFETY: with these flags, the name is any address in the library.
    unsafe { GetModuleHandleExW(flags, pin_library as *const u16, &mut module) };
    module
}

/// Frees this thread's context for other threads when the thread ends.
pub fn release_at_thread_exit() {
    unsafe extern "system" fn release(_: *const c_void) {
        if is_process_ending() {
            // SAFETY: null is always allowed. It makes the GL calls of other libraries' destructors do nothing.
            unsafe { dispatch::set_context(std::ptr::null_mut()) }
        } else {
            current::release_any()
        }
    }
    static SLOT: Lazy<u32> = Lazy::new(|| {
        pin_library();
        // SAFETY: the library is pinned, so the callback stays valid.
        unsafe { FlsAlloc(Some(release)) }
    });
    // SAFETY: the system checks the slot, and the value only has to be other than null.
    unsafe { FlsSetValue(*SLOT, std::ptr::dangling()) };
}
