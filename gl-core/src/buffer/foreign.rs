//! Buffers whose storage is the program's own memory (`AMD_pinned_memory`) or a memory object's (`EXT_memory_object`).

use std::ptr::NonNull;
use std::sync::Arc;

use texel::Memory;

use super::Buffer;
use crate::abi::{In, Subject};
use crate::{Context, GlResult, gl};

/// What `malloc` gives.
const PINNED_ALIGNMENT: usize = 16;

pub(super) fn pin(data: In<u8>, len: usize) -> GlResult<Arc<Memory>> {
    let is_usable = data.is_address() && data.address().is_multiple_of(PINNED_ALIGNMENT);
    let Some(start) = NonNull::new(data.as_ptr().cast_mut().cast()).filter(|_| is_usable) else {
        bail!(InvalidOperation, "memory can be pinned only at an address that is a multiple of {PINNED_ALIGNMENT}");
    };
    // SAFETY: the program vouches for these bytes until it replaces or deletes the storage, and both wait for the work
    // that uses them.
    let memory = unsafe { Memory::foreign(start, len, false, Arc::new(())) };
    memory.map_err(|_| gl_error!(InvalidOperation, "{len} bytes are too many to pin"))
}

impl Context {
    /// The program may free pinned memory as soon as its buffer lets go of it.
    pub(super) fn finish_with_foreign_memory(&mut self, buffer: &Buffer) {
        if buffer.memory.is_foreign() {
            self.renderer.wait_until_unused(&buffer.memory);
        }
    }

    /// `glBufferStorageMemEXT`.
    pub fn buffer_storage_in_memory(&mut self, subject: Subject, size: isize, memory: u32, offset: u64) -> GlResult {
        let handle = self.subject_buffer(subject)?;
        ensure!(size > 0, InvalidValue, "size ({size}) is not positive");
        let memory = self.placement(memory, offset)?.take(size as u64)?;
        let mut buffer = handle.lock();
        buffer.check_mutable()?;
        self.finish_with_foreign_memory(&buffer);
        (buffer.memory, buffer.mapping) = (memory, None);
        (buffer.usage, buffer.storage_flags, buffer.is_immutable) = (gl::DYNAMIC_DRAW, 0, true);
        self.dirty |= buffer.users;
        Ok(())
    }

    /// `glNamedBufferStorageMemEXT`. Despite its suffix, the buffer must exist.
    pub fn named_buffer_storage_in_memory(&mut self, buffer: u32, size: isize, memory: u32, offset: u64) -> GlResult {
        self.buffer_storage_in_memory(Subject::Name(buffer), size, memory, offset)
    }
}
