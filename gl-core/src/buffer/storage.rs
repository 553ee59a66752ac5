//! Creating, writing, reading and copying a buffer's contents (GL 4.6 §6.2, §6.6 and §6.7).

use std::sync::Arc;

use texel::Memory;

use super::{Buffer, foreign};
use crate::abi::{In, Out, Scalar, Subject};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

const MAP_ACCESS: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;

gl_enum! {
    pub enum Usage {
        StreamDraw = STREAM_DRAW, StreamRead = STREAM_READ, StreamCopy = STREAM_COPY,
        StaticDraw = STATIC_DRAW, StaticRead = STATIC_READ, StaticCopy = STATIC_COPY,
        DynamicDraw = DYNAMIC_DRAW, DynamicRead = DYNAMIC_READ, DynamicCopy = DYNAMIC_COPY,
    }
}

impl Buffer {
    fn parameter(&self, name: GLenum, is_es: bool) -> GlResult<Value> {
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

impl Context {
    fn allocate_buffer(&mut self, subject: Subject, buffer: &mut Buffer, size: usize, data: In<u8>) -> GlResult {
        buffer.check_mutable()?;
        self.finish_with_foreign_memory(buffer);
        let pins = subject == Subject::Target(gl::EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD);
        if pins {
            buffer.memory = foreign::pin(data, size)?;
        } else if size != buffer.memory.len() || buffer.memory.is_foreign() {
            buffer.memory = Memory::new(size)?;
        } else if data.is_null() && self.renderer.is_in_use(&buffer.memory) {
            buffer.memory = buffer.memory.successor()?;
        }
        if !data.is_null() && !pins {
            self.renderer.write_buffer(&mut buffer.memory, 0, data.bytes(size), true)?;
        }
        buffer.mapping = None;
        self.dirty |= buffer.users;
        Ok(())
    }

    pub(crate) fn write_buffer(&mut self, buffer: &mut Buffer, offset: usize, bytes: &[u8]) -> GlResult {
        let identity = |buffer: &Buffer| (Arc::as_ptr(&buffer.memory), buffer.memory.habit());
        let (before, may_rename) = (identity(buffer), buffer.can_be_renamed());
        self.renderer.write_buffer(&mut buffer.memory, offset, bytes, may_rename)?;
        self.dirty |= if before == identity(buffer) { buffer.readers_of_contents() } else { buffer.users };
        Ok(())
    }

    /// `glBufferData`, `glNamedBufferData{,EXT}`.
    pub fn buffer_data(&mut self, subject: Subject, size: isize, data: In<u8>, usage: Usage) -> GlResult {
        ensure!(size >= 0, InvalidValue, "size ({size}) is negative");
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        self.allocate_buffer(subject, &mut buffer, size as usize, data)?;
        (buffer.usage, buffer.storage_flags) = (usage as GLenum, MAP_ACCESS | gl::DYNAMIC_STORAGE_BIT);
        Ok(())
    }

    /// `glBufferStorage`, `glNamedBufferStorage{,EXT}`.
    pub fn buffer_storage(&mut self, subject: Subject, size: isize, data: In<u8>, flags: u32) -> GlResult {
        const PERSISTENCE: u32 = gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
        const KNOWN: u32 = MAP_ACCESS | PERSISTENCE | gl::DYNAMIC_STORAGE_BIT | gl::CLIENT_STORAGE_BIT;
        let handle = self.subject_buffer(subject)?;
        ensure!(size > 0, InvalidValue, "size ({size}) is not positive");
        ensure!(flags & !KNOWN == 0, InvalidValue, "flags ({flags:#010x}) has unknown bits");
        ensure!(
            flags & PERSISTENCE == 0 || flags & MAP_ACCESS != 0,
            InvalidValue,
            "persistent storage must be mappable"
        );
        ensure!(flags & PERSISTENCE != gl::MAP_COHERENT_BIT, InvalidValue, "coherent storage must be persistent");
        let mut buffer = handle.lock();
        self.allocate_buffer(subject, &mut buffer, size as usize, data)?;
        (buffer.usage, buffer.storage_flags, buffer.is_immutable) = (gl::DYNAMIC_DRAW, flags, true);
        Ok(())
    }

    /// `glBufferSubData`, `glNamedBufferSubData{,EXT}`.
    pub fn buffer_sub_data(&mut self, subject: Subject, offset: isize, size: isize, data: In<u8>) -> GlResult {
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        let range = buffer.range(offset, size)?;
        buffer.check_range_unmapped(&range)?;
        let is_dynamic = !buffer.is_immutable || buffer.storage_flags & gl::DYNAMIC_STORAGE_BIT != 0;
        ensure!(is_dynamic, InvalidOperation, "the storage lacks GL_DYNAMIC_STORAGE_BIT");
        if range.is_empty() || data.is_null() {
            return Ok(());
        }
        self.write_buffer(&mut buffer, range.start, data.bytes(range.len()))
    }

    /// `glGetBufferSubData`, `glGetNamedBufferSubData{,EXT}`.
    pub fn get_buffer_sub_data(&mut self, subject: Subject, offset: isize, size: isize, data: Out<u8>) -> GlResult {
        let handle = self.subject_buffer(subject)?;
        let buffer = handle.lock();
        let range = buffer.range(offset, size)?;
        buffer.check_unmapped()?;
        if !data.is_null() {
            self.renderer.read_buffer(&buffer.memory, range, |bytes| data.bytes(bytes.len()).copy_from_slice(bytes));
        }
        Ok(())
    }

    /// `glCopyBufferSubData`, `glCopyNamedBufferSubData`, `glNamedCopyBufferSubDataEXT`.
    pub fn copy_buffer_sub_data(
        &mut self,
        source: Subject,
        target: Subject,
        read_offset: isize,
        write_offset: isize,
        size: isize,
    ) -> GlResult {
        let (source, target) = (self.subject_buffer(source)?, self.subject_buffer(target)?);
        let (memory, from) = {
            let source = source.lock();
            source.check_unmapped()?;
            (Arc::clone(&source.memory), source.range(read_offset, size)?)
        };
        let buffer = target.lock();
        buffer.check_unmapped()?;
        let to = buffer.range(write_offset, size)?;
        let overlaps = Arc::ptr_eq(&source, &target) && from.start < to.end && to.start < from.end;
        ensure!(!overlaps, InvalidValue, "the two ranges of one buffer overlap");
        self.renderer.copy_buffer(&memory, from, &buffer.memory, to.start);
        self.dirty |= buffer.readers_of_contents();
        Ok(())
    }

    /// `glGetBufferParameter{i,i64}v`, `glGetNamedBufferParameter{iv,i64v,ivEXT}`.
    pub fn get_buffer_parameter<T: Scalar>(&mut self, subject: Subject, name: GLenum, out: Out<T>) -> GlResult {
        self.subject_buffer(subject)?.lock().parameter(name, self.is_es() || self.is_es1())?.write(out);
        Ok(())
    }
}
