//! Buffer objects and their binding points (GL 4.6 §6).

pub(crate) mod bindings;
pub(crate) mod clear;
pub(crate) mod foreign;
pub(crate) mod mapping;
pub(crate) mod memory_object;
pub(crate) mod storage;

use std::sync::Arc;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Out, Subject};
use crate::objects::buffer::{Buffer, BufferHandle};
use crate::objects::object::{self, Object};
use crate::state::buffer::bindings::BufferTarget;

impl Context {
    /// The buffer that a command works on.
    pub(super) fn subject_buffer(&self, subject: Subject) -> GlResult<BufferHandle> {
        let buffer = match subject {
            Subject::Target(target) => self.state.buffer_binding(BufferTarget::parse(target, "target")?).clone(),
            Subject::Name(name) => return object::find(&self.state.shared().buffers, name, "buffer"),
            Subject::AnyName(name) => self.buffer_to_bind(name, self.state.binds_any_name())?,
            _ => None,
        };
        buffer.ok_or_else(|| gl_error!(InvalidOperation, "no buffer is bound to target, or the name is zero"))
    }

    /// The buffer that a binding command names, made on first use.
    pub(super) fn buffer_to_bind(&self, name: u32, any_name: bool) -> GlResult<Option<BufferHandle>> {
        if name == 0 {
            return Ok(None);
        }
        let mut buffers = self.state.shared().buffers.lock();
        Ok(Some(Arc::clone(buffers.get_or_create(name, any_name, || Object::new(name, Buffer::default()))?)))
    }

    /// `glGenBuffers`.
    pub fn gen_buffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.shared().buffers.lock().generate(count, names)
    }

    /// `glCreateBuffers`.
    pub fn create_buffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.shared().buffers.lock().create(count, names, |name| Some(Object::new(name, Buffer::default())))
    }

    /// `glIsBuffer`.
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.state.shared().buffers.lock().get(name).is_some()
    }

    /// `glDeleteBuffers`.
    pub fn delete_buffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for buffer in object::delete(&self.state.shared().buffers, count, names)? {
            buffer.lock().release(&mut self.backend.renderer);
            self.state.unbind_buffer(&buffer);
        }
        Ok(())
    }
}
