//! A default framebuffer, and the place where its frames are shown.

use std::sync::Arc;

use gl_core::{Drawable, Format, PixelLayout};
use parking_lot::Mutex;

use super::config::{Config, MAX_SIDE};
use super::current;
use crate::dispatch::with_context;

/// A window or pixmap of some window system. Each method gives nothing once it is gone.
pub trait Screen: Send {
    fn size(&mut self) -> Option<[u32; 2]>;
    /// Shows the frame, and gives the screen's own size.
    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]>;
    /// BGRA pixels, top row first.
    fn contents(&mut self, size: [u32; 2]) -> Option<Vec<u32>>;
}

/// A front buffer that may still be being drawn.
pub struct Frame<'a>(&'a Drawable);

fn screen_layout([width, height]: [u32; 2]) -> PixelLayout {
    let row_pitch = width as usize * 4;
    PixelLayout { format: Format::BGRA8, row_pitch, layer_pitch: row_pitch * height as usize, top_down: true }
}

impl Frame<'_> {
    pub fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    pub fn finish(&self) {
        with_context(|context| context.flush_for_window_system(true));
    }

    /// Writes BGRA pixels, top row first.
    pub fn copy_to(&self, pixels: &mut [u32]) {
        let (bytes, layout) = (bytemuck::cast_slice_mut(pixels), screen_layout(self.size()));
        if with_context(|context| self.0.read_front(Some(context), bytes, layout)).is_none() {
            self.0.read_front(None, bytes, layout);
        }
    }
}

struct Output {
    screen: Box<dyn Screen>,
    is_window: bool,
    /// The last few viewport sizes that proved not to be the window's.
    other_sizes: Vec<[u32; 2]>,
}

pub struct Surface {
    pub drawable: Arc<Drawable>,
    output: Option<Mutex<Output>>,
}

impl Surface {
    /// Each constructor gives nothing if the size is too large or memory runs out.
    pub fn offscreen(config: Config, size: [u32; 2]) -> Option<Arc<Self>> {
        Self::new(config, Some(size).filter(|size| size.iter().all(|&side| side <= MAX_SIDE as u32))?, None)
    }

    pub fn window(config: Config, size: [u32; 2], screen: Box<dyn Screen>) -> Option<Arc<Self>> {
        Self::new(config, size, Some(Output { screen, is_window: true, other_sizes: Vec::new() }))
    }

    pub fn pixmap(config: Config, size: [u32; 2], screen: Box<dyn Screen>) -> Option<Arc<Self>> {
        let output = Output { screen, is_window: false, other_sizes: Vec::new() };
        Self::new(config, size, Some(output)).inspect(|surface| surface.reload())
    }

    fn new(config: Config, size: [u32; 2], output: Option<Output>) -> Option<Arc<Self>> {
        Some(Arc::new(Self { drawable: Drawable::new(config.into(), size).ok()?, output: output.map(Mutex::new) }))
    }

    fn window_output(&self) -> Option<parking_lot::MutexGuard<'_, Output>> {
        self.output.as_ref().map(Mutex::lock).filter(|output| output.is_window)
    }

    /// The size now, which the buffers of a window take on at the next swap.
    pub fn native_size(&self) -> [u32; 2] {
        self.window_output().and_then(|mut output| output.screen.size()).unwrap_or_else(|| self.drawable.size())
    }

    fn resize(&self, output: &mut Output, size: [u32; 2]) {
        if size != self.drawable.size() {
            current::flush();
            output.other_sizes.clear();
            if self.drawable.resize(size).is_err() {
                super::log(format_args!("there is no memory for a window of {} by {}", size[0], size[1]));
            }
        }
    }

    pub fn refresh_size(&self) {
        if let Some(mut output) = self.window_output()
            && let Some(size) = output.screen.size()
        {
            self.resize(&mut output, size);
        }
    }

    /// Asks the server only about sizes that are new, so that steady frames make no round trip.
    pub fn expect_size(&self, expected: [u32; 2]) {
        const REMEMBERED: usize = 64;
        let Some(mut output) = self.window_output() else { return };
        if expected == self.drawable.size() || output.other_sizes.contains(&expected) {
            return;
        }
        if let Some(size) = output.screen.size() {
            self.resize(&mut output, size);
        }
        if output.other_sizes.len() == REMEMBERED {
            output.other_sizes.remove(0);
        }
        output.other_sizes.push(expected);
    }

    /// Nothing if the window is gone.
    pub fn swap(&self) -> Option<()> {
        current::flush();
        if !self.drawable.config().double_buffered {
            self.show_front();
            return Some(());
        }
        let output = self.output.as_ref().map(Mutex::lock);
        self.drawable.swap();
        let Some(mut output) = output else { return Some(()) };
        let size = output.screen.show(&Frame(&self.drawable))?;
        self.resize(&mut output, size);
        Some(())
    }

    /// Shows the front buffer, if it has been drawn to.
    pub fn show_front(&self) {
        if let Some(mut output) = self.output.as_ref().filter(|_| self.drawable.take_front_damage()).map(Mutex::lock)
            && let Some(size) = output.screen.show(&Frame(&self.drawable))
        {
            self.resize(&mut output, size);
        }
    }

    /// Returns once the screen has taken the last frame.
    pub fn wait_for_screen(&self) {
        if let Some(output) = &self.output {
            output.lock().screen.size();
        }
    }

    /// Shows what is being drawn on another screen.
    pub fn copy_to(&self, screen: &mut dyn Screen) -> Option<()> {
        current::flush();
        self.drawable.swap();
        screen.show(&Frame(&self.drawable)).map(drop)
    }

    /// Takes a pixmap's contents into the front buffer.
    pub fn reload(&self) {
        self.show_front();
        let Some(mut output) = self.output.as_ref().map(Mutex::lock).filter(|output| !output.is_window) else { return };
        let size = self.drawable.size();
        if let Some(pixels) = output.screen.contents(size)
            && self.drawable.write_front(None, bytemuck::cast_slice(&pixels), screen_layout(size)).is_err()
        {
            super::log(format_args!("there is no memory to load a pixmap"));
        }
    }
}
