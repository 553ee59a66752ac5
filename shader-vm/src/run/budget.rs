//! Tells a shader that never ends from one that takes long.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use work_queue::thread_cpu_time;

/// How much processor time one batch may take.
pub const DEFAULT_BUDGET: Duration = Duration::from_secs(10);
/// The clock is read after this many turns of any loop.
const TURNS_BETWEEN_CHECKS: u32 = 1024;
/// Asking for the processor time is a system call, which a batch that ends within this time is spared.
const UNCOUNTED: Duration = Duration::from_millis(1);

static MILLISECONDS: AtomicU64 = AtomicU64::new(DEFAULT_BUDGET.as_millis() as u64);

/// Sets the budget for the whole process.
pub fn set_budget(budget: Duration) {
    MILLISECONDS.store(budget.as_millis().try_into().unwrap_or(u64::MAX), Ordering::Relaxed);
}

#[derive(Clone, Copy, Default)]
pub struct Budget {
    turns: u32,
    /// Native code counts its own, which are shorter.
    pub native_turns: u32,
    first_check: Option<Instant>,
    /// The thread's processor time when the batch had first run for long.
    started: Option<Duration>,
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
    pub fn has_time(&mut self) -> bool {
        let (waited, budget) =
            (self.first_check.get_or_insert_with(Instant::now).elapsed(), MILLISECONDS.load(Ordering::Relaxed));
        if waited < UNCOUNTED || (self.started.is_some() && waited.as_millis() <= budget.into()) {
            return true;
        }
        // The wall's clock runs on while the process is stopped, so it can only say that a batch is within its budget.
        let now = thread_cpu_time();
        now.saturating_sub(*self.started.get_or_insert(now)).as_millis() <= budget.into()
    }
}
