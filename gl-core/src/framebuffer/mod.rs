//! Framebuffers (GL 4.6 §9, §17.4 and §18.3).

mod attach;
mod blit;
mod clear;
mod drawable;
mod flip;
mod invalidate;
mod parameters;
mod planes;
mod query;
mod renderbuffer;
mod selection;

use std::sync::Arc;

pub(crate) use self::blit::copy_surface;
pub use self::drawable::{Drawable, DrawableConfig, Window};
use self::parameters::Defaults;
pub(crate) use self::planes::Planes;
use self::planes::Target;
pub(crate) use self::renderbuffer::Renderbuffer;
pub(crate) use self::selection::{ColorBuffer, DrawBuffers};
use crate::abi::{In, Out, Subject};
use crate::context::object::{self, Handle, Object, Objects};
use crate::gl::{self, GLenum};
use crate::limits::MAX_COLOR_ATTACHMENTS;
use crate::texture::TextureHandle;
use crate::{Context, Dirty, GlResult};

/// The places of the attachments that follow the colours.
const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
const STENCIL: usize = DEPTH + 1;

gl_enum! {
    pub enum FramebufferTarget { Both = FRAMEBUFFER, Draw = DRAW_FRAMEBUFFER, Read = READ_FRAMEBUFFER }
}

#[derive(Clone, Debug)]
enum Attachment {
    Renderbuffer(Handle<Renderbuffer>),
    Texture {
        texture: TextureHandle,
        level: usize,
        /// A layer, slice or cube face. `None` attaches them all.
        layer: Option<u32>,
        /// How many layers from that one on are views (`OVR_multiview`), or zero.
        views: u32,
    },
}

#[derive(Debug)]
pub(crate) struct Framebuffer {
    attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: DrawBuffers,
    pub read_buffer: ColorBuffer,
    defaults: Defaults,
    is_flipped: bool,
}

#[derive(Debug)]
pub(crate) struct State {
    objects: Arc<Objects<Framebuffer>>,
    /// The default framebuffer, whose images are the drawables'.
    window: Handle<Framebuffer>,
    pub draw: Handle<Framebuffer>,
    pub read: Handle<Framebuffer>,
    pub renderbuffer: Option<Handle<Renderbuffer>>,
    /// What the renderer was last told to draw to.
    pub target: Target,
    /// The draw drawable's generation when it was last looked at.
    pub generation: u64,
}

impl Framebuffer {
    fn new(color: GLenum) -> Self {
        let color = ColorBuffer(color);
        Self {
            attachments: Default::default(),
            draw_buffers: color.alone(),
            read_buffer: color,
            defaults: Defaults::default(),
            is_flipped: false,
        }
    }
}

impl State {
    pub fn new(objects: Arc<Objects<Framebuffer>>) -> Self {
        let window = Object::new(0, Framebuffer::new(gl::NONE));
        Self {
            objects,
            draw: Arc::clone(&window),
            read: Arc::clone(&window),
            window,
            renderbuffer: None,
            target: Target::default(),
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

    fn at(&self, target: FramebufferTarget) -> &Handle<Framebuffer> {
        if target == FramebufferTarget::Read { &self.read } else { &self.draw }
    }

    /// Chooses the buffers of the first drawable that the context gets.
    pub fn start_with(&mut self, drawable: &DrawableConfig) {
        *self.window.lock() = Framebuffer::new(if drawable.double_buffered { gl::BACK } else { gl::FRONT });
    }
}

fn new_object(name: u32) -> Handle<Framebuffer> {
    Object::new(name, Framebuffer::new(gl::COLOR_ATTACHMENT0))
}

impl Context {
    /// The framebuffer that a command works on. `Subject::Bound` is the one at `bound`.
    fn subject_framebuffer(&self, subject: Subject, bound: FramebufferTarget) -> GlResult<Handle<Framebuffer>> {
        let state = &self.framebuffers;
        match subject {
            Subject::Target(target) => Ok(Arc::clone(state.at(FramebufferTarget::parse(target, "target")?))),
            Subject::AnyName(name) => self.framebuffer_to_bind(name),
            Subject::Name(name) => {
                state.find(name).ok_or_else(|| gl_error!(InvalidOperation, "{name} is not the name of a framebuffer"))
            }
            _ => Ok(Arc::clone(state.at(bound))),
        }
    }

    /// Runs `command` with the subject bound for drawing or for reading.
    fn with_framebuffer<R>(
        &mut self,
        subject: Subject,
        role: FramebufferTarget,
        command: impl FnOnce(&mut Self) -> GlResult<R>,
    ) -> GlResult<R> {
        let (framebuffer, bound) = (self.subject_framebuffer(subject, role)?, Arc::clone(self.framebuffers.at(role)));
        if Arc::ptr_eq(&framebuffer, &bound) {
            return command(self);
        }
        self.set_framebuffer(role, framebuffer);
        let result = command(self);
        self.set_framebuffer(role, bound);
        result
    }

    /// The framebuffer that a binding command names, made on first use.
    fn framebuffer_to_bind(&self, name: u32) -> GlResult<Handle<Framebuffer>> {
        if name == 0 {
            return Ok(Arc::clone(&self.framebuffers.window));
        }
        self.framebuffers.objects.lock().get_or_create(name, self.binds_any_name(), || new_object(name)).cloned()
    }

    fn set_framebuffer(&mut self, target: FramebufferTarget, framebuffer: Handle<Framebuffer>) {
        if target != FramebufferTarget::Draw {
            self.framebuffers.read = Arc::clone(&framebuffer);
        }
        let is_news = !Arc::ptr_eq(&self.framebuffers.draw, &framebuffer) || self.is_sharing();
        if target != FramebufferTarget::Read && is_news {
            self.framebuffers.draw = framebuffer;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
    }

    /// `glCreateFramebuffers`.
    pub fn create_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.framebuffers.objects.lock().create(count, names, |name| Some(new_object(name)))
    }

    /// `glGenFramebuffers`.
    pub fn gen_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.framebuffers.objects.lock().generate(count, names)
    }

    /// `glIsFramebuffer`.
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.framebuffers.objects.lock().get(name).is_some()
    }

    /// `glDeleteFramebuffers`.
    pub fn delete_framebuffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for framebuffer in object::delete(&self.framebuffers.objects, count, names)? {
            for target in [FramebufferTarget::Draw, FramebufferTarget::Read] {
                if Arc::ptr_eq(self.framebuffers.at(target), &framebuffer) {
                    self.set_framebuffer(target, Arc::clone(&self.framebuffers.window));
                }
            }
        }
        Ok(())
    }

    /// `glBindFramebuffer{,EXT}`.
    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        self.set_framebuffer(target, self.framebuffer_to_bind(name)?);
        Ok(())
    }
}
