//! The driver's own log, on standard error or in the file that `FERROGL_LOG` names.

pub(crate) mod native_code;
pub(crate) mod reports;

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use work_queue::Lazy;

const MAX_REPEATS: u64 = 10;

pub(crate) fn file() -> Option<&'static Path> {
    static FILE: Lazy<Option<PathBuf>> =
        Lazy::new(|| std::path::absolute(std::env::var_os("FERROGL_LOG").filter(|_| !is_privileged())?).ok());
    FILE.as_deref()
}

/// Whoever starts a set-user-ID program must not get to choose a file for it to write.
pub(crate) fn is_privileged() -> bool {
    #[cfg(target_os = "linux")]
    // SAFETY: the call only reads what the kernel told the process at its start.
    return unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
    #[cfg(not(target_os = "linux"))]
    false
}

/// Writes a message, unless it is one line and has come too often. It never panics, even with no standard error.
pub fn log(message: std::fmt::Arguments<'_>) {
    let message = message.to_string();
    let count = if message.contains('\n') { 1 } else { count_occurrence(&message) };
    if count <= MAX_REPEATS {
        let note = if count == MAX_REPEATS { " (no more of these will be shown)" } else { "" };
        write(&format!("FerroGL: {message}{note}\n"));
    }
}

/// How often a message has come, whatever its decimal numbers were. The count stops just past the cap.
///
/// There is no lock, which a fork could leave held. Each slot has a hash above its count, and a message that takes
/// another's slot starts afresh, so a collision can only print more.
fn count_occurrence(message: &str) -> u64 {
    const COUNT: u64 = 0xff;
    static SLOTS: [AtomicU64; 4096] = [const { AtomicU64::new(0) }; _];

    let words = message.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut hasher = DefaultHasher::new();
    words.filter(|word| !word.bytes().all(|byte| byte.is_ascii_digit())).for_each(|word| word.hash(&mut hasher));
    let hash = hasher.finish();
    let count_after = |slot: u64| if (slot ^ hash) & !COUNT == 0 { (slot & COUNT).min(MAX_REPEATS) + 1 } else { 1 };
    let update = |slot: u64| Some(hash & !COUNT | count_after(slot));
    SLOTS[hash as usize % SLOTS.len()].fetch_update(Ordering::Relaxed, Ordering::Relaxed, update).map_or(1, count_after)
}

fn write(text: &str) {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if let Some(path) = file() {
        // It is opened each time, since the host may close a descriptor that is not its own, and use the number again.
        let opened = File::options().create(true).append(true).open(path);
        let Err(error) = opened.and_then(|mut file| file.write_all(text.as_bytes())) else { return };
        if !HAS_FAILED.swap(true, Ordering::Relaxed) {
            _ = writeln!(std::io::stderr(), "FerroGL: cannot write FERROGL_LOG, {}: {error}", path.display());
        }
    }
    _ = std::io::stderr().write_all(text.as_bytes());
}
