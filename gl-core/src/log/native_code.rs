//! Tells the log and profilers of the shaders that have become native code.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use rasterizer::NativeCode;

use super::log;
use crate::settings;

pub fn report(NativeCode { stage, regions, compile_time }: &NativeCode) {
    static SHADERS: AtomicUsize = AtomicUsize::new(0);
    let name = format!("{stage:?} shader {}", SHADERS.fetch_add(1, Ordering::Relaxed) + 1);
    if settings::get().log_shaders {
        let (bytes, time) = (regions.iter().map(|code| code.len()).sum::<usize>(), compile_time.as_secs_f64() * 1000.0);
        log(format_args!("{name} became {bytes} bytes of native code in {time:.3} ms"));
    }
    if settings::get().writes_perf_map {
        let line = |(code, number): (&std::ops::Range<usize>, u32)| {
            format!("{:x} {:x} {name}, region {number}\n", code.start, code.len())
        };
        let lines: String = regions.iter().zip(1..).map(line).collect();
        // The place and the format are `perf`'s.
        let file =
            std::fs::File::options().create(true).append(true).open(format!("/tmp/perf-{}.map", std::process::id()));
        _ = file.and_then(|mut file| file.write_all(lines.as_bytes()));
    }
}
