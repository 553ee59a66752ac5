//! Clearing and invalidating a buffer's contents (GL 4.6 §6.2.1 and §6.5).

use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::gl::GLenum;
use crate::objects::buffer::BufferHandle;
use crate::objects::pixel::format::{ClientFormat, Content};
use crate::objects::pixel::pixels::Bytes;
use crate::state::buffer::bindings::BufferTarget;

impl Context {
    /// GL 4.6 6.2.1: here alone, an empty binding is a bad value.
    fn cleared_buffer(&self, subject: Subject) -> GlResult<BufferHandle> {
        if let Subject::Target(target) = subject {
            let is_bound = self.state.buffer_binding(BufferTarget::parse(target, "target")?).is_some();
            ensure!(is_bound, InvalidValue, "no buffer is bound to target");
        }
        self.subject_buffer(subject)
    }

    /// `glClearBufferData`, `glClearNamedBufferData{,EXT}`.
    pub fn clear_buffer_data(
        &mut self,
        subject: Subject,
        internal: GLenum,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> GlResult {
        let len = self.cleared_buffer(subject)?.lock().memory.len();
        self.clear_buffer_sub_data(subject, internal, 0, len as isize, format, ty, data)
    }

    /// `glClearBufferSubData`, `glClearNamedBufferSubData{,EXT}`.
    pub fn clear_buffer_sub_data(
        &mut self,
        subject: Subject,
        internal: GLenum,
        offset: isize,
        size: isize,
        format: GLenum,
        ty: GLenum,
        data: In<u8>,
    ) -> GlResult {
        let (handle, internal) = (self.cleared_buffer(subject)?, self.buffer_format(internal)?);
        let client = ClientFormat::new(format, ty)
            .ok()
            .filter(|client| matches!(client.content, Content::Color | Content::Integer));
        let Some(client) = client else { bail!(InvalidValue, "format and type are not those of a colour") };
        let agrees = client.content == Content::of_image(internal);
        ensure!(agrees, InvalidOperation, "integer and other colours cannot be converted to each other");
        let texel = self.unpack_texel(&client, data, internal.in_buffer())?;

        let mut buffer = handle.lock();
        let range = buffer.range(offset, size)?;
        let is_aligned = range.start.is_multiple_of(texel.len()) && range.len().is_multiple_of(texel.len());
        ensure!(is_aligned, InvalidValue, "offset ({offset}) or size ({size}) is not a multiple of {}", texel.len());
        buffer.check_range_unmapped(&range)?;
        if range.is_empty() {
            return Ok(());
        }
        self.write_buffer(&mut buffer, range.start, &Bytes::repeat(&texel, range.len() / texel.len())?)
    }

    fn invalidated_buffer(&self, name: u32) -> GlResult<BufferHandle> {
        let buffer = self.state.shared().buffers.lock().get(name).cloned();
        buffer.ok_or_else(|| gl_error!(InvalidValue, "{name} is not the name of a buffer"))
    }

    /// `glInvalidateBufferData`. The contents stay, since a later write does not wait for queued work anyway.
    pub fn invalidate_buffer_data(&mut self, name: u32) -> GlResult {
        self.invalidated_buffer(name)?.lock().check_unmapped()
    }

    /// `glInvalidateBufferSubData`.
    pub fn invalidate_buffer_sub_data(&mut self, name: u32, offset: isize, length: isize) -> GlResult {
        let handle = self.invalidated_buffer(name)?;
        let buffer = handle.lock();
        buffer.check_range_unmapped(&buffer.range(offset, length)?)
    }
}
