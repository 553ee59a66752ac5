//! Shows frames through GDI.

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{
    BITMAP, BITMAPINFO, BITMAPINFOHEADER, DIB_RGB_COLORS, GdiFlush, GetCurrentObject, GetDC, GetDIBits, GetObjectW,
    HDC, OBJ_BITMAP, ReleaseDC, SetDIBitsToDevice,
};
use windows_sys::Win32::UI::WindowsAndMessaging::GetClientRect;

use crate::platform::screen::{Frame, Screen};

/// Describes 32-bit pixels with the top row first.
pub fn bitmap_info([width, height]: [u32; 2]) -> BITMAPINFO {
    let header = BITMAPINFOHEADER {
        biSize: size_of::<BITMAPINFOHEADER>() as u32,
        biWidth: width as i32,
        biHeight: -(height as i32),
        biPlanes: 1,
        biBitCount: 32,
        ..Default::default()
    };
    BITMAPINFO { bmiHeader: header, ..Default::default() }
}

fn paint(dc: HDC, frame: &Frame, pixels: &mut Vec<u32>) -> Option<()> {
    let size @ [width, height] = frame.size();
    crate::platform::resize(pixels, width as usize * height as usize)?;
    frame.copy_part_to(frame.bounds(), pixels, width as usize);
    // SAFETY: `pixels` holds the image that is described, and GDI checks the handle.
    unsafe {
        SetDIBitsToDevice(
            dc,
            0,
            0,
            width,
            height,
            0,
            0,
            0,
            height,
            pixels.as_ptr().cast(),
            &bitmap_info(size),
            DIB_RGB_COLORS,
        );
        GdiFlush();
    }
    Some(())
}

pub struct Window {
    pub handle: usize,
    pub pixels: Vec<u32>,
}

impl Screen for Window {
    fn size(&mut self) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: the system checks the handle.
        let exists = unsafe { GetClientRect(self.handle as HWND, &mut area) } != 0;
        exists.then(|| [area.right, area.bottom].map(|side| side.max(1) as u32))
    }

    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]> {
        // SAFETY: the system checks the handle, and the context is released on the thread that got it.
        unsafe {
            let dc = Some(GetDC(self.handle as HWND)).filter(|dc| !dc.is_null())?;
            let painted = paint(dc, frame, &mut self.pixels);
            ReleaseDC(self.handle as HWND, dc);
            painted?;
        }
        self.size()
    }
}

/// The bitmap that is selected into a memory device context.
pub struct Bitmap {
    pub dc: usize,
    pub pixels: Vec<u32>,
}

impl Screen for Bitmap {
    fn size(&mut self) -> Option<[u32; 2]> {
        let mut bitmap = BITMAP::default();
        // SAFETY: GDI checks the handles, and writes no more than it is told to.
        let written = unsafe {
            GetObjectW(
                GetCurrentObject(self.dc as HDC, OBJ_BITMAP as u32),
                size_of::<BITMAP>() as i32,
                (&raw mut bitmap).cast(),
            )
        };
        (written != 0).then(|| [bitmap.bmWidth, bitmap.bmHeight].map(i32::unsigned_abs))
    }

    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]> {
        paint(self.dc as HDC, frame, &mut self.pixels)?;
        Some(frame.size())
    }

    fn load(&mut self, frame: &Frame) -> Option<()> {
        let (dc, size @ [width, height]) = (self.dc as HDC, frame.size());
        crate::platform::resize(&mut self.pixels, width as usize * height as usize)?;
        // SAFETY: `pixels` has room for the image that is described.
        let rows = unsafe {
            GetDIBits(
                dc,
                GetCurrentObject(dc, OBJ_BITMAP as u32),
                0,
                height,
                self.pixels.as_mut_ptr().cast(),
                &mut bitmap_info(size),
                DIB_RGB_COLORS,
            )
        };
        if rows == 0 { None } else { frame.write(bytemuck::cast_slice(&self.pixels), frame.screen_layout()) }
    }
}
