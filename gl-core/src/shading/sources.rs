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
        Ok(())
    }

    /// Nothing if the stage is fixed or absent.
    pub(super) fn stage_code(&self, _stage: Stage) -> Option<&StageCode> {
        None
    }

    /// The words of the stage's `Space::PROGRAM_BANK`.
    pub(super) fn stage_uniforms(&mut self, _stage: Stage) -> Option<Arc<[u32]>> {
        None
    }

    /// Appends the stage's textures and the binding points of its uniform buffers, by position.
    pub(super) fn stage_resources(
        &self,
        _stage: Stage,
        _textures: &mut Vec<TextureUse>,
        _uniform_buffers: &mut Vec<u8>,
    ) {
    }
}
