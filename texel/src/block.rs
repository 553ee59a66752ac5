//! The allocations behind storage, and their use again: fresh pages cost more than the copy that fills them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::MmapMut;
use parking_lot::Mutex;

use crate::{Memory, OutOfMemory};

/// Initialised bytes, with padding after them.
#[derive(Debug)]
pub struct Block {
    allocation: NonNull<u8>,
    capacity: usize,
    mapping: Option<MmapMut>,
}

// SAFETY: it owns its allocation.
unsafe impl Send for Block {}

impl Block {
    pub const PADDING: usize = 64;
    const ALIGNMENT: usize = 64;
    /// From this size on, a block has pages of its own. Those take no memory until they are used, whereas the allocator
    /// clears, and so touches, all that it hands out a second time.
    const LEAST_MAPPED: usize = 8 << 20;

    // A small alignment lets the allocator hand out untouched zero pages instead of clearing them.
    fn layout(capacity: usize) -> Layout {
        Layout::array::<u8>(capacity + Self::ALIGNMENT + Self::PADDING).expect("the capacity was checked")
    }

    // Storage can fail with an error, so it leaves the reserve to what cannot. Empty storage is of that kind.
    fn allocator(capacity: usize) -> &'static dyn GlobalAlloc {
        if capacity == 0 { &reserve::Allocator } else { &System }
    }

    pub fn zeroed(capacity: usize) -> Result<Self, OutOfMemory> {
        if capacity > Memory::MAX_BYTES { Err(OutOfMemory) } else { Self::unbounded(capacity) }
    }

    pub fn unbounded(capacity: usize) -> Result<Self, OutOfMemory> {
        if capacity > isize::MAX as usize - Self::ALIGNMENT - Self::PADDING {
            return Err(OutOfMemory);
        }
        if capacity >= Self::LEAST_MAPPED {
            let mut mapping = MmapMut::map_anon(Self::layout(capacity).size()).map_err(|_| OutOfMemory)?;
            return Ok(Self { allocation: NonNull::from(&mut mapping[..]).cast(), capacity, mapping: Some(mapping) });
        }
        // SAFETY: the layout is never empty.
        let allocation = unsafe { Self::allocator(capacity).alloc_zeroed(Self::layout(capacity)) };
        Ok(Self { allocation: NonNull::new(allocation).ok_or(OutOfMemory)?, capacity, mapping: None })
    }

    pub fn start(&self) -> NonNull<u8> {
        // SAFETY: the layout has room for the largest offset.
        unsafe { self.allocation.add(self.allocation.align_offset(Self::ALIGNMENT)) }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if self.mapping.is_none() {
            // SAFETY: `unbounded` allocated this pointer with this layout.
            unsafe { Self::allocator(self.capacity).dealloc(self.allocation.as_ptr(), Self::layout(self.capacity)) }
        }
    }
}

/// The bytes in all the process's spare blocks, and their bound. That has room for all that a full queue gives back at
/// once: what is freed and allocated again the system must clear.
static SPARE_BYTES: AtomicUsize = AtomicUsize::new(0);
const MOST_SPARE_BYTES: usize = 128 << 20;

/// The blocks that one object or context has finished with. They go when it does, and no other sees what they hold.
#[derive(Debug, Default)]
pub struct Spares(Mutex<Vec<Block>>);

impl Spares {
    /// The system's allocator keeps smaller blocks well enough.
    pub(crate) const LEAST_BYTES: usize = 16 << 10;

    pub(crate) fn take(&self, len: usize) -> Result<Block, OutOfMemory> {
        if len < Self::LEAST_BYTES {
            return Block::zeroed(len);
        }
        let mut blocks = self.0.lock();
        // The newest is the likeliest to be in the cache. Where none fits, the oldest makes room for this size.
        let fitting = blocks.iter().rposition(|block| (len..2 * len).contains(&block.capacity));
        let removed = (!blocks.is_empty()).then(|| blocks.remove(fitting.unwrap_or(0)));
        drop(blocks);
        SPARE_BYTES.fetch_sub(removed.as_ref().map_or(0, |block| block.capacity), Relaxed);
        removed.filter(|_| fitting.is_some()).map_or_else(|| Block::zeroed(len), Ok)
    }

    pub(crate) fn keep(&self, block: Block) {
        let counted = |bytes: usize| Some(bytes + block.capacity).filter(|&bytes| bytes <= MOST_SPARE_BYTES);
        if block.capacity >= Self::LEAST_BYTES && SPARE_BYTES.fetch_update(Relaxed, Relaxed, counted).is_ok() {
            self.0.lock().push(block);
        }
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        SPARE_BYTES.fetch_sub(self.0.get_mut().iter().map(|block| block.capacity).sum(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use crate::Memory;

    #[test]
    fn a_block_goes_back_only_to_its_own_line_of_storage() {
        let mut first = Memory::new(1 << 20).unwrap();
        Memory::unshared(&mut first).unwrap().fill(7);
        let (address, second) = (first.as_ptr(), first.successor().unwrap());
        drop(first);
        let mut stranger = Memory::new(1 << 20).unwrap().successor().unwrap();
        assert!(Memory::unshared(&mut stranger).unwrap().iter().all(|&byte| byte == 0));
        assert_eq!(second.successor().unwrap().as_ptr(), address);
    }
}
