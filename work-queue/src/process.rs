//! Keeps the workers out of the host process's way: they take none of its signals, and are idle when it forks.

#![cfg_attr(test, allow(dead_code, unused_imports, reason = "the model checker starts its own threads"))]

#[cfg(unix)]
pub use unix::{on_fork, without_signals};

#[cfg(unix)]
mod unix {
    use std::mem::MaybeUninit;

    /// Threads that `spawn` starts have every signal blocked, but for those that a thread brings on itself.
    pub fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
        let (mut blocked, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        // SAFETY: each set is written before it is read.
        unsafe {
            libc::sigfillset(blocked.as_mut_ptr());
            for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS] {
                libc::sigdelset(blocked.as_mut_ptr(), signal);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), before.as_mut_ptr());
        }
        let result = spawn();
        // SAFETY: the call above wrote the set.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut()) };
        result
    }

    pub fn on_fork(before: extern "C" fn(), in_parent: extern "C" fn(), in_child: extern "C" fn()) {
        // SAFETY: the library is never unloaded, so the functions stay.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    }
}

#[cfg(not(unix))]
pub fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    spawn()
}

#[cfg(not(unix))]
pub fn on_fork(_: extern "C" fn(), _: extern "C" fn(), _: extern "C" fn()) {}
