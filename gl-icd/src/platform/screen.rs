//! The places where frames are shown, and what they see of a frame.

use std::time::{Duration, Instant};

use gl_core::{Drawable, Format, PixelLayout};

use crate::dispatch::with_context;

/// A window, a pixmap or a program's own memory. Each method gives nothing once it is gone.
pub trait Screen: Send {
    fn size(&mut self) -> Option<[u32; 2]>;

    /// The size as a frame starts, which may be nothing if it is still what [`Self::show`] or [`Self::size`] gave.
    fn new_size(&mut self) -> Option<[u32; 2]> {
        self.size()
    }

    /// Shows the frame, and gives the screen's own size.
    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]>;

    /// Fills the frame with what the screen holds, if that can be read.
    fn load(&mut self, _frame: &Frame) -> Option<()> {
        None
    }

    /// Returns once `interval` refreshes have passed since the last frame, which was due at `due`.
    fn wait_for_refresh(&mut self, interval: u32, due: &mut Instant) {
        const REFRESH: Duration = Duration::from_nanos(1_000_000_000 / 60);
        let now = Instant::now();
        *due = now.max(*due + REFRESH * interval);
        std::thread::sleep(*due - now);
    }

    /// Whether `size` has to wait for a server's reply.
    fn is_remote(&self) -> bool {
        false
    }
}

/// Stands in for a screen that must no longer be touched.
pub struct Gone;

impl Screen for Gone {
    fn size(&mut self) -> Option<[u32; 2]> {
        None
    }

    fn show(&mut self, _: &Frame) -> Option<[u32; 2]> {
        None
    }
}

/// A front buffer that may still be being drawn.
pub struct Frame<'a>(pub(super) &'a Drawable);

impl Frame<'_> {
    pub fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    /// What display servers take: BGRA pixels with the top row first.
    pub fn screen_layout(&self) -> PixelLayout {
        let [width, height] = self.size().map(|side| side as usize);
        PixelLayout { format: Format::BGRA8, row_pitch: width * 4, layer_pitch: width * 4 * height, top_down: true }
    }

    pub fn finish(&self) {
        with_context(|context| context.flush_for_window_system(true));
    }

    /// Writes the pixels in the screen layout.
    pub fn copy_to(&self, pixels: &mut [u32]) {
        self.read(bytemuck::cast_slice_mut(pixels), self.screen_layout());
    }

    pub fn read(&self, bytes: &mut [u8], layout: PixelLayout) {
        if with_context(|context| self.0.read_front(Some(context), bytes, layout)).is_none() {
            self.0.read_front(None, bytes, layout);
        }
    }

    pub fn write(&self, bytes: &[u8], layout: PixelLayout) -> Option<()> {
        let written = self.0.write_front(None, bytes, layout);
        written.inspect_err(|_| super::log(format_args!("there is no memory to load a surface's contents"))).ok()
    }
}
