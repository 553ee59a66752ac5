//! The program's own memory, as the screen of a surface.

use std::sync::Arc;

use gl_core::{Format, Kind, PixelLayout, gl};
use parking_lot::Mutex;

use super::names::*;
use crate::platform::screen::{Frame, Screen};

/// The layout of a pixel in the program's buffer, and that of the colour buffer which is drawn for it.
pub fn pixel_formats(format: i32, ty: u32) -> Option<[Format; 2]> {
    let order: &[usize] = match format {
        RGB_565 => return (ty == gl::UNSIGNED_SHORT_5_6_5).then_some([Format::RGB565; 2]),
        RGBA => &[0, 1, 2, 3],
        BGRA => &[2, 1, 0, 3],
        ARGB => &[3, 0, 1, 2],
        RGB => &[0, 1, 2],
        BGR => &[2, 1, 0],
        _ => return None,
    };
    let (kind, bits) = match ty {
        gl::UNSIGNED_BYTE => (Kind::Unorm, 8),
        gl::UNSIGNED_SHORT => (Kind::Unorm, 16),
        gl::FLOAT => (Kind::Float, 32),
        _ => return None,
    };
    let drawn: &[usize] = if format == BGRA && bits == 8 { order } else { &[0, 1, 2, 3][..order.len()] };
    Some([Format::array(kind, bits, order), Format::array(kind, bits, drawn).padded(bits / 2)])
}

#[derive(Clone, Copy, Default)]
pub struct Buffer {
    /// Zero until the context has been made current. The program keeps it valid while the context is current.
    pub address: usize,
    pub ty: u32,
    pub format: Format,
    pub size: [u32; 2],
    /// In pixels. Zero stands for the width.
    pub row_length: u32,
    pub is_top_down: bool,
}

impl Buffer {
    /// The layout, and the bytes from the first pixel to the last.
    fn extent(&self) -> (PixelLayout, usize) {
        let [width, height] = self.size.map(|side| side as usize);
        let row_pitch = width.max(self.row_length as usize) * self.format.size();
        let layout =
            PixelLayout { format: self.format, row_pitch, layer_pitch: row_pitch * height, top_down: self.is_top_down };
        (layout, row_pitch * (height - 1) + width * self.format.size())
    }
}

impl Screen for Arc<Mutex<Buffer>> {
    fn size(&mut self) -> Option<[u32; 2]> {
        Some(self.lock().size)
    }

    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]> {
        let buffer = *self.lock();
        let (layout, len) = buffer.extent();
        // SAFETY: frames are shown only while the buffer is current.
        frame.read(unsafe { std::slice::from_raw_parts_mut(buffer.address as *mut u8, len) }, layout);
        Some(buffer.size)
    }

    fn load(&mut self, frame: &Frame) -> Option<()> {
        let buffer = *self.lock();
        let (layout, len) = buffer.extent();
        // SAFETY: frames are loaded only as the buffer becomes current, or while it is.
        frame.write(unsafe { std::slice::from_raw_parts(buffer.address as *const u8, len) }, layout)
    }
}
