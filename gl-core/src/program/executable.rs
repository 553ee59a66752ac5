//! The result of a link: code for each stage, reflection, and the values of the uniforms.

use std::sync::Arc;

use glsl_frontend::{Program, UnitUse};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use shader_ir::Stage;

use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::shading::StageCode;
use crate::texture::{TextureTarget, TextureUse};
use crate::{GlResult, settings};

struct LinkedStage {
    code: StageCode,
    textures: Vec<UnitUse>,
    uniform_blocks: Vec<u32>,
}

pub(crate) struct Executable {
    /// Its stages are moved to `stages`.
    pub interface: Program,
    pub has_separate_captures: bool,
    stages: [Option<LinkedStage>; Stage::COUNT],
    /// Positions in the interface's uniforms.
    pub(super) uniforms_by_name: FxHashMap<String, u32>,
    /// Queued draws share the words, so a change copies them.
    pub(super) words: Mutex<Arc<[u32]>>,
    pub(super) block_bindings: Mutex<Vec<u8>>,
}

impl Executable {
    pub(super) fn new(mut interface: Program, has_separate_captures: bool) -> Self {
        let mut stages: [Option<LinkedStage>; Stage::COUNT] = Default::default();
        for linked in std::mem::take(&mut interface.stages) {
            let stage = linked.shader.stage;
            if settings::get().log_ir {
                settings::log(format_args!("{stage:?} stage, as linked:\n{}", linked.shader));
            }
            let mut code = StageCode::new(linked.shader, linked.state);
            code.broadcasts_color = linked.broadcasts_color;
            stages[stage as usize] =
                Some(LinkedStage { code, textures: linked.textures, uniform_blocks: linked.uniform_buffers });
        }
        if let Some(last) = stages[..Stage::Fragment as usize].iter_mut().flatten().last() {
            last.code.kept =
                interface.captures.iter().flat_map(|capture| capture.words.iter().flatten()).copied().collect();
        }
        Self {
            has_separate_captures,
            stages,
            uniforms_by_name: interface.uniforms.iter().map(|uniform| uniform.name.clone()).zip(0..).collect(),
            words: Mutex::new(std::mem::take(&mut interface.uniform_words).into()),
            block_bindings: Mutex::new(interface.uniform_blocks.iter().map(|block| block.binding as u8).collect()),
            interface,
        }
    }

    #[inline]
    pub fn code(&self, stage: Stage) -> Option<&StageCode> {
        self.stages[stage as usize].as_ref().map(|stage| &stage.code)
    }

    pub fn uniform_words(&self) -> Arc<[u32]> {
        Arc::clone(&self.words.lock())
    }

    /// Appends a stage's textures and the binding points of its uniform buffers.
    pub fn list_resources(&self, stage: Stage, textures: &mut Vec<TextureUse>, uniform_buffers: &mut Vec<u8>) {
        let Some(stage) = &self.stages[stage as usize] else { return };
        let (words, bindings) = (self.words.lock(), self.block_bindings.lock());
        textures.extend(stage.textures.iter().map(|&UnitUse { word, ty }| TextureUse {
            unit: words[word as usize] as u8,
            target: TextureTarget::of_shape(ty.shape),
            shadow: ty.shadow,
        }));
        uniform_buffers.extend(stage.uniform_blocks.iter().map(|&block| bindings[block as usize]));
    }

    /// GL 4.6 §7.10: samplers of different types cannot name the same unit.
    pub fn check_units(&self) -> GlResult {
        let (words, mut types) = (self.words.lock(), [None; MAX_COMBINED_TEXTURE_IMAGE_UNITS]);
        for &UnitUse { word, ty } in self.stages.iter().flatten().flat_map(|stage| &stage.textures) {
            let unit = words[word as usize] as usize;
            let agrees = *types[unit].get_or_insert(ty) == ty;
            ensure!(agrees, InvalidOperation, "samplers of different types use texture unit {unit}");
        }
        Ok(())
    }
}
