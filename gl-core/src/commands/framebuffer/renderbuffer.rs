//! Renderbuffer objects (GL 4.6 §9.2.4 to §9.2.6).

use rasterizer::MAX_DIMENSION;
use texel::Image;

use crate::abi::{In, Out, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::Renderbuffer;
use crate::objects::object::{self, Handle, Object};
use crate::objects::texture::format::{Component, InternalFormat};
use crate::objects::texture::sample_count;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum RenderbufferTarget { Renderbuffer = RENDERBUFFER }
}

impl Context {
    fn subject_renderbuffer(&self, subject: Subject) -> GlResult<Handle<Renderbuffer>> {
        let renderbuffer = match subject {
            Subject::Target(target) => {
                RenderbufferTarget::parse(target, "target").map(|_| self.state.framebuffers().renderbuffer.clone())?
            }
            Subject::Name(name) => return object::find(&self.state.shared().renderbuffers, name, "renderbuffer"),
            Subject::AnyName(name) => self.state.renderbuffer_to_bind(name)?,
            _ => None,
        };
        renderbuffer.ok_or_else(|| gl_error!(InvalidOperation, "no renderbuffer is bound, or the name is zero"))
    }

    pub(crate) fn renderable_format(&self, name: GLenum) -> GlResult<&'static InternalFormat> {
        let is_renderable = |format: &&InternalFormat| {
            // `EXT_texture_shared_exponent` lets such storage be made, though no framebuffer is complete with it.
            (format.is_renderable() || name == gl::RGB9_E5) && format.name == name && !format.is_component_count()
        };
        let suits_api =
            |format: &&InternalFormat| !self.state.is_es() || (format.is_sized() && format.is_renderable_in_es());
        self.internal_format(name)
            .filter(is_renderable)
            .filter(suits_api)
            .ok_or_else(|| GlError::bad_enum("internalformat", name))
    }

    /// `glGenRenderbuffers`.
    pub fn gen_renderbuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.shared().renderbuffers.lock().generate(count, names)
    }

    /// `glCreateRenderbuffers`.
    pub fn create_renderbuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state
            .shared()
            .renderbuffers
            .lock()
            .create(count, names, |name| Some(Object::new(name, Renderbuffer::default())))
    }

    /// `glIsRenderbuffer`.
    pub fn is_renderbuffer(&mut self, name: u32) -> bool {
        self.state.shared().renderbuffers.lock().get(name).is_some()
    }

    /// `glDeleteRenderbuffers`.
    pub fn delete_renderbuffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_renderbuffers(count, names)
    }

    /// `glBindRenderbuffer{,EXT}`.
    pub fn bind_renderbuffer(&mut self, _target: RenderbufferTarget, name: u32) -> GlResult {
        self.state.bind_renderbuffer(name)
    }

    /// `gl{,Named}RenderbufferStorage`, `glNamedRenderbufferStorageEXT`.
    pub fn renderbuffer_storage(&mut self, subject: Subject, format: GLenum, size: [i32; 2]) -> GlResult {
        self.renderbuffer_storage_multisample(subject, 0, format, size)
    }

    /// `gl{,Named}RenderbufferStorageMultisample`, `glNamedRenderbufferStorageMultisampleEXT`.
    pub fn renderbuffer_storage_multisample(
        &mut self,
        subject: Subject,
        samples: i32,
        format: GLenum,
        size: [i32; 2],
    ) -> GlResult {
        let (renderbuffer, format) = (self.subject_renderbuffer(subject)?, self.renderable_format(format)?);
        let [width, height] = size.map(|side| side as u32);
        ensure!(width.max(height) <= MAX_DIMENSION, InvalidValue, "the size {size:?} is out of range");
        let image = Image::new(format.storage, [width, height, 1], sample_count(samples)?)?;
        renderbuffer.lock().storage = Some((format, image));
        self.state.note_framebuffer_changed();
        Ok(())
    }

    /// `glGet{,Named}RenderbufferParameteriv`, `glGetNamedRenderbufferParameterivEXT`.
    pub fn get_renderbuffer_parameter(&mut self, subject: Subject, name: GLenum, out: Out<u32>) -> GlResult {
        let storage = self.subject_renderbuffer(subject)?.lock().storage.clone();
        let (format, image) = storage.unzip();
        let bits =
            |component| format.and_then(|format| format.channel(component)).map_or(0, |channel| channel.bits.into());
        let value = match name {
            gl::RENDERBUFFER_WIDTH => image.map_or(0, |image| image.size()[0]),
            gl::RENDERBUFFER_HEIGHT => image.map_or(0, |image| image.size()[1]),
            gl::RENDERBUFFER_SAMPLES => image.map(|image| image.samples()).filter(|&samples| samples > 1).unwrap_or(0),
            gl::RENDERBUFFER_INTERNAL_FORMAT => {
                format.map_or(if self.state.is_es() { gl::RGBA4 } else { gl::RGBA }, |format| format.name)
            }
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_ALPHA_SIZE => {
                bits(Component::Color((name - gl::RENDERBUFFER_RED_SIZE) as usize))
            }
            gl::RENDERBUFFER_DEPTH_SIZE => bits(Component::Depth),
            gl::RENDERBUFFER_STENCIL_SIZE => bits(Component::Stencil),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.set(0, value);
        Ok(())
    }
}
