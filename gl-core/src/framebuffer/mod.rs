//! Framebuffers (GL 4.6 §9, §17.4 and §18.3).

mod attach;
mod blit;
mod clear;
mod drawable;
mod invalidate;
mod parameters;
mod planes;
mod query;
mod renderbuffer;
mod selection;

pub(crate) use self::blit::copy_surface;
pub use self::drawable::{Drawable, DrawableConfig};
use self::parameters::Defaults;
pub(crate) use self::planes::Planes;
use self::planes::Target;
pub(crate) use self::renderbuffer::Renderbuffer;
pub(crate) use self::selection::{ColorBuffer, DrawBuffers};
use crate::abi::{In, Out, Subject};
use crate::context::object::{self, Handle};
use crate::gl::{self, GLenum};
use crate::limits::MAX_COLOR_ATTACHMENTS;
use crate::texture::TextureHandle;
use crate::{Context, Dirty, GlResult, NameTable};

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
    },
}

#[derive(Debug)]
pub(crate) struct Framebuffer {
    attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: DrawBuffers,
    pub read_buffer: ColorBuffer,
    defaults: Defaults,
}

#[derive(Debug)]
pub(crate) struct State {
    objects: NameTable<Framebuffer>,
    /// The default framebuffer, whose images are the drawables'.
    window: Framebuffer,
    pub draw_name: u32,
    pub read_name: u32,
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
        }
    }
}

impl Default for State {
    fn default() -> Self {
        Self {
            objects: NameTable::default(),
            window: Framebuffer::new(gl::NONE),
            draw_name: 0,
            read_name: 0,
            renderbuffer: None,
            target: Target::default(),
            generation: 0,
        }
    }
}

impl State {
    pub fn get_mut(&mut self, name: u32) -> Option<&mut Framebuffer> {
        if name == 0 { Some(&mut self.window) } else { self.objects.get_mut(name) }
    }

    /// One that is bound, and so exists.
    fn bound(&self, name: u32) -> &Framebuffer {
        self.objects.get(name).unwrap_or(&self.window)
    }

    fn bound_mut(&mut self, name: u32) -> &mut Framebuffer {
        self.objects.get_mut(name).unwrap_or(&mut self.window)
    }

    pub fn draw(&self) -> &Framebuffer {
        self.bound(self.draw_name)
    }

    pub fn read(&self) -> &Framebuffer {
        self.bound(self.read_name)
    }

    fn name_at(&self, target: FramebufferTarget) -> u32 {
        if target == FramebufferTarget::Read { self.read_name } else { self.draw_name }
    }

    /// Chooses the buffers of the first drawable that the context gets.
    pub fn start_with(&mut self, drawable: &DrawableConfig) {
        self.window = Framebuffer::new(if drawable.double_buffered { gl::BACK } else { gl::FRONT });
    }
}

impl Context {
    /// The name of the framebuffer that a command works on. `Subject::Bound` is the one at `bound`.
    fn subject_framebuffer(&mut self, subject: Subject, bound: FramebufferTarget) -> GlResult<u32> {
        match subject {
            Subject::Target(target) => Ok(self.framebuffers.name_at(FramebufferTarget::parse(target, "target")?)),
            Subject::AnyName(name) if name != 0 => self.make_framebuffer(name),
            Subject::Name(name) | Subject::AnyName(name) => {
                ensure!(
                    name == 0 || self.is_framebuffer(name),
                    InvalidOperation,
                    "{name} is not the name of a framebuffer"
                );
                Ok(name)
            }
            _ => Ok(self.framebuffers.name_at(bound)),
        }
    }

    /// Runs `command` with the subject bound for drawing or for reading.
    fn with_framebuffer<R>(
        &mut self,
        subject: Subject,
        role: FramebufferTarget,
        command: impl FnOnce(&mut Self) -> GlResult<R>,
    ) -> GlResult<R> {
        let (name, bound) = (self.subject_framebuffer(subject, role)?, self.framebuffers.name_at(role));
        if name == bound {
            return command(self);
        }
        self.bind_framebuffer(role, name)?;
        let result = command(self);
        self.bind_framebuffer(role, bound).and(result)
    }

    fn make_framebuffer(&mut self, name: u32) -> GlResult<u32> {
        let any_name = self.binds_any_name();
        self.framebuffers.objects.get_or_create(name, any_name, || Framebuffer::new(gl::COLOR_ATTACHMENT0))?;
        Ok(name)
    }

    /// `glCreateFramebuffers`.
    pub fn create_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.framebuffers.objects.create(count, names, |_| Some(Framebuffer::new(gl::COLOR_ATTACHMENT0)))
    }

    /// `glGenFramebuffers`.
    pub fn gen_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.framebuffers.objects.generate(count, names)
    }

    /// `glIsFramebuffer`.
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.framebuffers.objects.get(name).is_some()
    }

    /// `glDeleteFramebuffers`.
    pub fn delete_framebuffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            let state = &mut self.framebuffers;
            state.objects.remove(name);
            for bound in [&mut state.draw_name, &mut state.read_name].into_iter().filter(|bound| **bound == name) {
                *bound = 0;
                self.dirty |= Dirty::FRAMEBUFFER;
            }
        }
        Ok(())
    }

    /// `glBindFramebuffer{,EXT}`.
    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        if name != 0 {
            self.make_framebuffer(name)?;
        }
        if target != FramebufferTarget::Draw {
            self.framebuffers.read_name = name;
        }
        if target != FramebufferTarget::Read && (self.framebuffers.draw_name != name || self.is_sharing()) {
            self.framebuffers.draw_name = name;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        Ok(())
    }
}
