//! What check mode finds: the kinds of report, and where each goes.

use std::backtrace::Backtrace;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::PathBuf;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

/// Past this many, a context has more faults than anyone will read about.
const MAX_REPORTS: usize = 4096;
const MAX_FRAMES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Error,
    Leniency,
    Index,
    Range,
    Incomplete,
    FeedbackLoop,
    Barrier,
    Bounds,
    Uninitialized,
    Nan,
}

/// In the order of the kinds.
const NAMES: [&str; 10] =
    ["error", "leniency", "index", "range", "incomplete", "feedback-loop", "barrier", "bounds", "uninitialized", "nan"];

/// A bit for each kind that is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    const ALL: Self = Self((1 << NAMES.len()) - 1);

    /// The value of `FERROGL_CHECK`.
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "0" => Some(Self::default()),
            "1" => Some(Self::ALL),
            _ => text.split(',').try_fold(Self::ALL, |Self(bits), word| {
                let name = word.trim().strip_prefix('-')?;
                Some(Self(bits & !(1 << NAMES.iter().position(|&known| known == name)?)))
            }),
        }
    }

    pub fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u16 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// The reports of one context. Any thread may make one.
#[derive(Debug)]
pub struct Reports {
    pub kinds: Kinds,
    seen: Mutex<FxHashSet<u64>>,
    /// Those that the debug output has yet to get.
    undelivered: Mutex<Vec<(Kind, String)>>,
}

impl Reports {
    pub fn new(kinds: Kinds) -> Self {
        Self { kinds, seen: Mutex::default(), undelivered: Mutex::default() }
    }

    /// Whether a fault is to be reported. Of those with equal `identity`, only the first is.
    pub fn is_new(&self, kind: Kind, identity: impl Hash) -> bool {
        let mut hasher = DefaultHasher::new();
        (kind, identity).hash(&mut hasher);
        let mut seen = self.seen.lock();
        self.kinds.has(kind) && seen.len() < MAX_REPORTS && seen.insert(hasher.finish())
    }

    /// `calls` is where the program was, if not here and now.
    pub fn write(&self, kind: Kind, message: &str, calls: Option<&Backtrace>) {
        // A label is the program's own text, and must not break the log's lines.
        let (name, message) = (NAMES[kind as usize], message.replace(char::is_control, " "));
        let calls = calls.map_or_else(|| Backtrace::force_capture().to_string(), Backtrace::to_string);
        let report = format!("FerroGL: check: {name}: {message}\n{}", program_frames(&calls));
        if super::file().is_some() {
            _ = std::io::stderr().write_all(report.as_bytes());
        }
        super::write(&report);
        // It is named anew for each report, since a test runner may choose it after the driver has started.
        if let Some(path) = std::env::var_os("FERROGL_CHECK_LOG").filter(|_| !super::is_privileged()).map(PathBuf::from)
        {
            let opened = File::options().create(true).append(true).open(&path);
            if let Err(error) = opened.and_then(|mut file| file.write_all(format!("{name}\t{message}\n").as_bytes())) {
                super::log(format_args!("cannot write FERROGL_CHECK_LOG, {}: {error}", path.display()));
            }
        }
        self.undelivered.lock().push((kind, message));
    }

    pub fn take_undelivered(&self) -> Vec<(Kind, String)> {
        std::mem::take(&mut self.undelivered.lock())
    }
}

/// A printed backtrace from its first frame that has a name and is not the driver's, with one line for each.
fn program_frames(backtrace: &str) -> String {
    const OWN: [&str; 6] = ["gl_core::", "gl_icd::", "std::", "core::", "alloc::", "unknown>"];
    let mut frames: Vec<String> = Vec::new();
    for line in backtrace.lines().map(str::trim) {
        match (line.strip_prefix("at "), frames.last_mut()) {
            (Some(place), Some(frame)) => *frame += &format!(" ({place})"),
            _ => frames
                .push(line.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ':').trim().into()),
        }
    }
    let is_own = |frame: &String| {
        let is_command = frame.strip_prefix("gl").is_some_and(|rest| rest.starts_with(char::is_uppercase));
        is_command
            || frame.contains("rust_try")
            || OWN.iter().any(|name| frame.trim_start_matches('<').starts_with(name))
    };
    frames.into_iter().skip_while(is_own).take(MAX_FRAMES).map(|frame| format!("    from {frame}\n")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_are_turned_off_by_name() {
        let kinds = Kinds::parse("-nan, -feedback-loop").unwrap();
        assert_eq!([Kind::Nan, Kind::FeedbackLoop, Kind::Bounds].map(|kind| kinds.has(kind)), [false, false, true]);
        assert_eq!(["0", "nan", "-nans"].map(Kinds::parse), [Some(Kinds::default()), None, None]);
    }

    #[test]
    fn a_backtrace_starts_in_the_program() {
        let whole = "   0: <unknown>\n   1: gl_icd::dispatch::execute\n   2: glDrawArrays\n   3: paint\n       at ./a.c:7\n  14: main\n";
        assert_eq!(program_frames(whole), "    from paint (./a.c:7)\n    from main\n");
    }
}
