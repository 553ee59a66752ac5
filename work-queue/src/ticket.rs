//! What is left of a job once it has been handed in: its place in the order, and whether it is done.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Debug)]
struct Inner {
    timeline: u64,
    number: u64,
    is_done: AtomicBool,
    /// Someone waits for it. A job that runs on its caller tells the queue of its end only then.
    is_watched: AtomicBool,
}

#[derive(Clone, Debug)]
pub struct Ticket(Arc<Inner>);

/// The jobs that something has to wait for.
pub type Blockers = SmallVec<[Ticket; 4]>;

impl Ticket {
    /// Numbers grow within a timeline.
    pub fn new(timeline: u64, number: u64) -> Self {
        Self(Arc::new(Inner { timeline, number, is_done: AtomicBool::new(false), is_watched: AtomicBool::new(false) }))
    }

    #[inline]
    pub fn timeline(&self) -> u64 {
        self.0.timeline
    }

    #[inline]
    pub fn number(&self) -> u64 {
        self.0.number
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.0.is_done.load(SeqCst)
    }

    /// After this, either the caller sees that the job is done, or [`Self::finish`] sees that it is watched.
    pub(crate) fn watch(&self) {
        self.0.is_watched.store(true, SeqCst);
    }

    /// Says whether anyone must be told.
    pub fn finish(&self) -> bool {
        self.0.is_done.store(true, SeqCst);
        self.0.is_watched.load(SeqCst)
    }
}

impl PartialEq for Ticket {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
