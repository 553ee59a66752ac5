//! One context's jobs: handing them in, waiting for them, and bounding what they keep alive.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::queue::{Prerequisites, Queue};
use crate::schedule::Goal;
use crate::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst};
use crate::task::{Borrowed, Task, run_items};
use crate::ticket::{Blockers, Ticket};
use crate::{Use, trace};

/// A wait that may take this long is as good as endless, so its caller can help with work of any length.
const ENDLESS: Duration = Duration::from_secs(3600);

/// What a job needs before it starts, and what it keeps alive until it ends.
#[derive(Clone, Copy, Default)]
pub struct Needs<'a> {
    pub uses: &'a [Use<'a>],
    /// Jobs whose results it takes, and that share no resource with it.
    pub after: &'a [Ticket],
    pub bytes: usize,
    /// Why it was handed in now, for traces.
    pub cause: &'static str,
}

/// What the queue tells a timeline. It changes only under the queue's lock.
#[derive(Debug)]
pub(crate) struct Progress {
    id: u64,
    /// The number of the oldest job in the queue, or the greatest number if there is none.
    oldest: AtomicU64,
    ledger: AtomicUsize,
    has_stand_in: AtomicBool,
}

impl Progress {
    pub fn note_submission(&self, ticket: &Ticket, bytes: usize) {
        self.oldest.fetch_min(ticket.number(), SeqCst);
        self.ledger.fetch_add(bytes, SeqCst);
    }

    pub fn note_end(&self, oldest: Option<&Ticket>, bytes: usize) {
        self.ledger.fetch_sub(bytes, SeqCst);
        self.oldest.store(oldest.map_or(u64::MAX, Ticket::number), SeqCst);
    }
}

pub struct Timeline {
    queue: &'static Queue,
    progress: Arc<Progress>,
    last_number: u64,
    /// Every later job waits for it.
    barrier: Option<Ticket>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self::on(Queue::of_process())
    }
}

impl Timeline {
    /// The most that a timeline's queued jobs keep alive, beside the newest. Recording waits there.
    pub const LEDGER_CAP: usize = 48 << 20;
    /// Fewer threads are kept busy by less work ahead of them, and so have a lower cap.
    const LEDGER_FOR_THREAD: usize = 6 << 20;
    /// What any job counts as at least, which keeps the schedule short enough to search.
    const LEAST_BYTES: usize = Self::LEDGER_CAP / 64;

    pub(crate) fn on(queue: &'static Queue) -> Self {
        static LAST_ID: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        let (id, ledger, has_stand_in) =
            (LAST_ID.fetch_add(1, SeqCst) + 1, AtomicUsize::new(0), AtomicBool::new(false));
        let progress = Arc::new(Progress { id, oldest: AtomicU64::new(u64::MAX), ledger, has_stand_in });
        Self { queue, progress, last_number: 0, barrier: None }
    }

    fn next_ticket(&mut self) -> Ticket {
        self.last_number += 1;
        Ticket::new(self.progress.id, self.last_number)
    }

    fn first_blockers(&mut self, needs: &Needs<'_>) -> Blockers {
        self.barrier.take_if(|barrier| barrier.is_done());
        needs.after.iter().chain(&self.barrier).cloned().collect()
    }

    pub fn has_workers(&self) -> bool {
        self.queue.wants_workers()
    }

    /// Whether none of its jobs is in the queue.
    pub fn is_idle(&self) -> bool {
        self.progress.oldest.load(SeqCst) == u64::MAX
    }

    /// How many jobs it has handed in from the oldest one that is not done.
    pub fn jobs_behind(&self) -> usize {
        (self.last_number + 1).saturating_sub(self.progress.oldest.load(SeqCst)) as usize
    }

    /// The end of all that has been submitted.
    pub fn fence(&self) -> Fence {
        Fence { queue: self.queue, progress: Arc::clone(&self.progress), number: self.last_number }
    }

    /// Queues a job, and returns once the ledger has room for another.
    pub fn submit(&mut self, task: Box<dyn Task>, needs: Needs<'_>) -> Ticket {
        self.enqueue(task, needs, false)
    }

    /// As `submit`, for a job that runs after all the timeline's earlier ones and before all its later ones.
    pub fn submit_barrier(&mut self, task: Box<dyn Task>, needs: Needs<'_>) {
        self.barrier = Some(self.enqueue(task, needs, true));
    }

    fn enqueue(&mut self, task: Box<dyn Task>, needs: Needs<'_>, is_barrier: bool) -> Ticket {
        let (ticket, name, items) = (self.next_ticket(), task.name(), task.items());
        if items == 0 {
            ticket.finish();
            return ticket;
        }
        let (bytes, start) = (needs.bytes.max(Self::LEAST_BYTES), trace::now());
        let prerequisites = Prerequisites { uses: needs.uses, blockers: self.first_blockers(&needs), is_barrier };
        let (blockers, has_workers) = self.queue.submit(task, &ticket, (&self.progress, bytes), prerequisites);
        trace::submission(start, name, &ticket, items, &blockers, needs.cause);
        if !has_workers {
            self.wait_for_ticket(&ticket, "there is no worker");
        }
        let cap = Self::LEDGER_CAP.min(Self::LEDGER_FOR_THREAD * crate::threads().max(2));
        while self.progress.ledger.load(SeqCst).saturating_sub(bytes) > cap
            && let Some(oldest) = self.queue.oldest_of(self.progress.id)
        {
            self.wait_for_ticket(&oldest, "the ledger is full");
        }
        ticket
    }

    /// Runs a job on the calling thread alone if nothing is in its way, and says whether it did. It takes no lock but
    /// those of the job's own resources.
    pub fn try_here(&mut self, task: &dyn Task, needs: Needs<'_>) -> bool {
        let (ticket, mut blockers) = (self.next_ticket(), self.first_blockers(&needs));
        let is_free = |blockers: &Blockers| blockers.iter().all(|other| *other == ticket || other.is_done());
        let is_claimed = is_free(&blockers)
            && needs.uses.iter().filter(|used| !used.extent.is_empty()).all(|used| {
                let mut claims = used.inspect(&mut blockers);
                is_free(&blockers).then(|| claims.add(&ticket, used)).is_some()
            });
        if is_claimed {
            blockers.retain(|other| *other != ticket);
            trace::stalls_avoided(&blockers, needs.cause);
            run_items(task, &ticket, 0..task.items());
        }
        if ticket.finish() {
            self.queue.notice_end();
        }
        is_claimed
    }

    /// Runs a job on all threads, and returns when it is done.
    pub fn run(&mut self, task: &dyn Task, needs: Needs<'_>) {
        /// Waking a worker takes longer than this many items do.
        const FEW_ITEMS: usize = 2;
        if task.items() <= FEW_ITEMS || !self.has_workers() {
            needs.uses.iter().for_each(|&used| self.wait_for(used, needs.cause));
            if self.try_here(task, needs) {
                return;
            }
        }
        // SAFETY: this function returns only once the job is done.
        let task = unsafe { Borrowed::new(task) };
        let ticket = self.submit(Box::new(task), needs);
        self.wait_for_ticket(&ticket, needs.cause);
    }

    /// Helps with the work until one job is done.
    pub fn wait_for_ticket(&self, ticket: &Ticket, cause: &'static str) {
        let start = trace::now();
        ticket.watch();
        self.queue.help(Goal::of(ticket), self.progress.id, &|| ticket.is_done());
        trace::stall(start, Goal::of(ticket), cause);
    }

    /// Waits for the jobs that are in the way of `used` now, and not for any that are submitted meanwhile.
    pub fn wait_for(&self, used: Use<'_>, cause: &'static str) {
        let mut blockers = Blockers::new();
        drop(used.inspect(&mut blockers));
        blockers.iter().for_each(|ticket| self.wait_for_ticket(ticket, cause));
    }

    /// Runs `work` at a time when no job or other caller is in the way of `used`, and keeps them away meanwhile.
    /// `work` must not use the queue.
    pub fn with_lease<R>(&mut self, used: Use<'_>, cause: &'static str, work: impl FnOnce() -> R) -> R {
        let mut blockers = Blockers::new();
        let claims = used.inspect(&mut blockers);
        if blockers.iter().all(Ticket::is_done) {
            trace::stalls_avoided(&blockers, cause);
            let _claims = claims;
            return work();
        }
        drop(claims);
        // With a claim of its own, the caller waits for no job that is submitted later.
        let ticket = self.next_ticket();
        let _release = Release(self.queue, &ticket);
        self.queue.reserve(&ticket, &used).iter().for_each(|blocker| self.wait_for_ticket(blocker, cause));
        work()
    }
}

/// Ends a caller's lease, after a panic too.
struct Release<'a>(&'static Queue, &'a Ticket);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        if self.1.finish() {
            self.0.notice_end();
        }
    }
}

/// A point in a timeline.
#[derive(Clone)]
pub struct Fence {
    queue: &'static Queue,
    progress: Arc<Progress>,
    number: u64,
}

impl std::fmt::Debug for Fence {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Fence").field(&self.progress.id).field(&self.number).finish()
    }
}

impl Fence {
    fn goal(&self) -> Goal {
        Goal { timeline: self.progress.id, number: self.number, includes_earlier: true }
    }

    pub fn is_done(&self) -> bool {
        self.progress.oldest.load(SeqCst) > self.number
    }

    /// Helps with the work until all before the fence is done.
    pub fn wait(&self, cause: &'static str) {
        let start = trace::now();
        self.queue.help(self.goal(), self.progress.id, &|| self.is_done());
        trace::stall(start, self.goal(), cause);
    }

    /// Waits no longer than `limit`, and says whether the fence is done. An item can take any time, so another thread
    /// helps in the caller's place. It does for a caller that only polls too, where other timelines have the workers.
    pub fn wait_at_most(&self, limit: Duration, cause: &'static str) -> bool {
        if limit >= ENDLESS {
            self.wait(cause);
        }
        if self.is_done() || (limit.is_zero() && !self.queue.is_contended()) {
            return self.is_done();
        }
        let (start, deadline, fence) = (trace::now(), Instant::now() + limit, self.clone());
        let help = move || {
            fence.queue.help(fence.goal(), fence.progress.id, &|| fence.is_done());
            fence.progress.has_stand_in.store(false, SeqCst);
        };
        if !self.progress.has_stand_in.swap(true, SeqCst) && !self.queue.send_stand_in(help) {
            self.progress.has_stand_in.store(false, SeqCst);
        }
        self.queue.sleep_until(deadline, &|| self.is_done());
        trace::stall(start, self.goal(), cause);
        self.is_done()
    }
}
