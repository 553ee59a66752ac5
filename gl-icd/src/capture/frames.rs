//! Saves presented frames as PNG files.

use std::io::{self, ErrorKind};
use std::num::NonZeroU64;
use std::path::PathBuf;

use gl_core::settings::log;
use gl_core::{Format, Kind, PixelLayout};

use super::{folder, png, variable, write_whole};
use crate::platform::{self, screen::Frame};

pub struct Settings {
    folder: PathBuf,
    every: NonZeroU64,
    /// Each frame replaces the one before, since a process that is killed cannot tell which will be its last.
    keeps_only_last: bool,
}

fn parsed<T>(name: &str, expected: &str, parse: fn(&str) -> Option<T>) -> Option<T> {
    let text = variable(name)?;
    let value = parse(text.to_string_lossy().trim());
    if value.is_none() {
        log(format_args!("{name}={} is ignored, since it must be {expected}", text.display()));
    }
    value
}

impl Settings {
    pub fn from_environment() -> Option<Self> {
        let folder = folder("FERROGL_FRAMES")?;
        let every = parsed("FERROGL_FRAMES_EVERY", "a number from 1 up", |text| text.parse().ok());
        let last = parsed("FERROGL_FRAMES_LAST", "0 or 1", |text| matches!(text, "0" | "1").then_some(text == "1"));
        Some(Self { folder, every: every.unwrap_or(NonZeroU64::MIN), keeps_only_last: last == Some(true) })
    }

    /// Frames count from one.
    pub fn save(&self, surface: u32, number: u64, frame: &Frame) {
        if (number - 1) % self.every != 0 || frame.size().contains(&0) {
            return;
        }
        let ending = if self.keeps_only_last { "last".to_owned() } else { format!("{number:06}") };
        let path = self.folder.join(format!("{}-{surface}-{ending}.png", std::process::id()));
        if let Err(error) = write_whole(&path, |file| png::write(file, frame.size(), &read_rgb(frame)?)) {
            log(format_args!("{} is not saved: {error}", path.display()));
        }
    }
}

fn read_rgb(frame: &Frame) -> io::Result<Vec<u8>> {
    let [width, height] = frame.size().map(|side| side as usize);
    let format = Format::array(Kind::Unorm, 8, &[0, 1, 2]);
    let layout = PixelLayout { format, row_pitch: width * 3, layer_pitch: width * 3 * height, top_down: true };
    let mut pixels = Vec::new();
    platform::resize(&mut pixels, layout.layer_pitch).ok_or(ErrorKind::OutOfMemory)?;
    frame.read(&mut pixels, layout);
    Ok(pixels)
}
