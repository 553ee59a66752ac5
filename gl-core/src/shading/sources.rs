//! The stages that GLSL and assembly programs supply. GLSL takes precedence, stage by stage.

use std::sync::atomic::{AtomicU64, Ordering};

use glsl_frontend::LegacyRules;
use shader_ir::{Shader, Slot, Space, Stage, StateVector};

use super::cache::Dependents;
use crate::texture::{TextureTarget, TextureUse};
use crate::{Context, GlResult};

/// One stage of a linked program.
#[derive(Debug)]
pub(crate) struct StageCode {
    /// No other code has had it, and it is not zero.
    pub(super) identity: u64,
    pub(super) dependents: Dependents,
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

impl Context {
    /// The errors that the programs in use raise at a draw.
    pub(super) fn check_programs(&mut self) -> GlResult {
        for stage in [Stage::Vertex, Stage::Fragment] {
            let is_broken = self.assembly.is_broken(stage) && self.program.executable_for(stage).is_none();
            ensure!(!is_broken, InvalidOperation, "the {stage:?} program is enabled, but has no valid text");
        }
        self.program.validate(self.is_es())
    }

    /// Nothing if the stage is fixed or absent.
    pub(crate) fn stage_code(&self, stage: Stage) -> Option<&StageCode> {
        let from_glsl = self.program.executable_for(stage).and_then(|executable| executable.code(stage));
        from_glsl.or_else(|| Some(&self.assembly.assembled(stage)?.code))
    }

    /// Gives the renderer the words of the stage's `Space::PROGRAM_BANK`.
    pub(super) fn set_stage_uniforms(&mut self, stage: Stage) {
        let mut set = |words: &[u32]| self.renderer.set_constants(stage, Space::PROGRAM_BANK, words);
        if self.program.read_uniforms(stage, &mut set).is_none()
            && let Some(words) = self.assembly.words(stage)
        {
            set(&words);
        }
    }

    /// Appends the stage's units and binding points.
    pub(super) fn stage_resources(&self, stage: Stage, lists: &mut StageLists) {
        match self.program.executable_for(stage) {
            Some(executable) => executable.list_resources(stage, lists),
            None => {
                lists.textures.extend(self.assembly.assembled(stage).into_iter().flat_map(|program| &program.textures))
            }
        }
    }
}
