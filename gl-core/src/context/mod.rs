//! A rendering context: its identity, its state and the objects that it shares.

mod dirty;
mod names;

use std::sync::Arc;

use rasterizer::Renderer;

pub(crate) use self::dirty::Dirty;
pub(crate) use self::names::NameTable;
use crate::gl::{self, GLenum};
use crate::{Drawable, ErrorCode, GlError, GlResult, assembly, legacy, pixel, program, settings, shading, state};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Api {
    #[default]
    Compatibility,
    Core,
    Es,
}

/// What a program asks of a new context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContextConfig {
    pub api: Api,
    /// The least version that will do, as major and minor.
    pub version: (u32, u32),
    pub forward_compatible: bool,
    pub debug: bool,
    pub robust_access: bool,
}

impl Api {
    /// The version that contexts of this API report, if there are any.
    pub fn version(self) -> Option<(u32, u32)> {
        (self == Self::Compatibility).then_some((2, 1))
    }
}

/// The objects that contexts share. Each table has its own lock.
#[derive(Default)]
pub struct ShareGroup {
    pub(crate) programs: program::Shared,
    pub(crate) assembly: assembly::Shared,
    pub(crate) legacy: legacy::Shared,
}

pub struct Context {
    /// Its version is the one that the context reports.
    pub(crate) config: ContextConfig,
    pub(crate) shared: Arc<ShareGroup>,
    pub(crate) renderer: Renderer,
    pub(crate) dirty: Dirty,
    error: Option<ErrorCode>,
    pub(crate) draw_drawable: Option<Arc<Drawable>>,
    pub(crate) read_drawable: Option<Arc<Drawable>>,

    pub(crate) state: state::State,
    /// The unit that `glActiveTexture` chose, counted from zero.
    pub(crate) active_texture: usize,
    pub(crate) pack: pixel::PixelStore,
    pub(crate) unpack: pixel::PixelStore,

    pub(crate) program: program::State,
    pub(crate) assembly: assembly::State,
    pub(crate) legacy: legacy::State,
    pub(crate) shading: shading::State,
}

impl Context {
    /// `None` if the API or the version is not offered.
    pub fn new(config: ContextConfig, shared: Option<Arc<ShareGroup>>) -> Option<Box<Self>> {
        let version = config.api.version().filter(|&version| version >= config.version)?;
        // The back end takes its thread count and SIMD level from here, before any work.
        settings::get();
        Some(Box::new(Self {
            config: ContextConfig { version, ..config },
            shared: shared.unwrap_or_default(),
            renderer: Renderer::default(),
            dirty: Dirty::all(),
            error: None,
            draw_drawable: None,
            read_drawable: None,
            state: Default::default(),
            active_texture: 0,
            pack: Default::default(),
            unpack: Default::default(),
            program: Default::default(),
            assembly: Default::default(),
            legacy: Default::default(),
            shading: Default::default(),
        }))
    }

    pub fn config(&self) -> ContextConfig {
        self.config
    }

    pub fn share_group(&self) -> Arc<ShareGroup> {
        Arc::clone(&self.shared)
    }

    #[inline]
    pub fn is_compatibility(&self) -> bool {
        self.config.api == Api::Compatibility
    }

    /// Sets the default framebuffer, as the context becomes current or stops being so. Flush first.
    pub fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        (self.draw_drawable, self.read_drawable) = (draw, read);
        self.dirty = Dirty::all();
    }

    /// Keeps the first error for `glGetError`, and reports every one to the debug output.
    #[cold]
    pub fn record_error(&mut self, command: &str, error: GlError) {
        self.error.get_or_insert(error.code());
        if settings::get().log_errors {
            settings::log(format_args!("{:?} in {command}: {}", error.code(), error.reason()));
        }
    }

    /// `glGetError`.
    pub fn get_error(&mut self) -> GlResult<GLenum> {
        Ok(self.error.take().map_or(gl::NO_ERROR, |code| code as GLenum))
    }

    /// `glFlush`.
    pub fn flush(&mut self) -> GlResult {
        self.renderer.flush();
        self.check_fault()
    }

    /// `glFinish`.
    pub fn finish(&mut self) -> GlResult {
        self.renderer.flush().wait();
        self.check_fault()
    }

    fn check_fault(&mut self) -> GlResult {
        ensure!(!self.renderer.take_fault(), OutOfMemory, "queued work failed inside the driver");
        Ok(())
    }
}
