//! Writes what the queue does in the JSON form of the Trace Event Format, which Perfetto opens.
//!
//! Each line is one event. The format lets the list stay unclosed, so the file is whole however the process ends.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::Write as _;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use once_cell::race::OnceBox;

use crate::{Goal, Ticket, stats};

static OUTPUT: OnceBox<File> = OnceBox::new();
static START: OnceBox<Instant> = OnceBox::new();

/// Starts the process's trace, unless it has one. Where another process is writing `path`, such as this one's parent,
/// the process id is added to the name.
pub fn trace_to(path: &Path) -> std::io::Result<()> {
    let open = |path: &Path| File::options().append(true).create(true).open(path);
    let mut file = open(path)?;
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        let mut own = path.as_os_str().to_owned();
        own.push(format!(".{}", std::process::id()));
        file = open(own.as_ref())?;
    }
    // A pipe or a terminal has nothing to cut off.
    _ = file.set_len(0);
    file.write_all(b"[\n")?;
    start_clock();
    _ = OUTPUT.set(Box::new(file));
    Ok(())
}

pub fn start_clock() {
    START.get_or_init(|| Box::new(Instant::now()));
}

#[inline]
pub fn is_on() -> bool {
    OUTPUT.get().is_some()
}

/// In microseconds. It reads no clock unless there is a trace, or there are statistics.
#[inline]
pub fn now() -> f64 {
    START.get().map_or(0.0, |start| start.elapsed().as_secs_f64() * 1e6)
}

/// One write for each call, so that threads need no lock to keep their lines whole.
fn write(text: &str) {
    if let Some(mut file) = OUTPUT.get() {
        _ = file.write_all(text.as_bytes());
    }
}

/// Adds a span that ends now. Names and causes are the driver's own words, which need no escaping.
fn add_span(text: &mut String, category: &str, name: &str, start: f64, details: std::fmt::Arguments<'_>) {
    static LAST_THREAD: AtomicU32 = AtomicU32::new(0);
    thread_local!(static THREAD: u32 = LAST_THREAD.fetch_add(1, Relaxed) + 1);
    let (process, thread, length) = (std::process::id(), THREAD.with(|&thread| thread), now() - start);
    _ = writeln!(
        text,
        r#"{{"ph":"X","cat":"{category}","name":"{name}","pid":{process},"tid":{thread},"ts":{start:.2},"dur":{length:.2},"args":{{{details}}}}},"#
    );
}

fn write_span(category: &str, name: &str, start: f64, details: std::fmt::Arguments<'_>) {
    let mut text = String::new();
    add_span(&mut text, category, name, start, details);
    write(&text);
}

/// Any text as a JSON string on one line.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\0'..' ' => _ = write!(quoted, "\\u{:04x}", u32::from(letter)),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

/// Shaders have been compiled for a draw or a dispatch. Their name may hold the program's own text.
pub fn compiled(name: &str) {
    if is_on() {
        write_span("program", "compiled", now(), format_args!(r#""name":{}"#, quoted(name)));
    }
}

fn job_name(timeline: u64, number: u64) -> String {
    format!(r#""{timeline}.{number}""#)
}

pub fn submission(start: f64, name: &str, ticket: &Ticket, items: usize, blockers: &[Ticket], cause: &str) {
    if is_on() {
        let name_of = |ticket: &Ticket| job_name(ticket.timeline(), ticket.number());
        let (job, after) = (name_of(ticket), blockers.iter().map(name_of).collect::<Vec<_>>().join(","));
        let details = format_args!(r#""job":{job},"items":{items},"after":[{after}],"cause":"{cause}""#);
        write_span("submit", &format!("submit {name}"), start, details);
    }
}

/// The caller has waited since `start`.
pub fn stall(start: f64, Goal { timeline, number, includes_earlier }: Goal, cause: &str) {
    if stats::is_on() {
        stats::note_wait(Duration::from_micros((now() - start) as u64), cause);
    }
    if is_on() {
        let job = job_name(timeline, number);
        let details = format_args!(r#""job":{job},"and earlier":{includes_earlier},"cause":"{cause}""#);
        write_span("wait", &format!("wait: {cause}"), start, details);
    }
}

/// The caller would have waited for these jobs, had they not been done already.
#[inline]
pub fn stalls_avoided(blockers: &[Ticket], cause: &str) {
    blockers.iter().filter(|_| is_on()).for_each(|ticket| stall(now(), Goal::of(ticket), cause));
}

/// The items that one thread runs in a row.
pub struct Items {
    name: &'static str,
    job: String,
    /// The item under way, and its start.
    running: Option<(usize, f64)>,
    text: String,
}

impl Items {
    pub fn new(name: &'static str, ticket: &Ticket) -> Self {
        Self { name, job: job_name(ticket.timeline(), ticket.number()), running: None, text: String::new() }
    }

    pub fn turn_to(&mut self, item: Option<usize>) {
        if let Some((item, start)) = self.running {
            add_span(&mut self.text, "item", self.name, start, format_args!(r#""job":{},"item":{item}"#, self.job));
        }
        self.running = item.map(|item| (item, now()));
    }
}

impl Drop for Items {
    fn drop(&mut self) {
        self.turn_to(None);
        write(&self.text);
    }
}
