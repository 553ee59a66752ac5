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

/// A parameter that is only on or off. Those of sample locations apply to the default framebuffer too.
fn switch(framebuffer: &mut Framebuffer, name: GLenum) -> Option<&mut bool> {
    match name {
        gl::FRAMEBUFFER_FLIP_Y_MESA => Some(&mut framebuffer.is_flipped),
        gl::FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB => Some(&mut framebuffer.sample_locations.are_programmable),
        gl::FRAMEBUFFER_SAMPLE_LOCATION_PIXEL_GRID_ARB => Some(&mut framebuffer.sample_locations.vary_by_pixel),
        _ => None,
    }
}

impl Context {
    /// A framebuffer that has the parameter `name`, which is a switch or one of the defaults.
    fn owner_of_parameter(&mut self, subject: Subject, name: GLenum) -> GlResult<Handle<Framebuffer>> {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        match name {
            gl::FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB | gl::FRAMEBUFFER_SAMPLE_LOCATION_PIXEL_GRID_ARB => {
                return Ok(framebuffer);
            }
            gl::FRAMEBUFFER_DEFAULT_WIDTH..=gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => {}
            gl::FRAMEBUFFER_FLIP_Y_MESA if self.state.is_es() => {}
            _ => return Err(GlError::bad_enum("pname", name)),
        }
        ensure!(framebuffer.name != 0, InvalidOperation, "the default framebuffer has no such parameter");
        Ok(framebuffer)
    }

    /// `gl{,Named}FramebufferParameteri`, `glNamedFramebufferParameteriEXT`, `glFramebufferParameteriMESA`.
    pub fn framebuffer_parameter(&mut self, subject: Subject, name: GLenum, value: i32) -> GlResult {
        let framebuffer = self.owner_of_parameter(subject, name)?;
        let mut framebuffer = framebuffer.lock();
        if let Some(switch) = switch(&mut framebuffer, name) {
            *switch = value != 0;
        } else {
            let position = (name - gl::FRAMEBUFFER_DEFAULT_WIDTH) as usize;
            let limit = [MAX_DIMENSION, MAX_DIMENSION, MAX_ARRAY_TEXTURE_LAYERS, max_samples()].get(position).copied();
            ensure!(limit.is_none_or(|limit| value as u32 <= limit), InvalidValue, "param ({value}) is out of range");
            framebuffer.defaults.0[position] = if limit.is_some() { value as u32 } else { (value != 0).into() };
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
        let framebuffer = self.owner_of_parameter(subject, name)?;
        let mut framebuffer = framebuffer.lock();
        let value = match switch(&mut framebuffer, name) {
            Some(switch) => (*switch).into(),
            None => framebuffer.defaults.0[(name - gl::FRAMEBUFFER_DEFAULT_WIDTH) as usize],
        };
        out.set(0, value as i32);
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
