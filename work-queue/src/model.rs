//! Runs the queue under shuttle, which tries many interleavings of its threads and fails on a deadlock.

use std::ops::Range;
use std::sync::Arc;

use shuttle::rand::{Rng, thread_rng};
use shuttle::sync::{Condvar, Mutex};

use crate::queue::Queue;
use crate::{Access, Extent, Needs, Resource, Task, Timeline, Use};

const BYTES: usize = 4;
const RUNS: usize = 1500;

fn check(model: fn()) {
    shuttle::check_random(model, RUNS);
    shuttle::check_pct(model, RUNS, 3);
}

struct Closure<F>(usize, F);

impl<F: Fn(usize) + Send + Sync> Task for Closure<F> {
    fn name(&self) -> &'static str {
        "closure"
    }

    fn items(&self) -> usize {
        self.0
    }

    fn run(&self, items: &mut dyn Iterator<Item = usize>) {
        items.for_each(&self.1);
    }
}

#[derive(Clone, Copy, Default)]
struct Byte {
    readers: u32,
    writers: u32,
    /// For each caller, how many of its writes have been made.
    versions: [u32; 2],
}

/// Memory that fails the test when conflicting uses overlap in time, or when a caller's own come out of order.
#[derive(Default)]
struct Watched {
    resource: Resource,
    bytes: Mutex<[Byte; BYTES]>,
    is_broken: std::sync::atomic::AtomicBool,
}

impl Watched {
    fn touch(&self, byte: usize, access: Access, caller: usize, expected: u32) {
        let writes = u32::from(access == Access::Write);
        let change = |change: &dyn Fn(&mut Byte)| change(&mut self.bytes.lock().unwrap()[byte]);
        change(&|byte| {
            let is_right = byte.writers == 0 && byte.readers * writes == 0 && byte.versions[caller] == expected;
            self.is_broken.fetch_or(!is_right, std::sync::atomic::Ordering::Relaxed);
            (byte.readers, byte.writers) = (byte.readers + 1 - writes, byte.writers + writes);
        });
        change(&|byte| {
            (byte.readers, byte.writers) = (byte.readers + writes - 1, byte.writers - writes);
            byte.versions[caller] += writes;
        });
    }

    fn used(&self, access: Access, range: &Range<usize>) -> Use<'_> {
        Use { resource: &self.resource, access, extent: Extent::bytes(range.clone()) }
    }
}

/// Each step uses a range of both memories, in one of the ways that a timeline offers.
fn use_at_random(queue: &'static Queue, memories: &Arc<[Watched; 2]>, caller: usize) {
    let (mut timeline, mut versions, mut random) = (Timeline::on(queue), [[0; BYTES]; 2], thread_rng());
    for _ in 0..4 {
        let (way, start) = (random.gen_range(0..5), random.gen_range(0..BYTES));
        let range = start..random.gen_range(start + 1..=BYTES);
        let accesses = [(); 2].map(|()| if random.gen_bool(0.5) { Access::Write } else { Access::Read });
        // The callers claim the two in opposite orders.
        let order = &[caller, 1 - caller][..if way == 0 { 1 } else { 2 }];
        let uses: Vec<_> = order.iter().map(|&which| memories[which].used(accesses[which], &range)).collect();
        let (expected, shared, touched) = (versions, Arc::clone(memories), order.to_vec());
        let task = Closure(range.len(), move |item| {
            for &which in &touched {
                shared[which].touch(start + item, accesses[which], caller, expected[which][start + item]);
            }
        });
        let needs = Needs { uses: &uses, ..Needs::default() };
        match way {
            0 => timeline.with_lease(uses[0], "", || task.run(&mut (0..task.0))),
            1 => timeline.run(&task, needs),
            2 if timeline.try_here(&task, needs) => {}
            3 => timeline.submit_barrier(Box::new(task), needs),
            _ => _ = timeline.submit(Box::new(task), Needs { bytes: Timeline::LEDGER_CAP / 2 + 1, ..needs }),
        }
        for &which in order.iter().filter(|&&which| accesses[which] == Access::Write) {
            versions[which][range.clone()].iter_mut().for_each(|version| *version += 1);
        }
    }
    timeline.fence().wait("");
    for (memory, versions) in memories.iter().zip(versions) {
        assert_eq!(memory.bytes.lock().unwrap().map(|byte| byte.versions[caller]), versions);
    }
}

fn two_callers_share_memory(threads: usize) {
    let (queue, memories) = (Queue::new(threads), Arc::<[Watched; 2]>::default());
    let shared = Arc::clone(&memories);
    let other = shuttle::thread::spawn(move || use_at_random(queue, &shared, 1));
    use_at_random(queue, &memories, 0);
    other.join().unwrap();
    assert!(memories.iter().all(|memory| !memory.is_broken.load(std::sync::atomic::Ordering::Relaxed)));
}

#[test]
fn conflicting_uses_never_overlap_and_keep_their_order() {
    check(|| two_callers_share_memory(3));
}

#[test]
fn that_holds_with_no_worker_too() {
    check(|| two_callers_share_memory(1));
}

#[derive(Default)]
struct Gate(Mutex<bool>, Condvar);

impl Gate {
    fn pass(&self) {
        drop(self.1.wait_while(self.0.lock().unwrap(), |is_open| !*is_open).unwrap());
    }

    fn open(&self) {
        *self.0.lock().unwrap() = true;
        self.1.notify_all();
    }
}

/// The stuck job is freed only after the other wait has returned, so a wait that joined in with it would deadlock.
#[test]
fn a_caller_is_never_held_up_by_an_unrelated_job() {
    check(|| {
        let (queue, gate, memory) = (Queue::new(2), Arc::new(Gate::default()), Watched::default());
        let [mut slow, mut quick] = [(); 2].map(|()| Timeline::on(queue));
        let stuck = Arc::clone(&gate);
        let uses = [memory.used(Access::Write, &(0..2))];
        slow.submit(Box::new(Closure(3, move |_| stuck.pass())), Needs { uses: &uses, ..Needs::default() });
        let uses = [memory.used(Access::Write, &(2..4))];
        quick.submit(Box::new(Closure(3, |_| {})), Needs { uses: &uses, ..Needs::default() });
        quick.fence().wait("");
        assert!(!slow.is_idle() && quick.is_idle());
        gate.open();
        slow.fence().wait("");
    });
}

/// The caller never helps, so a lost wake-up would deadlock.
#[test]
fn the_workers_alone_finish_a_chain() {
    check(|| {
        let (mut timeline, gate, memory) = (Timeline::on(Queue::new(3)), Arc::new(Gate::default()), Watched::default());
        let (uses, last) = ([memory.used(Access::Write, &(0..1))], Arc::clone(&gate));
        let needs = Needs { uses: &uses, ..Needs::default() };
        let first = timeline.submit(Box::new(Closure(2, |_| {})), needs);
        timeline.submit(Box::new(Closure(1, move |_| last.open())), needs);
        gate.pass();
        assert!(first.is_done());
        timeline.fence().wait("");
    });
}
