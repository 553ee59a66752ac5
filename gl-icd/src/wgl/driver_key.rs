//! The registry key that names the driver for displays with none of their own. The `ferrogl` command uses this file too.
//!
//! Windows gives 32-bit processes a key of their own under the same name.

use std::io::{Error, ErrorKind, Result};
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;

use windows_sys::Win32::System::Registry::{
    HKEY_LOCAL_MACHINE, REG_DWORD, REG_SZ, RRF_RT_REG_SZ, RegDeleteKeyW, RegGetValueW, RegSetKeyValueW,
};
use windows_sys::core::PCWSTR;
use windows_sys::w;

const KEY: PCWSTR = w!("SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\OpenGLDrivers\\MSOGL");
/// The version of the interface and of the driver, and the flag that Microsoft says every driver sets.
const NUMBERS: [(PCWSTR, u32); 3] = [(w!("Version"), 2), (w!("DriverVersion"), 1), (w!("Flags"), 1)];
pub const LONGEST_PATH: usize = 32768;

fn status(code: u32) -> Result<()> {
    if code == 0 { Ok(()) } else { Err(Error::from_raw_os_error(code as i32)) }
}

/// Whether the key names this driver. It is an error if it names another.
pub fn names(driver: &Path) -> Result<bool> {
    let (mut units, mut len) = (vec![0_u16; LONGEST_PATH], 2 * LONGEST_PATH as u32);
    // SAFETY: the names end in a NUL, and the buffer is as long as the call is told.
    let code = unsafe {
        RegGetValueW(HKEY_LOCAL_MACHINE, KEY, w!("DLL"), RRF_RT_REG_SZ, null_mut(), units.as_mut_ptr().cast(), &mut len)
    };
    let registered = String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap_or_default());
    match status(code) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
        Ok(()) if registered.to_lowercase() == driver.to_string_lossy().to_lowercase() => Ok(true),
        Ok(()) => Err(Error::other(format!("another driver is registered: {registered}"))),
    }
}

fn set<T>(name: PCWSTR, kind: u32, value: &[T]) -> Result<()> {
    // SAFETY: the names end in a NUL, and the size is that of the slice.
    status(unsafe {
        RegSetKeyValueW(HKEY_LOCAL_MACHINE, KEY, name, kind, value.as_ptr().cast(), size_of_val(value) as u32)
    })
}

pub fn write(driver: &Path) -> Result<()> {
    names(driver)?;
    NUMBERS.into_iter().try_for_each(|(name, value)| set(name, REG_DWORD, &[value]))?;
    set(w!("DLL"), REG_SZ, &driver.as_os_str().encode_wide().chain([0]).collect::<Vec<u16>>())
}

pub fn remove(driver: &Path) -> Result<()> {
    if !names(driver)? {
        return Err(Error::other("no driver is registered"));
    }
    // SAFETY: the name ends in a NUL.
    status(unsafe { RegDeleteKeyW(HKEY_LOCAL_MACHINE, KEY) })
}
