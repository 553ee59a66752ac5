//! Choosing the colour buffers that are drawn to and read (GL 4.6 §17.4.1 and §18.2.1).

use super::planes::{BACK, FRONT, Plane};
use super::{FramebufferTarget, Planes};
use crate::abi::{In, Subject};
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COLOR_ATTACHMENTS, MAX_DRAW_BUFFERS};
use crate::{Context, Dirty, GlError, GlResult};

/// A name that has been checked for its framebuffer, such as `GL_BACK` or `GL_COLOR_ATTACHMENT1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColorBuffer(pub GLenum);

pub(crate) type DrawBuffers = [ColorBuffer; MAX_DRAW_BUFFERS];

impl ColorBuffer {
    pub(super) fn alone(self) -> DrawBuffers {
        std::array::from_fn(|output| if output == 0 { self } else { Self(gl::NONE) })
    }

    /// A bit for each place that it names. A context that moves to a single-buffered drawable draws to its one buffer.
    pub(super) fn mask(self, has_back: bool) -> u8 {
        let back = if has_back { 1 << BACK } else { 1 << FRONT };
        match self.0 {
            gl::FRONT | gl::FRONT_LEFT => 1 << FRONT,
            gl::BACK | gl::BACK_LEFT => back,
            gl::LEFT | gl::FRONT_AND_BACK => 1 << FRONT | back,
            other => 1u8.unbounded_shl(other.wrapping_sub(gl::COLOR_ATTACHMENT0)),
        }
    }

    pub(super) fn select(self, planes: &Planes) -> impl Iterator<Item = &Plane> {
        let mask = self.mask(planes.colors[BACK].is_some());
        planes
            .colors
            .iter()
            .enumerate()
            .filter(move |(place, _)| mask >> place & 1 != 0)
            .filter_map(|(_, plane)| plane.as_ref())
    }
}

impl Context {
    fn color_buffer(&self, name: GLenum, is_read: bool) -> GlResult<ColorBuffer> {
        let (framebuffer, drawable) = match is_read {
            true => (self.framebuffers.read.name, &self.read_drawable),
            false => (self.framebuffers.draw.name, &self.draw_drawable),
        };
        let window = drawable.as_ref().filter(|_| framebuffer == 0);
        let exists = match name {
            gl::NONE => true,
            gl::FRONT_LEFT..=gl::FRONT | gl::LEFT..=gl::FRONT_AND_BACK if self.is_es() => {
                return Err(GlError::bad_enum("buffer", name));
            }
            gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK => window.is_some(),
            gl::BACK | gl::BACK_LEFT => window.is_some_and(|window| window.config().double_buffered || self.is_es()),
            gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT => false,
            gl::AUX0..=gl::AUX3 if self.has_fixed_function() => false,
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => {
                framebuffer != 0 && ((name - gl::COLOR_ATTACHMENT0) as usize) < MAX_COLOR_ATTACHMENTS
            }
            _ => return Err(GlError::bad_enum("buffer", name)),
        };
        ensure!(exists, InvalidOperation, "the framebuffer has no buffer {name:#06x}");
        Ok(ColorBuffer(name))
    }

    fn set_draw_buffers(&mut self, buffers: DrawBuffers) {
        self.framebuffers.draw.lock().draw_buffers = buffers;
        self.dirty |= Dirty::FRAMEBUFFER;
    }

    /// `gl{,NamedFramebuffer}DrawBuffer`, `glFramebufferDrawBufferEXT`.
    pub fn draw_buffer(&mut self, subject: Subject, name: GLenum) -> GlResult {
        self.with_framebuffer(subject, FramebufferTarget::Draw, |context| {
            context.set_draw_buffers(context.color_buffer(name, false)?.alone());
            Ok(())
        })
    }

    /// `gl{,NamedFramebuffer}DrawBuffers`, `glFramebufferDrawBuffersEXT`, `glDrawBuffersNV`.
    pub fn draw_buffers(&mut self, subject: Subject, count: i32, names: In<GLenum>) -> GlResult {
        self.with_framebuffer(subject, FramebufferTarget::Draw, |context| context.list_draw_buffers(count, names))
    }

    fn list_draw_buffers(&mut self, count: i32, names: In<GLenum>) -> GlResult {
        ensure!(count as usize <= MAX_DRAW_BUFFERS, InvalidValue, "n ({count}) is out of range");
        if self.is_es() {
            self.check_es_draw_buffers(count as usize, names)?;
        }
        let (mut buffers, mut taken) = (ColorBuffer(gl::NONE).alone(), 0);
        for (buffer, name) in buffers.iter_mut().zip(names.iter(count as usize)) {
            let is_several = matches!(name, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK);
            ensure!(name != gl::BACK || count == 1, InvalidOperation, "GL_BACK must be the only buffer");
            ensure!(!is_several, InvalidEnum, "{name:#06x} can name several buffers");
            *buffer = self.color_buffer(name, false)?;
            ensure!(taken & buffer.mask(true) == 0, InvalidOperation, "{name:#06x} is listed twice");
            taken |= buffer.mask(true);
        }
        self.set_draw_buffers(buffers);
        Ok(())
    }

    /// `gl{,NamedFramebuffer}ReadBuffer`, `glFramebufferReadBufferEXT`, `glReadBufferNV`.
    pub fn read_buffer(&mut self, subject: Subject, name: GLenum) -> GlResult {
        self.with_framebuffer(subject, FramebufferTarget::Read, |context| {
            context.framebuffers.read.lock().read_buffer = context.color_buffer(name, true)?;
            Ok(())
        })
    }
}
