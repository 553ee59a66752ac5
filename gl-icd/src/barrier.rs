//! Keeps panics out of the host program.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

/// Makes the first panic write one line, and later ones nothing. The hook belongs to this library's own copy of Rust's
/// runtime, so a host that is written in Rust keeps its own.
pub fn quieten_panics() {
    static INSTALLED: Once = Once::new();
    static TOLD: Once = Once::new();
    INSTALLED.call_once(|| {
        if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
            std::panic::set_hook(Box::new(|panic| {
                let line = || panic.to_string().replace('\n', " ");
                TOLD.call_once(|| _ = writeln!(std::io::stderr(), "FerroGL has a bug: it {}", line()));
            }));
        }
    });
}

/// Runs `body`, or gives `fallback` if it panics. The panic hook has printed the reason by then.
#[inline(always)]
pub fn guard<T>(fallback: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(fallback)
}
