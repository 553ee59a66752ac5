//! What `regsvr32` calls, to make the driver the one that Windows loads where the display has none of its own.

use std::ffi::OsString;
use std::io::{ErrorKind, Result};
use std::os::windows::ffi::OsStringExt;
use std::path::Path;

use windows_sys::Win32::Foundation::{E_ACCESSDENIED, E_FAIL, S_OK};
use windows_sys::Win32::System::LibraryLoader::GetModuleFileNameW;
use windows_sys::core::HRESULT;

use super::driver_key::{self, LONGEST_PATH};
use crate::platform::{exits, log};

fn with_own_path(change: fn(&Path) -> Result<()>) -> HRESULT {
    let mut units = vec![0_u16; LONGEST_PATH];
    // SAFETY: the buffer is as long as the call is told.
    let len = unsafe { GetModuleFileNameW(exits::pin_library(), units.as_mut_ptr(), LONGEST_PATH as u32) };
    let Err(error) = change(OsString::from_wide(&units[..len as usize]).as_ref()) else { return S_OK };
    log(format_args!("{error}"));
    if error.kind() == ErrorKind::PermissionDenied { E_ACCESSDENIED } else { E_FAIL }
}

#[unsafe(export_name = "DllRegisterServer")]
extern "system" fn register() -> HRESULT {
    with_own_path(driver_key::write)
}

#[unsafe(export_name = "DllUnregisterServer")]
extern "system" fn unregister() -> HRESULT {
    with_own_path(driver_key::remove)
}
