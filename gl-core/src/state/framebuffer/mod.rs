//! Framebuffer bindings (GL 4.6 §9.2).

pub(crate) mod planes;

use std::sync::Arc;

use self::planes::DrawTarget;
use super::GlState;
use crate::abi::In;
use crate::objects::dirty::Dirty;
use crate::objects::framebuffer::drawable::DrawableConfig;
use crate::objects::framebuffer::{Attachment, ColorBuffer, DrawBuffers, Framebuffer, Renderbuffer};
use crate::objects::object::{self, Handle, Object, Objects};
use crate::objects::texture::object::TextureHandle;
use crate::{GlResult, gl};

gl_enum! {
    pub enum FramebufferTarget { Both = FRAMEBUFFER, Draw = DRAW_FRAMEBUFFER, Read = READ_FRAMEBUFFER }
}

#[derive(Debug)]
pub(crate) struct FramebufferBindings {
    pub objects: Arc<Objects<Framebuffer>>,
    /// The default framebuffer, whose images are the drawables'.
    pub window: Handle<Framebuffer>,
    pub draw: Handle<Framebuffer>,
    pub read: Handle<Framebuffer>,
    pub renderbuffer: Option<Handle<Renderbuffer>>,
    /// What the renderer was last told to draw to.
    pub target: DrawTarget,
    /// The draw drawable's generation when it was last looked at.
    pub generation: u64,
}

impl FramebufferBindings {
    pub fn new(objects: Arc<Objects<Framebuffer>>) -> Self {
        let window = Object::new(0, Framebuffer::new(gl::NONE));
        Self {
            objects,
            draw: Arc::clone(&window),
            read: Arc::clone(&window),
            window,
            renderbuffer: None,
            target: DrawTarget::default(),
            generation: 0,
        }
    }

    pub fn find(&self, name: u32) -> Option<Handle<Framebuffer>> {
        if name == 0 { Some(Arc::clone(&self.window)) } else { self.objects.lock().get(name).cloned() }
    }

    pub fn draw_buffers(&self) -> DrawBuffers {
        self.draw.lock().draw_buffers
    }

    pub fn read_buffer(&self) -> ColorBuffer {
        self.read.lock().read_buffer
    }

    pub fn at(&self, target: FramebufferTarget) -> &Handle<Framebuffer> {
        if target == FramebufferTarget::Read { &self.read } else { &self.draw }
    }

    /// Chooses the buffers of the first drawable that the context gets.
    pub fn start_with(&mut self, drawable: &DrawableConfig) {
        *self.window.lock() = Framebuffer::new(if drawable.double_buffered { gl::BACK } else { gl::FRONT });
    }
}

impl GlState {
    /// GL 4.6 §5.1.2: a deleted image leaves the bound framebuffers, and stays in the others.
    fn detach(&mut self, is_deleted: impl Fn(&Attachment) -> bool) {
        let mut has_changed = false;
        for framebuffer in [&self.framebuffers.draw, &self.framebuffers.read] {
            for attachment in &mut framebuffer.lock().attachments {
                has_changed |= attachment.take_if(|attachment| is_deleted(attachment)).is_some();
            }
        }
        if has_changed {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
    }

    pub(super) fn detach_texture(&mut self, deleted: &TextureHandle) {
        self.detach(
            |attachment| matches!(attachment, Attachment::Texture { texture, .. } if Arc::ptr_eq(texture, deleted)),
        );
    }

    pub(crate) fn set_framebuffer(&mut self, target: FramebufferTarget, framebuffer: Handle<Framebuffer>) {
        if target != FramebufferTarget::Draw {
            self.framebuffers.read = Arc::clone(&framebuffer);
        }
        let is_news = !Arc::ptr_eq(&self.framebuffers.draw, &framebuffer) || self.is_sharing();
        if target != FramebufferTarget::Read && is_news {
            self.framebuffers.draw = framebuffer;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
    }

    /// The renderbuffer that a binding command names, made on first use.
    pub(crate) fn renderbuffer_to_bind(&self, name: u32) -> GlResult<Option<Handle<Renderbuffer>>> {
        let (mut renderbuffers, make) =
            (self.shared.renderbuffers.lock(), || Object::new(name, Renderbuffer::default()));
        (name != 0).then(|| renderbuffers.get_or_create(name, self.binds_any_name(), make).cloned()).transpose()
    }

    #[inline]
    pub(crate) fn delete_renderbuffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for deleted in object::delete(&self.shared.renderbuffers, count, names)? {
            object::unbind(&mut self.framebuffers.renderbuffer, &deleted);
            self.detach(|attachment| matches!(attachment, Attachment::Renderbuffer(attached) if Arc::ptr_eq(attached, &deleted)));
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn bind_renderbuffer(&mut self, name: u32) -> GlResult {
        self.framebuffers.renderbuffer = self.renderbuffer_to_bind(name)?;
        Ok(())
    }
}
