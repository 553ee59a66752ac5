//! Error messages for a callback, and labels (`EGL_KHR_debug`).

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char};

use super::display::{DISPLAYS, EglDisplay};
use super::names::*;
use super::{EglResult, answer, attempt, is_second_of, require, require_known, succeeds};
use crate::platform;
use crate::platform::attributes::Attributes;
use crate::platform::locked::Locked;

/// Stands for the calling thread where a handle is expected. No object has it.
pub const THREAD: usize = 1;

const MESSAGE_TYPES: [i32; 4] = [DEBUG_MSG_CRITICAL_KHR, DEBUG_MSG_ERROR_KHR, DEBUG_MSG_WARN_KHR, DEBUG_MSG_INFO_KHR];

type Callback = unsafe extern "C" fn(i32, *const c_char, i32, usize, usize, *const c_char);

#[derive(Clone, Copy)]
struct Output {
    callback: Option<Callback>,
    /// For each of `MESSAGE_TYPES`.
    enabled: [bool; 4],
}

impl Output {
    const INITIAL: Self = Self { callback: None, enabled: [true, true, false, false] };

    fn is_enabled(&self, kind: i32) -> Option<bool> {
        MESSAGE_TYPES.iter().position(|&known| known == kind).map(|position| self.enabled[position])
    }
}

static OUTPUT: Locked<Output> = Locked::new(Output::INITIAL);

thread_local! {
    static THREAD_LABEL: Cell<usize> = const { Cell::new(0) };
}

fn label_of(object: usize) -> usize {
    let within = |(_, display): (usize, std::sync::Arc<EglDisplay>)| {
        let EglDisplay { contexts, surfaces, syncs, images, .. } = &*display;
        contexts.label(object).or(surfaces.label(object)).or(syncs.label(object)).or(images.label(object))
    };
    match object {
        THREAD => THREAD_LABEL.get(),
        _ => DISPLAYS.label(object).or_else(|| DISPLAYS.all().into_iter().find_map(within)).unwrap_or(0),
    }
}

pub(super) fn report(command: &CStr, object: usize, error: Error) {
    platform::log(format_args!("{} failed with {error}", command.to_string_lossy()));
    let kind = if error.code == BAD_ALLOC.code { DEBUG_MSG_CRITICAL_KHR } else { DEBUG_MSG_ERROR_KHR };
    let output = OUTPUT.get();
    if let Some(callback) = output.callback.filter(|_| output.is_enabled(kind) == Some(true)) {
        let message = CString::new(error.to_string()).unwrap_or_default();
        // SAFETY: the program gave this function for this purpose, and both strings outlive the call.
        unsafe { callback(error.code, command.as_ptr(), kind, THREAD_LABEL.get(), label_of(object), message.as_ptr()) };
    }
}

/// Runs a command that returns its error code.
fn status(command: &CStr, object: usize, body: impl FnOnce() -> EglResult<()>) -> i32 {
    attempt(command, object, body).err().map_or(SUCCESS, |error| error.code)
}

/// `eglDebugMessageControlKHR`.
pub unsafe extern "C" fn control_messages(callback: Option<Callback>, list: *const isize) -> i32 {
    status(c"eglDebugMessageControlKHR", 0, || {
        // SAFETY: EGL's contract for the list.
        let attributes = unsafe { Attributes::read(list, NONE) };
        require_known(&attributes, &MESSAGE_TYPES, BAD_ATTRIBUTE)?;
        MESSAGE_TYPES.iter().try_for_each(|&kind| is_second_of(&attributes, kind, [0, 1]).map(drop))?;
        let values = MESSAGE_TYPES.map(|kind| attributes.get(kind));
        OUTPUT.with(|output| {
            let enabled = std::array::from_fn(|kind| values[kind].map_or(output.enabled[kind], |value| value == 1));
            *output = if callback.is_some() { Output { callback, enabled } } else { Output::INITIAL };
        });
        Ok(())
    })
}

/// `eglQueryDebugKHR`.
pub unsafe extern "C" fn query(name: i32, value: *mut usize) -> u32 {
    succeeds(c"eglQueryDebugKHR", 0, || {
        let output = OUTPUT.get();
        let found = match name {
            DEBUG_CALLBACK_KHR => output.callback.map_or(0, |callback| callback as usize),
            _ => output.is_enabled(name).ok_or(BAD_ATTRIBUTE.of_attribute(name))?.into(),
        };
        // SAFETY: EGL's contract for the result.
        unsafe { answer(value, found) }
    })
}

/// `eglLabelObjectKHR`.
pub extern "C" fn label_object(display: usize, kind: i32, object: usize, label: usize) -> i32 {
    status(c"eglLabelObjectKHR", object, || {
        let owner = || EglDisplay::initialized(display);
        let is_labelled = match kind {
            OBJECT_THREAD_KHR => THREAD_LABEL.try_with(|own| own.set(label)).is_ok(),
            OBJECT_DISPLAY_KHR => {
                DISPLAYS.get(display).ok_or(BAD_DISPLAY)?;
                object == display && DISPLAYS.set_label(display, label)
            }
            OBJECT_CONTEXT_KHR => owner()?.contexts.set_label(object, label),
            OBJECT_SURFACE_KHR => owner()?.surfaces.set_label(object, label),
            OBJECT_IMAGE_KHR => owner()?.images.set_label(object, label),
            OBJECT_SYNC_KHR => owner()?.syncs.set_label(object, label),
            _ => false,
        };
        require(is_labelled, BAD_PARAMETER)
    })
}
