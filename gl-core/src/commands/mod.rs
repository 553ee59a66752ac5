//! The commands, with a folder for each chapter of the specification. A command checks, and then applies.

pub(crate) mod buffer;
pub(crate) mod check;
pub(crate) mod debug;
pub(crate) mod dispatch;
pub(crate) mod draw;
pub(crate) mod es;
pub(crate) mod feedback;
pub(crate) mod framebuffer;
pub(crate) mod get;
pub(crate) mod host;
pub(crate) mod legacy;
pub(crate) mod pipeline;
pub(crate) mod pixel;
pub(crate) mod program;
pub(crate) mod query;
pub(crate) mod reset;
pub(crate) mod texture;
pub(crate) mod vertex_array;

use std::sync::Arc;

use rasterizer::Fence;
use rustc_hash::FxHashMap;

use crate::caps::Caps;
use crate::commands::host::Host;
use crate::commands::legacy::feedback::SelectionAndFeedback;
use crate::commands::legacy::list::{ListTable, Lists};
use crate::commands::legacy::pixels::atlas::BitmapAtlas;
use crate::commands::program::cache::CachedLink;
use crate::draw::Backend;
use crate::draw::immediate::batch::VertexBatch;
use crate::draw::shading::cache::VariantCache;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::drawable::Drawable;
use crate::objects::shared::SharedObjects;
use crate::objects::texture::object::ImageDefinition;
use crate::objects::texture::target::TextureTarget;
use crate::state::legacy::immediate::Words;
use crate::state::{ContextConfig, GlState};
use crate::{ErrorCode, GlError, GlResult, settings};

/// What the contexts of one group have in common.
#[derive(Default)]
pub struct ShareGroup {
    objects: Arc<SharedObjects>,
    variants: Arc<VariantCache>,
    lists: ListTable,
}

/// A rendering context. Its fields are private to the commands.
pub struct Context {
    state: GlState,
    backend: Backend,
    share_group: Arc<ShareGroup>,
    host: Host,
    cached_link: Option<Box<CachedLink>>,
    error: Option<ErrorCode>,
    /// What `glGetGraphicsResetStatus` gives next, once the share group is lost.
    reset_status: GLenum,
    has_had_fault: bool,
    proxies: FxHashMap<(TextureTarget, usize), ImageDefinition>,
    batch: VertexBatch,
    /// Materials that were set inside the open primitive, and that a vertex shader will see only after it.
    deferred_materials: Vec<(u8, Words)>,
    lists: Lists,
    selection: SelectionAndFeedback,
    bitmaps: BitmapAtlas,
}

impl Context {
    /// `None` if the version is not offered.
    pub fn new(config: ContextConfig, share_group: Option<Arc<ShareGroup>>, host: Host) -> Option<Box<Self>> {
        let config = Some(config.overridden()).filter(|config| config.version <= config.api.version())?;
        // The back end takes its thread count and SIMD level from here, before any work.
        settings::get();
        let (share_group, caps) = (share_group.unwrap_or_default(), Caps::new(config.api, |service| host.has(service)));
        Some(Box::new(Self {
            state: GlState::new(config, caps, Arc::clone(&share_group.objects)),
            backend: Backend::new(Arc::clone(&share_group.variants)),
            share_group,
            host,
            cached_link: None,
            error: None,
            reset_status: gl::INNOCENT_CONTEXT_RESET,
            has_had_fault: false,
            proxies: Default::default(),
            batch: Default::default(),
            deferred_materials: Default::default(),
            lists: Default::default(),
            selection: Default::default(),
            bitmaps: Default::default(),
        }))
    }

    pub fn share_group(&self) -> Arc<ShareGroup> {
        Arc::clone(&self.share_group)
    }

    /// Queues all recorded work, and lets other contexts see this one's changes.
    fn submit_work(&mut self) -> Fence {
        let fence = self.backend.renderer.flush();
        self.state.debug_mut().notice_refused_native_code();
        self.state.publish_changes();
        fence
    }

    /// Sets the default framebuffer, as the context becomes current or stops being so.
    pub fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        self.state.set_drawables(draw, read);
    }

    /// Keeps the first error for `glGetError`, and reports every one to the debug output.
    #[cold]
    pub fn record_error(&mut self, command: &str, error: GlError) {
        if !self.state.config().no_error || matches!(error.code(), ErrorCode::OutOfMemory | ErrorCode::ContextLost) {
            self.error.get_or_insert(error.code());
        }
        self.check_error(command, &error);
        self.state.debug_mut().report_error(command, &error);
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
        self.backend.renderer.finish("glFinish");
        self.submit_work();
        self.notice_fault();
        Ok(())
    }
}
