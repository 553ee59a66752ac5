//! Replays a trace of the queue on more cores than the machine has, by the rules of the queue's own schedule.
//!
//! Items and the caller's own work take as long as they did in the trace, so the limits of memory and of shared caches
//! are left out. Passes also end where they did in the trace.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result};
use serde_json::Value;
use work_queue::{Goal, Schedule, Scheduled, Ticket};

/// In microseconds, as all times are here. A worker that has had nothing to do for the first sleeps, and then takes the
/// second to wake.
const SPIN: f64 = 150.0;
const WAKING: f64 = 50.0;

/// A timeline and a number.
type JobName = (u64, u64);

enum Action {
    Submit { job: JobName, after: Vec<JobName> },
    Wait(Goal),
}

/// What one calling thread did, from the end of its first read-back on.
pub struct Trace {
    /// Each action, after so long a time of the caller's own work.
    script: Vec<(f64, Action)>,
    items: HashMap<JobName, Vec<f64>>,
    /// How long it really took.
    pub length: f64,
}

fn job_name(value: &Value) -> Option<JobName> {
    let (timeline, number) = value.as_str()?.split_once('.')?;
    timeline.parse().ok().zip(number.parse().ok())
}

impl Trace {
    pub fn parse(text: &str) -> Result<Self> {
        let lines = text.lines().filter_map(|line| line.strip_suffix(','));
        let events: Vec<Value> = lines.map(serde_json::from_str).collect::<Result<_, _>>()?;
        Self::of_events(events).context("the trace is not one of frames that are read back")
    }

    fn of_events(mut events: Vec<Value>) -> Option<Self> {
        let time = |event: &Value, field: &str| event[field].as_f64().unwrap_or_default();
        events.sort_by(|a, b| time(a, "ts").total_cmp(&time(b, "ts")));
        let first =
            events.iter().find(|event| event["cat"] == "wait" && event["args"]["cause"] == "an image is read")?;
        let start = time(first, "ts") + time(first, "dur");
        let (mut script, mut items, mut now) = (Vec::new(), HashMap::<_, Vec<_>>::new(), start);
        for event in events.iter().filter(|event| time(event, "ts") >= start && event["cat"] != "program") {
            let (details, began, length) = (&event["args"], time(event, "ts"), time(event, "dur"));
            let job @ (timeline, number) = job_name(&details["job"])?;
            let own_work = (began - now).max(0.0);
            match event["cat"].as_str()? {
                "submit" => {
                    let after = details["after"].as_array()?.iter().map(job_name).collect::<Option<_>>()?;
                    script.push((own_work + length, Action::Submit { job, after }));
                }
                "wait" => {
                    let includes_earlier = details["and earlier"].as_bool()?;
                    script.push((own_work, Action::Wait(Goal { timeline, number, includes_earlier })));
                }
                // One that ran on its caller with no submission is part of the caller's own work.
                _ => {
                    items.entry(job).or_default().push(length);
                    continue;
                }
            }
            now = began + length;
        }
        Some(Self { script, items, length: now - start })
    }

    /// The time that the caller spent on what no other thread could have done.
    pub fn callers_work(&self) -> f64 {
        self.script.iter().map(|(own_work, _)| own_work).sum()
    }

    /// How long it would take with this many threads, the caller included.
    pub fn length_on(&self, cores: usize) -> f64 {
        let mut machine = Machine { trace: self, schedule: Schedule::default(), tickets: HashMap::new(), now: 0.0 };
        let (mut caller, mut workers) = (Thread::default(), vec![Thread::default(); cores - 1]);
        for (own_work, action) in &self.script {
            let until = machine.now + own_work;
            while machine.now < until {
                machine.advance(&mut workers, None, until);
            }
            match *action {
                Action::Submit { job, ref after } => machine.submit(job, after),
                Action::Wait(goal) => {
                    let is_pending = |machine: &Machine| {
                        machine.schedule.tickets_of(goal.timeline).any(|ticket| goal.includes(ticket))
                    };
                    while caller.is_busy || is_pending(&machine) {
                        machine.advance(&mut workers, Some((&mut caller, goal)), f64::INFINITY);
                    }
                    caller.job = None;
                }
            }
        }
        machine.now
    }
}

struct Job<'a> {
    ticket: Ticket,
    untaken: Cell<&'a [f64]>,
    unfinished: Cell<usize>,
}

#[derive(Clone)]
struct SharedJob<'a>(Rc<Job<'a>>);

impl Scheduled for SharedJob<'_> {
    fn items_left(&self) -> usize {
        self.0.untaken.get().len()
    }
}

#[derive(Clone, Default)]
struct Thread<'a> {
    job: Option<SharedJob<'a>>,
    is_busy: bool,
    /// The end of its item, or of its last one.
    free_at: f64,
}

impl<'a> Thread<'a> {
    /// A thread stays with its job while that has items, and then asks for the `next`.
    fn take_item(&mut self, now: f64, may_sleep: bool, next: impl FnOnce() -> Option<SharedJob<'a>>) {
        if self.is_busy {
            return;
        }
        self.job = self.job.take().filter(|job| job.items_left() > 0).or_else(next);
        if let Some(SharedJob(job)) = &self.job
            && let Some((length, rest)) = job.untaken.get().split_first()
        {
            job.untaken.set(rest);
            let delay = if may_sleep && now - self.free_at > SPIN { WAKING } else { 0.0 };
            (self.is_busy, self.free_at) = (true, now + delay + length);
        }
    }
}

struct Machine<'a> {
    trace: &'a Trace,
    schedule: Schedule<SharedJob<'a>>,
    tickets: HashMap<JobName, Ticket>,
    now: f64,
}

impl<'a> Machine<'a> {
    fn submit(&mut self, name: JobName, after: &[JobName]) {
        let Some(items) = self.trace.items.get(&name) else { return };
        let ticket = Ticket::new(name.0, name.1);
        let job = Job { ticket: ticket.clone(), untaken: Cell::new(items), unfinished: Cell::new(items.len()) };
        let blockers = after.iter().filter_map(|name| self.tickets.get(name).cloned());
        self.schedule.add(SharedJob(Rc::new(job)), ticket.clone(), blockers);
        self.tickets.insert(name, ticket);
    }

    /// Gives items to the free threads, and goes on to the end of the first, or to `until`.
    fn advance(&mut self, workers: &mut [Thread<'a>], mut waiting: Option<(&mut Thread<'a>, Goal)>, until: f64) {
        if let Some((caller, goal)) = &mut waiting {
            caller.take_item(self.now, false, || self.schedule.next_for_caller(*goal, goal.timeline).cloned());
        }
        for worker in &mut *workers {
            worker.take_item(self.now, true, || self.schedule.next_for_worker().cloned());
        }
        let busy = workers.iter_mut().chain(waiting.map(|(caller, _)| caller)).filter(|thread| thread.is_busy);
        let first = busy.min_by(|a, b| a.free_at.total_cmp(&b.free_at)).filter(|thread| thread.free_at <= until);
        let Some(Thread { job: Some(SharedJob(job)), is_busy, free_at }) = first else {
            assert!(until.is_finite(), "the caller waits for a job that nothing can run");
            return self.now = until;
        };
        (self.now, *is_busy) = (*free_at, false);
        job.unfinished.set(job.unfinished.get() - 1);
        if job.unfinished.get() == 0 {
            job.ticket.finish();
            self.schedule.remove(&job.ticket);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After 100 µs of recording: two jobs of four items of 1,000 µs each, and a wait for both.
    fn trace(second_follows_first: bool) -> Trace {
        let event = |kind: &str, at: u32, length: u32, details: &str| {
            format!("{{\"cat\":\"{kind}\",\"ts\":{at},\"dur\":{length},\"args\":{{{details}}}}},\n")
        };
        let after = if second_follows_first { "\"1.2\"" } else { "" };
        let mut text = event("wait", 0, 10, r#""job":"1.1","cause":"an image is read""#);
        text += &event("submit", 110, 0, r#""job":"1.2","after":[]"#);
        text += &event("submit", 110, 0, &format!(r#""job":"1.3","after":[{after}]"#));
        text += &event("wait", 110, 8000, r#""job":"1.3","and earlier":true"#);
        (0..8).for_each(|item| text += &event("item", 111, 1000, &format!(r#""job":"1.{}""#, 2 + item / 4)));
        Trace::parse(&text).unwrap()
    }

    #[test]
    fn only_jobs_that_depend_on_each_other_take_turns() {
        assert_eq!([1, 2, 8].map(|cores| trace(false).length_on(cores)), [8100.0, 4100.0, 1100.0]);
        assert_eq!([trace(true).length_on(8), trace(true).callers_work()], [2100.0, 100.0]);
    }
}
