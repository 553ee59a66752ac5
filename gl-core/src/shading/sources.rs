//! The stages that GLSL and assembly programs supply. GLSL takes precedence, stage by stage.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use shader_ir::{Shader, Slot, Stage, StateVector};

use crate::program::Executable;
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
    /// The GLSL program, if it has this stage.
    #[inline]
    fn executable_for(&self, stage: Stage) -> Option<&Executable> {
        self.program.executable().filter(|executable| executable.code(stage).is_some())
    }

    /// The errors that the programs in use raise at a draw.
    pub(super) fn check_programs(&mut self) -> GlResult {
        for stage in [Stage::Vertex, Stage::Fragment] {
            let is_broken = self.assembly.is_broken(stage) && self.executable_for(stage).is_none();
            ensure!(!is_broken, InvalidOperation, "the {stage:?} program is enabled, but has no valid text");
        }
        self.program.executable().map_or(Ok(()), Executable::check_units)
    }

    /// Nothing if the stage is fixed or absent.
    pub(crate) fn stage_code(&self, stage: Stage) -> Option<&StageCode> {
        let from_glsl = self.program.executable().and_then(|executable| executable.code(stage));
        from_glsl.or_else(|| Some(&self.assembly.assembled(stage)?.code))
    }

    /// The words of the stage's `Space::PROGRAM_BANK`.
    pub(super) fn stage_uniforms(&mut self, stage: Stage) -> Option<Arc<[u32]>> {
        self.executable_for(stage).map(Executable::uniform_words).or_else(|| self.assembly.words(stage))
    }

    /// Appends the stage's textures and the binding points of its uniform buffers, by position.
    pub(super) fn stage_resources(&self, stage: Stage, textures: &mut Vec<TextureUse>, uniform_buffers: &mut Vec<u8>) {
        match self.executable_for(stage) {
            Some(executable) => executable.list_resources(stage, textures, uniform_buffers),
            None => textures.extend(self.assembly.assembled(stage).into_iter().flat_map(|program| &program.textures)),
        }
    }
}
