//! The threads that run jobs beside the callers.

use std::sync::{Arc, OnceLock};

static THREADS: OnceLock<usize> = OnceLock::new();

/// Sets the number of threads that work, the caller included, and gives the number in force. Only the first call in a
/// process counts.
pub fn set_threads(threads: usize) -> usize {
    *THREADS.get_or_init(|| threads.max(1))
}

pub fn threads() -> usize {
    THREADS.get().copied().unwrap_or(1)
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
    /// Nothing if the process may not start that many threads.
    pub fn new(name: &'static str, threads: usize) -> Option<Self> {
        let builder = rayon::ThreadPoolBuilder::new().thread_name(move |index| format!("{name}-{index}"));
        let threads = crate::process::without_signals(|| builder.num_threads(threads).build().ok())?;
        Some(Self { threads: Arc::new(threads) })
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
