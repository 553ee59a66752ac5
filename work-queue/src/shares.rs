//! Hands out the items of a job.
//!
//! Each thread starts on a run of its own, since neighbouring tiles or rows use the same triangles, texels and cache
//! lines. When that is done, it helps with the others' runs.

use smallvec::SmallVec;

use crate::sync::atomic::{AtomicUsize, Ordering};

struct Share {
    next: AtomicUsize,
    end: usize,
    /// Keeps each counter in a cache line of its own.
    _gap: [usize; 6],
}

pub struct Shares(SmallVec<[Share; 1]>);

impl Shares {
    pub fn new(items: usize, threads: usize) -> Self {
        let len = items.div_ceil(threads.max(1)).max(1);
        let share =
            |start: usize| Share { next: start.into(), end: items.min(start.saturating_add(len)), _gap: [0; 6] };
        Self((0..items).step_by(len).map(share).collect())
    }

    pub fn left(&self) -> usize {
        self.0.iter().map(|share| share.end.saturating_sub(share.next.load(Ordering::Relaxed))).sum()
    }

    /// Claims items one by one, for the thread with this number.
    pub fn claim(&self, thread: usize) -> impl Iterator<Item = usize> {
        let (before, from) = self.0.split_at(thread % self.0.len().max(1));
        from.iter().chain(before).flat_map(|share| {
            std::iter::repeat_with(|| share.next.fetch_add(1, Ordering::Relaxed)).take_while(|&item| item < share.end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_is_claimed_once_whichever_threads_turn_up() {
        shuttle::check_dfs(claim_in_turn, None);
    }

    fn claim_in_turn() {
        for (items, threads) in (0..24).flat_map(|items| (1..9).map(move |threads| (items, threads))) {
            let shares = Shares::new(items, threads);
            let mut claimed: Vec<_> = shares.claim(3).take(items / 3).chain(shares.claim(1)).collect();
            claimed.sort_unstable();
            assert!(claimed.into_iter().eq(0..items) && shares.left() == 0, "{items} items, {threads} threads");
        }
    }
}
