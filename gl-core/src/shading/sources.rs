//! The stages that GLSL and assembly programs supply. GLSL takes precedence, stage by stage.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use shader_ir::{Shader, Slot, Stage, StateVector};

use crate::texture::TextureUse;
use crate::{Context, GlResult};

/// One stage of a linked program.
#[derive(Debug)]
pub(crate) struct StageCode {
    /// No other code has had it, and it is not zero.
    pub(super) identity: u64,
    pub shader: Shader,
    /// What it reads from `Space::STATE_BANK`, in order.
    pub state: Vec<StateVector>,
    /// The outputs that transform feedback captures.
    pub kept: Vec<Slot>,
    /// Its first fragment colour goes to every draw buffer.
    pub broadcasts_color: bool,
}

impl StageCode {
    pub fn new(shader: Shader, state: Vec<StateVector>) -> Self {
        static NEXT_IDENTITY: AtomicU64 = AtomicU64::new(1);
        let identity = NEXT_IDENTITY.fetch_add(1, Ordering::Relaxed);
        Self { identity, shader, state, kept: Vec::new(), broadcasts_color: false }
    }
}

impl Context {
    /// The errors that the programs in use raise at a draw.
    pub(super) fn check_programs(&mut self) -> GlResult {
        self.program.executable().map_or(Ok(()), |executable| executable.check_units())
    }

    /// Nothing if the stage is fixed or absent.
    pub(crate) fn stage_code(&self, stage: Stage) -> Option<&StageCode> {
        self.program.executable()?.code(stage)
    }

    /// The words of the stage's `Space::PROGRAM_BANK`.
    pub(super) fn stage_uniforms(&mut self, stage: Stage) -> Option<Arc<[u32]>> {
        self.program
            .executable()
            .filter(|executable| executable.code(stage).is_some())
            .map(|executable| executable.uniform_words())
    }

    /// Appends the stage's textures and the binding points of its uniform buffers, by position.
    pub(super) fn stage_resources(&self, stage: Stage, textures: &mut Vec<TextureUse>, uniform_buffers: &mut Vec<u8>) {
        if let Some(executable) = self.program.executable() {
            executable.list_resources(stage, textures, uniform_buffers);
        }
    }
}
