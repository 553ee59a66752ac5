//! A context's bindings and settings. Other layers read them freely, and change them only through the setters here,
//! which mark what the next draw must look at again.

#[macro_use]
mod setter;

pub(crate) mod buffer;
pub(crate) mod changes;
pub(crate) mod debug;
pub(crate) mod draw;
pub(crate) mod es;
pub(crate) mod feedback;
pub(crate) mod framebuffer;
pub(crate) mod legacy;
pub(crate) mod pipeline;
pub(crate) mod pixel;
pub(crate) mod program;
pub(crate) mod query;
pub(crate) mod shading;
pub(crate) mod texture;
pub(crate) mod vertex_array;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::caps::overrides::{self, Profile};
use crate::caps::{Api, Caps};
use crate::objects::dirty::Dirty;
use crate::objects::framebuffer::drawable::Drawable;
use crate::objects::shared::SharedObjects;
use crate::state::buffer::bindings::BufferBindings;
use crate::state::debug::DebugOutput;
use crate::state::feedback::FeedbackObjects;
use crate::state::framebuffer::FramebufferBindings;
use crate::state::legacy::FixedFunction;
use crate::state::legacy::assembly::AssemblyUnits;
use crate::state::legacy::pixels::Raster;
use crate::state::pipeline::groups::PipelineSettings;
use crate::state::pipeline::saved::SavedClientAttributes;
use crate::state::pixel::maps::Maps;
use crate::state::pixel::store::PixelStore;
use crate::state::pixel::transfer::Transfer;
use crate::state::program::usage::ProgramsInUse;
use crate::state::query::objects::Queries;
use crate::state::texture::units::TextureUnits;
use crate::state::vertex_array::VertexArrays;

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
    pub fn overridden(self) -> Self {
        match overrides::get().profile(self.api) {
            Some(Profile::ForwardCompatible) => Self { api: Api::Core, forward_compatible: true, ..self },
            Some(Profile::Compatibility) => Self { api: Api::Compatibility, forward_compatible: false, ..self },
            None => self,
        }
    }
}

/// Declares the state, with a getter for each field. Other layers can read all of it, and change it only by its
/// setters.
macro_rules! readable {
    ($(#[$meta:meta])* struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $ty:ty,)* }) => {
        $(#[$meta])*
        pub(crate) struct $name { $($field: $ty,)* }

        impl $name {$(
            $(#[$field_meta])*
            #[inline(always)]
            #[allow(dead_code, reason = "only the state itself reads some fields")]
            pub fn $field(&self) -> &$ty {
                &self.$field
            }
        )*}
    };
}

readable! {
    /// The bindings and settings of one context.
    struct GlState {
        config: ContextConfig,
        caps: Caps,
        shared: Arc<SharedObjects>,
        /// What has changed since the last draw.
        dirty: Dirty,
        outside: Outside,
        debug: DebugOutput,
        draw_drawable: Option<Arc<Drawable>>,
        read_drawable: Option<Arc<Drawable>>,
        pipeline: PipelineSettings,
        /// The unit that `glActiveTexture` chose, counted from zero.
        active_texture: usize,
        pack: PixelStore,
        unpack: PixelStore,
        transfer: Transfer,
        pixel_maps: Maps,
        raster: Raster,
        client_stack: Vec<SavedClientAttributes>,
        buffers: BufferBindings,
        arrays: VertexArrays,
        textures: TextureUnits,
        framebuffers: FramebufferBindings,
        queries: Queries,
        feedback: FeedbackObjects,
        program: ProgramsInUse,
        assembly: AssemblyUnits,
        legacy: FixedFunction,
    }
}

/// What the context has seen of the window system and of other contexts.
#[derive(Default)]
pub(crate) struct Outside {
    /// The share group's count of flushes that this context has caught up with.
    seen_flushes: u64,
    has_had_drawable: bool,
}

impl GlState {
    pub fn new(config: ContextConfig, caps: Caps, shared: Arc<SharedObjects>) -> Self {
        shared.contexts.fetch_add(1, Ordering::Relaxed);
        let shares_framebuffers = config.api == Api::Compatibility;
        let framebuffers = if shares_framebuffers { Arc::clone(&shared.framebuffers) } else { Arc::default() };
        let mut state = Self {
            config,
            caps,
            shared,
            dirty: Dirty::all(),
            debug: DebugOutput::new(config.debug),
            framebuffers: FramebufferBindings::new(framebuffers),
            draw_drawable: None,
            read_drawable: None,
            active_texture: 0,
            outside: Default::default(),
            pipeline: Default::default(),
            pack: Default::default(),
            unpack: Default::default(),
            transfer: Default::default(),
            pixel_maps: Default::default(),
            raster: Default::default(),
            client_stack: Default::default(),
            buffers: Default::default(),
            arrays: Default::default(),
            textures: Default::default(),
            queries: Default::default(),
            feedback: Default::default(),
            program: Default::default(),
            assembly: Default::default(),
            legacy: Default::default(),
        };
        if state.is_es() {
            state.start_as_es();
        }
        state
    }

    /// For the draw layer, where taking up one change uncovers another.
    #[inline]
    pub fn invalidate(&mut self, changes: Dirty) {
        self.dirty |= changes;
    }

    /// No draw depends on it.
    #[inline]
    pub fn debug_mut(&mut self) -> &mut DebugOutput {
        &mut self.debug
    }
}

impl GlState {
    /// Lets other contexts see this one's changes.
    pub(crate) fn publish_changes(&mut self) {
        if self.is_sharing() && self.shared.flushes.fetch_add(1, Ordering::AcqRel) == self.outside.seen_flushes {
            self.outside.seen_flushes += 1;
        }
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
        if std::mem::replace(&mut self.outside.seen_flushes, flushes) != flushes {
            self.dirty = Dirty::all();
        }
    }

    pub(crate) fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        if let Some(drawable) = draw.as_ref().filter(|_| !self.outside.has_had_drawable) {
            let [width, height] = drawable.size().map(u32::cast_signed);
            self.pipeline.viewport.rects.fill([0.0, 0.0, width as f32, height as f32]);
            self.pipeline.scissor.rects.fill([0, 0, width, height]);
            self.framebuffers.start_with(drawable.config());
            self.outside.has_had_drawable = true;
        }
        (self.draw_drawable, self.read_drawable) = (draw, read);
        self.dirty = Dirty::all();
    }
}
