//! Keeps panics out of the host program.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `body`, or gives `fallback` if it panics. The panic hook has printed the reason by then.
#[inline(always)]
pub fn guard<T>(fallback: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(fallback)
}
