//! The interface through which the system's `opengl32.dll` loads an installable client driver.

use std::ffi::{c_char, c_void};

use once_cell::sync::OnceCell;
use windows_sys::Win32::Graphics::Gdi::HDC;
use windows_sys::Win32::Graphics::OpenGL::PIXELFORMATDESCRIPTOR;
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::{s, w};

use super::{Bool, contexts, formats, targets};
use crate::exports::EntryPoint;
use crate::generated::table::DISPATCH;

/// The commands of OpenGL 1.1, which the system's library exports and passes on.
#[repr(C)]
pub struct DispatchTable {
    pub count: i32,
    pub entries: [EntryPoint; 336],
}

type HandleLookup = extern "system" fn(usize) -> u32;

/// The system's library, if that is what loaded the driver. Programs then hold its handles, and not the driver's.
pub struct Loader {
    own_handle: HandleLookup,
    create_context: extern "system" fn(HDC) -> usize,
    make_current: extern "system" fn(HDC, usize) -> Bool,
}

static LOADER: OnceCell<Loader> = OnceCell::new();

pub fn loader() -> Option<&'static Loader> {
    LOADER.get()
}

/// The driver's handle for a context that the program names.
pub fn own_handle(handle: usize) -> usize {
    loader().filter(|_| handle != 0).map_or(handle, |loader| (loader.own_handle)(handle) as usize)
}

impl Loader {
    pub fn create_context(&self, dc: HDC) -> usize {
        (self.create_context)(dc)
    }

    pub fn make_current(&self, dc: HDC, handle: usize) -> bool {
        (self.make_current)(dc, handle) != 0
    }
}

#[unsafe(export_name = "DrvSetCallbackProcs")]
unsafe extern "system" fn set_callbacks(count: i32, callbacks: *const Option<HandleLookup>) {
    const HANDLE_LOOKUP: usize = 2;
    type Untyped = unsafe extern "system" fn() -> isize;
    if callbacks.is_null() || count <= HANDLE_LOOKUP as i32 {
        return;
    }
    // SAFETY: the list has that many functions, and the two exports have the types that Windows documents.
    unsafe {
        let system = GetModuleHandleW(w!("opengl32.dll"));
        let exports = [s!("wglCreateContext"), s!("wglMakeCurrent")].map(|name| GetProcAddress(system, name));
        if let (Some(own_handle), [Some(create), Some(make_current)]) = (callbacks.add(HANDLE_LOOKUP).read(), exports) {
            let create_context = std::mem::transmute::<Untyped, extern "system" fn(HDC) -> usize>(create);
            let make_current = std::mem::transmute::<Untyped, extern "system" fn(HDC, usize) -> Bool>(make_current);
            _ = LOADER.set(Loader { own_handle, create_context, make_current });
        }
    }
}

/// The version may be the display driver's, and FerroGL works beside any.
#[unsafe(export_name = "DrvValidateVersion")]
extern "system" fn validate_version(_version: u32) -> Bool {
    1
}

#[unsafe(export_name = "DrvGetProcAddress")]
unsafe extern "system" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: the caller passes a C string.
    unsafe { super::get_proc_address(name) }
}

#[unsafe(export_name = "DrvDescribePixelFormat")]
unsafe extern "system" fn describe_pixel_format(
    dc: HDC,
    format: i32,
    len: u32,
    out: *mut PIXELFORMATDESCRIPTOR,
) -> i32 {
    // SAFETY: the two have one contract.
    unsafe { formats::describe(dc, format, len, out) }
}

#[unsafe(export_name = "DrvSetPixelFormat")]
extern "system" fn set_pixel_format(dc: HDC, format: i32) -> Bool {
    targets::set_pixel_format(dc, format, std::ptr::null())
}

#[unsafe(export_name = "DrvCreateContext")]
extern "system" fn create_context(dc: HDC) -> u32 {
    contexts::create(dc) as u32
}

#[unsafe(export_name = "DrvCreateLayerContext")]
extern "system" fn create_layer_context(dc: HDC, layer: i32) -> u32 {
    contexts::create_for_layer(dc, layer) as u32
}

#[unsafe(export_name = "DrvDeleteContext")]
extern "system" fn delete_context(handle: u32) -> Bool {
    contexts::delete(handle as usize)
}

/// Every context has the same table, so the callback that would change it is never used.
#[unsafe(export_name = "DrvSetContext")]
extern "system" fn set_context(dc: HDC, handle: u32, _set_table: *const c_void) -> Option<&'static DispatchTable> {
    (contexts::make_current(dc, handle as usize) != 0).then_some(&DISPATCH)
}

#[unsafe(export_name = "DrvReleaseContext")]
extern "system" fn release_context(handle: u32) -> Bool {
    if contexts::current_context() == handle as usize { contexts::make_current(std::ptr::null_mut(), 0) } else { 1 }
}

#[unsafe(export_name = "DrvShareLists")]
extern "system" fn share_lists(first: u32, second: u32) -> Bool {
    contexts::share_lists(first as usize, second as usize)
}

#[unsafe(export_name = "DrvCopyContext")]
extern "system" fn copy_context(source: u32, target: u32, mask: u32) -> Bool {
    contexts::copy(source as usize, target as usize, mask)
}

#[unsafe(export_name = "DrvSwapBuffers")]
extern "system" fn swap_buffers(dc: HDC) -> Bool {
    targets::swap_buffers(dc)
}

#[unsafe(export_name = "DrvSwapLayerBuffers")]
extern "system" fn swap_layer_buffers(dc: HDC, planes: u32) -> Bool {
    targets::swap_layer_buffers(dc, planes)
}
