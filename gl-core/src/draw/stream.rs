//! Storage for data that is copied from the program for one draw.

use std::sync::Arc;

use texel::{Memory, OutOfMemory, Spares};

const CHUNK_BYTES: usize = 256 << 10;
const ALIGNMENT: usize = 16;

/// Hands out consecutive parts of a chunk. Queued work only reads the parts before the end, so a write never waits.
#[derive(Default)]
pub(crate) struct Stream {
    chunk: Option<Arc<Memory>>,
    used: usize,
    spares: Arc<Spares>,
}

impl Stream {
    /// Copies `bytes`, and gives the storage and the offset where they are.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(Arc<Memory>, usize), OutOfMemory> {
        self.append(bytes.len(), ALIGNMENT, |target| target.copy_from_slice(bytes))
    }

    /// As `push`, for `len` bytes that `fill` writes, at an offset that is a multiple of `step`.
    pub fn append(
        &mut self,
        len: usize,
        step: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<(Arc<Memory>, usize), OutOfMemory> {
        if len > CHUNK_BYTES {
            let mut own = self.apart(len)?;
            fill(Memory::unshared(&mut own).expect("it is new"));
            return Ok((own, 0));
        }
        let (chunk, start) = match (&self.chunk, self.used.next_multiple_of(step)) {
            (Some(chunk), start) if start + len <= CHUNK_BYTES => (Arc::clone(chunk), start),
            _ => (Arc::clone(self.chunk.insert(self.apart(CHUNK_BYTES)?)), 0),
        };
        // SAFETY: no draw has been given the bytes after `used`, and the program has no name for a chunk.
        fill(unsafe { chunk.slice_mut(start..start + len) });
        self.used = start + len;
        Ok((chunk, start))
    }

    /// Storage of its own, which holds whatever an earlier copy left there.
    pub fn apart(&self, len: usize) -> Result<Arc<Memory>, OutOfMemory> {
        Memory::recycled(&self.spares, len)
    }
}
