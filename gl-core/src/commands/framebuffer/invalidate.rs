//! Invalidating a framebuffer's contents (GL 4.6 §17.4.4). They stay, which is one of the things that undefined
//! contents may be.

use super::attach::places;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

impl Context {
    /// `glInvalidateFramebuffer`, `glInvalidateNamedFramebufferData`.
    pub fn invalidate_framebuffer(&mut self, subject: Subject, count: i32, points: In<GLenum>) -> GlResult {
        let is_window = self.subject_framebuffer(subject, FramebufferTarget::Draw)?.name == 0;
        ensure!(count >= 0, InvalidValue, "numAttachments ({count}) is negative");
        points.iter(count as usize).try_for_each(|point| match point {
            _ if !is_window => places(point).map(drop),
            gl::COLOR | gl::DEPTH | gl::STENCIL | gl::FRONT_LEFT..=gl::BACK_RIGHT => Ok(()),
            gl::ACCUM | gl::AUX0..=gl::AUX3 if self.state.has_fixed_function() => Ok(()),
            _ => Err(GlError::bad_enum("attachment", point)),
        })
    }

    /// `glInvalidateSubFramebuffer`, `glInvalidateNamedFramebufferSubData`.
    pub fn invalidate_sub_framebuffer(
        &mut self,
        subject: Subject,
        count: i32,
        points: In<GLenum>,
        [_, _, width, height]: [i32; 4],
    ) -> GlResult {
        self.invalidate_framebuffer(subject, count, points)?;
        ensure!(width >= 0 && height >= 0, InvalidValue, "the size ({width} x {height}) is negative");
        Ok(())
    }
}
