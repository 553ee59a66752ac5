//! One stage of a GLSL or assembly program, and what it reads.

use std::sync::Weak;
use std::sync::atomic::{AtomicU64, Ordering};

use glsl_frontend::LegacyRules;
use parking_lot::Mutex;
use shader_ir::{Shader, Slot, StateVector};

use crate::objects::texture::TextureUse;
use crate::objects::texture::target::TextureTarget;

/// One stage of a linked program.
#[derive(Debug)]
pub(crate) struct StageCode {
    /// No other code has had it, and it is not zero.
    pub identity: u64,
    pub dependents: Dependents,
    pub shader: Shader,
    /// What it reads from `Space::STATE_BANK`, in order.
    pub state: Vec<StateVector>,
    /// The outputs that transform feedback captures.
    pub kept: Vec<Slot>,
    pub legacy: LegacyRules,
}

impl StageCode {
    pub fn new(shader: Shader, state: Vec<StateVector>) -> Self {
        static NEXT_IDENTITY: AtomicU64 = AtomicU64::new(1);
        let identity = NEXT_IDENTITY.fetch_add(1, Ordering::Relaxed);
        Self {
            identity,
            dependents: Dependents::default(),
            shader,
            state,
            kept: Vec::new(),
            legacy: LegacyRules::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageUse {
    pub unit: u8,
    pub target: TextureTarget,
}

/// The binding point of a buffer that a stage can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageBinding {
    Block(u8),
    Counters(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UniformBlockUse {
    pub binding: u8,
    pub bytes: u32,
}

/// The units and binding points that one stage uses, by position.
#[derive(Default)]
pub(crate) struct StageLists {
    pub textures: Vec<TextureUse>,
    pub images: Vec<ImageUse>,
    pub uniform_buffers: Vec<UniformBlockUse>,
    pub storage_buffers: Vec<StorageBinding>,
    pub first_slots: Option<[u32; 2]>,
}

impl StageLists {
    pub fn clear(&mut self) {
        self.textures.clear();
        self.images.clear();
        self.uniform_buffers.clear();
        self.storage_buffers.clear();
        self.first_slots = None;
    }
}

/// Something in a cache that was made from a stage's code.
pub(crate) trait Dependent: Send + Sync {
    fn evict(&self);
}

/// What was made from one stage's code. Dropping it takes those out of their cache.
#[derive(Debug, Default)]
pub(crate) struct Dependents(Mutex<Vec<Weak<dyn Dependent>>>);

impl Dependents {
    pub fn add(&self, dependent: Weak<dyn Dependent>) {
        let mut dependents = self.0.lock();
        // Clearing out only when the list is full keeps the cost of each entry constant.
        if dependents.len() == dependents.capacity() {
            dependents.retain(|dependent| dependent.strong_count() > 0);
        }
        dependents.push(dependent);
    }
}

impl Drop for Dependents {
    fn drop(&mut self) {
        self.0.get_mut().iter().filter_map(Weak::upgrade).for_each(|dependent| dependent.evict());
    }
}

/// About twice the most that it takes to compile one value of IR for the interpreter.
pub(crate) const BYTES_FOR_VALUE: usize = 1280;
