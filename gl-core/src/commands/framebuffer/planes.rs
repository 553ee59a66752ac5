//! Completeness (GL 4.6 §9.4).

use crate::GlResult;
use crate::abi::Subject;
use crate::commands::Context;
use crate::draw::framebuffer::complete;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::Framebuffer;
use crate::objects::framebuffer::planes::Planes;
use crate::objects::object::Handle;
use crate::state::framebuffer::FramebufferTarget;

impl Context {
    pub(crate) fn planes(&self, target: FramebufferTarget) -> Result<Planes, GLenum> {
        self.state.planes_of(self.state.framebuffers().at(target), target)
    }

    pub(crate) fn read_planes(&self, framebuffer: &Handle<Framebuffer>) -> GlResult<Planes> {
        let planes = complete(self.state.planes_of(framebuffer, FramebufferTarget::Read), "read")?;
        ensure!(planes.views <= 1, InvalidFramebufferOperation, "the read framebuffer has several views");
        Ok(planes)
    }

    /// `glCheckFramebufferStatus`.
    pub fn check_framebuffer_status(&mut self, target: FramebufferTarget) -> GLenum {
        self.planes(target).err().unwrap_or(gl::FRAMEBUFFER_COMPLETE)
    }

    /// `glCheckNamedFramebufferStatus{,EXT}`.
    pub fn check_named_framebuffer_status(&mut self, subject: Subject, target: FramebufferTarget) -> GlResult<GLenum> {
        let role = if target == FramebufferTarget::Read { target } else { FramebufferTarget::Draw };
        Ok(self
            .state
            .planes_of(&self.subject_framebuffer(subject, role)?, role)
            .err()
            .unwrap_or(gl::FRAMEBUFFER_COMPLETE))
    }
}
