//! Adds up the time that shaders take and that callers wait. It takes no lock, so a fork or an exit finds none held.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use once_cell::race::OnceBox;

use crate::trace;

/// A shorter wait found its job done.
const LEAST_STALL: Duration = Duration::from_micros(50);

static IS_ON: AtomicBool = AtomicBool::new(false);
pub static PROGRAMS: Tallies = Tallies(OnceBox::new());
pub static STALLS: Tallies = Tallies(OnceBox::new());

thread_local!(static CALL: Cell<Option<&'static str>> = const { Cell::new(None) });

pub fn turn_on() {
    trace::start_clock();
    IS_ON.store(true, Relaxed);
}

#[inline(always)]
pub fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// A list that only grows, with one tally for each name.
#[derive(Default)]
pub struct Tallies(OnceBox<Tally>);

#[derive(Default)]
pub struct Tally {
    pub name: String,
    count: AtomicU64,
    nanoseconds: AtomicU64,
    rest: Tallies,
}

impl Tallies {
    fn named(&self, name: &str) -> &Tally {
        let mut list = self;
        loop {
            let tally = list.0.get_or_init(|| Box::new(Tally { name: name.to_owned(), ..Tally::default() }));
            if tally.name == name {
                return tally;
            }
            list = &tally.rest;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Tally> {
        std::iter::successors(self.0.get(), |tally| tally.rest.0.get())
    }
}

impl Tally {
    fn add(&self, time: Duration) {
        self.count.fetch_add(1, Relaxed);
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    pub fn count(&self) -> u64 {
        self.count.load(Relaxed)
    }

    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }
}

/// Times the runs of one program's shaders. Programs with the same name share a tally.
#[derive(Debug, Default)]
pub struct Meter(OnceBox<&'static Tally>);

impl Meter {
    /// Only the first name counts, and it is made only for statistics or a trace.
    pub fn name(&self, name: impl FnOnce() -> String) {
        if (is_on() || trace::is_on()) && self.0.get().is_none() {
            let name = name();
            trace::compiled(&name);
            _ = self.0.set(Box::new(PROGRAMS.named(&name)));
        }
    }

    #[inline(always)]
    pub fn start(&self) -> Option<Run> {
        if is_on() { Some(self.start_run()) } else { None }
    }

    #[cold]
    fn start_run(&self) -> Run {
        Run(self.0.get_or_init(|| Box::new(PROGRAMS.named("other shaders"))), Instant::now())
    }
}

/// It counts until it is dropped.
pub struct Run(&'static Tally, Instant);

impl Drop for Run {
    #[cold]
    fn drop(&mut self) {
        self.0.add(self.1.elapsed());
    }
}

/// While it lives, this thread's waits are put down to one call of the program's.
pub struct Call(Option<&'static str>);

impl Call {
    #[inline(always)]
    pub fn enter(name: &'static str) -> Option<Self> {
        if is_on() { Some(Self::push(name)) } else { None }
    }

    #[cold]
    fn push(name: &'static str) -> Self {
        Self(CALL.replace(Some(name)))
    }
}

impl Drop for Call {
    #[cold]
    fn drop(&mut self) {
        CALL.set(self.0);
    }
}

pub(crate) fn note_wait(time: Duration, cause: &str) {
    if time >= LEAST_STALL {
        let name = match CALL.get() {
            Some(call) if call != cause => format!("{call}: {cause}"),
            _ => cause.to_owned(),
        };
        STALLS.named(&name).add(time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_that_add_under_the_same_names_share_their_tallies() {
        let tallies = Tallies::default();
        let add = || (0..30).for_each(|number| tallies.named(&(number % 3).to_string()).add(Duration::from_secs(1)));
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(add))));
        let found: Vec<_> = tallies.iter().map(|tally| (&*tally.name, tally.count(), tally.time().as_secs())).collect();
        assert_eq!(found, [("0", 40, 40), ("1", 40, 40), ("2", 40, 40)]);
    }
}
