//! What every job shares: a thread's working memory, the floating-point mode, and the barrier against panics.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lanes::{FloatMode, Level};
use once_cell::race::OnceBox;
use work_queue::Task;

use crate::fault::{Fault, Faults};
use crate::{compute, geometry, tile};

/// Sets the number of threads that draw, the caller included, and a cap on the instruction set. Only the first
/// call in a process counts. It gives the values in force.
pub fn configure(threads: usize, cap: Level) -> (usize, Level) {
    static SETTINGS: OnceBox<(usize, Level)> = OnceBox::new();
    *SETTINGS.get_or_init(|| Box::new((work_queue::set_threads(threads), cap.select())))
}

/// A thread keeps its working memory between jobs, unless a shader's arrays have made it larger than this.
const MOST_KEPT_REGISTER_BYTES: usize = 32 << 20;

/// A thread's working memory.
#[derive(Default)]
pub struct WorkerScratch {
    pub machine: shader_vm::Machine,
    pub geometry: geometry::GeometryScratch,
    pub tile: tile::TileScratch,
    pub compute: compute::ComputeScratch,
}

/// Runs `work` with this thread's scratch, in the drawing floating-point mode.
pub fn with_scratch<R>(work: impl FnOnce(&mut WorkerScratch) -> R) -> R {
    thread_local!(static SCRATCH: RefCell<Option<Box<WorkerScratch>>> = const { RefCell::new(None) });
    let _mode = FloatMode::enter();
    // Programs draw from exit handlers too, when the thread's own scratch is gone.
    let mut scratch = SCRATCH.try_with(RefCell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut scratch);
    if scratch.machine.register_bytes() + scratch.compute.register_bytes() <= MOST_KEPT_REGISTER_BYTES {
        let _ = SCRATCH.try_with(|slot| slot.replace(Some(scratch)));
    }
    result
}

/// The renderer's form of a [`Task`].
pub trait Job: Send + Sync {
    const NAME: &'static str;

    fn items(&self) -> usize {
        1
    }

    fn starts_in_order(&self) -> bool {
        false
    }

    fn run(&self, item: usize, scratch: &mut WorkerScratch);
}

/// A job, and where its faults go.
pub struct Guarded<J>(pub J, pub Arc<Faults>);

impl<J: Job> Task for Guarded<J> {
    fn name(&self) -> &'static str {
        J::NAME
    }

    fn items(&self) -> usize {
        self.0.items()
    }

    fn starts_in_order(&self) -> bool {
        self.0.starts_in_order()
    }

    fn run(&self, items: &mut dyn Iterator<Item = usize>) {
        with_scratch(|scratch| {
            for item in items {
                if catch_unwind(AssertUnwindSafe(|| self.0.run(item, scratch))).is_err() {
                    self.1.raise(Fault::Panic);
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use work_queue::{Needs, Timeline};

    use super::*;

    struct PanicsAt(usize, AtomicUsize);

    impl Job for PanicsAt {
        const NAME: &'static str = "panics";

        fn items(&self) -> usize {
            64
        }

        fn run(&self, item: usize, _: &mut WorkerScratch) {
            assert_ne!(item, self.0);
            self.1.fetch_add(1, Ordering::Relaxed);
        }
    }

    #[test]
    fn a_panic_in_one_item_is_a_fault_and_all_other_work_is_done() {
        for (panics_at, fault, done) in [(7, Some(Fault::Panic), 63), (64, None, 64)] {
            let job = Guarded(PanicsAt(panics_at, 0.into()), Arc::default());
            Timeline::default().run(&job, Needs::default());
            assert_eq!((job.1.take(), job.0.1.into_inner()), (fault, done));
        }
    }
}
