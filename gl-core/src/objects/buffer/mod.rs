//! Buffer objects: their storage and their mapping (GL 4.6 §6).

pub(crate) mod bindings;
pub(crate) mod mapping;
pub(crate) mod storage;

use std::ops::Range;
use std::sync::Arc;

use texel::{Memory, OutOfMemory};
use work_queue::Lazy;

use super::dirty::Dirty;
use super::freeze::Freeze;
use super::object::Handle;
use crate::GlResult;
use crate::gl::{self, GLenum};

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

/// The start of a file, mapped so that all who map it see the same bytes.
pub trait MappedFile: std::fmt::Debug + Send + Sync {
    /// `range` is inside the mapping, and starts at a multiple of 16.
    fn view(self: Arc<Self>, range: Range<usize>) -> Result<Arc<Memory>, OutOfMemory>;
}

pub const ALIGNMENT: u64 = 64;

#[derive(Debug, Default)]
pub(crate) struct MemoryObject {
    pub is_dedicated: bool,
    /// With its size.
    pub file: Option<(Arc<dyn MappedFile>, u64)>,
}

/// Hands out consecutive parts of a memory object.
pub(crate) struct MemoryCursor {
    pub file: Arc<dyn MappedFile>,
    pub next: u64,
    pub end: u64,
}

impl MemoryCursor {
    pub fn take(&mut self, len: u64) -> GlResult<Arc<Memory>> {
        let Self { next, end, .. } = *self;
        let fits = next.checked_add(len).is_some_and(|last| last <= end);
        ensure!(fits, InvalidValue, "{len} bytes at {next} are not all inside a memory object of {end}");
        self.next = (next + len).next_multiple_of(ALIGNMENT);
        Ok(Arc::clone(&self.file).view(next as usize..(next + len) as usize)?)
    }
}
