//! Buffers whose storage is the program's own memory (`AMD_pinned_memory`) or a memory object's (`EXT_memory_object`).

use std::ptr::NonNull;
use std::sync::Arc;

use texel::Memory;

use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::objects::buffer::storage::Storage;

/// What `malloc` gives.
const PINNED_ALIGNMENT: usize = 16;

pub fn pin(data: In<u8>, len: usize) -> GlResult<Arc<Memory>> {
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
    /// `glBufferStorageMemEXT`.
    pub fn buffer_storage_in_memory(&mut self, subject: Subject, size: isize, memory: u32, offset: u64) -> GlResult {
        let handle = self.subject_buffer(subject)?;
        ensure!(size > 0, InvalidValue, "size ({size}) is not positive");
        let memory = self.placement(memory, offset)?.take(size as u64)?;
        let mut buffer = handle.lock();
        buffer.adopt(&mut self.backend.renderer, memory, Storage::Immutable(0))?;
        self.state.note_buffer_replaced(&buffer);
        Ok(())
    }

    /// `glNamedBufferStorageMemEXT`. Despite its suffix, the buffer must exist.
    pub fn named_buffer_storage_in_memory(&mut self, buffer: u32, size: isize, memory: u32, offset: u64) -> GlResult {
        self.buffer_storage_in_memory(Subject::Name(buffer), size, memory, offset)
    }
}
