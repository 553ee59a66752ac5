//! Creating, writing, reading and copying a buffer's contents (GL 4.6 §6.2, §6.6 and §6.7).

use std::sync::Arc;

use super::foreign;
use crate::GlResult;
use crate::abi::{In, Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::Buffer;
use crate::objects::buffer::storage::{MAP_ACCESS, Storage};

gl_enum! {
    pub enum Usage {
        StreamDraw = STREAM_DRAW, StreamRead = STREAM_READ, StreamCopy = STREAM_COPY,
        StaticDraw = STATIC_DRAW, StaticRead = STATIC_READ, StaticCopy = STATIC_COPY,
        DynamicDraw = DYNAMIC_DRAW, DynamicRead = DYNAMIC_READ, DynamicCopy = DYNAMIC_COPY,
    }
}

impl Context {
    fn allocate_buffer(
        &mut self,
        subject: Subject,
        buffer: &mut Buffer,
        size: usize,
        data: In<u8>,
        storage: Storage,
    ) -> GlResult {
        if subject == Subject::Target(gl::EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD) {
            buffer.adopt(&mut self.backend.renderer, foreign::pin(data, size)?, storage)?;
        } else {
            buffer.allocate(&mut self.backend.renderer, size, data, storage)?;
        }
        self.state.note_buffer_replaced(buffer);
        Ok(())
    }

    pub(crate) fn write_buffer(&mut self, buffer: &mut Buffer, offset: usize, bytes: &[u8]) -> GlResult {
        if buffer.write(&mut self.backend.renderer, offset, bytes)? {
            self.state.note_buffer_written(buffer);
        } else {
            self.state.note_buffer_replaced(buffer);
        }
        Ok(())
    }

    /// `glBufferData`, `glNamedBufferData{,EXT}`.
    pub fn buffer_data(&mut self, subject: Subject, size: isize, data: In<u8>, usage: Usage) -> GlResult {
        ensure!(size >= 0, InvalidValue, "size ({size}) is negative");
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        self.allocate_buffer(subject, &mut buffer, size as usize, data, Storage::Mutable(usage as GLenum))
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
        self.allocate_buffer(subject, &mut buffer, size as usize, data, Storage::Immutable(flags))
    }

    /// `glBufferSubData`, `glNamedBufferSubData{,EXT}`.
    pub fn buffer_sub_data(&mut self, subject: Subject, offset: isize, size: isize, data: In<u8>) -> GlResult {
        let handle = self.subject_buffer(subject)?;
        let mut buffer = handle.lock();
        let range = buffer.range(offset, size)?;
        buffer.check_range_unmapped(&range)?;
        buffer.check_dynamic()?;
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
            self.backend.note_buffer_read(&buffer.memory, &range, gl::BUFFER_UPDATE_BARRIER_BIT);
            self.backend
                .renderer
                .read_buffer(&buffer.memory, range, |bytes| data.bytes(bytes.len()).copy_from_slice(bytes));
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
        self.backend.note_buffer_read(&memory, &from, gl::BUFFER_UPDATE_BARRIER_BIT);
        self.backend.renderer.copy_buffer(&memory, from, &buffer.memory, to.start);
        self.state.note_buffer_written(&buffer);
        Ok(())
    }

    /// `glGetBufferParameter{i,i64}v`, `glGetNamedBufferParameter{iv,i64v,ivEXT}`.
    pub fn get_buffer_parameter<T: Scalar>(&mut self, subject: Subject, name: GLenum, out: Out<T>) -> GlResult {
        self.subject_buffer(subject)?.lock().parameter(name, self.state.is_es() || self.state.is_es1())?.write(out);
        Ok(())
    }
}
