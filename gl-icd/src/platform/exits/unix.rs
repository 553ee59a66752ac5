//! The linker marks the library as never to be unloaded, and the workers outlive every exit handler.

use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;

use once_cell::race::OnceBox;

use crate::platform::current;

type Destructor = unsafe extern "C" fn(*mut c_void);

thread_local! {
    /// Those of this library's other thread-local variables, each with its argument.
    static DESTRUCTORS: ManuallyDrop<RefCell<Vec<(Destructor, *mut c_void)>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// Whether the worker threads are gone, so that nothing may wait for them.
pub fn is_process_ending() -> bool {
    false
}

unsafe extern "C" fn end_thread(_: *mut c_void) {
    current::release_any();
    while let Some((destructor, variable)) = DESTRUCTORS.with(|list| list.borrow_mut().pop()) {
        // SAFETY: the pair was registered to be called once, as its thread ends.
        unsafe { destructor(variable) };
    }
    DESTRUCTORS.with(|list| list.take());
}

/// Frees this thread's context for other threads, and its variables, when the thread ends.
pub fn release_at_thread_exit() {
    static KEY: OnceBox<Option<libc::pthread_key_t>> = OnceBox::new();
    let create = || {
        let mut key = 0;
        // SAFETY: the library is never unloaded, so the destructor stays valid.
        (unsafe { libc::pthread_key_create(&mut key, Some(end_thread)) } == 0).then_some(key)
    };
    if let Some(key) = *KEY.get_or_init(|| Box::new(create())) {
        // SAFETY: the key exists, and the value only has to be other than null.
        unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
    }
}

/// Stands in for glibc's `__cxa_thread_atexit_impl`, within this library alone. Rust calls that at a thread's first use
/// of any variable with a destructor, a crate's too, and glibc aborts if it has no memory for the entry. This list can
/// draw on the reserve.
#[cfg(target_os = "linux")]
extern "C" fn add_destructor(destructor: Destructor, variable: *mut c_void, _library: *mut c_void) -> i32 {
    DESTRUCTORS.with(|list| list.borrow_mut().push((destructor, variable)));
    release_at_thread_exit();
    0
}

#[cfg(target_os = "linux")]
std::arch::global_asm!(
    ".pushsection .text.__cxa_thread_atexit_impl, \"ax\"",
    ".balign 4",
    ".globl __cxa_thread_atexit_impl",
    ".hidden __cxa_thread_atexit_impl",
    ".type __cxa_thread_atexit_impl, %function",
    "__cxa_thread_atexit_impl:",
    ".if {is_arm}",
    "b {add}",
    ".else",
    "jmp {add}",
    ".endif",
    ".popsection",
    is_arm = const cfg!(target_arch = "aarch64") as u8,
    add = sym add_destructor,
);
