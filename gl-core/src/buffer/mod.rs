//! Buffer objects and their binding points (GL 4.6 §6).

mod mapping;
mod storage;

use std::ops::Range;
use std::sync::Arc;

use once_cell::sync::Lazy;
use texel::Memory;

use crate::abi::{In, Out};
use crate::context::object::{self, Handle, Object};
use crate::gl::{self, GLenum};
use crate::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_UNIFORM_BUFFER_BINDINGS, UNIFORM_BUFFER_OFFSET_ALIGNMENT};
use crate::{Context, Dirty, GlResult};

gl_enum! {
    pub enum BufferTarget {
        Array = ARRAY_BUFFER, ElementArray = ELEMENT_ARRAY_BUFFER,
        PixelPack = PIXEL_PACK_BUFFER, PixelUnpack = PIXEL_UNPACK_BUFFER,
        CopyRead = COPY_READ_BUFFER, CopyWrite = COPY_WRITE_BUFFER,
        Uniform = UNIFORM_BUFFER, Texture = TEXTURE_BUFFER, Feedback = TRANSFORM_FEEDBACK_BUFFER,
    }
}

gl_enum! {
    pub enum IndexedTarget { Uniform = UNIFORM_BUFFER, Feedback = TRANSFORM_FEEDBACK_BUFFER }
}

pub(crate) type BufferHandle = Handle<Buffer>;

#[derive(Debug)]
pub(crate) struct Buffer {
    /// A write replaces it when queued work still reads it, so that the write need not wait.
    pub memory: Arc<Memory>,
    /// The parts of a draw's validation that have ever looked at this buffer.
    pub users: Dirty,
    usage: GLenum,
    is_immutable: bool,
    storage_flags: u32,
    mapping: Option<Mapping>,
}

#[derive(Clone, Debug)]
struct Mapping {
    range: Range<usize>,
    access: u32,
}

impl Default for Buffer {
    fn default() -> Self {
        static EMPTY: Lazy<Arc<Memory>> = Lazy::new(|| Memory::new(0).expect("a few bytes can be allocated"));
        Self {
            memory: Arc::clone(&EMPTY),
            users: Dirty::empty(),
            usage: gl::STATIC_DRAW,
            is_immutable: false,
            storage_flags: 0,
            mapping: None,
        }
    }
}

impl Buffer {
    /// GL 4.6 §6.3.2: no command may use a buffer while it is mapped, unless the mapping is persistent.
    pub fn check_unmapped(&self) -> GlResult {
        ensure!(
            self.mapping.is_none() || self.is_persistently_mapped(),
            InvalidOperation,
            "a buffer that the command uses is mapped"
        );
        Ok(())
    }

    pub fn is_persistently_mapped(&self) -> bool {
        self.mapping.as_ref().is_some_and(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT != 0)
    }

    /// What a write in place marks. The renderer reads uniforms once each time that they are bound.
    pub fn readers_of_contents(&self) -> Dirty {
        self.users & Dirty::UNIFORM_BUFFERS
    }

    pub fn range(&self, offset: isize, size: isize) -> GlResult<Range<usize>> {
        ensure!(offset >= 0 && size >= 0, InvalidValue, "offset ({offset}) or size ({size}) is negative");
        let (range, len) = (offset as usize..offset as usize + size as usize, self.memory.len());
        ensure!(range.end <= len, InvalidValue, "bytes {range:?} are not all inside a buffer of {len}");
        Ok(range)
    }
}

/// A binding of part of a buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct RangeBinding {
    pub buffer: Option<BufferHandle>,
    pub offset: usize,
    /// `None` for the whole buffer, whatever its size.
    pub size: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Bindings {
    pub array: Option<BufferHandle>,
    pub pixel_pack: Option<BufferHandle>,
    pub pixel_unpack: Option<BufferHandle>,
    copy_read: Option<BufferHandle>,
    copy_write: Option<BufferHandle>,
    uniform: Option<BufferHandle>,
    texture: Option<BufferHandle>,
    feedback: Option<BufferHandle>,
    pub uniform_ranges: Vec<RangeBinding>,
    pub feedback_ranges: [RangeBinding; MAX_TRANSFORM_FEEDBACK_BUFFERS],
}

impl Default for Bindings {
    fn default() -> Self {
        Self {
            array: None,
            pixel_pack: None,
            pixel_unpack: None,
            copy_read: None,
            copy_write: None,
            uniform: None,
            texture: None,
            feedback: None,
            feedback_ranges: Default::default(),
            uniform_ranges: vec![RangeBinding::default(); MAX_UNIFORM_BUFFER_BINDINGS],
        }
    }
}

/// The binding point of a target, borrowed in the given way.
macro_rules! binding_point {
    ($context:ident, $target:ident, $($borrow:tt)+) => {
        match $target {
            BufferTarget::Array => $($borrow)+ $context.buffers.array,
            BufferTarget::ElementArray => $($borrow)+ $context.arrays.bound.elements,
            BufferTarget::PixelPack => $($borrow)+ $context.buffers.pixel_pack,
            BufferTarget::PixelUnpack => $($borrow)+ $context.buffers.pixel_unpack,
            BufferTarget::CopyRead => $($borrow)+ $context.buffers.copy_read,
            BufferTarget::CopyWrite => $($borrow)+ $context.buffers.copy_write,
            BufferTarget::Uniform => $($borrow)+ $context.buffers.uniform,
            BufferTarget::Texture => $($borrow)+ $context.buffers.texture,
            BufferTarget::Feedback => $($borrow)+ $context.buffers.feedback,
        }
    };
}

impl Context {
    pub(crate) fn buffer_binding(&self, target: BufferTarget) -> &Option<BufferHandle> {
        binding_point!(self, target, &)
    }

    fn bound_buffer(&self, target: BufferTarget) -> GlResult<BufferHandle> {
        self.buffer_binding(target).clone().ok_or_else(|| gl_error!(InvalidOperation, "no buffer is bound to target"))
    }

    /// The buffer that a binding command names, made on first use.
    pub(crate) fn buffer_to_bind(&self, name: u32, any_name: bool) -> GlResult<Option<BufferHandle>> {
        if name == 0 {
            return Ok(None);
        }
        let mut buffers = self.shared.buffers.lock();
        Ok(Some(Arc::clone(buffers.get_or_create(name, any_name, || Object::new(name, Buffer::default()))?)))
    }

    /// `glGenBuffers`.
    pub fn gen_buffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.buffers.lock().generate(count, names)
    }

    /// `glIsBuffer`.
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.buffers.lock().get(name).is_some()
    }

    /// `glDeleteBuffers`.
    pub fn delete_buffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for buffer in object::delete(&self.shared.buffers, count, names)? {
            buffer.lock().mapping = None;
            let Bindings {
                array,
                pixel_pack,
                pixel_unpack,
                copy_read,
                copy_write,
                uniform,
                texture,
                feedback,
                uniform_ranges,
                feedback_ranges,
            } = &mut self.buffers;
            [array, pixel_pack, pixel_unpack, copy_read, copy_write, uniform, texture, feedback]
                .into_iter()
                .chain(uniform_ranges.iter_mut().chain(feedback_ranges).map(|range| &mut range.buffer))
                .chain(self.arrays.bound.buffers_mut())
                .for_each(|binding| object::unbind(binding, &buffer));
            self.dirty |= Dirty::ARRAYS | Dirty::UNIFORM_BUFFERS;
        }
        Ok(())
    }

    /// `glBindBuffer`.
    pub fn bind_buffer(&mut self, target: BufferTarget, name: u32) -> GlResult {
        if !self.buffer_binding(target).as_ref().is_some_and(|bound| bound.name == name && !bound.is_deleted()) {
            let buffer = self.buffer_to_bind(name, self.binds_any_name())?;
            *binding_point!(self, target, &mut) = buffer;
        }
        Ok(())
    }

    fn bind_indexed(
        &mut self,
        target: IndexedTarget,
        index: u32,
        name: u32,
        offset: usize,
        size: Option<usize>,
    ) -> GlResult {
        let is_uniform = target == IndexedTarget::Uniform;
        let count = if is_uniform { MAX_UNIFORM_BUFFER_BINDINGS } else { MAX_TRANSFORM_FEEDBACK_BUFFERS };
        let alignment = if is_uniform { UNIFORM_BUFFER_OFFSET_ALIGNMENT } else { 4 };
        ensure!((index as usize) < count, InvalidValue, "there is no binding point {index}");
        ensure!(offset.is_multiple_of(alignment), InvalidValue, "offset ({offset}) is not a multiple of {alignment}");
        if !is_uniform {
            self.check_not_recording()?;
            ensure!(size.unwrap_or(0).is_multiple_of(4), InvalidValue, "size is not a multiple of 4");
        }
        let buffer = self.buffer_to_bind(name, self.binds_any_name())?;
        let (general, ranges) = match target {
            IndexedTarget::Uniform => (&mut self.buffers.uniform, &mut self.buffers.uniform_ranges[..]),
            IndexedTarget::Feedback => (&mut self.buffers.feedback, &mut self.buffers.feedback_ranges[..]),
        };
        general.clone_from(&buffer);
        ranges[index as usize] = RangeBinding { buffer, offset, size };
        self.dirty |= Dirty::UNIFORM_BUFFERS;
        Ok(())
    }

    /// `glBindBufferOffsetEXT`.
    pub fn bind_buffer_offset(&mut self, target: IndexedTarget, index: u32, name: u32, offset: isize) -> GlResult {
        ensure!(target == IndexedTarget::Feedback, InvalidEnum, "target must be GL_TRANSFORM_FEEDBACK_BUFFER");
        ensure!(offset >= 0, InvalidValue, "offset ({offset}) is negative");
        self.bind_indexed(target, index, name, offset as usize, None)
    }

    /// `glBindBufferBase`.
    pub fn bind_buffer_base(&mut self, target: IndexedTarget, index: u32, name: u32) -> GlResult {
        self.bind_indexed(target, index, name, 0, None)
    }

    /// `glBindBufferRange`.
    pub fn bind_buffer_range(
        &mut self,
        target: IndexedTarget,
        index: u32,
        name: u32,
        offset: isize,
        size: isize,
    ) -> GlResult {
        if name == 0 {
            return self.bind_buffer_base(target, index, name);
        }
        ensure!(
            offset >= 0 && size > 0,
            InvalidValue,
            "offset ({offset}) is negative or size ({size}) is not positive"
        );
        self.bind_indexed(target, index, name, offset as usize, Some(size as usize))
    }
}
