//! The `FERROGL_*` environment variables, which are read once in a process.

use std::ffi::CString;
use std::time::Duration;

use rasterizer::{NativeMode, NativeSettings, SimdLevel};
use work_queue::Lazy;

pub use crate::log::log;
use crate::log::reports::Kinds;

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;
const MAX_SAMPLES: u32 = 16;

#[derive(Debug)]
pub struct Settings {
    pub log_errors: bool,
    pub log_shaders: bool,
    pub log_ir: bool,
    pub writes_perf_map: bool,
    pub(crate) checks: Kinds,
    /// `GL_RENDERER`.
    pub renderer: CString,
    /// The most samples that a pixel may have: a power of two, where one means no multisampling.
    pub max_samples: u32,
}

pub fn get() -> &'static Settings {
    static SETTINGS: Lazy<Settings> = Lazy::new(Settings::from_environment);
    &SETTINGS
}

impl Settings {
    fn from_environment() -> Self {
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        // To llvmpipe, zero means that only the calling thread draws.
        let inherited = || variable("LP_NUM_THREADS", "a number", |text| text.parse().ok()).map(|n: usize| n.max(1));
        let threads = variable("FERROGL_THREADS", "a number from 1 up", parse_threads).or_else(inherited);
        let threads = threads.unwrap_or_else(available);
        let cap = variable("FERROGL_SIMD", "avx512, avx2 or baseline", parse_simd).unwrap_or(SimdLevel::Avx512);
        let (threads, simd) = rasterizer::configure(threads.min(MAX_THREADS), cap);

        if let Some(budget) = variable("FERROGL_SHADER_BUDGET", "a number of seconds", parse_budget) {
            rasterizer::set_budget(budget);
        }

        if let Some(path) = std::env::var_os("FERROGL_TRACE").filter(|path| !path.is_empty())
            && !crate::log::is_privileged()
            && let Err(error) = rasterizer::trace_to(path.as_ref())
        {
            log(format_args!("FERROGL_TRACE={} is ignored: {error}", path.to_string_lossy()));
        }

        let debug = variable("FERROGL_DEBUG", "text", |text| Some(text.to_owned()));
        let asks_for = |word: &str| debug.iter().flat_map(|words| words.split(',')).any(|given| given.trim() == word);
        let mode = variable("FERROGL_NATIVE", "off, auto or always", parse_native).unwrap_or(NativeMode::Auto);
        let checks =
            variable("FERROGL_CHECK", "0, 1, or kinds to skip such as -nan,-error", Kinds::parse).unwrap_or_default();
        rasterizer::configure_native_code(NativeSettings {
            // Native code does not tell of its lookups and accesses.
            mode: if checks.is_empty() { mode } else { NativeMode::Off },
            observer: debug.is_some().then_some(crate::log::native_code::report),
        });
        let plural = if threads == 1 { "" } else { "s" };
        let renderer = variable("FERROGL_RENDERER", "text", |text| Some(text.to_owned()));
        let renderer = renderer.unwrap_or_else(|| format!("FerroGL ({}, {threads} thread{plural})", simd.name()));
        Self {
            log_errors: debug.is_some() || crate::log::file().is_some(),
            log_shaders: asks_for("shaders"),
            log_ir: asks_for("ir"),
            writes_perf_map: asks_for("perf") && !crate::log::is_privileged(),
            checks,
            renderer: CString::new(renderer).unwrap_or_default(),
            max_samples: variable("FERROGL_MAX_SAMPLES", "a number", parse_samples).unwrap_or(MAX_SAMPLES),
        }
    }
}

/// An empty variable counts as unset, and one that does not parse is ignored with a warning.
pub(crate) fn variable<T>(name: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
    let text = std::env::var_os(name).filter(|text| !text.is_empty())?;
    let value = parse(text.to_string_lossy().trim());
    if value.is_none() {
        log(format_args!("{name}={} is ignored, since it must be {expected}", text.to_string_lossy()));
    }
    value
}

/// Zero stands for no limit.
fn parse_budget(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.parse().ok()?)
        .ok()
        .map(|budget| if budget.is_zero() { Duration::MAX } else { budget })
}

fn parse_threads(text: &str) -> Option<usize> {
    text.parse().ok().filter(|&threads| threads > 0)
}

/// Gives the largest count on offer that is within the cap.
fn parse_samples(text: &str) -> Option<u32> {
    text.parse().ok().map(|cap: u32| 1 << cap.clamp(1, MAX_SAMPLES).ilog2())
}

fn parse_native(text: &str) -> Option<NativeMode> {
    let modes = [("off", NativeMode::Off), ("auto", NativeMode::Auto), ("always", NativeMode::Always)];
    modes.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|(_, mode)| mode)
}

fn parse_simd(text: &str) -> Option<SimdLevel> {
    let levels = [SimdLevel::Baseline, SimdLevel::Avx2, SimdLevel::Avx512];
    levels.into_iter().find(|level| level.name().eq_ignore_ascii_case(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sensible_values_parse() {
        assert_eq!(["3", "0", "-1", "many"].map(parse_threads), [Some(3), None, None, None]);
        assert_eq!(["AVX2", "sse"].map(parse_simd), [Some(SimdLevel::Avx2), None]);
        assert_eq!(["0", "6", "99", "-4"].map(parse_samples), [Some(1), Some(4), Some(16), None]);
    }
}
