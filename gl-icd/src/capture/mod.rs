//! What `FERROGL_FRAMES` and `FERROGL_STATS` ask for: the frames that a program presents, and their times.

mod frames;
mod png;
mod stats;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use std::{fs, io};

use once_cell::race::OnceBox;
use work_queue::Lazy;

use crate::platform::screen::Frame;

struct Settings {
    frames: Option<frames::Settings>,
    stats: Option<stats::Output>,
    start: Instant,
}

static SETTINGS: Lazy<Settings> = Lazy::new(|| Settings {
    frames: frames::Settings::from_environment(),
    stats: stats::Output::from_environment(),
    start: Instant::now(),
});

/// Called as each context is made, so that nothing is drawn before it.
pub fn start() {
    if SETTINGS.stats.is_some() {
        stats::start();
    }
}

pub fn is_on() -> bool {
    SETTINGS.frames.is_some() || SETTINGS.stats.is_some()
}

/// Nothing if it is empty, or if the process has more rights than the user who set it.
fn variable(name: &str) -> Option<std::ffi::OsString> {
    #[cfg(target_os = "linux")]
    // SAFETY: the call only reads what the kernel told the process at its start.
    if unsafe { libc::getauxval(libc::AT_SECURE) } != 0 {
        return None;
    }
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Makes the folder that a variable names. The path is absolute, since the program may change its own folder.
fn folder(name: &str) -> Option<PathBuf> {
    let given = variable(name)?;
    let made = std::path::absolute(&given).and_then(|path| fs::create_dir_all(&path).map(|()| path));
    let warn = |error: &_| gl_core::settings::log(format_args!("{name}={} is ignored: {error}", given.display()));
    made.inspect_err(warn).ok()
}

/// The frames of one surface.
#[derive(Default)]
pub struct Sequence {
    /// Surfaces count from one, in the order of their first frames.
    surface: OnceBox<u32>,
    frames: AtomicU64,
    /// Nanoseconds from the start to the last frame, or zero.
    last_time: AtomicU64,
}

impl Sequence {
    #[inline]
    pub fn present(&self, frame: &Frame) {
        if is_on() {
            self.record(frame);
        }
    }

    #[cold]
    fn record(&self, frame: &Frame) {
        static SURFACES: AtomicU32 = AtomicU32::new(0);
        let surface = *self.surface.get_or_init(|| Box::new(SURFACES.fetch_add(1, Relaxed) + 1));
        let number = self.frames.fetch_add(1, Relaxed) + 1;
        if let Some(frames) = &SETTINGS.frames {
            frames.save(surface, number, frame);
        }
        if let Some(output) = &SETTINGS.stats {
            let now = SETTINGS.start.elapsed().as_nanos() as u64;
            let last = Some(self.last_time.swap(now, Relaxed)).filter(|&last| last != 0);
            output.add_frame(now, last.map(|last| now.saturating_sub(last)));
        }
    }
}

/// Puts a file in place whole, so that a process that is killed leaves none cut short.
fn write_whole(path: &Path, write: impl FnOnce(&mut fs::File) -> io::Result<()>) -> io::Result<()> {
    let partial = path.with_file_name(format!(".{}", path.file_name().unwrap_or_default().display()));
    let written = fs::File::create(&partial).and_then(|mut file| write(&mut file));
    written.and_then(|()| fs::rename(&partial, path)).inspect_err(|_| _ = fs::remove_file(&partial))
}
