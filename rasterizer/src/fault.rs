//! How queued work tells its renderer that it went wrong.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Some primitives or work groups were dropped, since the system had no memory for them.
    OutOfMemory = 1,
    Panic = 2,
    /// A shader ran past its budget, or was not run because its program had.
    TimedOut = 3,
}

#[derive(Debug, Default)]
pub struct Faults(AtomicU8);

impl Faults {
    pub fn raise(&self, fault: Fault) {
        self.0.fetch_max(fault as u8, Ordering::Relaxed);
    }

    /// Gives `has_memory` back, and raises the fault if it is false.
    #[inline]
    pub fn check_memory(&self, has_memory: bool) -> bool {
        if !has_memory {
            self.raise(Fault::OutOfMemory);
        }
        has_memory
    }

    pub fn take(&self) -> Option<Fault> {
        let raised = if self.0.load(Ordering::Relaxed) == 0 { 0 } else { self.0.swap(0, Ordering::Relaxed) };
        [Fault::OutOfMemory, Fault::Panic, Fault::TimedOut].into_iter().find(|&fault| fault as u8 == raised)
    }
}

/// Stops a program for good once one of its shaders has timed out. Each batch would take as long again.
#[derive(Debug, Default)]
pub struct Fuse(AtomicBool);

impl Fuse {
    /// `run` gives nothing if it timed out.
    #[inline(always)]
    pub fn guard<T>(&self, faults: &Faults, run: impl FnOnce() -> Option<T>) -> Option<T> {
        let result = if self.0.load(Ordering::Relaxed) { None } else { run() };
        if result.is_none() {
            self.0.store(true, Ordering::Relaxed);
            faults.raise(Fault::TimedOut);
        }
        result
    }
}
