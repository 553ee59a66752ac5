//! Orders reads and writes of buffers with the draws around them.
//!
//! A write to a range that no work uses goes straight in. Where work is in the way, the cheapest of three things is
//! done: the storage is replaced by a changed copy, small work is run at once, or the write is queued behind it.

use std::ops::Range;
use std::sync::Arc;

use texel::{Memory, OutOfMemory, WriteHabit};
use work_queue::{Access, Extent, Needs, Timeline, Use};

use super::Renderer;
use super::ordering::Urgency;
use super::uses::WHOLE_BUFFER;
use crate::transfer::CopyBytes;

/// Copying this many bytes costs about as much as running a draw's vertices apart from the others', or queuing a write.
const COPIED_TO_SPARE_A_JOB: usize = 16 << 10;
/// The same for ending a pass early, whose tiles are then stored and loaded once more.
const COPIED_TO_SPARE_A_PASS: usize = 128 << 10;
/// The same for a wait.
const COPIED_TO_SPARE_A_WAIT: usize = 1 << 20;
/// For more than this, the caller waits and helps. A second copy would take too much of the ledger, and of the cache.
pub(super) const MOST_COPIED_AHEAD: usize = Timeline::LEDGER_CAP / 4;

/// What a program may do through a mapped pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapIntent {
    Read,
    Change,
    /// It gives up what the whole buffer held.
    Replace,
    /// It sees to it that draws are not disturbed.
    Unsynchronized,
}

/// With `may_rename`, a method may put new storage in `buffer`, which must then be bound again.
impl Renderer {
    /// Whether any recorded or queued work uses the storage.
    pub fn is_in_use(&self, memory: &Memory) -> bool {
        self.is_blocked(&memory.used(Access::Write, Extent::ALL))
    }

    pub fn is_being_written(&self, buffer: &Memory) -> bool {
        self.is_blocked(&buffer.used(Access::Read, WHOLE_BUFFER))
    }

    /// Whether storage that is about to be filled anew is better replaced than waited for.
    pub fn is_worth_replacing(&self, memory: &Memory) -> bool {
        memory.len() <= MOST_COPIED_AHEAD && self.is_in_use(memory)
    }

    /// Waits for all the work so far that uses the storage.
    pub fn wait_until_unused(&mut self, memory: &Memory) {
        self.wait_for(memory.used(Access::Write, Extent::ALL), "storage is given back");
    }

    /// Lends out a range once the work that writes it is done.
    pub fn read_buffer<R>(&mut self, buffer: &Memory, range: Range<usize>, read: impl FnOnce(&[u8]) -> R) -> R {
        let used = buffer.used(Access::Read, Extent::bytes(range.clone()));
        self.submit_blockers(&used, Urgency::Now, "the caller reads a buffer");
        buffer.read_leased(&mut self.timeline, range, read)
    }

    /// Lends out a range once the work that uses it is done.
    pub fn change_buffer<R>(&mut self, buffer: &Memory, range: Range<usize>, change: impl FnOnce(&mut [u8]) -> R) -> R {
        let used = buffer.used(Access::Write, Extent::bytes(range.clone()));
        self.submit_blockers(&used, Urgency::Now, "the caller writes a buffer");
        buffer.write_leased(&mut self.timeline, range, change)
    }

    /// Replaces the storage by a copy of all but `skipped`, unless queued work is still to write it.
    fn rename(&mut self, buffer: &mut Arc<Memory>, skipped: Range<usize>) -> Result<bool, OutOfMemory> {
        let keeps_any = skipped.len() < buffer.len();
        if buffer.is_foreign() || (keeps_any && self.is_being_written(buffer)) {
            return Ok(false);
        }
        let mut renamed = buffer.successor()?;
        if keeps_any {
            let copy = Memory::unshared(&mut renamed).expect("it is new");
            buffer.read_leased(&mut self.timeline, 0..copy.len(), |old| {
                [0..skipped.start, skipped.end..old.len()].map(|kept| copy[kept.clone()].copy_from_slice(&old[kept]))
            });
        }
        *buffer = renamed;
        Ok(true)
    }

    /// For a write of `len` bytes that has work in its way.
    fn note_write_habit(&self, buffer: &Memory, len: usize, used: &Use<'_>) {
        let is_part = len < buffer.len();
        let is_just_recorded = self.pass.geometry_blocks(used) || self.pass.uses.blocks(used);
        // Until a buffer is streamed, draws claim all of it, and so may not really read the part.
        if (buffer.is_streamed() || !is_part) && len <= COPIED_TO_SPARE_A_JOB && is_just_recorded {
            buffer.note_habit(WriteHabit::Rewritten);
        } else if is_part {
            buffer.note_habit(WriteHabit::Streamed);
        }
    }

    /// Gets the work that uses `range` out of the way where that is cheap, and says whether it did. The contents of
    /// `skipped` need not be kept.
    fn clear_the_way(
        &mut self,
        buffer: &mut Arc<Memory>,
        range: &Range<usize>,
        skipped: Range<usize>,
        may_rename: bool,
    ) -> Result<bool, OutOfMemory> {
        let used = buffer.used(Access::Write, Extent::bytes(range.clone()));
        if !self.is_blocked(&used) {
            return Ok(true);
        }
        self.note_write_habit(buffer, range.len(), &used);
        let worth_copying = if self.pass.blocks(&used) { COPIED_TO_SPARE_A_PASS } else { COPIED_TO_SPARE_A_JOB };
        let is_cheap = buffer.len() - skipped.len() <= worth_copying.max(3 * skipped.len());
        if may_rename && is_cheap && self.rename(buffer, skipped)? {
            return Ok(true);
        }
        let used = buffer.used(Access::Write, Extent::bytes(range.clone()));
        self.submit_blockers(&used, Urgency::Now, "a buffer is written");
        Ok(!used.is_blocked())
    }

    /// Writes `bytes` at `offset`, and waits for queued work only if they are very many.
    pub fn write_buffer(
        &mut self,
        buffer: &mut Arc<Memory>,
        offset: usize,
        bytes: &[u8],
        may_rename: bool,
    ) -> Result<(), OutOfMemory> {
        let range = offset..offset + bytes.len();
        if bytes.len() > MOST_COPIED_AHEAD || self.clear_the_way(buffer, &range, range.clone(), may_rename)? {
            self.change_buffer(buffer, range, |target| target.copy_from_slice(bytes));
        } else {
            let staged = self.stage(bytes)?;
            self.copy_buffer(&staged, 0..bytes.len(), buffer, offset);
        }
        Ok(())
    }

    /// A copy of the caller's bytes, for a job to take.
    pub(super) fn stage(&mut self, bytes: &[u8]) -> Result<Arc<Memory>, OutOfMemory> {
        let mut staged = Memory::recycled(&self.spares, bytes.len())?;
        Memory::unshared(&mut staged).expect("it is new").copy_from_slice(bytes);
        Ok(staged)
    }

    /// Queues a copy between two ranges that do not overlap.
    pub fn copy_buffer(&mut self, source: &Arc<Memory>, from: Range<usize>, target: &Arc<Memory>, offset: usize) {
        let to = offset..offset + from.len();
        assert!(!Arc::ptr_eq(source, target) || to.end <= from.start || from.end <= to.start, "a copy overlaps itself");
        let uses =
            [source.used(Access::Read, Extent::bytes(from.clone())), target.used(Access::Write, Extent::bytes(to))];
        if self.is_blocked(&uses[1]) {
            self.note_write_habit(target, from.len(), &uses[1]);
        }
        let bytes = source.take_new_bytes() + target.take_new_bytes();
        let is_small = from.len() <= CopyBytes::ITEM_BYTES;
        let job = CopyBytes { source: Arc::clone(source), from, target: Arc::clone(target), offset };
        self.submit(job, Needs { uses: &uses, bytes, cause: "a buffer is copied", ..Needs::default() }, is_small);
    }

    /// Returns once the program may use `range` through a pointer.
    pub fn prepare_mapping(
        &mut self,
        buffer: &mut Arc<Memory>,
        range: Range<usize>,
        intent: MapIntent,
        may_rename: bool,
    ) -> Result<(), OutOfMemory> {
        let access = match intent {
            // Even an unsynchronized mapping waits for queued uploads, which would otherwise land on top of its writes.
            MapIntent::Read | MapIntent::Unsynchronized => Access::Read,
            // The program may go on to write the rest with no synchronization.
            MapIntent::Replace => {
                if may_rename && self.is_in_use(buffer) {
                    self.rename(buffer, 0..buffer.len())?;
                }
                Access::Write
            }
            MapIntent::Change => {
                let is_free = self.clear_the_way(buffer, &range, 0..0, may_rename)?;
                if !is_free && may_rename && buffer.len() <= COPIED_TO_SPARE_A_WAIT {
                    self.rename(buffer, 0..0)?;
                }
                Access::Write
            }
        };
        self.wait_for(buffer.used(access, Extent::bytes(range)), "a buffer is mapped");
        Ok(())
    }
}
