//! A default framebuffer, tied to the screen that shows it.

use std::sync::{Arc, Weak};
use std::time::Instant;

use gl_core::{Drawable, DrawableConfig, Rect};
use parking_lot::{Mutex, MutexGuard};
use work_queue::stats::Call;

use super::config::MAX_SIDE;
use super::current;
use super::screen::{Frame, Screen};
use crate::capture::{self, Sequence};
use crate::dispatch::with_context;

struct Output {
    screen: Box<dyn Screen>,
    is_window: bool,
    /// The last few viewport sizes that proved not to be the window's.
    other_sizes: Vec<[u32; 2]>,
    swap_interval: u32,
    last_swap: Instant,
    /// There has been a swap since the buffers took their size.
    holds_a_frame: bool,
}

pub struct Surface {
    pub drawable: Arc<Drawable>,
    output: Option<Mutex<Output>>,
    presented: Sequence,
    this: Weak<Self>,
}

impl gl_core::Window for Surface {
    fn start_frame(&self) {
        // The lock is held while older work is flushed, and by another thread that is showing a frame.
        if let Some(mut output) = self.output.as_ref().and_then(Mutex::try_lock)
            && let Some(size) = output.screen.new_size()
        {
            self.resize_buffers(&mut output, size);
        }
    }
}

/// Each constructor gives nothing if the size is too large or memory runs out.
impl Surface {
    pub fn offscreen(config: impl Into<DrawableConfig>, size: [u32; 2]) -> Option<Arc<Self>> {
        Self::new(config.into(), Some(size).filter(|size| size.iter().all(|&side| side <= MAX_SIDE as u32))?, None)
    }

    pub fn window(config: impl Into<DrawableConfig>, size: [u32; 2], screen: Box<dyn Screen>) -> Option<Arc<Self>> {
        Self::new(config.into(), size, Some((screen, true)))
    }

    /// A surface of a fixed size, which starts with the screen's contents.
    pub fn pixmap(config: impl Into<DrawableConfig>, size: [u32; 2], screen: Box<dyn Screen>) -> Option<Arc<Self>> {
        Self::new(config.into(), size, Some((screen, false))).inspect(|surface| surface.reload())
    }

    fn new(config: DrawableConfig, size: [u32; 2], screen: Option<(Box<dyn Screen>, bool)>) -> Option<Arc<Self>> {
        let output = screen.map(|(screen, is_window)| {
            let (other_sizes, last_swap) = (Vec::new(), Instant::now());
            Mutex::new(Output { screen, is_window, other_sizes, swap_interval: 0, last_swap, holds_a_frame: false })
        });
        let drawable = Drawable::new(config, size).ok()?;
        Some(Arc::new_cyclic(|this| Self { drawable, output, presented: Sequence::default(), this: this.clone() }))
    }

    /// Shows later frames on another screen.
    pub fn replace_screen(&self, screen: Box<dyn Screen>) {
        if let Some(output) = &self.output {
            output.lock().screen = screen;
        }
    }

    fn window_output(&self) -> Option<MutexGuard<'_, Output>> {
        self.output.as_ref().map(Mutex::lock).filter(|output| output.is_window)
    }

    /// The size now, which the buffers of a window take on with the next frame.
    pub fn native_size(&self) -> [u32; 2] {
        self.window_output().and_then(|mut output| output.screen.size()).unwrap_or_else(|| self.drawable.size())
    }

    fn resize_buffers(&self, output: &mut Output, size: [u32; 2]) {
        if size != self.drawable.size() {
            output.other_sizes.clear();
            output.holds_a_frame = false;
            if self.drawable.resize(size).is_err() {
                super::log(format_args!("there is no memory for a window of {} by {}", size[0], size[1]));
            }
        }
    }

    fn resize(&self, output: &mut Output, size: [u32; 2]) {
        if size != self.drawable.size() {
            current::flush();
            self.resize_buffers(output, size);
        }
    }

    /// Takes on the window's size, and looks at it again as the next frame starts.
    fn follow(&self, output: &mut Output, size: [u32; 2]) {
        self.resize(output, size);
        if output.is_window {
            self.drawable.await_frame(self.this.clone());
        }
    }

    pub fn refresh_size(&self) {
        if let Some(mut output) = self.window_output()
            && let Some(size) = output.screen.size()
        {
            self.follow(&mut output, size);
        }
    }

    /// Asks a server only about sizes that are new, so that steady frames make no round trip.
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
        if output.screen.is_remote() {
            output.other_sizes.push(expected);
        }
    }

    pub fn swap_interval(&self) -> u32 {
        self.window_output().map_or(0, |output| output.swap_interval)
    }

    pub fn set_swap_interval(&self, interval: u32) {
        if let Some(mut output) = self.window_output() {
            output.swap_interval = interval;
        }
    }

    /// How many swaps ago the back buffer's contents were shown, or zero. A swap preserves the back buffer.
    pub fn buffer_age(&self) -> u32 {
        current::flush();
        // The answer must hold for the whole frame, so that starts here.
        self.drawable.await_frame(self.this.clone());
        self.drawable.start_frame();
        self.window_output().is_some_and(|output| output.holds_a_frame).into()
    }

    /// Nothing if the window is gone.
    pub fn swap(&self) -> Option<()> {
        self.swap_damaged(Rect::EVERYTHING)
    }

    /// The same, where the program has changed nothing outside `damage`.
    pub fn swap_damaged(&self, damage: Rect) -> Option<()> {
        let _call = Call::enter("SwapBuffers");
        current::flush();
        if !self.drawable.config().double_buffered && self.output.is_some() {
            self.show_front();
            return Some(());
        }
        // A frame with no drawing has the new size too.
        self.drawable.start_frame();
        let output = self.output.as_ref().map(Mutex::lock);
        self.drawable.swap();
        self.presented.present(&Frame::new(&self.drawable));
        let Some(mut output) = output else { return Some(()) };
        let output = &mut *output;
        if output.swap_interval > 0 {
            output.screen.wait_for_refresh(output.swap_interval, &mut output.last_swap);
        }
        let damage = if output.holds_a_frame { damage } else { Rect::EVERYTHING };
        let size = output.screen.show(&Frame::new(&self.drawable).damaged_within(damage))?;
        output.holds_a_frame = true;
        self.follow(output, size);
        Some(())
    }

    /// For a swap that has no effect, but marks the end of a frame.
    pub fn swap_unseen(&self) {
        if capture::is_on() && self.output.is_none() {
            self.swap();
        }
    }

    /// Makes the front buffer hold what is being drawn, and presents nothing.
    pub fn bring_to_front(&self) {
        current::flush();
        self.drawable.swap();
    }

    /// Shows a rectangle of the back buffer.
    pub fn show_part(&self, origin: [i32; 2], size: [i32; 2]) {
        current::flush();
        if with_context(|context| self.drawable.copy_to_front(Some(context), origin, size)).is_none() {
            self.drawable.copy_to_front(None, origin, size);
        }
        self.show_front();
    }

    /// Shows the front buffer, if it has been drawn to.
    pub fn show_front(&self) {
        let output = self.output.as_ref().filter(|_| self.drawable.take_front_damage());
        let Some(mut output) = output.map(Mutex::lock) else { return };
        let (_call, frame) = (Call::enter("showing the front buffer"), Frame::new(&self.drawable));
        self.presented.present(&frame);
        if let Some(size) = output.screen.show(&frame) {
            self.follow(&mut output, size);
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
        self.bring_to_front();
        screen.show(&Frame::new(&self.drawable)).map(drop)
    }

    /// Copies the front buffer into an image of the current context's bound texture. Nothing with no context.
    pub fn copy_to_texture(&self, target: u32, level: i32, has_alpha: bool, top_down: bool) -> Option<()> {
        current::flush();
        let frame = Frame::new(&self.drawable);
        let layout = gl_core::PixelLayout { top_down, ..frame.screen_layout() };
        let mut pixels = Vec::new();
        super::resize(&mut pixels, layout.layer_pitch)?;
        frame.read(&mut pixels, layout);
        with_context(|context| context.define_texture_from_surface(target, level, has_alpha, frame.size(), &pixels))
    }

    /// Takes a pixmap's contents into the front buffer.
    pub fn reload(&self) {
        self.show_front();
        if let Some(mut output) = self.output.as_ref().map(Mutex::lock).filter(|output| !output.is_window) {
            output.screen.load(&Frame::new(&self.drawable));
        }
    }
}
