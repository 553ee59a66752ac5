//! Mapping a buffer into the program's memory (GL 4.6 §6.3).

use std::ffi::c_void;
use std::ops::Range;

use crate::abi::{Out, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::Buffer;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum MapAccess { Read = READ_ONLY, Write = WRITE_ONLY, ReadWrite = READ_WRITE }
}

impl Context {
    pub(crate) fn map(&mut self, buffer: &mut Buffer, range: Range<usize>, access: u32) -> GlResult<*mut c_void> {
        if access & gl::MAP_READ_BIT != 0 {
            self.backend.note_buffer_read(&buffer.memory, &range, gl::BUFFER_UPDATE_BARRIER_BIT);
        }
        let pointer = buffer.map(&mut self.backend.renderer, range, access)?;
        self.state.note_buffer_replaced(buffer);
        Ok(pointer)
    }

    /// `glMapBuffer`, `glMapNamedBuffer{,EXT}`.
    pub fn map_buffer(&mut self, subject: Subject, access: MapAccess) -> GlResult<*mut c_void> {
        let access = match access {
            MapAccess::Read => gl::MAP_READ_BIT,
            MapAccess::Write => gl::MAP_WRITE_BIT,
            MapAccess::ReadWrite => gl::MAP_READ_BIT | gl::MAP_WRITE_BIT,
        };
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        let whole = 0..buffer.memory.len();
        self.map(&mut buffer, whole, access)
    }

    /// `glMapBufferRange`, `glMapNamedBufferRange{,EXT}`.
    pub fn map_buffer_range(
        &mut self,
        subject: Subject,
        offset: isize,
        length: isize,
        access: u32,
    ) -> GlResult<*mut c_void> {
        const DISCARDING: u32 =
            gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT;
        const KNOWN: u32 = DISCARDING
            | gl::MAP_READ_BIT
            | gl::MAP_WRITE_BIT
            | gl::MAP_FLUSH_EXPLICIT_BIT
            | gl::MAP_PERSISTENT_BIT
            | gl::MAP_COHERENT_BIT;
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        let range = buffer.range(offset, length)?;
        let has = |bits: u32| access & bits != 0;
        ensure!(!has(!KNOWN), InvalidValue, "access ({access:#010x}) has unknown bits");
        ensure!(!range.is_empty(), InvalidOperation, "length is zero");
        ensure!(has(gl::MAP_READ_BIT | gl::MAP_WRITE_BIT), InvalidOperation, "access neither reads nor writes");
        ensure!(
            !(has(gl::MAP_READ_BIT) && has(DISCARDING)),
            InvalidOperation,
            "a read cannot invalidate or be unsynchronized"
        );
        ensure!(
            has(gl::MAP_WRITE_BIT) || !has(gl::MAP_FLUSH_EXPLICIT_BIT),
            InvalidOperation,
            "only a write can be flushed"
        );
        self.map(&mut buffer, range, access)
    }

    /// `glFlushMappedBufferRange`, `glFlushMappedNamedBufferRange{,EXT}`. A mapping is the storage itself, so there is nothing to copy.
    pub fn flush_mapped_buffer_range(&mut self, subject: Subject, offset: isize, length: isize) -> GlResult {
        let mapped = self.subject_buffer(subject)?.lock().flushable_len();
        ensure!(offset >= 0 && length >= 0, InvalidValue, "offset ({offset}) or length ({length}) is negative");
        let Some(mapped) = mapped else {
            bail!(InvalidOperation, "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT");
        };
        ensure!(offset as usize + length as usize <= mapped, InvalidValue, "the range is not all mapped");
        Ok(())
    }

    /// `glUnmapBuffer`, `glUnmapNamedBuffer{,EXT}`.
    pub fn unmap_buffer(&mut self, subject: Subject) -> GlResult<bool> {
        self.subject_buffer(subject)?.lock().unmap()?;
        Ok(true)
    }

    /// `glGetBufferPointerv`, `glGetNamedBufferPointerv{,EXT}`.
    pub fn get_buffer_pointer(&mut self, subject: Subject, name: GLenum, out: Out<*mut c_void>) -> GlResult {
        if name != gl::BUFFER_MAP_POINTER {
            return Err(GlError::bad_enum("pname", name));
        }
        out.set(0, self.subject_buffer(subject)?.lock().mapped_pointer());
        Ok(())
    }
}
