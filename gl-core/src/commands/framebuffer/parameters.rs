//! The parameters of a framebuffer itself (GL 4.6 §9.2.1 and §9.2.3).

use rasterizer::MAX_DIMENSION;

use crate::abi::{Out, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_ARRAY_TEXTURE_LAYERS, max_samples};
use crate::objects::framebuffer::Framebuffer;
use crate::objects::object::Handle;
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

impl Context {
    fn is_flip_parameter(&self, name: GLenum) -> bool {
        name == gl::FRAMEBUFFER_FLIP_Y_MESA && self.state.is_es()
    }

    /// The framebuffer and the parameter's position, which only the defaults have.
    fn default_parameter(&mut self, subject: Subject, name: GLenum) -> GlResult<(Handle<Framebuffer>, Option<usize>)> {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        let is_default =
            (gl::FRAMEBUFFER_DEFAULT_WIDTH..=gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS).contains(&name);
        if !is_default && !self.is_flip_parameter(name) {
            return Err(GlError::bad_enum("pname", name));
        }
        ensure!(framebuffer.name != 0, InvalidOperation, "the default framebuffer has no such parameter");
        Ok((framebuffer, is_default.then(|| (name - gl::FRAMEBUFFER_DEFAULT_WIDTH) as usize)))
    }

    /// `gl{,Named}FramebufferParameteri`, `glNamedFramebufferParameteriEXT`, `glFramebufferParameteriMESA`.
    pub fn framebuffer_parameter(&mut self, subject: Subject, name: GLenum, value: i32) -> GlResult {
        let (framebuffer, position) = self.default_parameter(subject, name)?;
        let limits = [MAX_DIMENSION, MAX_DIMENSION, MAX_ARRAY_TEXTURE_LAYERS, max_samples()];
        let limit = position.and_then(|position| limits.get(position));
        ensure!(limit.is_none_or(|&limit| value as u32 <= limit), InvalidValue, "param ({value}) is out of range");
        match position {
            Some(at) => {
                framebuffer.lock().defaults.0[at] = if limit.is_some() { value as u32 } else { (value != 0).into() }
            }
            None => framebuffer.lock().is_flipped = value != 0,
        }
        self.state.note_framebuffer_changed();
        Ok(())
    }

    fn write_framebuffer_state(&mut self, subject: Subject, name: GLenum, out: Out<i32>) -> GlResult {
        let is_read =
            matches!(name, gl::IMPLEMENTATION_COLOR_READ_FORMAT | gl::IMPLEMENTATION_COLOR_READ_TYPE | gl::READ_BUFFER);
        let role = if is_read { FramebufferTarget::Read } else { FramebufferTarget::Draw };
        let framebuffer = self.subject_framebuffer(subject, role)?;
        let value = self.framebuffer_value(&framebuffer, name)?;
        value.map(|value| value.write(out)).ok_or_else(|| GlError::bad_enum("pname", name))
    }

    /// `glGet{,Named}FramebufferParameteriv`, `glGetNamedFramebufferParameterivEXT`, `glGetFramebufferParameterivMESA`.
    pub fn get_framebuffer_parameter(&mut self, subject: Subject, name: GLenum, out: Out<i32>) -> GlResult {
        let is_general = matches!(
            name,
            gl::DOUBLEBUFFER
                | gl::STEREO
                | gl::SAMPLES
                | gl::SAMPLE_BUFFERS
                | gl::IMPLEMENTATION_COLOR_READ_FORMAT
                | gl::IMPLEMENTATION_COLOR_READ_TYPE
        );
        if is_general {
            return self.write_framebuffer_state(subject, name, out);
        }
        let (framebuffer, position) = self.default_parameter(subject, name)?;
        let framebuffer = framebuffer.lock();
        out.set(0, position.map_or(framebuffer.is_flipped.into(), |at| framebuffer.defaults.0[at] as i32));
        Ok(())
    }

    /// `glGetFramebufferParameterivEXT`.
    pub fn get_framebuffer_selection(&mut self, subject: Subject, name: GLenum, out: Out<i32>) -> GlResult {
        match name {
            gl::DRAW_BUFFER | gl::READ_BUFFER | gl::DRAW_BUFFER0..=gl::DRAW_BUFFER15 => {
                self.write_framebuffer_state(subject, name, out)
            }
            _ => Err(GlError::bad_enum("pname", name)),
        }
    }
}
