//! The threads that run jobs beside the callers.

use std::num::NonZeroUsize;
use std::sync::Arc;

use once_cell::race::OnceNonZeroUsize;

static THREADS: OnceNonZeroUsize = OnceNonZeroUsize::new();

/// Sets the number of threads that work, the caller included, and gives the number in force. Only the first call in a
/// process counts.
pub fn set_threads(threads: usize) -> usize {
    THREADS.get_or_init(|| NonZeroUsize::new(threads).unwrap_or(NonZeroUsize::MIN)).get()
}

pub fn threads() -> usize {
    THREADS.get().map_or(1, NonZeroUsize::get)
}

#[derive(Clone)]
pub struct Pool {
    #[cfg(not(test))]
    threads: Arc<rayon::ThreadPool>,
    #[cfg(test)]
    threads: Arc<usize>,
}

#[cfg(not(test))]
impl Pool {
    /// Nothing if the process may not start that many threads, or lacks the memory.
    pub fn new(name: &'static str, threads: usize) -> Option<Self> {
        use std::alloc::{GlobalAlloc, Layout, System};
        /// A stack, and as much again.
        const BYTES_FOR_THREAD: usize = 4 << 20;
        /// Freeing less than this would make glibc keep later blocks of that size on its heap.
        const LEAST_BYTES: usize = 33 << 20;
        // glibc aborts if a thread that has got its stack finds no memory for its variables.
        let layout = Layout::array::<u8>(LEAST_BYTES.max(threads * BYTES_FOR_THREAD)).ok()?;
        // SAFETY: the layout is not empty, and is the one that the block is freed with.
        unsafe { System.dealloc(std::ptr::NonNull::new(std::hint::black_box(System.alloc(layout)))?.as_ptr(), layout) };
        let builder = rayon::ThreadPoolBuilder::new().thread_name(move |index| format!("{name}-{index}"));
        let pool = crate::process::without_signals(|| builder.num_threads(threads).build().ok())?;
        // The threads take that memory before the caller can. The caller may be a worker that holds the queue's lock,
        // and in one of rayon's own waits it would run other jobs.
        let started = Arc::new(std::sync::Barrier::new(pool.current_num_threads() + 1));
        let shared = Arc::clone(&started);
        pool.spawn_broadcast(move |_| _ = shared.wait());
        started.wait();
        Some(Self { threads: Arc::new(pool) })
    }

    /// `work` is given its thread's number in the pool.
    pub fn spawn(&self, work: impl FnOnce(usize) + Send + 'static) {
        self.threads.spawn(|| work(rayon::current_thread_index().unwrap_or(0)));
    }
}

#[cfg(test)]
impl Pool {
    pub fn new(_: &'static str, threads: usize) -> Option<Self> {
        Some(Self { threads: Arc::new(threads) })
    }

    pub fn spawn(&self, work: impl FnOnce(usize) + Send + 'static) {
        let last = *self.threads - 1;
        shuttle::thread::spawn(move || work(last));
    }
}
