//! The primitives that the queue is built on. The unit tests swap in those of a model checker.
//!
//! The locks are the standard library's, which keep no table that a fork could leave locked.

use std::sync::PoisonError;

#[cfg(test)]
pub use shuttle::sync::{Condvar, Mutex, MutexGuard, atomic};
#[cfg(not(test))]
pub use std::sync::{Condvar, Mutex, MutexGuard, atomic};

/// What a lock guards here is whole between any two statements, so a panic under it does no harm.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
