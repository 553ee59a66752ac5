//! What a job does.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::ticket::Ticket;
use crate::trace;

/// A number of items that may run in any order, on any thread.
pub trait Task: Send + Sync {
    /// What traces call it.
    fn name(&self) -> &'static str;

    fn items(&self) -> usize;

    /// Whether an item may wait for what an earlier one writes, so that they must start in order.
    fn starts_in_order(&self) -> bool {
        false
    }

    /// Runs each of `items`. They count as done once this returns.
    fn run(&self, items: &mut dyn Iterator<Item = usize>);
}

/// A task that lives on the stack of a caller who waits for it.
pub struct Borrowed {
    task: *const dyn Task,
    name: &'static str,
    items: usize,
    starts_in_order: bool,
}

// SAFETY: it stands for a shared reference to a task, and those are `Sync`.
unsafe impl Send for Borrowed {}
// SAFETY: as above.
unsafe impl Sync for Borrowed {}

impl Borrowed {
    /// # Safety
    /// `task` lives until each of its items is done.
    pub unsafe fn new(task: &dyn Task) -> Self {
        let (name, items, starts_in_order) = (task.name(), task.items(), task.starts_in_order());
        // SAFETY: only the lifetime changes.
        Self { task: unsafe { std::mem::transmute::<&dyn Task, *const dyn Task>(task) }, name, items, starts_in_order }
    }
}

impl Task for Borrowed {
    fn name(&self) -> &'static str {
        self.name
    }

    fn items(&self) -> usize {
        self.items
    }

    fn starts_in_order(&self) -> bool {
        self.starts_in_order
    }

    fn run(&self, items: &mut dyn Iterator<Item = usize>) {
        if let Some(first) = items.next() {
            // SAFETY: an item is not done, so the task lives. A thread that comes after the end gets none.
            unsafe { &*self.task }.run(&mut std::iter::once(first).chain(items));
        }
    }
}

/// Gives the number of items that were taken.
pub fn run_items(task: &dyn Task, ticket: &Ticket, mut items: impl Iterator<Item = usize>) -> usize {
    let (mut taken, mut spans) = (0, trace::is_on().then(|| trace::Items::new(task.name(), ticket)));
    let mut counted = std::iter::from_fn(|| {
        let item = items.next();
        taken += usize::from(item.is_some());
        spans.iter_mut().for_each(|spans| spans.turn_to(item));
        item
    });
    // Tasks report their own panics. One that escapes must still not leave its job unfinished for ever.
    if catch_unwind(AssertUnwindSafe(|| task.run(&mut counted))).is_err() {
        counted.for_each(drop);
    }
    taken
}
