//! Puts recorded work ahead of whatever conflicts with it, and hands jobs to the queue.

use work_queue::{Fence, Needs, Ticket, Use};

use super::Renderer;
use crate::job::{Guarded, Job};

/// How soon the caller needs recorded work to be done. Small work that it needs soon is quicker on its own thread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    Later,
    /// It has flushed, and may wait next.
    Soon,
    Now,
}

impl Renderer {
    /// Queues everything recorded so far.
    pub fn flush(&mut self) -> Fence {
        self.close_pass(Urgency::Soon, "a flush");
        self.timeline.fence()
    }

    /// Does all the work so far, and lets go of what it held.
    pub fn finish(&mut self, cause: &'static str) {
        self.close_pass(Urgency::Now, cause);
        self.timeline.fence().wait(cause);
        self.spent.clear();
    }

    /// Whether recorded or queued work must come before `used`.
    pub(crate) fn is_blocked(&self, used: &Use<'_>) -> bool {
        self.pass.blocks(used) || self.pass.geometry_blocks(used) || used.is_blocked()
    }

    /// Submits whatever recorded work must come before `used`.
    #[inline]
    pub(super) fn submit_blockers(&mut self, used: &Use<'_>, urgency: Urgency, cause: &'static str) {
        if self.pass.blocks(used) {
            self.close_pass(urgency, cause);
        } else if self.pass.geometry_blocks(used) {
            self.submit_geometry(urgency, cause);
        }
    }

    /// Waits for the work so far that must come before `used`. It costs little if there is none.
    pub(super) fn wait_for(&mut self, used: Use<'_>, cause: &'static str) {
        self.submit_blockers(&used, Urgency::Now, cause);
        self.timeline.wait_for(used, cause);
    }

    /// Queues a job after the recorded work that it conflicts with. A small one is done at once if it can be, and
    /// then has no ticket.
    pub(super) fn submit(&mut self, job: impl Job + 'static, needs: Needs<'_>, is_small: bool) -> Option<Ticket> {
        needs.uses.iter().for_each(|used| self.submit_blockers(used, Urgency::Later, needs.cause));
        self.hand_in(job, needs, is_small)
    }

    /// As `submit`, for the recorded work itself.
    pub(super) fn hand_in(&mut self, job: impl Job + 'static, needs: Needs<'_>, is_small: bool) -> Option<Ticket> {
        let task = Guarded(job, self.fault.clone());
        let is_done = (is_small || !self.timeline.has_workers()) && self.timeline.try_here(&task, needs);
        (!is_done).then(|| self.timeline.submit(Box::new(task), needs))
    }

    /// Runs a job on all threads, after the work that it conflicts with, and returns when it is done.
    pub(super) fn run(&mut self, job: impl Job, needs: Needs<'_>) {
        needs.uses.iter().for_each(|used| self.submit_blockers(used, Urgency::Now, needs.cause));
        self.timeline.run(&Guarded(job, self.fault.clone()), needs);
    }
}
