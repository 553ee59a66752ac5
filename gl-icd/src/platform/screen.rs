//! The places where frames are shown, and what they see of a frame.

use std::time::{Duration, Instant};

use gl_core::{Drawable, Format, PixelLayout, Rect};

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
pub struct Frame<'a> {
    drawable: &'a Drawable,
    damage: Rect,
}

impl<'a> Frame<'a> {
    pub(super) fn new(drawable: &'a Drawable) -> Self {
        Self { drawable, damage: Rect::EVERYTHING }
    }

    /// The program says that all else is as in the last frame.
    pub(super) fn damaged_within(self, damage: Rect) -> Self {
        Self { damage, ..self }
    }

    pub fn size(&self) -> [u32; 2] {
        self.drawable.size()
    }

    pub fn bounds(&self) -> Rect {
        Rect::new([0; 2], self.size().map(u32::cast_signed))
    }

    /// What has changed since the last frame. Its rows count from the bottom, and it is never empty in a frame that is not.
    pub fn damage(&self) -> Rect {
        Some(self.damage.intersect(self.bounds())).filter(|damage| !damage.is_empty()).unwrap_or(self.bounds())
    }

    /// Where a part starts on the screen, whose rows count from the top.
    pub fn corner_of(&self, part: Rect) -> [i32; 2] {
        [part.min[0], self.size()[1].cast_signed() - part.max[1]]
    }

    /// What display servers take: BGRA pixels with the top row first.
    pub fn screen_layout(&self) -> PixelLayout {
        let [width, height] = self.size().map(|side| side as usize);
        PixelLayout { format: Format::BGRA8, row_pitch: width * 4, layer_pitch: width * 4 * height, top_down: true }
    }

    pub fn finish(&self) {
        with_context(|context| context.flush_for_window_system(true));
    }

    /// Writes the pixels of a part in the screen layout, but with rows that start `pitch` pixels apart.
    pub fn copy_part_to(&self, part: Rect, pixels: &mut [u32], pitch: usize) {
        self.read_part(
            part,
            bytemuck::cast_slice_mut(pixels),
            PixelLayout { row_pitch: 4 * pitch, ..self.screen_layout() },
        );
    }

    pub fn read(&self, bytes: &mut [u8], layout: PixelLayout) {
        self.read_part(Rect::EVERYTHING, bytes, layout);
    }

    fn read_part(&self, part: Rect, bytes: &mut [u8], layout: PixelLayout) {
        if with_context(|context| self.drawable.read_front(Some(context), part, bytes, layout)).is_none() {
            self.drawable.read_front(None, part, bytes, layout);
        }
    }

    pub fn write(&self, bytes: &[u8], layout: PixelLayout) -> Option<()> {
        let written = self.drawable.write_front(None, bytes, layout);
        written.inspect_err(|_| super::log(format_args!("there is no memory to load a surface's contents"))).ok()
    }
}
