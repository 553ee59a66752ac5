//! Storage that the calling thread and the workers share.
//!
//! The work queue orders every access: a job claims the extents that it uses, and the calling thread takes a lease. A
//! program that races through a mapped pointer or a second context can change the bytes under a reader, but never their
//! address or their number.

use std::any::Any;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use lanes::Shared;
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use work_queue::{Access, Extent, Resource, Timeline, Use};

use crate::block::{Block, Spares};

/// Storage could not be allocated, or would be larger than [`Memory::MAX_BYTES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// The most demanding way in which a buffer has been written while draws were using it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum WriteHabit {
    Never,
    /// In parts, so that draws are worth telling apart by the ranges that they read.
    Streamed,
    /// Over what a draw has only just been given, so that small draws are best given copies.
    Rewritten,
}

/// Keeps foreign bytes where they are for as long as it lives.
pub type Keeper = Arc<dyn Any + Send + Sync>;

#[derive(Debug)]
enum Owner {
    /// It holds nothing only while it is dropped.
    Block(Option<Block>),
    Foreign {
        _keeper: Keeper,
    },
}

/// Bytes that are aligned to 64, unless they are [foreign](Self::foreign).
#[derive(Debug)]
#[repr(C)]
pub struct Memory {
    resource: Resource,
    is_new: AtomicBool,
    habit: AtomicU8,
    summary: Mutex<Option<Box<dyn Any + Send>>>,
    /// Where its block goes when it is dropped.
    spares: OnceLock<Arc<Spares>>,
    owner: Owner,
    // What workers read comes last, a cache line away from the counts that each draw changes.
    padding: usize,
    start: NonNull<u8>,
    len: usize,
}

// SAFETY: the bytes are owned or kept, and the module's docs say how access to it is ordered.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

impl Memory {
    /// Kernels address storage with signed 32-bit offsets.
    pub const MAX_BYTES: usize = (1 << 31) - 4096;
    /// Readable bytes after the end, so that a vector load that starts inside is always safe.
    pub const PADDING: usize = Block::PADDING;

    fn with_owner(owner: Owner, start: NonNull<u8>, len: usize, padding: usize) -> Self {
        let (resource, habit, summary, spares) = Default::default();
        Self { resource, is_new: true.into(), habit, summary, spares, owner, padding, start, len }
    }

    fn in_block(block: Block, len: usize) -> Self {
        let start = block.start();
        Self::with_owner(Owner::Block(Some(block)), start, len, Self::PADDING)
    }

    /// All zeros.
    pub fn new(len: usize) -> Result<Arc<Self>, OutOfMemory> {
        Ok(Arc::new(Self::in_block(Block::zeroed(len)?, len)))
    }

    /// Zeros for the texels of a compressed image, which alone may pass [`Self::MAX_BYTES`].
    pub(crate) fn unbounded(len: usize) -> Result<Arc<Self>, OutOfMemory> {
        Ok(Arc::new(Self::in_block(Block::unbounded(len)?, len)))
    }

    /// Zeros, or what earlier storage from `spares` held. Its block goes back there.
    pub fn recycled(spares: &Arc<Spares>, len: usize) -> Result<Arc<Self>, OutOfMemory> {
        let memory = Self::in_block(spares.take(len)?, len);
        memory.spares.get_or_init(|| Arc::clone(spares));
        Ok(Arc::new(memory))
    }

    /// Storage to take this one's place while queued work goes on with it. It holds zeros, or what one of its own
    /// predecessors held.
    pub fn successor(&self) -> Result<Arc<Self>, OutOfMemory> {
        let memory = match self.len {
            ..Spares::LEAST_BYTES => Self::new(self.len)?,
            _ => Self::recycled(self.spares.get_or_init(Arc::default), self.len)?,
        };
        memory.note_habit(self.habit());
        Ok(memory)
    }

    /// The contents, if nothing else can reach them.
    pub fn unshared(memory: &mut Arc<Self>) -> Option<&mut [u8]> {
        let memory = Arc::get_mut(memory).filter(|memory| !memory.is_foreign())?;
        // SAFETY: the block is this storage's own, and the storage is borrowed alone.
        Some(unsafe { std::slice::from_raw_parts_mut(memory.start.as_ptr(), memory.len) })
    }

    /// Bytes that others may read and write too. Without padding, they can only be a buffer's.
    ///
    /// # Safety
    /// `start` is aligned to 16. While work uses them, `len` bytes there can be read and written, and with
    /// `is_padded` [`Self::PADDING`] more can be read.
    pub unsafe fn foreign(
        start: NonNull<u8>,
        len: usize,
        is_padded: bool,
        keeper: Keeper,
    ) -> Result<Arc<Self>, OutOfMemory> {
        if len > Self::MAX_BYTES {
            return Err(OutOfMemory);
        }
        let padding = if is_padded { Self::PADDING } else { 0 };
        Ok(Arc::new(Self::with_owner(Owner::Foreign { _keeper: keeper }, start, len, padding)))
    }

    /// If so, its contents can change at any time, and a copy cannot take its place.
    #[inline]
    pub fn is_foreign(&self) -> bool {
        matches!(self.owner, Owner::Foreign { .. })
    }

    #[inline(always)]
    pub fn is_padded(&self) -> bool {
        self.padding > 0
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>, OutOfMemory> {
        let mut memory = Self::new(bytes.len())?;
        Self::unshared(&mut memory).expect("it is new").copy_from_slice(bytes);
        Ok(memory)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The first byte, for mapping.
    pub fn as_ptr(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    /// The contents, for kernels, whose job has claimed what they read.
    #[inline(always)]
    pub fn bytes(&self) -> &[Shared<u8>] {
        &self.padded_bytes()[..self.len]
    }

    /// The same, and the padding after them.
    #[inline(always)]
    pub fn padded_bytes(&self) -> &[Shared<u8>] {
        // SAFETY: the range is allocated and initialised.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr().cast(), self.len + self.padding) }
    }

    /// The whole words of the contents, for shaders, which may race with each other.
    #[inline(always)]
    pub fn words(&self) -> &[AtomicU32] {
        // SAFETY: the range is allocated, initialised and aligned.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr().cast(), self.len / 4) }
    }

    /// Writes a pixel of `size` bytes for a shader. Other threads may be writing it, or its neighbours.
    #[inline(always)]
    pub fn store_pixel(&self, offset: usize, size: usize, pixel: [u32; 4]) {
        if size >= 4 {
            let words = self.words().get(offset / 4..).unwrap_or_default();
            return words
                .iter()
                .zip(pixel)
                .take(size / 4)
                .for_each(|(word, value)| word.store(value, Ordering::Relaxed));
        }
        // SAFETY: the range is allocated and initialised.
        let bytes: &[AtomicU8] = unsafe { std::slice::from_raw_parts(self.start.as_ptr().cast(), self.len) };
        let values = bytes.iter().skip(offset).zip(pixel[0].to_le_bytes());
        values.take(size).for_each(|(byte, value)| byte.store(value, Ordering::Relaxed));
    }

    /// # Safety
    /// While the slice lives, nothing writes those bytes: the caller has a lease, or is a job that has claimed them.
    #[inline(always)]
    pub unsafe fn slice(&self, range: Range<usize>) -> &[u8] {
        assert!(range.start <= range.end && range.end <= self.len, "a read is outside its storage");
        // SAFETY: the range was just checked, and the caller's promise.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr().add(range.start), range.len()) }
    }

    /// # Safety
    /// While the slice lives, nothing else uses those bytes.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "the work queue gives each range to one writer at a time")]
    pub unsafe fn slice_mut(&self, range: Range<usize>) -> &mut [u8] {
        assert!(range.start <= range.end && range.end <= self.len, "a write is outside its storage");
        // SAFETY: the range was just checked, and the caller's promise.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr().add(range.start), range.len()) }
    }

    /// Lends out a range of a buffer, once the jobs that write it are done.
    pub fn read_leased<R>(&self, timeline: &mut Timeline, range: Range<usize>, read: impl FnOnce(&[u8]) -> R) -> R {
        let used = self.used(Access::Read, Extent::bytes(range.clone()));
        // SAFETY: the lease keeps writers away.
        timeline.with_lease(used, "the caller reads a buffer", || read(unsafe { self.slice(range) }))
    }

    /// Lends out a range of a buffer, once the jobs that use it are done.
    pub fn write_leased<R>(
        &self,
        timeline: &mut Timeline,
        range: Range<usize>,
        write: impl FnOnce(&mut [u8]) -> R,
    ) -> R {
        let used = self.used(Access::Write, Extent::bytes(range.clone()));
        // SAFETY: the lease keeps all others away.
        timeline.with_lease(used, "the caller writes a buffer", || write(unsafe { self.slice_mut(range) }))
    }

    #[inline]
    pub fn resource(&self) -> &Resource {
        &self.resource
    }

    #[inline]
    pub fn used(&self, access: Access, extent: Extent) -> Use<'_> {
        Use { resource: &self.resource, access, extent }
    }

    /// Its size for the first work that uses it, and then zero. That work may be all that keeps it alive.
    #[inline]
    pub fn take_new_bytes(&self) -> usize {
        let is_new = self.is_new.load(Ordering::Relaxed) && self.is_new.swap(false, Ordering::Relaxed);
        if is_new && !self.is_foreign() { self.len } else { 0 }
    }

    #[inline]
    pub fn habit(&self) -> WriteHabit {
        match self.habit.load(Ordering::Relaxed) {
            0 => WriteHabit::Never,
            1 => WriteHabit::Streamed,
            _ => WriteHabit::Rewritten,
        }
    }

    #[inline]
    pub fn is_streamed(&self) -> bool {
        self.habit() >= WriteHabit::Streamed
    }

    pub fn note_habit(&self, habit: WriteHabit) {
        self.habit.fetch_max(habit as u8, Ordering::Relaxed);
    }

    /// What a writer has noted of the contents, for as long as no other kind of writer comes.
    pub fn summary<T: Any + Default + Send>(&self) -> MappedMutexGuard<'_, T> {
        MutexGuard::map(self.summary.lock(), |summary| {
            summary.take_if(|summary| !summary.is::<T>());
            summary.get_or_insert_with(|| Box::<T>::default()).downcast_mut().expect("it has that type")
        })
    }

    /// Every write that does not keep the summary true must call this.
    pub fn forget_summary(&self) {
        *self.summary.lock() = None;
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let (Owner::Block(block), Some(spares)) = (&mut self.owner, self.spares.get()) {
            block.take().into_iter().for_each(|block| spares.keep(block));
        }
    }
}
