//! What device contexts draw to. A pixel format belongs to the window, and not to any one of its device contexts.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::Arc;

use parking_lot::Mutex;
use windows_sys::Win32::Foundation::{
    ERROR_INVALID_HANDLE, ERROR_INVALID_PIXEL_FORMAT, ERROR_NO_SYSTEM_RESOURCES, HWND,
};
use windows_sys::Win32::Graphics::Gdi::{GetObjectType, HDC, OBJ_MEMDC, WindowFromDC};
use windows_sys::Win32::UI::WindowsAndMessaging::IsWindow;

use super::screens::{Bitmap, Window};
use super::{Bool, Error, call, formats, succeeds};
use crate::platform::screen::Screen;
use crate::platform::surface::Surface;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Window(usize),
    /// Of a bitmap or a pbuffer.
    MemoryDc(usize),
}

struct Target {
    format: i32,
    /// It is made on first use.
    surface: Option<Arc<Surface>>,
    is_pbuffer: bool,
}

static TARGETS: Mutex<BTreeMap<Key, Target>> = Mutex::new(BTreeMap::new());

impl Key {
    fn of(dc: HDC) -> Result<Self, Error> {
        // SAFETY: the system checks the handle.
        let window = unsafe { WindowFromDC(dc) };
        let key = if window.is_null() { Self::MemoryDc(dc as usize) } else { Self::Window(window as usize) };
        if key.exists() { Ok(key) } else { Err(ERROR_INVALID_HANDLE) }
    }

    fn exists(self) -> bool {
        // SAFETY: the system checks the handles.
        unsafe {
            match self {
                Self::Window(window) => IsWindow(window as HWND) != 0,
                Self::MemoryDc(dc) => GetObjectType(dc as HDC) == OBJ_MEMDC as u32,
            }
        }
    }
}

pub fn format(dc: HDC) -> Result<i32, Error> {
    TARGETS.lock().get(&Key::of(dc)?).map(|target| target.format).ok_or(ERROR_INVALID_PIXEL_FORMAT)
}

pub fn surface(dc: HDC) -> Result<Arc<Surface>, Error> {
    let (key, mut targets) = (Key::of(dc)?, TARGETS.lock());
    let target = targets.get_mut(&key).ok_or(ERROR_INVALID_PIXEL_FORMAT)?;
    let config = formats::config(target.format)?;
    match key {
        Key::Window(handle) if target.surface.is_none() => {
            let mut window = Window { handle, pixels: Vec::new() };
            target.surface = Surface::window(config, window.size().ok_or(ERROR_INVALID_HANDLE)?, Box::new(window));
        }
        Key::MemoryDc(dc) if !target.is_pbuffer => {
            // The program may have selected another bitmap since.
            let mut bitmap = Bitmap { dc, pixels: Vec::new() };
            let size = bitmap.size().ok_or(ERROR_INVALID_HANDLE)?;
            if target.surface.as_ref().is_none_or(|surface| surface.drawable.size() != size) {
                target.surface = Surface::pixmap(config, size, Box::new(bitmap));
            }
        }
        _ => {}
    }
    target.surface.clone().ok_or(ERROR_NO_SYSTEM_RESOURCES)
}

pub fn add_pbuffer(dc: HDC, format: i32, surface: Arc<Surface>) {
    TARGETS.lock().insert(Key::MemoryDc(dc as usize), Target { format, surface: Some(surface), is_pbuffer: true });
}

pub fn remove_pbuffer(dc: HDC) {
    TARGETS.lock().remove(&Key::MemoryDc(dc as usize));
}

#[unsafe(export_name = "wglSetPixelFormat")]
pub extern "system" fn set_pixel_format(dc: HDC, format: i32, _descriptor: *const c_void) -> Bool {
    succeeds("wglSetPixelFormat", || {
        formats::config(format)?;
        let (key, mut targets) = (Key::of(dc)?, TARGETS.lock());
        // Nothing tells the driver when a window is destroyed, so this is where their buffers are freed.
        targets.retain(|key, _| key.exists());
        let target = targets.entry(key).or_insert(Target { format, surface: None, is_pbuffer: false });
        if target.format == format { Ok(()) } else { Err(ERROR_INVALID_PIXEL_FORMAT) }
    })
}

#[unsafe(export_name = "wglGetPixelFormat")]
extern "system" fn get_pixel_format(dc: HDC) -> i32 {
    call("wglGetPixelFormat", || format(dc))
}

#[unsafe(export_name = "wglSwapBuffers")]
pub extern "system" fn swap_buffers(dc: HDC) -> Bool {
    succeeds("wglSwapBuffers", || surface(dc)?.swap().ok_or(ERROR_INVALID_HANDLE))
}

#[unsafe(export_name = "wglSwapLayerBuffers")]
pub extern "system" fn swap_layer_buffers(dc: HDC, planes: u32) -> Bool {
    const MAIN_PLANE: u32 = 1;
    if planes & MAIN_PLANE != 0 { swap_buffers(dc) } else { super::unsupported::refuse_layers() }
}

#[repr(C)]
struct Swap {
    dc: HDC,
    planes: u32,
}

/// It gives a bit for each swap that succeeded.
#[unsafe(export_name = "wglSwapMultipleBuffers")]
unsafe extern "system" fn swap_multiple_buffers(count: u32, swaps: *const Swap) -> u32 {
    const MOST: u32 = 16;
    // SAFETY: the caller passes `count` swaps.
    let swaps =
        (0..if swaps.is_null() { 0 } else { count.min(MOST) }).map(|at| (at, unsafe { &*swaps.add(at as usize) }));
    swaps.map(|(at, swap)| (swap_layer_buffers(swap.dc, swap.planes) as u32) << at).sum()
}
