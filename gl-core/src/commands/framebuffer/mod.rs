//! Framebuffers (GL 4.6 §9, §17.4 and §18.3).

pub(crate) mod attach;
pub(crate) mod blit;
pub(crate) mod clear;
pub(crate) mod flip;
mod front_buffer;
pub(crate) mod invalidate;
pub(crate) mod parameters;
pub(crate) mod planes;
pub(crate) mod query;
pub(crate) mod renderbuffer;
pub(crate) mod sample_locations;
pub(crate) mod selection;

use std::sync::Arc;

use super::Context;
use crate::abi::{In, Out, Subject};
use crate::objects::framebuffer::Framebuffer;
use crate::objects::object::{self, Handle, Object};
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlResult, gl};

fn new_object(name: u32) -> Handle<Framebuffer> {
    Object::new(name, Framebuffer::new(gl::COLOR_ATTACHMENT0))
}

impl Context {
    /// The framebuffer that a command works on. `Subject::Bound` is the one at `bound`.
    fn subject_framebuffer(&self, subject: Subject, bound: FramebufferTarget) -> GlResult<Handle<Framebuffer>> {
        let state = self.state.framebuffers();
        match subject {
            Subject::Target(target) => Ok(Arc::clone(state.at(FramebufferTarget::parse(target, "target")?))),
            Subject::AnyName(name) => self.framebuffer_to_bind(name),
            Subject::Name(name) => {
                state.find(name).ok_or_else(|| gl_error!(InvalidOperation, "{name} is not the name of a framebuffer"))
            }
            _ => Ok(Arc::clone(state.at(bound))),
        }
    }

    /// The framebuffer that a binding command names, made on first use.
    fn framebuffer_to_bind(&self, name: u32) -> GlResult<Handle<Framebuffer>> {
        if name == 0 {
            return Ok(Arc::clone(&self.state.framebuffers().window));
        }
        self.state
            .framebuffers()
            .objects
            .lock()
            .get_or_create(name, self.state.binds_any_name(), || new_object(name))
            .cloned()
    }

    /// `glCreateFramebuffers`.
    pub fn create_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.framebuffers().objects.lock().create(count, names, |name| Some(new_object(name)))
    }

    /// `glGenFramebuffers`.
    pub fn gen_framebuffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.framebuffers().objects.lock().generate(count, names)
    }

    /// `glIsFramebuffer`.
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.state.framebuffers().objects.lock().get(name).is_some()
    }

    /// `glDeleteFramebuffers`.
    pub fn delete_framebuffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for framebuffer in object::delete(&self.state.framebuffers().objects, count, names)? {
            for target in [FramebufferTarget::Draw, FramebufferTarget::Read] {
                if Arc::ptr_eq(self.state.framebuffers().at(target), &framebuffer) {
                    self.state.set_framebuffer(target, Arc::clone(&self.state.framebuffers().window));
                }
            }
        }
        Ok(())
    }

    /// `glBindFramebuffer{,EXT}`.
    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        self.state.set_framebuffer(target, self.framebuffer_to_bind(name)?);
        Ok(())
    }
}
