//! Storage for data that is copied from the program for one draw.

use std::collections::VecDeque;
use std::sync::Arc;

use texel::{Memory, OutOfMemory};

const CHUNK_BYTES: usize = 256 << 10;
/// Full chunks are kept up to this number, since fresh memory costs page faults.
const KEPT_CHUNKS: usize = 64;
const ALIGNMENT: usize = 16;

/// Hands out consecutive parts of a chunk. Queued work only reads the parts before the end, so a write never waits.
#[derive(Default)]
pub(crate) struct Stream {
    /// The last is being filled.
    chunks: VecDeque<Arc<Memory>>,
    used: usize,
}

impl Stream {
    /// Copies `bytes`, and gives the storage and the offset where they are.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(Arc<Memory>, usize), OutOfMemory> {
        let chunk = match self.chunks.back() {
            Some(chunk) if self.used + bytes.len() <= chunk.len() => Arc::clone(chunk),
            _ => self.next_chunk(bytes.len())?,
        };
        let start = self.used;
        chunk.write(start..start + bytes.len(), |target| target.copy_from_slice(bytes));
        self.used = (start + bytes.len()).next_multiple_of(ALIGNMENT);
        Ok((chunk, start))
    }

    fn next_chunk(&mut self, len: usize) -> Result<Arc<Memory>, OutOfMemory> {
        let is_free = self.chunks.front_mut().is_some_and(|oldest| Arc::get_mut(oldest).is_some());
        let kept: usize = self.chunks.iter().map(|chunk| chunk.len()).sum();
        let oldest = if is_free || kept >= KEPT_CHUNKS * CHUNK_BYTES { self.chunks.pop_front() } else { None };
        let chunk = match oldest {
            Some(oldest) if is_free && oldest.len() >= len => oldest,
            _ => Memory::new(len.max(CHUNK_BYTES))?,
        };
        self.chunks.push_back(Arc::clone(&chunk));
        self.used = 0;
        Ok(chunk)
    }
}
