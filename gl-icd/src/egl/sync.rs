//! Sync objects (EGL 1.5 §3.8.1, `EGL_KHR_reusable_sync`).
//!
//! Creating a fence finishes the work before it, so every fence is signalled from the start.

use std::sync::{Arc, Condvar};
use std::time::Duration;

use super::display::EglDisplay;
use super::names::*;
use super::{EglResult, answer, call, require, require_known, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::current::{self, WindowSystem};
use crate::platform::locked::Locked;

#[derive(Clone, Copy)]
struct Status {
    is_signaled: bool,
    /// A waiter goes by this count, so that it cannot miss a signal that is taken back at once.
    signals: u64,
}

pub struct Sync {
    kind: i32,
    status: Locked<Status>,
    changed: Condvar,
}

impl Sync {
    pub fn signal(&self, is_signaled: bool) {
        self.status.with(|status| *status = Status { is_signaled, signals: status.signals + u64::from(is_signaled) });
        self.changed.notify_all();
    }

    /// Whether it was signalled in time.
    fn wait(&self, flushes: bool, nanoseconds: u64) -> bool {
        let Status { is_signaled: false, signals: seen } = self.status.get() else { return true };
        if flushes {
            current::flush();
        }
        self.status.wait_until(&self.changed, Duration::from_nanos(nanoseconds), |status| status.signals != seen)
    }
}

fn create(handle: usize, kind: i32, attributes: &Attributes, bad_kind: Error) -> EglResult<usize> {
    let display = EglDisplay::initialized(handle)?;
    require(matches!(kind, SYNC_FENCE | SYNC_REUSABLE_KHR), bad_kind)?;
    require_known(attributes, &[], BAD_ATTRIBUTE)?;
    if kind == SYNC_FENCE {
        require(current::names(WindowSystem::Egl).is_some_and(|names| names.display == handle), BAD_MATCH)?;
        current::finish();
    }
    let status = Locked::new(Status { is_signaled: kind == SYNC_FENCE, signals: 0 });
    Ok(display.syncs.add(Sync { kind, status, changed: Condvar::new() }))
}

fn find(display: usize, sync: usize) -> EglResult<Arc<Sync>> {
    EglDisplay::initialized(display)?.syncs.get(sync).ok_or(BAD_PARAMETER)
}

fn attribute(display: usize, sync: usize, name: i32) -> EglResult<i32> {
    let sync = find(display, sync)?;
    match name {
        SYNC_TYPE => Ok(sync.kind),
        SYNC_STATUS => Ok(if sync.status.get().is_signaled { SIGNALED } else { UNSIGNALED }),
        SYNC_CONDITION if sync.kind == SYNC_FENCE => Ok(SYNC_PRIOR_COMMANDS_COMPLETE),
        SYNC_CONDITION => Err(BAD_MATCH),
        _ => Err(BAD_ATTRIBUTE.of_attribute(name)),
    }
}

/// `eglCreateSync`.
pub unsafe extern "C" fn create_sync(display: usize, kind: i32, list: *const isize) -> usize {
    // SAFETY: EGL's contract for the list.
    call(c"eglCreateSync", display, || create(display, kind, &unsafe { Attributes::read(list, NONE) }, BAD_PARAMETER))
}

/// `eglCreateSyncKHR`.
pub unsafe extern "C" fn create_sync_khr(display: usize, kind: i32, list: *const i32) -> usize {
    call(c"eglCreateSyncKHR", display, || {
        // SAFETY: EGL's contract for the list.
        create(display, kind, &unsafe { Attributes::read(list, NONE) }, BAD_ATTRIBUTE)
    })
}

/// `eglDestroySync{,KHR}`. It releases those that wait.
pub extern "C" fn destroy_sync(display: usize, sync: usize) -> u32 {
    succeeds(c"eglDestroySync", sync, || {
        EglDisplay::initialized(display)?.syncs.remove(sync).map(|sync| sync.signal(true)).ok_or(BAD_PARAMETER)
    })
}

/// `eglClientWaitSync{,KHR}`.
pub extern "C" fn client_wait_sync(display: usize, sync: usize, flags: i32, timeout: u64) -> i32 {
    call(c"eglClientWaitSync", sync, || {
        let is_in_time = find(display, sync)?.wait(flags & SYNC_FLUSH_COMMANDS_BIT != 0, timeout);
        Ok(if is_in_time { CONDITION_SATISFIED } else { TIMEOUT_EXPIRED })
    })
}

/// `eglSignalSyncKHR`.
pub extern "C" fn signal_sync(display: usize, sync: usize, mode: i32) -> u32 {
    succeeds(c"eglSignalSyncKHR", sync, || {
        let sync = find(display, sync)?;
        require(sync.kind == SYNC_REUSABLE_KHR, BAD_MATCH)?;
        require(matches!(mode, SIGNALED | UNSIGNALED), BAD_ATTRIBUTE).map(|()| sync.signal(mode == SIGNALED))
    })
}

/// `eglWaitSync{,KHR}`.
pub extern "C" fn wait_sync(display: usize, sync: usize, flags: i32) -> u32 {
    succeeds(c"eglWaitSync", sync, || {
        let sync = find(display, sync)?;
        require(current::names(WindowSystem::Egl).is_some(), BAD_MATCH)?;
        require(flags == 0, BAD_PARAMETER)?;
        // The client stands in for the server, which cannot be made to wait.
        sync.wait(false, u64::MAX);
        Ok(())
    })
}

/// `eglGetSyncAttrib`.
pub unsafe extern "C" fn get_sync_attribute(display: usize, sync: usize, name: i32, value: *mut isize) -> u32 {
    // SAFETY: EGL's contract for the pointer.
    succeeds(c"eglGetSyncAttrib", sync, || unsafe { answer(value, attribute(display, sync, name)? as isize) })
}

/// `eglGetSyncAttribKHR`.
pub unsafe extern "C" fn get_sync_attribute_khr(display: usize, sync: usize, name: i32, value: *mut i32) -> u32 {
    // SAFETY: EGL's contract for the pointer.
    succeeds(c"eglGetSyncAttribKHR", sync, || unsafe { answer(value, attribute(display, sync, name)?) })
}
