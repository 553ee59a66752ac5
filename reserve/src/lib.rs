//! An allocator that falls back on memory that it set aside, since Rust aborts the process when a small allocation
//! fails. The reserve lets the command under way finish. Its users must then stop asking: see [`is_short`].

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// It is address space alone until it is used.
const RESERVE_BYTES: usize = 64 << 20;
/// The most that one allocation takes, and the use at which memory is short. The rest is for work under way.
const SHARE_BYTES: usize = RESERVE_BYTES / 4;

struct Reserve {
    heap: rlsf::Tlsf<'static, u32, u8, 24, 8>,
    used: usize,
}

// The lock is the standard library's, which never allocates.
static RESERVE: Mutex<Reserve> = Mutex::new(Reserve { heap: rlsf::Tlsf::new(), used: 0 });
/// The address after the reserve, or zero while there is none.
static END: AtomicUsize = AtomicUsize::new(0);
static IS_SHORT: AtomicBool = AtomicBool::new(false);

fn lock() -> MutexGuard<'static, Reserve> {
    RESERVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps every other thread out of the reserve while the result lives, as a fork must.
pub fn hold() -> Held {
    Held { _guard: lock() }
}

pub struct Held {
    _guard: MutexGuard<'static, Reserve>,
}

/// Sets the reserve aside, unless that is done or the system has no room.
pub fn set_aside() {
    if END.load(Ordering::Acquire) != 0 {
        return;
    }
    let mut reserve = lock();
    // SAFETY: the layout is not empty.
    let allocate = || NonNull::new(unsafe { System.alloc(Layout::new::<[u8; RESERVE_BYTES]>()) });
    if let Some(start) = (END.load(Ordering::Acquire) == 0).then(allocate).flatten() {
        // SAFETY: the block is never freed, and nothing else uses it.
        unsafe { reserve.heap.insert_free_block_ptr(NonNull::slice_from_raw_parts(start, RESERVE_BYTES)) };
        END.store(start.addr().get() + RESERVE_BYTES, Ordering::Release);
    }
}

/// Whether the system could give this many bytes now, without the reserve.
pub fn system_has(bytes: usize) -> bool {
    Layout::array::<u8>(bytes.max(1)).is_ok_and(|layout| {
        // SAFETY: the layout is not empty, and is the one that the block is freed with.
        unsafe {
            let block = std::hint::black_box(System.alloc(layout));
            NonNull::new(block).map(|block| System.dealloc(block.as_ptr(), layout)).is_some()
        }
    })
}

/// Whether the reserve has been running low. It costs one load.
#[inline(always)]
pub fn is_short() -> bool {
    IS_SHORT.load(Ordering::Relaxed)
}

/// Ends the shortage if the reserve or the system has memory again, and says whether it did.
pub fn recover() -> bool {
    let has_room = lock().used <= SHARE_BYTES || system_has(SHARE_BYTES);
    IS_SHORT.store(!has_room, Ordering::Relaxed);
    has_room
}

#[inline(always)]
fn holds(block: *mut u8) -> bool {
    END.load(Ordering::Relaxed).checked_sub(block.addr() + 1).is_some_and(|after| after < RESERVE_BYTES)
}

#[cold]
fn take(layout: Layout) -> Option<NonNull<u8>> {
    let mut reserve = (layout.size() <= SHARE_BYTES).then(lock)?;
    let block = reserve.heap.allocate(layout)?;
    reserve.used += layout.size();
    IS_SHORT.fetch_or(reserve.used > SHARE_BYTES, Ordering::Relaxed);
    Some(block)
}

/// # Safety
/// [`take`] gave `block` for this layout.
#[cold]
unsafe fn give_back(block: *mut u8, layout: Layout) {
    let mut reserve = lock();
    // SAFETY: the caller's promise.
    unsafe { reserve.heap.deallocate(NonNull::new_unchecked(block), layout.align()) };
    reserve.used -= layout.size();
}

/// The system's allocator, and then the reserve.
pub struct Allocator;

// SAFETY: each block comes from one of two allocators, and its address says which one it goes back to.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        NonNull::new(unsafe { System.alloc(layout) }).or_else(|| take(layout)).map_or(null_mut(), NonNull::as_ptr)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the block has the layout's size.
        let cleared = || take(layout).inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        // SAFETY: the caller's promise.
        NonNull::new(unsafe { System.alloc_zeroed(layout) }).or_else(cleared).map_or(null_mut(), NonNull::as_ptr)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { if holds(block) { give_back(block, layout) } else { System.dealloc(block, layout) } }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise. A resize that fails leaves the old block as it was.
        unsafe {
            let mut moved = if holds(block) { null_mut() } else { System.realloc(block, layout, size) };
            if moved.is_null() {
                moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
            }
            moved
        }
    }
}
