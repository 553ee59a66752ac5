//! A rendering context: its identity, its state and the objects that it shares.

mod dirty;
mod freeze;
mod host;
mod names;
pub(crate) mod object;
mod robustness;
mod shortage;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use parking_lot::Mutex;
use rasterizer::{Fence, Renderer};

pub(crate) use self::dirty::Dirty;
pub(crate) use self::freeze::{Freeze, FreezeHold};
pub use self::host::{BlobCache, FileMapper, Host, MappedFile};
pub(crate) use self::names::NameTable;
use self::object::Objects;
use crate::caps::overrides::{self, Profile};
use crate::caps::{Api, Caps};
use crate::gl::{self, GLenum};
use crate::{
    Drawable, ErrorCode, GlError, GlResult, assembly, buffer, debug, draw, feedback, framebuffer, legacy,
    memory_object, pixel, program, query, settings, shading, state, texture, vertex_array,
};

/// What a program asks of a new context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContextConfig {
    pub api: Api,
    /// The least version that will do, as major and minor.
    pub version: (u32, u32),
    pub forward_compatible: bool,
    pub debug: bool,
    pub robust_access: bool,
    /// The reset notification strategy is to lose the context.
    pub lose_context_on_reset: bool,
    /// The program promises to make no errors. They are caught all the same, and only running out of memory is told.
    pub no_error: bool,
    pub flush_on_release: bool,
}

impl ContextConfig {
    /// With the profile that the environment forces, if any.
    fn overridden(self) -> Self {
        match overrides::get().profile(self.api) {
            Some(Profile::ForwardCompatible) => Self { api: Api::Core, forward_compatible: true, ..self },
            Some(Profile::Compatibility) => Self { api: Api::Compatibility, forward_compatible: false, ..self },
            None => self,
        }
    }
}

/// The objects that contexts share. Each table has its own lock.
#[derive(Default)]
pub struct ShareGroup {
    pub(crate) buffers: Objects<buffer::Buffer>,
    pub(crate) textures: Objects<texture::Texture>,
    pub(crate) samplers: Objects<texture::SamplerState>,
    pub(crate) handles: Mutex<texture::HandleTable>,
    pub(crate) renderbuffers: Objects<framebuffer::Renderbuffer>,
    /// Only compatibility contexts share these, as `EXT_framebuffer_object` says. Its commands are aliases of the core's.
    framebuffers: Arc<Objects<framebuffer::Framebuffer>>,
    pub(crate) memory_objects: Objects<memory_object::MemoryObject>,
    pub(crate) has_imported_memory: AtomicBool,
    pub(crate) fences: Mutex<NameTable<Fence>>,
    pub(crate) labels: debug::Labels,
    is_lost: AtomicBool,
    /// Counts the flushes of contexts that share, after each of which the others look at their objects again.
    flushes: AtomicU64,
    /// How many contexts have ever belonged to it.
    contexts: AtomicU64,
    pub(crate) variants: shading::VariantCache,
    pub(crate) programs: program::Shared,
    pub(crate) assembly: assembly::Shared,
    pub(crate) legacy: legacy::Shared,
}

pub struct Context {
    pub(crate) config: ContextConfig,
    pub(crate) caps: Caps,
    pub(crate) shared: Arc<ShareGroup>,
    pub(crate) host: Host,
    pub(crate) renderer: Renderer,
    pub(crate) dirty: Dirty,
    /// The share group's count of flushes that this context has caught up with.
    seen_flushes: u64,
    error: Option<ErrorCode>,
    /// What `glGetGraphicsResetStatus` gives next, once the share group is lost.
    reset_status: GLenum,
    has_had_fault: bool,
    pub(crate) debug: debug::State,
    has_had_drawable: bool,
    pub(crate) draw_drawable: Option<Arc<Drawable>>,
    pub(crate) read_drawable: Option<Arc<Drawable>>,

    pub(crate) state: state::State,
    /// The unit that `glActiveTexture` chose, counted from zero.
    pub(crate) active_texture: usize,
    pub(crate) pack: pixel::PixelStore,
    pub(crate) unpack: pixel::PixelStore,
    pub(crate) transfer: pixel::Transfer,
    pub(crate) pixel_maps: pixel::Maps,
    pub(crate) raster: legacy::pixels::Raster,
    pub(crate) bitmaps: legacy::pixels::BitmapAtlas,
    pub(crate) client_stack: Vec<state::SavedClientAttributes>,
    pub(crate) buffers: buffer::Bindings,
    pub(crate) arrays: vertex_array::State,
    pub(crate) textures: texture::State,
    pub(crate) framebuffers: framebuffer::State,
    pub(crate) queries: query::State,
    pub(crate) feedback: feedback::State,
    pub(crate) validated: draw::Validated,
    pub(crate) stream: draw::Stream,

    pub(crate) program: program::State,
    pub(crate) assembly: assembly::State,
    pub(crate) legacy: legacy::State,
    pub(crate) shading: shading::State,
}

impl Context {
    /// `None` if the version is not offered.
    pub fn new(config: ContextConfig, shared: Option<Arc<ShareGroup>>, host: Host) -> Option<Box<Self>> {
        let config = Some(config.overridden()).filter(|config| config.version <= config.api.version())?;
        // The back end takes its thread count and SIMD level from here, before any work.
        settings::get();
        let shared = shared.unwrap_or_default();
        shared.contexts.fetch_add(1, Ordering::Relaxed);
        let shares_framebuffers = config.api == Api::Compatibility;
        let framebuffers = if shares_framebuffers { Arc::clone(&shared.framebuffers) } else { Arc::default() };
        let mut context = Box::new(Self {
            config,
            caps: Caps::new(config.api, |service| host.has(service)),
            shared,
            host,
            renderer: Renderer::default(),
            dirty: Dirty::all(),
            seen_flushes: 0,
            error: None,
            has_had_fault: false,
            reset_status: gl::INNOCENT_CONTEXT_RESET,
            debug: debug::State::new(config.debug),
            has_had_drawable: false,
            draw_drawable: None,
            read_drawable: None,
            state: Default::default(),
            active_texture: 0,
            pack: Default::default(),
            unpack: Default::default(),
            transfer: Default::default(),
            pixel_maps: Default::default(),
            raster: Default::default(),
            bitmaps: Default::default(),
            client_stack: Default::default(),
            buffers: Default::default(),
            arrays: Default::default(),
            textures: Default::default(),
            framebuffers: framebuffer::State::new(framebuffers),
            queries: Default::default(),
            feedback: Default::default(),
            validated: Default::default(),
            stream: Default::default(),
            program: Default::default(),
            assembly: Default::default(),
            legacy: Default::default(),
            shading: Default::default(),
        });
        if context.is_es() {
            context.start_as_es();
        }
        Some(context)
    }

    pub fn share_group(&self) -> Arc<ShareGroup> {
        Arc::clone(&self.shared)
    }

    #[inline]
    pub(crate) fn has_fixed_function(&self) -> bool {
        matches!(self.caps.api, Api::Compatibility | Api::Es1)
    }

    /// Only the core profile insists that a name is generated before it is bound.
    pub(crate) fn binds_any_name(&self) -> bool {
        self.caps.api != Api::Core
    }

    /// Whether another context may use this one's objects.
    pub(crate) fn is_sharing(&self) -> bool {
        self.shared.contexts.load(Ordering::Relaxed) > 1
    }

    /// Marks what the window system and other contexts have changed.
    #[inline]
    pub(crate) fn notice_outside_changes(&mut self) {
        if self.draw_drawable.as_ref().is_some_and(|drawable| drawable.generation() != self.framebuffers.generation) {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        let flushes = self.shared.flushes.load(Ordering::Acquire);
        if std::mem::replace(&mut self.seen_flushes, flushes) != flushes {
            self.dirty = Dirty::all();
        }
    }

    /// Queues all recorded work, and lets other contexts see this one's changes.
    pub(crate) fn submit_work(&mut self) -> Fence {
        let fence = self.renderer.flush();
        self.debug.notice_refused_native_code();
        if self.is_sharing() && self.shared.flushes.fetch_add(1, Ordering::AcqRel) == self.seen_flushes {
            self.seen_flushes += 1;
        }
        fence
    }

    /// Sets the default framebuffer, as the context becomes current or stops being so.
    pub fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        if let Some(drawable) = draw.as_ref().filter(|_| !self.has_had_drawable) {
            let [width, height] = drawable.size().map(u32::cast_signed);
            self.state.viewport.rects.fill([0.0, 0.0, width as f32, height as f32]);
            self.state.scissor.rects.fill([0, 0, width, height]);
            self.framebuffers.start_with(drawable.config());
            self.has_had_drawable = true;
        }
        (self.draw_drawable, self.read_drawable) = (draw, read);
        self.dirty = Dirty::all();
    }

    /// Keeps the first error for `glGetError`, and reports every one to the debug output.
    #[cold]
    pub fn record_error(&mut self, command: &str, error: GlError) {
        if !self.config.no_error || matches!(error.code(), ErrorCode::OutOfMemory | ErrorCode::ContextLost) {
            self.error.get_or_insert(error.code());
        }
        self.debug.report_error(command, &error);
    }

    /// `glGetError`.
    pub fn get_error(&mut self) -> GlResult<GLenum> {
        Ok(self.error.take().map_or(gl::NO_ERROR, |code| code as GLenum))
    }

    /// `glFlush`.
    pub fn flush(&mut self) -> GlResult {
        self.submit_work();
        self.notice_fault();
        Ok(())
    }

    /// `glFinish`.
    pub fn finish(&mut self) -> GlResult {
        self.renderer.finish("glFinish");
        self.submit_work();
        self.notice_fault();
        Ok(())
    }
}
