//! What calls to the window system do to the current context.

use crate::GlResult;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::pipeline::fragment::ColorClamp;

impl Context {
    fn run_for_window_system(&mut self, action: &str, body: impl FnOnce(&mut Self) -> GlResult) {
        self.flush_vertices();
        if let Err(error) = body(self) {
            self.record_error(action, error);
        }
    }

    /// The flush, or with `wait` the finish, that a call to the window system implies.
    pub fn flush_for_window_system(&mut self, wait: bool) {
        self.run_for_window_system("a flush by the window system", if wait { Self::finish } else { Self::flush });
    }

    /// Called as the context stops being current. Says whether it flushed, which `KHR_context_flush_control` can
    /// forbid.
    pub fn release_for_window_system(&mut self) -> bool {
        let flushes = self.state.config().flush_on_release;
        self.run_for_window_system("releasing the context", |context| if flushes { context.flush() } else { Ok(()) });
        flushes
    }

    /// Defines an image of the bound texture from a surface's BGRA pixels.
    pub fn define_texture_from_surface(
        &mut self,
        target: GLenum,
        level: i32,
        has_alpha: bool,
        size: [u32; 2],
        pixels: &[u8],
    ) {
        let format = if has_alpha { gl::RGBA8 } else { gl::RGB8 };
        self.run_for_window_system("binding a surface to a texture", |context| {
            context.define_from_bgra(target, level, format, size, pixels)
        });
    }

    /// Whether fragment colours are clamped even in a floating-point buffer.
    pub fn clamp_fragments_for_window_system(&mut self, clamps: bool) {
        let mode = if clamps { ColorClamp::On } else { ColorClamp::FixedOnly };
        self.run_for_window_system("OSMesaColorClamp", |context| context.clamp_color(gl::CLAMP_FRAGMENT_COLOR, mode));
    }
}
