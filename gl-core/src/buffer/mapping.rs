//! Mapping a buffer into the program's memory (GL 4.6 §6.3).

use std::ffi::c_void;
use std::ops::Range;

use rasterizer::MapIntent;

use super::{Buffer, Mapping};
use crate::abi::{Out, Subject};
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

gl_enum! {
    pub enum MapAccess { Read = READ_ONLY, Write = WRITE_ONLY, ReadWrite = READ_WRITE }
}

impl Buffer {
    pub(super) fn check_range_unmapped(&self, range: &Range<usize>) -> GlResult {
        match &self.mapping {
            Some(mapping) if mapping.range.start < range.end && range.start < mapping.range.end => {
                self.check_unmapped()
            }
            _ => Ok(()),
        }
    }

    fn mapped_pointer(&self) -> *mut c_void {
        let start = |mapping: &Mapping| self.memory.as_ptr().wrapping_add(mapping.range.start).cast();
        self.mapping.as_ref().map_or(std::ptr::null_mut(), start)
    }
}

impl Context {
    fn map(&mut self, buffer: &mut Buffer, range: Range<usize>, access: u32) -> GlResult<*mut c_void> {
        const NEEDS_STORAGE_FLAG: u32 =
            gl::MAP_READ_BIT | gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
        ensure!(buffer.mapping.is_none(), InvalidOperation, "the buffer is mapped already");
        let lacking = access & NEEDS_STORAGE_FLAG & !buffer.storage_flags;
        ensure!(lacking == 0, InvalidOperation, "the storage does not allow the access bits {lacking:#010x}");

        let has = |bit: u32| access & bit != 0;
        let is_whole = range.len() == buffer.memory.len();
        let may_rename = buffer.can_be_renamed();
        let gives_up_all = has(gl::MAP_INVALIDATE_BUFFER_BIT) || (has(gl::MAP_INVALIDATE_RANGE_BIT) && is_whole);
        let intent = match has(gl::MAP_WRITE_BIT) {
            false => MapIntent::Read,
            true if gives_up_all && may_rename => MapIntent::Replace,
            true if has(gl::MAP_UNSYNCHRONIZED_BIT) => MapIntent::Unsynchronized,
            true => MapIntent::Change,
        };
        self.renderer.prepare_mapping(&mut buffer.memory, range.clone(), intent, may_rename)?;
        buffer.mapping = Some(Mapping { range, access });
        self.dirty |= buffer.users;
        Ok(buffer.mapped_pointer())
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
        let mapping = self.subject_buffer(subject)?.lock().mapping.clone();
        ensure!(offset >= 0 && length >= 0, InvalidValue, "offset ({offset}) or length ({length}) is negative");
        let Some(mapping) = mapping.filter(|mapping| mapping.access & gl::MAP_FLUSH_EXPLICIT_BIT != 0) else {
            bail!(InvalidOperation, "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT");
        };
        ensure!(offset as usize + length as usize <= mapping.range.len(), InvalidValue, "the range is not all mapped");
        Ok(())
    }

    /// `glUnmapBuffer`, `glUnmapNamedBuffer{,EXT}`.
    pub fn unmap_buffer(&mut self, subject: Subject) -> GlResult<bool> {
        let mapping = self.subject_buffer(subject)?.lock().mapping.take();
        ensure!(mapping.is_some(), InvalidOperation, "the buffer is not mapped");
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
