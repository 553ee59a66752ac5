//! Sync objects (EGL 1.5 §3.8.1).
//!
//! Creating a fence finishes the work before it, so every fence is signalled from the start.

use super::display::EglDisplay;
use super::names::*;
use super::{EglResult, answer, call, require, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::current::{self, WindowSystem};

fn create(handle: usize, kind: i32, attributes: &Attributes, bad_kind: i32) -> EglResult<usize> {
    let display = EglDisplay::initialized(handle)?;
    require(kind == SYNC_FENCE, bad_kind)?;
    require(attributes.has_only(&[]), BAD_ATTRIBUTE)?;
    require(current::names(WindowSystem::Egl).is_some_and(|names| names.display == handle), BAD_MATCH)?;
    current::finish();
    Ok(display.syncs.add(()))
}

fn check(display: usize, sync: usize) -> EglResult<()> {
    EglDisplay::initialized(display)?.syncs.get(sync).map(drop).ok_or(BAD_PARAMETER)
}

fn attribute(display: usize, sync: usize, name: i32) -> EglResult<i32> {
    check(display, sync)?;
    match name {
        SYNC_TYPE => Ok(SYNC_FENCE),
        SYNC_STATUS => Ok(SIGNALED),
        SYNC_CONDITION => Ok(SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => Err(BAD_ATTRIBUTE),
    }
}

/// `eglCreateSync`.
pub unsafe extern "C" fn create_sync(display: usize, kind: i32, list: *const isize) -> usize {
    // SAFETY: EGL's contract for the list.
    call(|| create(display, kind, &unsafe { Attributes::read(list, NONE) }, BAD_PARAMETER))
}

/// `eglCreateSyncKHR`.
pub unsafe extern "C" fn create_sync_khr(display: usize, kind: i32, list: *const i32) -> usize {
    // SAFETY: EGL's contract for the list.
    call(|| create(display, kind, &unsafe { Attributes::read(list, NONE) }, BAD_ATTRIBUTE))
}

/// `eglDestroySync{,KHR}`.
pub extern "C" fn destroy_sync(display: usize, sync: usize) -> u32 {
    succeeds(|| EglDisplay::initialized(display)?.syncs.remove(sync).map(drop).ok_or(BAD_PARAMETER))
}

/// `eglClientWaitSync{,KHR}`.
pub extern "C" fn client_wait_sync(display: usize, sync: usize, _flags: i32, _timeout: u64) -> i32 {
    call(|| check(display, sync).map(|()| CONDITION_SATISFIED))
}

/// `eglWaitSync{,KHR}`.
pub extern "C" fn wait_sync(display: usize, sync: usize, flags: i32) -> u32 {
    succeeds(|| {
        check(display, sync)?;
        require(current::names(WindowSystem::Egl).is_some(), BAD_MATCH)?;
        require(flags == 0, BAD_PARAMETER)
    })
}

/// `eglGetSyncAttrib`.
pub unsafe extern "C" fn get_sync_attribute(display: usize, sync: usize, name: i32, value: *mut isize) -> u32 {
    // SAFETY: EGL's contract for the pointer.
    succeeds(|| unsafe { answer(value, attribute(display, sync, name)? as isize) })
}

/// `eglGetSyncAttribKHR`.
pub unsafe extern "C" fn get_sync_attribute_khr(display: usize, sync: usize, name: i32, value: *mut i32) -> u32 {
    // SAFETY: EGL's contract for the pointer.
    succeeds(|| unsafe { answer(value, attribute(display, sync, name)?) })
}
