//! Creating, writing, reading and copying a buffer's contents (GL 4.6 §6.2, §6.6 and §6.7).

use std::sync::Arc;

use rasterizer::Renderer;
use texel::Memory;

use super::Buffer;
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::value::Value;
use crate::{GlError, GlResult};

pub const MAP_ACCESS: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;

/// How a buffer got its storage.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    /// With the usage.
    Mutable(GLenum),
    /// With the flags.
    Immutable(u32),
}

impl Buffer {
    /// The program may free pinned memory as soon as its buffer lets go of it.
    pub fn release(&mut self, renderer: &mut Renderer) {
        self.mapping = None;
        self.finish_with_foreign_memory(renderer);
    }

    fn finish_with_foreign_memory(&self, renderer: &mut Renderer) {
        if self.memory.is_foreign() {
            renderer.wait_until_unused(&self.memory);
        }
    }

    fn describe(&mut self, storage: Storage) {
        self.mapping = None;
        (self.usage, self.storage_flags, self.is_immutable) = match storage {
            Storage::Mutable(usage) => (usage, MAP_ACCESS | gl::DYNAMIC_STORAGE_BIT, false),
            Storage::Immutable(flags) => (gl::DYNAMIC_DRAW, flags, true),
        };
    }

    /// Takes memory that belongs to the program or to a memory object.
    pub fn adopt(&mut self, renderer: &mut Renderer, memory: Arc<Memory>, storage: Storage) -> GlResult {
        self.check_mutable()?;
        self.finish_with_foreign_memory(renderer);
        self.memory = memory;
        self.describe(storage);
        Ok(())
    }

    pub fn allocate(&mut self, renderer: &mut Renderer, size: usize, data: In<u8>, storage: Storage) -> GlResult {
        self.check_mutable()?;
        self.finish_with_foreign_memory(renderer);
        if size != self.memory.len() || self.memory.is_foreign() {
            self.memory = Memory::new(size)?;
        } else if data.is_null() && renderer.is_in_use(&self.memory) {
            self.memory = self.memory.successor()?;
        }
        if !data.is_null() {
            renderer.write_buffer(&mut self.memory, 0, data.bytes(size), true)?;
        }
        self.describe(storage);
        Ok(())
    }

    /// Says whether draws can go on reading the buffer from where they did.
    #[inline]
    pub fn write(&mut self, renderer: &mut Renderer, offset: usize, bytes: &[u8]) -> GlResult<bool> {
        let identity = |buffer: &Self| (Arc::as_ptr(&buffer.memory), buffer.memory.habit());
        let (before, may_rename) = (identity(self), self.can_be_renamed());
        renderer.write_buffer(&mut self.memory, offset, bytes, may_rename)?;
        Ok(before == identity(self))
    }

    pub fn check_dynamic(&self) -> GlResult {
        let is_dynamic = !self.is_immutable || self.storage_flags & gl::DYNAMIC_STORAGE_BIT != 0;
        ensure!(is_dynamic, InvalidOperation, "the storage lacks GL_DYNAMIC_STORAGE_BIT");
        Ok(())
    }

    pub fn parameter(&self, name: GLenum, is_es: bool) -> GlResult<Value> {
        let (range, access) = self.mapping.clone().map_or((0..0, 0), |mapping| (mapping.range, mapping.access));
        Ok(match name {
            gl::BUFFER_SIZE => self.memory.len().into(),
            gl::BUFFER_USAGE => self.usage.into(),
            gl::BUFFER_MAPPED => self.mapping.is_some().into(),
            gl::BUFFER_MAP_OFFSET => range.start.into(),
            gl::BUFFER_MAP_LENGTH => range.len().into(),
            gl::BUFFER_ACCESS_FLAGS => access.into(),
            gl::BUFFER_ACCESS if access & MAP_ACCESS == gl::MAP_READ_BIT => gl::READ_ONLY.into(),
            gl::BUFFER_ACCESS if access & MAP_ACCESS == gl::MAP_WRITE_BIT || is_es => gl::WRITE_ONLY.into(),
            gl::BUFFER_ACCESS => gl::READ_WRITE.into(),
            gl::BUFFER_IMMUTABLE_STORAGE => self.is_immutable.into(),
            gl::BUFFER_STORAGE_FLAGS => self.storage_flags.into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }
}
