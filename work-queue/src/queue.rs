//! Hands the schedule's jobs to workers and to callers that wait.
//!
//! The pool has one thread fewer than asked for, because a caller that must wait helps.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use crate::schedule::{Goal, Schedule, Scheduled};
use crate::shares::Shares;
use crate::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use crate::sync::{Condvar, Mutex, MutexGuard, lock};
use crate::task::{Task, run_items};
use crate::threads::{Pool, threads};
use crate::ticket::{Blockers, Ticket};
use crate::timeline::Progress;
use crate::{Lazy, Use, process, trace};

/// How long a thread with nothing to do looks for more before it sleeps. Waking one takes about as long.
const SPIN: Duration = Duration::from_micros(if cfg!(test) { 0 } else { 150 });
/// How long a worker stays with one timeline while another has work too.
const TIME_SLICE: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 1 });

pub struct Job {
    task: Box<dyn Task>,
    ticket: Ticket,
    progress: Arc<Progress>,
    /// What it adds to its timeline's ledger.
    bytes: usize,
    shares: Shares,
    unfinished: AtomicUsize,
}

impl Scheduled for Arc<Job> {
    fn items_left(&self) -> usize {
        self.shares.left()
    }
}

#[derive(Default)]
struct QueueState {
    schedule: Schedule<Arc<Job>>,
    /// Set on first need. It holds nothing if no thread could be started.
    pool: Option<Option<Pool>>,
    awake_workers: usize,
    /// Threads that help in the place of a caller who may not, and how many more of them are at work.
    idle_stand_ins: Vec<Pool>,
    busy_stand_ins: usize,
    /// One of them is doing work that nobody waits for.
    has_background_work: bool,
    sleepers: usize,
    /// Nothing is submitted while a thread is about to fork.
    forks: usize,
}

pub struct Queue {
    workers: usize,
    state: Mutex<QueueState>,
    /// Counts submissions and completions, so that an idle thread need not take the lock to look for work.
    events: AtomicU64,
    changed: Condvar,
    /// More than one timeline has jobs. It is only a hint.
    is_contended: AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Background {
    Started,
    /// Other such work is under way.
    Busy,
    /// The process is to have one thread, or can start no other.
    NoThread,
}

/// Has a spare thread do work that nobody waits for, but a fork. There is only one such piece of work at a time.
pub fn in_background(work: impl FnOnce() + Send + 'static) -> Background {
    Queue::of_process().start_background_work(work)
}

/// When a job may start.
pub struct Prerequisites<'a> {
    pub uses: &'a [Use<'a>],
    pub blockers: Blockers,
    /// It also waits for every earlier job of its timeline.
    pub is_barrier: bool,
}

impl Queue {
    pub fn new(threads: usize) -> &'static Self {
        let (state, events, changed, is_contended) = Default::default();
        Box::leak(Box::new(Self { workers: threads - 1, state, events, changed, is_contended }))
    }

    pub fn of_process() -> &'static Self {
        static QUEUE: Lazy<&Queue> = Lazy::new(|| {
            process::on_fork(before_fork, after_fork_in_parent, after_fork_in_child);
            Queue::new(threads())
        });
        *QUEUE
    }

    pub fn wants_workers(&self) -> bool {
        self.workers > 0
    }

    /// Gives the job's blockers, and says whether there is a worker to run it.
    pub fn submit(
        &'static self,
        task: Box<dyn Task>,
        ticket: &Ticket,
        (progress, bytes): (&Arc<Progress>, usize),
        Prerequisites { uses, mut blockers, is_barrier }: Prerequisites<'_>,
    ) -> (Blockers, bool) {
        let shares = Shares::new(task.items(), if task.starts_in_order() { 1 } else { self.workers + 1 });
        let (unfinished, ticket, progress) = (AtomicUsize::new(task.items()), ticket.clone(), Arc::clone(progress));
        let job = Arc::new(Job { task, ticket: ticket.clone(), progress, bytes, shares, unfinished });
        // Claims are made under the lock, so that no two jobs can each come before the other.
        let mut state = lock(&self.state);
        while state.forks > 0 {
            state = self.sleep(state, None);
        }
        for used in uses.iter().filter(|used| !used.extent.is_empty()) {
            used.inspect(&mut blockers).add_after_blockers(&ticket, used);
        }
        blockers.retain(|blocker| *blocker != ticket);
        if is_barrier {
            blockers.extend(state.schedule.tickets_of(ticket.timeline()).cloned());
        }
        blockers.iter().for_each(Ticket::watch);
        job.progress.note_submission(&ticket, bytes);
        let traced = if trace::is_on() { blockers.clone() } else { Blockers::new() };
        state.schedule.add(job, ticket, blockers);
        self.announce(&mut state);
        (traced, matches!(state.pool, Some(Some(_))))
    }

    /// Claims a resource for a caller's own use, and gives the jobs that the caller must wait for first.
    pub fn reserve(&self, ticket: &Ticket, used: &Use<'_>) -> Blockers {
        let (_ordered_with_submissions, mut blockers) = (lock(&self.state), Blockers::new());
        used.inspect(&mut blockers).add_after_blockers(ticket, used);
        blockers
    }

    /// Tells of the end of work that ran on its caller.
    pub fn notice_end(&'static self) {
        self.announce(&mut lock(&self.state));
    }

    /// Tells waiting threads to look again, and wakes a worker for each item that could start.
    fn announce(&'static self, state: &mut QueueState) {
        self.events.fetch_add(1, SeqCst);
        if state.sleepers > 0 {
            self.changed.notify_all();
        }
        if !self.wants_workers() {
            return;
        }
        let (items, is_contended) = state.schedule.backlog();
        self.is_contended.store(is_contended, Relaxed);
        let Some(pool) = state.pool.get_or_insert_with(|| Pool::new("ferrogl", self.workers)) else { return };
        while state.awake_workers < items.min(self.workers) {
            state.awake_workers += 1;
            pool.spawn(|seat| self.work(seat));
        }
    }

    /// Runs items until there are none to take, or until `is_enough` after one.
    fn run(&'static self, job: &Job, seat: usize, is_enough: &dyn Fn() -> bool) {
        let (mut claims, mut is_first) = (job.shares.claim(seat), true);
        let items = std::iter::from_fn(|| (std::mem::take(&mut is_first) || !is_enough()).then(|| claims.next())?);
        let done = run_items(&*job.task, &job.ticket, items);
        if done > 0 && job.unfinished.fetch_sub(done, SeqCst) == done {
            let mut state = lock(&self.state);
            // This is not the last reference, so nothing is freed under the lock.
            state.schedule.remove(&job.ticket);
            // Whoever sees a fence done must see the jobs before it done too.
            job.ticket.finish();
            job.progress.note_end(state.schedule.tickets_of(job.ticket.timeline()).next(), job.bytes);
            self.announce(&mut state);
        }
    }

    /// Watches for an event after number `seen` for a short while, and says whether one came.
    fn spin(&self, seen: u64) -> bool {
        let start = Instant::now();
        while start.elapsed() < SPIN {
            for _ in 0..64 {
                if self.events.load(Relaxed) != seen {
                    return true;
                }
                std::hint::spin_loop();
            }
            std::thread::yield_now();
        }
        false
    }

    fn sleep<'a>(&self, mut state: MutexGuard<'a, QueueState>, limit: Option<Duration>) -> MutexGuard<'a, QueueState> {
        state.sleepers += 1;
        let mut state = match limit {
            Some(limit) => self.changed.wait_timeout(state, limit).unwrap_or_else(PoisonError::into_inner).0,
            None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
        };
        state.sleepers -= 1;
        state
    }

    fn work(&'static self, seat: usize) {
        loop {
            let mut state = lock(&self.state);
            let seen = self.events.load(SeqCst);
            if let Some(job) = state.schedule.next_for_worker().cloned() {
                drop(state);
                let start = Instant::now();
                self.run(&job, seat, &|| self.is_contended.load(Relaxed) && start.elapsed() >= TIME_SLICE);
                continue;
            }
            drop(state);
            if !self.spin(seen) {
                let mut state = lock(&self.state);
                if self.events.load(SeqCst) == seen {
                    state.awake_workers -= 1;
                    return self.tell_forks(&state);
                }
            }
        }
    }

    fn tell_forks(&self, state: &QueueState) {
        if state.forks > 0 {
            self.changed.notify_all();
        }
    }

    /// Helps until `is_reached`, which `goal`'s jobs must bring about.
    pub fn help(&'static self, goal: Goal, own: u64, is_reached: &dyn Fn() -> bool) {
        loop {
            let seen = self.events.load(SeqCst);
            if is_reached() {
                return;
            }
            let job = lock(&self.state).schedule.next_for_caller(goal, own).cloned();
            if let Some(job) = job {
                // The caller may never help, so the first items are the workers'.
                self.run(&job, self.workers, is_reached);
            } else if !self.spin(seen) {
                let state = lock(&self.state);
                if self.events.load(SeqCst) == seen {
                    drop(self.sleep(state, None));
                }
            }
        }
    }

    /// Sleeps until `is_reached` or until the deadline.
    pub fn sleep_until(&self, deadline: Instant, is_reached: &dyn Fn() -> bool) {
        let mut state = lock(&self.state);
        while let Some(left) = deadline.checked_duration_since(Instant::now()).filter(|_| !is_reached()) {
            state = self.sleep(state, Some(left));
        }
    }

    pub fn oldest_of(&self, timeline: u64) -> Option<Ticket> {
        lock(&self.state).schedule.tickets_of(timeline).next().cloned()
    }

    pub fn is_contended(&self) -> bool {
        self.is_contended.load(Relaxed)
    }

    /// Has a thread of its own do `work`, and says whether one could be had.
    pub fn send_stand_in(&'static self, work: impl FnOnce() + Send + 'static) -> bool {
        self.start_stand_in(&mut lock(&self.state), work)
    }

    fn start_stand_in(&'static self, state: &mut QueueState, work: impl FnOnce() + Send + 'static) -> bool {
        let Some(pool) = state.idle_stand_ins.pop().or_else(|| Pool::new("ferrogl-spare", 1)) else { return false };
        state.busy_stand_ins += 1;
        pool.clone().spawn(move |_| {
            work();
            let mut state = lock(&self.state);
            state.busy_stand_ins -= 1;
            state.idle_stand_ins.push(pool);
            self.tell_forks(&state);
        });
        true
    }

    /// As [`crate::in_background`].
    pub fn start_background_work(&'static self, work: impl FnOnce() + Send + 'static) -> Background {
        let mut state = lock(&self.state);
        if state.has_background_work || state.forks > 0 {
            return Background::Busy;
        }
        let work_and_tell = move || {
            _ = catch_unwind(AssertUnwindSafe(work));
            lock(&self.state).has_background_work = false;
        };
        state.has_background_work = self.wants_workers() && self.start_stand_in(&mut state, work_and_tell);
        if state.has_background_work { Background::Started } else { Background::NoThread }
    }

    /// Finishes all work, and gives the lock once every thread of the queue's is idle.
    fn drain(&'static self) -> MutexGuard<'static, QueueState> {
        let mut state = lock(&self.state);
        state.forks += 1;
        while !state.schedule.is_empty() || state.awake_workers + state.busy_stand_ins > 0 {
            if let Some(job) = state.schedule.next_for_worker().cloned() {
                drop(state);
                self.run(&job, self.workers, &|| false);
                drop(job);
                state = lock(&self.state);
            } else {
                state = self.sleep(state, None);
            }
        }
        state
    }
}

thread_local! {
    /// The forking thread holds the lock across the fork, so that no other can leave it held in the child.
    static HELD_OVER_FORK: RefCell<Option<MutexGuard<'static, QueueState>>> = const { RefCell::new(None) };
}

/// The child must inherit no image that is half drawn. Threads that raced to make the queue have each registered this.
extern "C" fn before_fork() {
    _ = HELD_OVER_FORK.try_with(|held| _ = held.borrow_mut().get_or_insert_with(|| Queue::of_process().drain()));
}

extern "C" fn after_fork_in_parent() {
    if let Ok(Some(mut state)) = HELD_OVER_FORK.try_with(RefCell::take) {
        state.forks -= 1;
        Queue::of_process().changed.notify_all();
    }
}

/// The child has none of its parent's threads, so their pools cannot even be dropped.
extern "C" fn after_fork_in_child() {
    if let Ok(Some(mut state)) = HELD_OVER_FORK.try_with(RefCell::take) {
        std::mem::forget(std::mem::take(&mut *state));
    }
}
