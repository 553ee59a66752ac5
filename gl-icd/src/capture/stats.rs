//! The report of frame times, the costliest programs and the calls that stalled.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::PathBuf;
use std::process;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use work_queue::stats::{self, Tallies};

use super::{SETTINGS, folder, variable, write_whole};
use crate::barrier::guard;

const LISTED: usize = 8;
/// Nanoseconds between the reports in a folder, which are all that a process leaves if it is killed.
const REWRITE_PERIOD: u64 = 250_000_000;
/// Each doubling of a frame's time has this many counters, so percentiles are right to about a hundredth.
const STEPS_IN_OCTAVE: usize = 32;

static FRAMES: AtomicU64 = AtomicU64::new(0);
static HISTOGRAM: [AtomicU32; 40 * STEPS_IN_OCTAVE] = [const { AtomicU32::new(0) }; _];
static TOTAL_TIME: AtomicU64 = AtomicU64::new(0);
static LONGEST_TIME: AtomicU64 = AtomicU64::new(0);
/// The process that the figures belong to. A forked child has copies of them, which it must not report.
static OWNER: AtomicU32 = AtomicU32::new(0);

pub enum Output {
    StandardError,
    Folder(PathBuf),
}

pub fn start() {
    unsafe extern "C" {
        fn atexit(handler: extern "C" fn()) -> i32;
    }
    extern "C" fn report_at_exit() {
        guard((), || {
            if let Some((output, text)) = SETTINGS.stats.as_ref().zip(report())
                && !output.save(&text)
            {
                _ = std::io::stderr().write_all(text.as_bytes());
            }
        });
    }
    stats::turn_on();
    if OWNER.compare_exchange(0, process::id(), Relaxed, Relaxed).is_ok() {
        // SAFETY: the C runtime calls a library's handlers no later than it unloads the library.
        unsafe { atexit(report_at_exit) };
    }
}

impl Output {
    pub fn from_environment() -> Option<Self> {
        const NAME: &str = "FERROGL_STATS";
        match variable(NAME)?.to_str() {
            Some("0") => None,
            Some("1") => Some(Self::StandardError),
            _ => folder(NAME).map(Self::Folder),
        }
    }

    /// Both are in nanoseconds. A surface's first frame has no length.
    pub fn add_frame(&self, now: u64, length: Option<u64>) {
        static PERIODS: AtomicU64 = AtomicU64::new(0);
        FRAMES.fetch_add(1, Relaxed);
        if let Some(length) = length {
            let step = ((length as f64).log2() * STEPS_IN_OCTAVE as f64).round() as usize;
            HISTOGRAM[step.min(HISTOGRAM.len() - 1)].fetch_add(1, Relaxed);
            TOTAL_TIME.fetch_add(length, Relaxed);
            LONGEST_TIME.fetch_max(length, Relaxed);
        }
        let period = now / REWRITE_PERIOD + 1;
        if matches!(self, Self::Folder(_))
            && PERIODS.fetch_max(period, Relaxed) < period
            && let Some(text) = report()
        {
            self.save(&text);
        }
    }

    /// Whether the text is now in a file.
    fn save(&self, text: &str) -> bool {
        let Self::Folder(folder) = self else { return false };
        write_whole(&folder.join(format!("{}.txt", process::id())), |file| file.write_all(text.as_bytes())).is_ok()
    }
}

fn report() -> Option<String> {
    (OWNER.load(Relaxed) == process::id()).then(|| {
        let mut text = format!("FerroGL: statistics of process {}\n", process::id());
        describe_frames(&mut text);
        list(&mut text, "Costliest programs, by their shaders' time on all threads", "runs", &stats::PROGRAMS);
        list(&mut text, "Calls that stalled", "times", &stats::STALLS);
        text
    })
}

fn describe_frames(text: &mut String) {
    _ = writeln!(text, "  Frames: {}", FRAMES.load(Relaxed));
    let counts: Vec<u64> = HISTOGRAM.iter().map(|count| count.load(Relaxed).into()).collect();
    let timed: u64 = counts.iter().sum();
    if timed == 0 {
        return;
    }
    let longest = LONGEST_TIME.load(Relaxed) as f64;
    let percentile = |percent: u64| {
        let mut seen = 0;
        let step = counts.iter().position(|count| {
            seen += count;
            seen * 100 >= timed * percent
        });
        (step.unwrap_or(0) as f64 / STEPS_IN_OCTAVE as f64).exp2().min(longest)
    };
    let mean = TOTAL_TIME.load(Relaxed) as f64 / timed as f64;
    let [mean, median, slow, longest] = [mean, percentile(50), percentile(99), longest].map(|time| time / 1e6);
    _ = writeln!(text, "    mean {mean:.2} ms, median {median:.2}, 99th percentile {slow:.2}, longest {longest:.2}");
}

fn list(text: &mut String, title: &str, unit: &str, tallies: &Tallies) {
    let mut rows: Vec<_> =
        tallies.iter().filter(|tally| tally.count() > 0).map(|tally| (tally.time(), tally)).collect();
    _ = writeln!(text, "  {title}:{}", if rows.is_empty() { " none" } else { "" });
    for _ in 0..LISTED {
        // Picking the few that are shown takes less code than a sort.
        let Some(costliest) = (0..rows.len()).max_by_key(|&row| rows[row].0) else { return };
        let (time, tally) = rows.swap_remove(costliest);
        let name: String = tally.name.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        _ = writeln!(text, "  {:10.2} ms {:9} {unit}  {name}", time.as_secs_f64() * 1e3, tally.count());
    }
}
