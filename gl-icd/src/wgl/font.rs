//! `wglUseFontBitmaps`. GDI draws each character, so that raster fonts work as well as outline ones.

use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{ERROR_INVALID_HANDLE, ERROR_INVALID_OPERATION, SIZE};
use windows_sys::Win32::Globalization::{CP_ACP, MultiByteToWideChar};
use windows_sys::Win32::Graphics::Gdi::{
    CreateCompatibleDC, CreateDIBSection, CreateFontIndirectW, DIB_RGB_COLORS, DeleteDC, DeleteObject, GdiFlush,
    GetCurrentObject, GetObjectW, GetTextExtentPoint32W, HDC, HGDIOBJ, LOGFONTW, NONANTIALIASED_QUALITY, OBJ_FONT,
    SelectObject, SetBkMode, SetTextAlign, SetTextColor, TA_BASELINE, TRANSPARENT, TextOutW,
};

use super::screens::bitmap_info;
use super::{Bool, Error, succeeds};
use crate::dispatch::with_context;

/// A memory device context, and the objects that were made for it.
pub struct Scratch {
    pub dc: HDC,
    objects: Vec<HGDIOBJ>,
}

impl Scratch {
    /// It has the font of `source`, as `change` leaves it.
    pub fn with_font_of(source: HDC, change: impl FnOnce(&mut LOGFONTW)) -> Result<Self, Error> {
        let mut font = LOGFONTW::default();
        // SAFETY: GDI checks the handles, and writes no more than it is told to.
        unsafe {
            if GetObjectW(
                GetCurrentObject(source, OBJ_FONT as u32),
                size_of::<LOGFONTW>() as i32,
                (&raw mut font).cast(),
            ) == 0
            {
                return Err(ERROR_INVALID_HANDLE);
            }
            change(&mut font);
            let mut scratch = Self { dc: CreateCompatibleDC(source), objects: Vec::new() };
            scratch.select(CreateFontIndirectW(&font));
            Ok(scratch)
        }
    }

    fn select(&mut self, object: HGDIOBJ) {
        // SAFETY: GDI checks the handles.
        unsafe { SelectObject(self.dc, object) };
        self.objects.push(object);
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: they are this value's own, and the objects are no longer selected once the context is gone.
        unsafe {
            DeleteDC(self.dc);
            self.objects.iter().for_each(|&object| _ = DeleteObject(object));
        }
    }
}

/// A character of the system's code page, in UTF-16.
pub fn widen(code: u32) -> u16 {
    let mut wide = 0;
    // SAFETY: each buffer has one element.
    unsafe { MultiByteToWideChar(CP_ACP, 0, &(code as u8), 1, &mut wide, 1) };
    wide
}

fn define_glyph(source: HDC, character: u16, list: u32) -> Result<(), Error> {
    let mut scratch = Scratch::with_font_of(source, |font| font.lfQuality = NONANTIALIASED_QUALITY)?;
    let (dc, mut extent, mut start) = (scratch.dc, SIZE::default(), null_mut());
    // SAFETY: the text has one character.
    unsafe { GetTextExtentPoint32W(dc, &character, 1, &mut extent) };
    // The ink may reach past the character's cell, so there is a margin of one line's height.
    let margin = extent.cy.max(1) as usize;
    let [width, height] = [extent.cx.max(0) as usize + 2 * margin, 3 * margin];
    // SAFETY: the section holds the pixels that are described, and lives as long as `scratch`.
    let pixels = unsafe {
        scratch.select(CreateDIBSection(
            dc,
            &bitmap_info([width as u32, height as u32]),
            DIB_RGB_COLORS,
            &mut start,
            null_mut(),
            0,
        ));
        if start.is_null() {
            return Err(ERROR_INVALID_HANDLE);
        }
        SetTextColor(dc, 0xff_ffff);
        SetBkMode(dc, TRANSPARENT as i32);
        SetTextAlign(dc, TA_BASELINE);
        TextOutW(dc, margin as i32, 2 * margin as i32, &character, 1);
        GdiFlush();
        std::slice::from_raw_parts(start.cast::<u32>(), width * height)
    };
    let ink =
        || (0..pixels.len()).filter(|&at| pixels[at] & 0x8000 != 0).map(|at| [at % width, height - 1 - at / width]);
    let min = [0, 1].map(|axis| ink().map(|point| point[axis]).min().unwrap_or(0));
    let size = [0, 1].map(|axis| ink().map(|point| point[axis] - min[axis] + 1).max().unwrap_or(0));
    let mut bits = vec![0; size[0].div_ceil(8) * size[1]];
    for [x, y] in ink().map(|[x, y]| [x - min[0], y - min[1]]) {
        bits[y * size[0].div_ceil(8) + x / 8] |= 0x80 >> (x % 8);
    }
    let (size, origin) = (size.map(|side| side as i32), min.map(|edge| margin as f32 - edge as f32));
    with_context(|context| context.define_glyph_list(list, size, origin, extent.cx as f32, bits).ok())
        .flatten()
        .ok_or(ERROR_INVALID_OPERATION)
}

fn use_bitmaps(dc: HDC, first: u32, count: u32, first_list: u32, to_utf16: fn(u32) -> u16) -> Bool {
    succeeds("wglUseFontBitmaps", || {
        (0..count).try_for_each(|at| define_glyph(dc, to_utf16(first.wrapping_add(at)), first_list.wrapping_add(at)))
    })
}

#[unsafe(export_name = "wglUseFontBitmapsA")]
extern "system" fn use_narrow_bitmaps(dc: HDC, first: u32, count: u32, first_list: u32) -> Bool {
    use_bitmaps(dc, first, count, first_list, widen)
}

#[unsafe(export_name = "wglUseFontBitmapsW")]
extern "system" fn use_wide_bitmaps(dc: HDC, first: u32, count: u32, first_list: u32) -> Bool {
    use_bitmaps(dc, first, count, first_list, |code| code as u16)
}
