//! The results of queries: asking for them, and the jobs that make or pass on one without stopping the caller.

use std::sync::Arc;

use texel::Memory;
use work_queue::{Access, Extent, Needs, Use};

use super::Renderer;
use super::ordering::Urgency;
use super::uses::WHOLE_BUFFER;
use crate::Counter;
use crate::job::{Guarded, Job, WorkerScratch};

const CAUSE: &str = "a query's result is needed";

impl Counter {
    pub(crate) fn used(&self, access: Access) -> Use<'_> {
        Use { resource: &self.resource, access, extent: WHOLE_BUFFER }
    }
}

struct AddTime {
    counter: Arc<Counter>,
    clock: fn() -> u64,
}

impl Job for AddTime {
    const NAME: &'static str = "add time";

    fn run(&self, _: usize, _: &mut WorkerScratch) {
        self.counter.add((self.clock)());
    }
}

struct StoreCount<E> {
    counter: Arc<Counter>,
    buffer: Arc<Memory>,
    range: std::ops::Range<usize>,
    encode: E,
}

impl<E: Fn(u64, &mut [u8]) + Send + Sync> Job for StoreCount<E> {
    const NAME: &'static str = "store count";

    fn run(&self, _: usize, _: &mut WorkerScratch) {
        // SAFETY: the job has claimed the range.
        (self.encode)(self.counter.get(), unsafe { self.buffer.slice_mut(self.range.clone()) });
    }
}

impl Renderer {
    /// Starts the work that adds to a counter, and gives its total if that is done.
    pub fn poll_counter(&mut self, counter: &Counter) -> Option<u64> {
        self.submit_blockers(&counter.used(Access::Read), Urgency::Now, CAUSE);
        (!counter.used(Access::Read).is_blocked()).then(|| counter.get())
    }

    /// Waits for the work that adds to a counter, and for no other.
    pub fn wait_for_counter(&mut self, counter: &Counter) -> u64 {
        self.wait_for(counter.used(Access::Read), CAUSE);
        counter.get()
    }

    /// Adds what `clock` gives to a counter, after all the work so far and before all later work.
    pub fn add_time(&mut self, counter: &Arc<Counter>, clock: fn() -> u64) {
        let (uses, cause) = ([counter.used(Access::Write)], "the time is taken");
        self.close_pass(Urgency::Soon, cause);
        let job = Guarded(AddTime { counter: Arc::clone(counter), clock }, Arc::clone(&self.fault));
        let needs = Needs { uses: &uses, cause, ..Needs::default() };
        if !(self.timeline.is_idle() && self.timeline.try_here(&job, needs)) {
            self.timeline.submit_barrier(Box::new(job), needs);
        }
    }

    /// Has `encode` write a counter's total into a range of a buffer, once it is known.
    pub fn store_counter(
        &mut self,
        counter: &Arc<Counter>,
        buffer: &Arc<Memory>,
        range: std::ops::Range<usize>,
        encode: impl Fn(u64, &mut [u8]) + Send + Sync + 'static,
    ) {
        let uses = [counter.used(Access::Read), buffer.used(Access::Write, Extent::bytes(range.clone()))];
        let job = StoreCount { counter: Arc::clone(counter), buffer: Arc::clone(buffer), range, encode };
        self.submit(job, Needs { uses: &uses, bytes: buffer.take_new_bytes(), cause: CAUSE, after: &[] }, true);
    }
}
