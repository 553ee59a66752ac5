//! Storage that the calling thread and the workers share.
//!
//! The work queue orders every access: queued work holds a [`Lease`] on what it uses, and the calling thread reads
//! or writes only once the conflicting leases are gone. A program that races through a mapped pointer or a second
//! context can change the bytes under a reader, but never their address or their number.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering};

use parking_lot::Mutex;

use crate::reserve;

/// Storage could not be allocated, or would be larger than [`Memory::MAX_BYTES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Read,
    Write,
}

/// The bits that all the pixels of an area have alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Known {
    pub bits: u128,
    /// Zero outside `bits`.
    pub pixel: u128,
}

impl Known {
    /// The one pixel that the area is filled with, if that is known.
    pub fn fill(self) -> Option<[u32; 4]> {
        (self.bits == u128::MAX).then(|| bytemuck::cast(self.pixel))
    }

    pub fn without(self, bits: u128) -> Self {
        Self { bits: self.bits & !bits, pixel: self.pixel & !bits }
    }

    pub fn with(self, bits: u128, pixel: u128) -> Self {
        Self { bits: self.bits | bits, pixel: self.pixel & !bits | pixel & bits }
    }
}

type Filler = Box<dyn FnOnce(&Memory) + Send>;

/// What is still to give some storage its contents.
#[derive(Default)]
struct Deferred(Mutex<Option<Filler>>);

impl std::fmt::Debug for Deferred {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Deferred")
    }
}

/// Keeps foreign bytes where they are for as long as it lives.
pub type Keeper = Arc<dyn std::any::Any + Send + Sync>;

#[derive(Debug)]
enum Owner {
    Allocation(NonNull<u8>),
    Foreign { _keeper: Keeper },
}

/// Bytes that start as zero, aligned to 64, unless they are [foreign](Self::foreign).
#[derive(Debug)]
#[repr(C)]
pub struct Memory {
    leases: [AtomicU32; 2],
    fills: Mutex<Vec<Known>>,
    deferred: Deferred,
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
    pub const PADDING: usize = 64;
    const ALIGNMENT: usize = 64;

    // A small alignment lets the allocator hand out untouched zero pages instead of clearing them.
    fn layout(len: usize) -> Layout {
        Layout::array::<u8>(len + Self::ALIGNMENT + Self::PADDING).expect("the length is at most MAX_BYTES")
    }

    // Storage can fail with an error, so it leaves the reserve to what cannot. Empty storage is of that kind.
    fn allocator(len: usize) -> &'static dyn GlobalAlloc {
        if len == 0 { &reserve::Allocator } else { &System }
    }

    pub fn new(len: usize) -> Result<Arc<Self>, OutOfMemory> {
        if len > Self::MAX_BYTES {
            return Err(OutOfMemory);
        }
        // SAFETY: the layout is never empty.
        let allocation = unsafe { Self::allocator(len).alloc_zeroed(Self::layout(len)) };
        let allocation = NonNull::new(allocation).ok_or(OutOfMemory)?;
        // SAFETY: the layout has room for the largest offset.
        let start = unsafe { allocation.add(allocation.align_offset(Self::ALIGNMENT)) };
        let (leases, fills, deferred) = Default::default();
        let (owner, padding) = (Owner::Allocation(allocation), Self::PADDING);
        Ok(Arc::new(Self { owner, padding, start, len, leases, fills, deferred }))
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
        let (owner, padding) = (Owner::Foreign { _keeper: keeper }, if is_padded { Self::PADDING } else { 0 });
        let (leases, fills, deferred) = Default::default();
        Ok(Arc::new(Self { owner, padding, start, len, leases, fills, deferred }))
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
        let memory = Self::new(bytes.len())?;
        memory.write(0..bytes.len(), |target| target.copy_from_slice(bytes));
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

    /// The contents. Queued writes must have finished.
    pub fn bytes(&self) -> &[u8] {
        &self.padded_bytes()[..self.len]
    }

    /// The contents and the padding after them.
    #[inline(always)]
    pub fn padded_bytes(&self) -> &[u8] {
        // SAFETY: the range is allocated and initialised, and the work queue keeps writers away.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len + self.padding) }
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

    /// Lends out `range` for writing. No other work may be using those bytes.
    #[inline(always)]
    pub fn write<R>(&self, range: std::ops::Range<usize>, write: impl FnOnce(&mut [u8]) -> R) -> R {
        assert!(range.start <= range.end && range.end <= self.len, "a write is outside its storage");
        // SAFETY: the range was just checked, and the work queue gives these bytes to one writer at a time.
        write(unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr().add(range.start), range.len()) })
    }

    /// Whether queued work stands in the way of this kind of access.
    pub fn is_busy(&self, access: Access) -> bool {
        let held = |kind: Access| self.leases[kind as usize].load(Ordering::Acquire) > 0;
        held(Access::Write) || (access == Access::Write && held(Access::Read))
    }

    /// Leaves new storage untouched, and so out of physical memory, until [`Self::settle`] has `fill` write it.
    pub(crate) fn defer(&self, fill: impl FnOnce(&Self) + Send + 'static) {
        *self.deferred.0.lock() = Some(Box::new(fill));
    }

    pub fn is_deferred(&self) -> bool {
        self.deferred.0.lock().is_some()
    }

    /// Lookups call this for the levels that they read. Any other use of deferred storage must call it first.
    pub fn settle(&self) {
        // The lock is held meanwhile, so that other threads wait for the contents.
        let mut filler = self.deferred.0.lock();
        if let Some(fill) = filler.take() {
            fill(self);
        }
    }

    /// For each tile of an image, what its pixels are known to share. The tile pass keeps this, to skip
    /// clears and loads, and every other writer empties it.
    pub fn fills(&self) -> &Mutex<Vec<Known>> {
        &self.fills
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Owner::Allocation(allocation) = self.owner {
            // SAFETY: `new` allocated this pointer with this layout.
            unsafe { Self::allocator(self.len).dealloc(allocation.as_ptr(), Self::layout(self.len)) }
        }
    }
}

/// Marks storage as in use by queued work, until it is dropped.
#[derive(Debug)]
pub struct Lease {
    memory: Arc<Memory>,
    access: Access,
}

impl Lease {
    pub fn new(memory: &Arc<Memory>, access: Access) -> Self {
        memory.leases[access as usize].fetch_add(1, Ordering::Relaxed);
        Self { memory: Arc::clone(memory), access }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.memory.leases[self.access as usize].fetch_sub(1, Ordering::Release);
    }
}
