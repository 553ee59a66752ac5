//! Keeps panics out of the host program.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Makes the first panic write one line, and later ones nothing. The hook belongs to this library's own copy of Rust's
/// runtime, so a host that is written in Rust keeps its own.
pub fn quieten_panics() {
    static INSTALLED: AtomicBool = AtomicBool::new(false);
    static TOLD: AtomicBool = AtomicBool::new(false);
    if !INSTALLED.swap(true, Relaxed) && std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        std::panic::set_hook(Box::new(|panic| {
            if !TOLD.swap(true, Relaxed) {
                _ = writeln!(std::io::stderr(), "FerroGL has a bug: it {}", panic.to_string().replace('\n', " "));
            }
        }));
    }
}

/// Runs `body`, or gives `fallback` if it panics. The panic hook has printed the reason by then.
#[inline(always)]
pub fn guard<T>(fallback: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(fallback)
}
