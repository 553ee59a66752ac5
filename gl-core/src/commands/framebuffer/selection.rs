//! Choosing the colour buffers that are drawn to and read (GL 4.6 §17.4.1 and §18.2.1).

use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COLOR_ATTACHMENTS, MAX_DRAW_BUFFERS};
use crate::objects::framebuffer::{ColorBuffer, DrawBuffers, Framebuffer};
use crate::objects::object::Handle;
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

impl Context {
    fn color_buffer(&self, framebuffer: u32, name: GLenum, is_read: bool) -> GlResult<ColorBuffer> {
        let drawable = if is_read { self.state.read_drawable() } else { self.state.draw_drawable() };
        let window = drawable.as_ref().filter(|_| framebuffer == 0);
        let exists = match name {
            gl::NONE => true,
            gl::FRONT_LEFT..=gl::FRONT | gl::LEFT..=gl::FRONT_AND_BACK if self.state.is_es() => {
                return Err(GlError::bad_enum("buffer", name));
            }
            gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK => window.is_some(),
            gl::BACK | gl::BACK_LEFT => {
                window.is_some_and(|window| window.config().double_buffered || self.state.is_es())
            }
            gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT => false,
            gl::AUX0..=gl::AUX3 if self.state.has_fixed_function() => false,
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => {
                framebuffer != 0 && ((name - gl::COLOR_ATTACHMENT0) as usize) < MAX_COLOR_ATTACHMENTS
            }
            _ => return Err(GlError::bad_enum("buffer", name)),
        };
        ensure!(exists, InvalidOperation, "the framebuffer has no buffer {name:#06x}");
        Ok(ColorBuffer(name))
    }

    fn set_draw_buffers(&mut self, framebuffer: &Handle<Framebuffer>, buffers: DrawBuffers) {
        framebuffer.lock().draw_buffers = buffers;
        self.state.note_framebuffer_changed();
    }

    /// `gl{,NamedFramebuffer}DrawBuffer`, `glFramebufferDrawBufferEXT`.
    pub fn draw_buffer(&mut self, subject: Subject, name: GLenum) -> GlResult {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        let buffer = self.color_buffer(framebuffer.name, name, false)?;
        self.set_draw_buffers(&framebuffer, buffer.alone());
        Ok(())
    }

    /// `gl{,NamedFramebuffer}DrawBuffers`, `glFramebufferDrawBuffersEXT`, `glDrawBuffersNV`.
    pub fn draw_buffers(&mut self, subject: Subject, count: i32, names: In<GLenum>) -> GlResult {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        ensure!(count as usize <= MAX_DRAW_BUFFERS, InvalidValue, "n ({count}) is out of range");
        if self.state.is_es() {
            self.check_es_draw_buffers(framebuffer.name == 0, count as usize, names)?;
        }
        let (mut buffers, mut taken) = (ColorBuffer(gl::NONE).alone(), 0);
        for (buffer, name) in buffers.iter_mut().zip(names.iter(count as usize)) {
            // GL 4.6 §17.4.1: `GL_BACK` is one buffer only in the default framebuffer.
            let is_several = matches!(name, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK)
                || name == gl::BACK && framebuffer.name != 0;
            ensure!(!is_several, InvalidEnum, "{name:#06x} can name several buffers");
            ensure!(name != gl::BACK || count == 1, InvalidOperation, "GL_BACK must be the only buffer");
            *buffer = self.color_buffer(framebuffer.name, name, false)?;
            ensure!(taken & buffer.mask(true) == 0, InvalidOperation, "{name:#06x} is listed twice");
            taken |= buffer.mask(true);
        }
        self.set_draw_buffers(&framebuffer, buffers);
        Ok(())
    }

    /// `gl{,NamedFramebuffer}ReadBuffer`, `glFramebufferReadBufferEXT`, `glReadBufferNV`.
    pub fn read_buffer(&mut self, subject: Subject, name: GLenum) -> GlResult {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Read)?;
        framebuffer.lock().read_buffer = self.color_buffer(framebuffer.name, name, true)?;
        Ok(())
    }
}
