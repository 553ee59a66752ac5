//! Buffer objects and their binding points (GL 4.6 §6).

mod bindings;
mod clear;
mod foreign;
mod mapping;
mod storage;

use std::ops::Range;
use std::sync::Arc;

use texel::Memory;
use work_queue::Lazy;

pub(crate) use self::bindings::{Bindings, RangeBinding, bind_each};
pub use self::bindings::{BufferTarget, IndexedTarget};
use crate::abi::{In, Out, Subject};
use crate::context::Freeze;
use crate::context::object::{self, Handle, Object};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlResult};

pub(crate) type BufferHandle = Handle<Buffer>;

#[derive(Debug)]
pub(crate) struct Buffer {
    /// A write replaces it when queued work still reads it, so that the write need not wait.
    pub memory: Arc<Memory>,
    /// The parts of a draw's validation that have ever looked at this buffer.
    pub users: Dirty,
    /// While a texture over it has a bindless handle, its storage must stay.
    pub handles: Freeze,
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
            handles: Freeze::default(),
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

    fn is_persistently_mapped(&self) -> bool {
        self.mapping.as_ref().is_some_and(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT != 0)
    }

    /// Whether the program can change its contents without a command.
    pub fn is_volatile(&self) -> bool {
        self.is_persistently_mapped() || self.memory.is_foreign()
    }

    /// Whether a copy can take the place of its storage. A mapped pointer, for one, must keep its meaning.
    fn can_be_renamed(&self) -> bool {
        self.mapping.is_none() && !self.memory.is_foreign() && !self.handles.is_held()
    }

    fn check_mutable(&self) -> GlResult {
        ensure!(!self.is_immutable, InvalidOperation, "the buffer's storage is immutable");
        ensure!(!self.handles.is_held(), InvalidOperation, "a texture of the buffer has a handle");
        Ok(())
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

impl Context {
    /// The buffer that a command works on.
    pub(crate) fn subject_buffer(&self, subject: Subject) -> GlResult<BufferHandle> {
        let buffer = match subject {
            Subject::Target(target) => self.buffer_binding(BufferTarget::parse(target, "target")?).clone(),
            Subject::Name(name) => return object::find(&self.shared.buffers, name, "buffer"),
            Subject::AnyName(name) => self.buffer_to_bind(name, self.binds_any_name())?,
            _ => None,
        };
        buffer.ok_or_else(|| gl_error!(InvalidOperation, "no buffer is bound to target, or the name is zero"))
    }

    /// The buffer that a binding command names, made on first use.
    pub(crate) fn buffer_to_bind(&self, name: u32, any_name: bool) -> GlResult<Option<BufferHandle>> {
        if name == 0 {
            return Ok(None);
        }
        let mut buffers = self.shared.buffers.lock();
        Ok(Some(Arc::clone(buffers.get_or_create(name, any_name, || Object::new(name, Buffer::default()))?)))
    }

    /// A buffer that must exist already, or none for zero.
    pub(crate) fn existing_buffer(&self, name: u32) -> GlResult<Option<BufferHandle>> {
        (name != 0).then(|| object::find(&self.shared.buffers, name, "buffer")).transpose()
    }

    /// `glGenBuffers`.
    pub fn gen_buffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.buffers.lock().generate(count, names)
    }

    /// `glCreateBuffers`.
    pub fn create_buffers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.buffers.lock().create(count, names, |name| Some(Object::new(name, Buffer::default())))
    }

    /// `glIsBuffer`.
    pub fn is_buffer(&mut self, name: u32) -> bool {
        self.shared.buffers.lock().get(name).is_some()
    }

    /// `glDeleteBuffers`.
    pub fn delete_buffers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for buffer in object::delete(&self.shared.buffers, count, names)? {
            buffer.lock().mapping = None;
            self.finish_with_foreign_memory(&buffer.lock());
            let feedback = self.feedback.bound.ranges.iter_mut().map(|range| &mut range.buffer);
            let bindings = self.buffers.all_mut().chain(feedback).chain(self.arrays.bound.buffers_mut());
            bindings.for_each(|binding| object::unbind(binding, &buffer));
            self.dirty |= Dirty::ARRAYS | Dirty::UNIFORM_BUFFERS;
        }
        Ok(())
    }
}
