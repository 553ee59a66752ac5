//! Tells a shader that never ends from one that takes long.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// How long one batch may run.
pub const DEFAULT_BUDGET: Duration = Duration::from_secs(10);
/// The clock is read after this many turns of any loop.
const TURNS_BETWEEN_CHECKS: u32 = 1024;

static MILLISECONDS: AtomicU64 = AtomicU64::new(DEFAULT_BUDGET.as_millis() as u64);

/// Sets the budget for the whole process.
pub fn set_budget(budget: Duration) {
    MILLISECONDS.store(budget.as_millis().try_into().unwrap_or(u64::MAX), Ordering::Relaxed);
}

#[derive(Clone, Copy, Default)]
pub struct Budget {
    turns: u32,
    first_check: Option<Instant>,
}

impl Budget {
    pub fn turns(&self) -> u32 {
        self.turns
    }

    /// Counts a turn of a loop, and says whether the batch may go on.
    #[inline(always)]
    pub fn allows_turn(&mut self) -> bool {
        self.turns = self.turns.wrapping_add(1);
        !self.turns.is_multiple_of(TURNS_BETWEEN_CHECKS) || self.has_time()
    }

    #[cold]
    fn has_time(&mut self) -> bool {
        self.first_check.get_or_insert_with(Instant::now).elapsed().as_millis()
            <= MILLISECONDS.load(Ordering::Relaxed).into()
    }
}
