//! The one queue of work that all contexts share.
//!
//! A job is a number of items that may run in any order, on any thread. Jobs take effect in the order that they
//! were submitted. The pool has one thread fewer than asked for, because a caller that must wait helps.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicPtr, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use lanes::{FloatMode, Level};
use once_cell::sync::OnceCell;
use parking_lot::{Condvar, Mutex};
use texel::Lease;

use crate::fault::{Fault, Faults};
use crate::shares::Shares;
use crate::{compute, geometry, process, tile};

/// How long a thread with nothing to do looks for more before it sleeps. Waking one takes about as long.
const SPIN: Duration = Duration::from_micros(150);

static SETTINGS: OnceCell<(usize, Level)> = OnceCell::new();

/// Sets the number of threads that draw, the caller included, and a cap on the instruction set. Only the first
/// call in a process counts. It gives the values in force.
pub fn configure(threads: usize, cap: Level) -> (usize, Level) {
    *SETTINGS.get_or_init(|| (threads.max(1), cap.select()))
}

pub fn threads() -> usize {
    SETTINGS.get().map_or(1, |settings| settings.0)
}

/// A thread's working memory.
#[derive(Default)]
pub struct Scratch {
    pub machine: shader_vm::Machine,
    pub geometry: geometry::Scratch,
    pub tile: tile::Scratch,
    pub compute: compute::Scratch,
}

/// Runs `work` with this thread's scratch, in the drawing floating-point mode.
pub fn with_scratch<R>(work: impl FnOnce(&mut Scratch) -> R) -> R {
    thread_local!(static SCRATCH: RefCell<Option<Box<Scratch>>> = const { RefCell::new(None) });
    let _mode = FloatMode::enter();
    // Programs draw from exit handlers too, when the thread's own scratch is gone.
    let mut scratch = SCRATCH.try_with(RefCell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut scratch);
    let _ = SCRATCH.try_with(|slot| slot.replace(Some(scratch)));
    result
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// After every earlier job.
    Last,
    /// As `Last`, for a job that changes a buffer.
    WritesBuffers,
    /// As `WritesBuffers`, for a job whose items may wait for what earlier ones write. They start in order.
    WritesInTurn,
    /// After earlier changes to buffers, and beside all else.
    ReadsBuffersOnly,
}

pub type Task<'a> = dyn Fn(usize, &mut Scratch) + Send + Sync + 'a;

pub struct Work {
    pub task: Box<Task<'static>>,
    pub items: usize,
    pub order: Order,
    pub leases: Vec<Lease>,
    /// Whether it is too small to be worth waking a thread for. Its submitter must then wait for it.
    pub is_tiny: bool,
    pub fault: Arc<Faults>,
}

struct Job {
    task: Box<Task<'static>>,
    items: usize,
    /// It may start once the job with this number is complete.
    after: u64,
    leases: Mutex<Vec<Lease>>,
    fault: Arc<Faults>,
    shares: Shares,
    finished: AtomicUsize,
}

#[derive(Default)]
struct Jobs {
    /// Those not yet complete, in order, and for each whether all its items have finished.
    pending: VecDeque<(Arc<Job>, bool)>,
    last_buffer_write: u64,
    awake_workers: usize,
}

#[derive(Default)]
pub struct Queue {
    jobs: Mutex<Jobs>,
    /// The number of jobs that are complete. Jobs are numbered from one.
    completed: AtomicU64,
    /// Counts submissions and completions, so that an idle thread need not take the lock to look for work.
    events: AtomicU64,
    changed: Condvar,
    pool: OnceCell<Option<rayon::ThreadPool>>,
}

static CURRENT: AtomicPtr<Queue> = AtomicPtr::new(std::ptr::null_mut());
/// The threads that are in the middle of a fork. Nothing is submitted meanwhile.
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// Finishes all work, so that the child inherits no lock that is held and no image that is half drawn.
extern "C" fn before_fork() {
    FORKS.fetch_add(1, Ordering::AcqRel);
    while let Some(queue) = Queue::existing().filter(|queue| queue.is_busy()) {
        queue.help_until(&|| false);
        std::thread::yield_now();
    }
}

extern "C" fn after_fork_in_parent() {
    FORKS.fetch_sub(1, Ordering::AcqRel);
}

/// The child has none of its parent's threads, so it gets a queue of its own.
extern "C" fn after_fork_in_child() {
    CURRENT.store(std::ptr::null_mut(), Ordering::Release);
    FORKS.store(0, Ordering::Release);
}

impl Queue {
    fn is_busy(&self) -> bool {
        let jobs = self.jobs.lock();
        !jobs.pending.is_empty() || jobs.awake_workers > 0
    }

    pub fn current() -> &'static Self {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(|| process::on_fork(before_fork, after_fork_in_parent, after_fork_in_child));
        while FORKS.load(Ordering::Acquire) > 0 {
            std::thread::yield_now();
        }
        Self::existing().unwrap_or_else(|| {
            let fresh = Box::into_raw(Box::default());
            let _ = CURRENT.compare_exchange(std::ptr::null_mut(), fresh, Ordering::AcqRel, Ordering::Acquire);
            Self::current()
        })
    }

    fn existing() -> Option<&'static Self> {
        // SAFETY: a queue is never freed.
        unsafe { CURRENT.load(Ordering::Acquire).as_ref() }
    }

    fn pool(&self) -> Option<&rayon::ThreadPool> {
        let build = || {
            let workers = threads() - 1;
            let builder = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("ferrogl-{index}"));
            (workers > 0).then(|| process::without_signals(|| builder.num_threads(workers).build().ok()))?
        };
        self.pool.get_or_init(build).as_ref()
    }

    pub fn has_workers(&self) -> bool {
        self.pool().is_some()
    }

    pub fn submit(&'static self, work: Work) -> Fence {
        let mut jobs = self.jobs.lock();
        let number = self.completed.load(Ordering::Acquire) + jobs.pending.len() as u64 + 1;
        if work.items == 0 {
            return Fence(Some((self, number - 1)));
        }
        let after = if work.order == Order::ReadsBuffersOnly { jobs.last_buffer_write } else { number - 1 };
        if matches!(work.order, Order::WritesBuffers | Order::WritesInTurn) {
            jobs.last_buffer_write = number;
        }
        let threads = if work.order == Order::WritesInTurn { 1 } else { threads() };
        let Work { task, items, leases, fault, .. } = work;
        let (shares, finished) = (Shares::new(items, threads), 0.into());
        jobs.pending
            .push_back((Arc::new(Job { task, items, after, leases: leases.into(), fault, shares, finished }), false));
        self.announce(&mut jobs, if work.is_tiny { 0 } else { items });
        Fence(Some((self, number)))
    }

    /// Runs `task` for each item after all earlier work, and returns when that is done.
    pub fn run_now(&'static self, items: usize, fault: &Arc<Faults>, task: &Task<'_>) {
        // SAFETY: the job calls `task` only until its last item finishes, and this function waits for that.
        let task: &'static Task<'static> = unsafe { std::mem::transmute(task) };
        let (leases, fault) = (Vec::new(), Arc::clone(fault));
        self.submit(Work { task: Box::new(task), items, order: Order::Last, leases, is_tiny: items == 1, fault })
            .wait();
    }

    /// Tells waiting threads to look again, and wakes workers until `wanted` are awake.
    fn announce(&'static self, jobs: &mut Jobs, wanted: usize) {
        self.events.fetch_add(1, Ordering::Release);
        self.changed.notify_all();
        let Some(pool) = (jobs.awake_workers < wanted).then(|| self.pool()).flatten() else { return };
        while jobs.awake_workers < wanted.min(pool.current_num_threads()) {
            jobs.awake_workers += 1;
            pool.spawn(|| self.work());
        }
    }

    /// Runs items of the oldest job that has any to give, and says whether there was one.
    fn run_some(&'static self, is_enough: &dyn Fn() -> bool) -> bool {
        let jobs = self.jobs.lock();
        let completed = self.completed.load(Ordering::Acquire);
        let is_open = |job: &&Arc<Job>| job.after <= completed && job.shares.are_left();
        let Some(job) = jobs.pending.iter().map(|(job, _)| job).find(is_open).cloned() else { return false };
        drop(jobs);
        let mut done = 0;
        with_scratch(|scratch| {
            // The caller may never help, so the first items are a worker's.
            let mut items = job.shares.claim(rayon::current_thread_index().unwrap_or(threads() - 1));
            while !is_enough()
                && let Some(item) = items.next()
            {
                if catch_unwind(AssertUnwindSafe(|| (job.task)(item, scratch))).is_err() {
                    job.fault.raise(Fault::Panic);
                }
                done += 1;
            }
        });
        if done > 0 && job.finished.fetch_add(done, Ordering::AcqRel) + done == job.items {
            self.complete(&job);
        }
        true
    }

    fn complete(&'static self, job: &Arc<Job>) {
        job.leases.lock().clear();
        let mut jobs = self.jobs.lock();
        if let Some((_, is_finished)) = jobs.pending.iter_mut().find(|(other, _)| Arc::ptr_eq(other, job)) {
            *is_finished = true;
        }
        while jobs.pending.front().is_some_and(|&(_, is_finished)| is_finished) {
            jobs.pending.pop_front();
            self.completed.fetch_add(1, Ordering::AcqRel);
        }
        self.announce(&mut jobs, 0);
    }

    /// Watches for an event after number `seen` for a short while, and says whether one came.
    fn spin(&self, seen: u64) -> bool {
        let start = Instant::now();
        while start.elapsed() < SPIN {
            for _ in 0..64 {
                if self.events.load(Ordering::Acquire) != seen {
                    return true;
                }
                std::hint::spin_loop();
            }
            std::thread::yield_now();
        }
        false
    }

    /// Helps with the work until `is_enough`, or until there is none left.
    pub fn help_until(&'static self, is_enough: &dyn Fn() -> bool) {
        loop {
            let seen = self.events.load(Ordering::Acquire);
            if is_enough() {
                return;
            }
            if self.run_some(is_enough) {
                continue;
            }
            if self.jobs.lock().pending.is_empty() {
                return;
            }
            if !self.spin(seen) {
                let mut jobs = self.jobs.lock();
                if self.events.load(Ordering::Acquire) == seen {
                    self.changed.wait(&mut jobs);
                }
            }
        }
    }

    fn work(&'static self) {
        loop {
            self.help_until(&|| false);
            let seen = self.events.load(Ordering::Acquire);
            if self.jobs.lock().pending.is_empty() && !self.spin(seen) {
                let mut jobs = self.jobs.lock();
                if jobs.pending.is_empty() {
                    jobs.awake_workers -= 1;
                    return;
                }
            }
        }
    }
}

/// A point in the work queue.
#[derive(Clone, Default)]
pub struct Fence(Option<(&'static Queue, u64)>);

impl std::fmt::Debug for Fence {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Fence").field(&self.0.map(|(_, number)| number)).finish()
    }
}

impl Fence {
    fn is_reached(&self) -> bool {
        self.0.is_none_or(|(queue, number)| queue.completed.load(Ordering::Acquire) >= number)
    }

    /// The queue that is still to reach the fence. Work that a fork left behind never will be done.
    fn pending_queue(&self) -> Option<&'static Queue> {
        self.0.map(|(queue, _)| queue).filter(|queue| {
            !self.is_reached() && Queue::existing().is_some_and(|current| std::ptr::eq(current, *queue))
        })
    }

    pub fn is_done(&self) -> bool {
        self.pending_queue().is_none()
    }

    /// Helps with the work until all before the fence is done.
    pub fn wait(&self) {
        if let Some(queue) = self.pending_queue() {
            queue.help_until(&|| self.is_reached());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_one_item_is_a_fault_and_all_other_work_is_done() {
        let (faults, done) = (Arc::default(), AtomicUsize::new(0));
        for (panics_at, fault) in [(7, Some(Fault::Panic)), (64, None)] {
            Queue::current().run_now(64, &faults, &|item, _| {
                assert_ne!(item, panics_at);
                done.fetch_add(1, Ordering::Relaxed);
            });
            assert_eq!(faults.take(), fault);
        }
        assert_eq!(done.into_inner(), 127);
    }
}
