//! What `regsvr32` calls, to make the driver the one that Windows loads where the display has none of its own.

use std::ffi::c_void;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{E_ACCESSDENIED, E_FAIL, S_OK};
use windows_sys::Win32::System::LibraryLoader::GetModuleFileNameW;
use windows_sys::Win32::System::Registry::{
    HKEY_LOCAL_MACHINE, REG_DWORD, REG_SZ, RRF_RT_REG_SZ, RegDeleteKeyW, RegGetValueW, RegSetKeyValueW,
};
use windows_sys::core::{HRESULT, PCWSTR};
use windows_sys::w;

use crate::platform::{exits, log};

const KEY: PCWSTR = w!("SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\OpenGLDrivers\\MSOGL");
const INTERFACE_VERSION: u32 = 2;
pub const DRIVER_VERSION: u32 = 1;
/// The pixel formats and the swaps are the driver's.
const FLAGS: u32 = 1;
const LONGEST_PATH: usize = 32768;

/// The driver's own path, with its NUL. Nothing if another driver is registered.
fn path_unless_taken() -> Option<Vec<u16>> {
    let ([mut own, mut registered], mut len) = ([(); 2].map(|()| vec![0_u16; LONGEST_PATH]), 2 * LONGEST_PATH as u32);
    // SAFETY: each buffer is as long as the call is told.
    let is_registered = unsafe {
        GetModuleFileNameW(exits::pin_library(), own.as_mut_ptr(), LONGEST_PATH as u32);
        RegGetValueW(
            HKEY_LOCAL_MACHINE,
            KEY,
            w!("DLL"),
            RRF_RT_REG_SZ,
            null_mut(),
            registered.as_mut_ptr().cast(),
            &mut len,
        ) == 0
    };
    let [own, registered] =
        [own, registered].map(|path| path.into_iter().take_while(|&unit| unit != 0).collect::<Vec<u16>>());
    let other = String::from_utf16_lossy(&registered);
    if is_registered && !other.eq_ignore_ascii_case(&String::from_utf16_lossy(&own)) {
        log(format_args!("another driver is registered: {other}"));
        return None;
    }
    Some([own, vec![0]].concat())
}

fn set<T>(name: PCWSTR, kind: u32, value: &[T]) -> bool {
    // SAFETY: the name ends in a NUL, and the size is that of the slice.
    unsafe {
        RegSetKeyValueW(HKEY_LOCAL_MACHINE, KEY, name, kind, value.as_ptr().cast::<c_void>(), size_of_val(value) as u32)
            == 0
    }
}

#[unsafe(export_name = "DllRegisterServer")]
extern "system" fn register() -> HRESULT {
    let Some(path) = path_unless_taken() else { return E_FAIL };
    let numbers = [(w!("Version"), INTERFACE_VERSION), (w!("DriverVersion"), DRIVER_VERSION), (w!("Flags"), FLAGS)];
    let is_written =
        numbers.into_iter().all(|(name, value)| set(name, REG_DWORD, &[value])) && set(w!("DLL"), REG_SZ, &path);
    if is_written { S_OK } else { E_ACCESSDENIED }
}

#[unsafe(export_name = "DllUnregisterServer")]
extern "system" fn unregister() -> HRESULT {
    // SAFETY: the name ends in a NUL.
    let is_removed = path_unless_taken().is_some() && unsafe { RegDeleteKeyW(HKEY_LOCAL_MACHINE, KEY) } == 0;
    if is_removed { S_OK } else { E_FAIL }
}
