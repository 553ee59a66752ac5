//! The one software device (`EGL_EXT_device_base`), and the driver's name (`EGL_MESA_query_driver`).

use std::ffi::{CStr, c_char};

use super::debug::THREAD;
use super::display::EglDisplay;
use super::names::*;
use super::{answer, call, require, succeeds};
use crate::platform::{DRIVER_NAME, DRIVER_OPTIONS, handles, store};

pub const DEVICE: usize = handles::PERMANENT;

/// `eglQueryDevicesEXT`.
pub unsafe extern "C" fn query_devices(capacity: i32, devices: *mut usize, count: *mut i32) -> u32 {
    // SAFETY: EGL's contract for each argument.
    succeeds(c"eglQueryDevicesEXT", THREAD, || unsafe {
        require(devices.is_null() || capacity > 0, BAD_PARAMETER)?;
        answer(count, 1)?;
        store(devices, DEVICE);
        Ok(())
    })
}

/// `eglQueryDeviceStringEXT`.
pub extern "C" fn query_device_string(device: usize, name: i32) -> *const c_char {
    const EXTENSION_NAMES: &CStr = c"EGL_EXT_device_drm_render_node EGL_EXT_device_query_name EGL_MESA_device_software";
    call(c"eglQueryDeviceStringEXT", device, || {
        require(device == DEVICE, BAD_DEVICE_EXT)?;
        match name {
            EXTENSIONS => Ok(EXTENSION_NAMES.as_ptr()),
            DRM_RENDER_NODE_FILE_EXT => Ok(std::ptr::null()),
            VENDOR => Ok(c"FerroGL".as_ptr()),
            RENDERER_EXT => Ok(gl_core::settings::get().renderer.as_ptr()),
            _ => Err(BAD_PARAMETER.of_attribute(name)),
        }
    })
}

/// `eglQueryDeviceAttribEXT`. A software device has no attributes.
pub extern "C" fn query_device_attribute(device: usize, name: i32, _value: *mut isize) -> u32 {
    succeeds(c"eglQueryDeviceAttribEXT", device, || {
        Err(if device == DEVICE { BAD_ATTRIBUTE.of_attribute(name) } else { BAD_DEVICE_EXT })
    })
}

/// `eglQueryDisplayAttribEXT`.
pub unsafe extern "C" fn query_display_attribute(display: usize, name: i32, value: *mut usize) -> u32 {
    succeeds(c"eglQueryDisplayAttribEXT", display, || {
        EglDisplay::initialized(display)?;
        require(name == DEVICE_EXT, BAD_ATTRIBUTE.of_attribute(name))?;
        // SAFETY: EGL's contract for the pointer.
        unsafe { answer(value, DEVICE) }
    })
}

/// `eglGetDisplayDriverName`.
pub extern "C" fn get_driver_name(display: usize) -> *const c_char {
    call(c"eglGetDisplayDriverName", display, || EglDisplay::initialized(display).map(|_| DRIVER_NAME.as_ptr()))
}

/// `eglGetDisplayDriverConfig`. The program frees the text.
pub extern "C" fn get_driver_options(display: usize) -> *const c_char {
    call(c"eglGetDisplayDriverConfig", display, || {
        // SAFETY: the text ends in a NUL.
        EglDisplay::initialized(display).map(|_| unsafe { libc::strdup(DRIVER_OPTIONS.as_ptr()) }.cast_const())
    })
}
