//! `WGL_ARB_pbuffer`. Each pbuffer has a memory device context, which serves only as its name.

use std::sync::Arc;

use windows_sys::Win32::Foundation::{ERROR_INVALID_DATA, ERROR_INVALID_HANDLE, ERROR_NO_SYSTEM_RESOURCES};
use windows_sys::Win32::Graphics::Gdi::{CreateCompatibleDC, DeleteDC, HDC};

use super::names::{PBUFFER_HEIGHT, PBUFFER_LARGEST, PBUFFER_LOST, PBUFFER_WIDTH};
use super::{Bool, Error, call, formats, succeeds, targets};
use crate::platform::attributes::Attributes;
use crate::platform::config::MAX_SIDE;
use crate::platform::handles::Handles;
use crate::platform::store;
use crate::platform::surface::Surface;

struct Pbuffer {
    dc: usize,
    size: [i32; 2],
}

static PBUFFERS: Handles<Pbuffer> = Handles::new();

fn find(handle: usize) -> Result<Arc<Pbuffer>, Error> {
    PBUFFERS.get(handle).ok_or(ERROR_INVALID_HANDLE)
}

/// `wglCreatePbufferARB`.
pub unsafe extern "system" fn create(_: HDC, format: i32, width: i32, height: i32, list: *const i32) -> usize {
    call("wglCreatePbufferARB", || {
        // SAFETY: the list is null or ends in zero.
        let attributes = unsafe { Attributes::read_known(list, 0, &[PBUFFER_LARGEST]) };
        let attributes = attributes.ok().filter(|_| width > 0 && height > 0).ok_or(ERROR_INVALID_DATA)?;
        let size =
            [width, height].map(|side| if attributes.wants(PBUFFER_LARGEST) { side.min(MAX_SIDE) } else { side });
        let surface = Surface::offscreen(formats::config(format)?, size.map(i32::unsigned_abs))
            .ok_or(ERROR_NO_SYSTEM_RESOURCES)?;
        // SAFETY: null stands for the screen.
        let dc = Some(unsafe { CreateCompatibleDC(std::ptr::null_mut()) })
            .filter(|dc| !dc.is_null())
            .ok_or(ERROR_NO_SYSTEM_RESOURCES)?;
        targets::add_pbuffer(dc, format, surface);
        Ok(PBUFFERS.add(Pbuffer { dc: dc as usize, size }))
    })
}

/// `wglGetPbufferDCARB`.
pub extern "system" fn get_dc(pbuffer: usize) -> usize {
    call("wglGetPbufferDCARB", || Ok(find(pbuffer)?.dc))
}

/// `wglReleasePbufferDCARB`.
pub extern "system" fn release_dc(pbuffer: usize, dc: usize) -> Bool {
    succeeds("wglReleasePbufferDCARB", || if find(pbuffer)?.dc == dc { Ok(()) } else { Err(ERROR_INVALID_HANDLE) })
}

/// `wglDestroyPbufferARB`.
pub extern "system" fn destroy(pbuffer: usize) -> Bool {
    succeeds("wglDestroyPbufferARB", || {
        let dc = PBUFFERS.remove(pbuffer).ok_or(ERROR_INVALID_HANDLE)?.dc as HDC;
        targets::remove_pbuffer(dc);
        // SAFETY: `create` made it, and nothing else deletes it.
        unsafe { DeleteDC(dc) };
        Ok(())
    })
}

/// `wglQueryPbufferARB`.
pub unsafe extern "system" fn query(pbuffer: usize, name: i32, value: *mut i32) -> Bool {
    succeeds("wglQueryPbufferARB", || {
        let found = match (name, find(pbuffer)?.size) {
            (PBUFFER_WIDTH, [side, _]) | (PBUFFER_HEIGHT, [_, side]) => side,
            (PBUFFER_LOST, _) => 0,
            _ => return Err(ERROR_INVALID_DATA),
        };
        // SAFETY: the caller passes null or room for a value.
        unsafe { store(value, found) };
        Ok(())
    })
}
