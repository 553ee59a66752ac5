//! Looks entry points up by name.

use std::ffi::{CStr, c_char, c_void};

use once_cell::race::OnceBox;

use crate::dispatch;
use crate::generated::table::TABLE;

#[repr(transparent)]
pub struct EntryPoint(pub *const c_void);

// SAFETY: it is the address of a function.
unsafe impl Sync for EntryPoint {}

/// Sorted, and in the order of the table.
fn names() -> &'static [&'static str] {
    static NAMES: OnceBox<Vec<&str>> = OnceBox::new();
    let lines = include_str!("generated/exports.txt").lines();
    NAMES.get_or_init(|| Box::new(lines.filter_map(|line| line.split(' ').next()).collect()))
}

/// `glXGetProcAddress{,ARB}`, `eglGetProcAddress`, `OSMesaGetProcAddress`.
#[cfg_attr(windows, unsafe(export_name = "OSMesaGetProcAddress"))]
pub unsafe extern "system" fn get_proc_address(name: *const c_char) -> *const c_void {
    if name.is_null() {
        return std::ptr::null();
    }
    // SAFETY: the caller passes a C string.
    let name = unsafe { CStr::from_ptr(name) }.to_bytes();
    names().binary_search_by(|known| known.as_bytes().cmp(name)).map_or(std::ptr::null(), |index| TABLE[index].0)
}

/// Arguments that a function does not read. On 32-bit Windows it must still take their words off the stack.
#[cfg(all(windows, target_arch = "x86"))]
#[repr(C)]
pub struct Ignored<const WORDS: usize>([u32; WORDS]);

/// Stands in for a command that is not built. It ignores its arguments.
pub extern "system" fn unbuilt<const INDEX: usize, const WORDS: usize>(
    #[cfg(all(windows, target_arch = "x86"))] _: Ignored<WORDS>,
) -> u64 {
    refuse(INDEX)
}

#[inline(never)]
extern "C" fn refuse(index: usize) -> u64 {
    dispatch::refuse_unbuilt(names()[index]);
    0
}
