//! Where a batch collects its vertices. A large batch gives this very storage to its draws, and so copies nothing.

use std::ptr::NonNull;
use std::sync::Arc;

use texel::{Memory, OutOfMemory, Spares};

use crate::state::legacy::immediate::Words;

const LEAST_BYTES: usize = 4 << 10;
/// Copying less than this into a stream costs less than storage of its own does.
const LEAST_GIVEN_BYTES: usize = 64 << 10;

/// More than a full batch takes, unless it is one long primitive.
const MOST_USUAL_BYTES: usize = 1 << 20;

pub struct Store {
    /// Nothing else has it.
    memory: Option<Arc<Memory>>,
    /// All of that, so that each vertex need not check that it is unshared.
    room: NonNull<[Words]>,
    /// The attributes that are in use.
    pub len: usize,
    /// The size of the storage that was last given away.
    usual_bytes: usize,
    spares: Arc<Spares>,
}

// SAFETY: the pointer is into storage that it alone owns.
unsafe impl Send for Store {}

impl Default for Store {
    fn default() -> Self {
        Self {
            memory: None,
            room: NonNull::from(&mut [][..]),
            len: 0,
            usual_bytes: LEAST_BYTES,
            spares: Arc::default(),
        }
    }
}

impl Store {
    /// Those in use, and all the room after them.
    #[inline(always)]
    pub fn all(&mut self) -> &mut [Words] {
        // SAFETY: it is empty, or is the contents of `memory`, which is borrowed with `self`.
        unsafe { self.room.as_mut() }
    }

    /// Makes room for `more` attributes.
    pub fn reserve(&mut self, more: usize) -> Result<(), OutOfMemory> {
        let (len, needed) = (self.len, (self.len + more) * size_of::<Words>());
        if needed > size_of_val(self.all()) {
            let mut memory = Memory::recycled(&self.spares, needed.next_power_of_two().max(self.usual_bytes))?;
            let room: &mut [Words] = bytemuck::cast_slice_mut(Memory::unshared(&mut memory).expect("it is new"));
            room[..len].copy_from_slice(&self.all()[..len]);
            (self.room, self.memory) = (room.into(), Some(memory));
        }
        Ok(())
    }

    /// Gives the storage away, if enough of it is in use.
    pub fn take_if_large(&mut self) -> Option<Arc<Memory>> {
        let bytes = self.len * size_of::<Words>();
        let memory = self.memory.take_if(|memory| bytes >= LEAST_GIVEN_BYTES.max(memory.len() / 4))?;
        (self.room, self.len, self.usual_bytes) = (NonNull::from(&mut [][..]), 0, memory.len().min(MOST_USUAL_BYTES));
        Some(memory)
    }
}
