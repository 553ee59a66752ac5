//! The result of a link: code for each stage, reflection, and the values of the uniforms.

use std::sync::Arc;

use glsl_frontend::{Block, LinkOptions, Program, StorageUse, UnitUse};
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use rasterizer::ComputeProgram;
use rustc_hash::FxHashMap;
use shader_ir::{Lookup, Op, Stage, passes};

use super::ShaderSource;
use super::stage_code::{BYTES_FOR_VALUE, ImageUse, StageCode, StageLists, StorageBinding, UniformBlockUse};
use crate::error::ensure_memory_to_compile;
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::objects::texture::TextureUse;
use crate::objects::texture::target::TextureTarget;
use crate::{GlResult, log, settings};

const MAX_KEPT_LOCAL_SIZES: usize = 64;

pub struct LinkedStage {
    pub code: StageCode,
    pub textures: Vec<UnitUse>,
    /// Those whose lookups survive optimisation, which alone must agree on their units.
    sampled: OnceCell<Vec<UnitUse>>,
    /// The positions among `textures` that `texelFetch` names with a constant.
    fetched: OnceCell<Vec<u64>>,
    images: Vec<UnitUse>,
    first_slots: Option<[u32; 2]>,
    uniform_blocks: Vec<u32>,
    storage_buffers: Vec<StorageUse>,
}

/// All that goes into a link. A program binary holds this.
#[derive(Clone, Default)]
pub struct Linkage {
    pub sources: Vec<ShaderSource>,
    pub options: LinkOptions,
}

/// The binding point of each block.
#[derive(Default)]
pub struct BlockBindings {
    pub uniform: Vec<u8>,
    pub storage: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Executable {
    /// Of its program.
    pub name: u32,
    /// Its stages are moved to `stages`.
    pub interface: Program,
    pub linkage: Linkage,
    stages: [Option<LinkedStage>; Stage::COUNT],
    /// The compute stage, compiled for each local size that it has run with.
    compute: Mutex<FxHashMap<[u32; 3], Arc<ComputeProgram>>>,
    /// Positions in the interface's uniforms.
    pub uniforms_by_name: FxHashMap<String, u32>,
    /// The values of its uniforms.
    pub words: Mutex<Box<[u32]>>,
    pub bindings: Mutex<BlockBindings>,
}

impl Executable {
    pub fn new(name: u32, mut interface: Program, linkage: Linkage) -> Self {
        let mut stages: [Option<LinkedStage>; Stage::COUNT] = Default::default();
        for linked in std::mem::take(&mut interface.stages) {
            let glsl_frontend::LinkedStage { shader, state, textures, images, first_slots, storage_buffers, .. } =
                linked;
            let stage = shader.stage;
            if settings::get().log_ir {
                log::log(format_args!("{stage:?} stage, as linked:\n{shader}"));
            }
            let sampled = OnceCell::new();
            let mut code = StageCode::new(shader, state);
            code.legacy = linked.legacy;
            let uniform_blocks = linked.uniform_buffers;
            stages[stage as usize] = Some(LinkedStage {
                code,
                textures,
                sampled,
                fetched: OnceCell::new(),
                images,
                first_slots,
                uniform_blocks,
                storage_buffers,
            });
        }
        if let Some(last) = stages[..Stage::Fragment as usize].iter_mut().flatten().last() {
            let buffers = interface.feedback_buffers.iter();
            last.code.kept = buffers.flat_map(|buffer| buffer.words.iter().flatten()).copied().collect();
        }
        let bindings = |blocks: &[Block]| blocks.iter().map(|block| block.binding as u8).collect();
        let (uniform, storage) = (bindings(&interface.uniform_blocks), bindings(&interface.storage_blocks));
        let names = interface.uniforms.iter().map(|uniform| uniform.name.clone());
        Self {
            name,
            linkage,
            stages,
            compute: Mutex::default(),
            uniforms_by_name: names.zip(0..).filter(|(name, _)| !name.is_empty()).collect(),
            words: Mutex::new(std::mem::take(&mut interface.uniform_words).into()),
            bindings: Mutex::new(BlockBindings { uniform, storage }),
            interface,
        }
    }

    #[inline]
    pub fn code(&self, stage: Stage) -> Option<&StageCode> {
        self.stages[stage as usize].as_ref().map(|stage| &stage.code)
    }

    /// The compute stage, compiled on first use. A size must be given if and only if the shader has none.
    pub fn compute_program(&self, given_size: Option<[u32; 3]>) -> GlResult<Arc<ComputeProgram>> {
        let code = self
            .code(Stage::Compute)
            .ok_or_else(|| gl_error!(InvalidOperation, "the program has no compute shader"))?;
        let local_size = match (code.shader.layout.local_size, given_size) {
            ([0, ..], None) => bail!(InvalidOperation, "the compute shader has a variable local size"),
            ([0, ..], Some(size)) | (size, None) => size,
            _ => bail!(InvalidOperation, "the compute shader has a fixed local size"),
        };
        let mut compiled = self.compute.lock();
        if compiled.len() >= MAX_KEPT_LOCAL_SIZES {
            compiled.retain(|&size, _| size == local_size);
        }
        if !compiled.contains_key(&local_size) {
            ensure_memory_to_compile(code.shader.value_count(), BYTES_FOR_VALUE)?;
        }
        let link = || {
            let mut shader = code.shader.clone();
            shader.layout.local_size = local_size;
            ComputeProgram::link(shader)
        };
        Ok(Arc::clone(compiled.entry(local_size).or_insert_with(link)))
    }

    /// Appends the units and binding points that a stage uses.
    pub fn list_resources(&self, stage: Stage, lists: &mut StageLists) {
        let Some(stage) = &self.stages[stage as usize] else { return };
        let (words, bindings) = (self.words.lock(), self.bindings.lock());
        let place =
            |usage: &UnitUse| (unit_of(&words, usage.word).unwrap_or(u8::MAX), TextureTarget::of_type(usage.ty));
        lists.textures.extend(stage.textures.iter().zip(0..).map(|(usage, position)| {
            let (unit, target) = place(usage);
            TextureUse {
                unit,
                target,
                shadow: usage.ty.shadow,
                is_scalar: usage.ty.shadow && stage.code.legacy.has_scalar_shadows,
                is_fetched: stage.fetched().contains(&position),
            }
        }));
        lists.first_slots = stage.first_slots;
        lists.images.extend(stage.images.iter().map(place).map(|(unit, target)| ImageUse { unit, target }));
        lists.uniform_buffers.extend(stage.uniform_blocks.iter().map(|&block| UniformBlockUse {
            binding: bindings.uniform[block as usize],
            bytes: self.interface.uniform_blocks[block as usize].bytes,
        }));
        lists.storage_buffers.extend(stage.storage_buffers.iter().map(|&usage| match usage {
            StorageUse::Block(block) => StorageBinding::Block(bindings.storage[block as usize]),
            StorageUse::Counters(binding) => StorageBinding::Counters(binding as u8),
        }));
    }
}

/// The unit that a sampler or an image names, unless it holds a handle.
fn unit_of(words: &[u32], word: u32) -> Option<u8> {
    let (low, high) = (words[word as usize], words[word as usize + 1]);
    (high == 0 && (low as usize) < MAX_COMBINED_TEXTURE_IMAGE_UNITS).then_some(low as u8)
}

impl LinkedStage {
    fn fetched(&self) -> &[u64] {
        self.fetched.get_or_init(|| {
            let (shader, mut positions) = (&self.code.shader, Vec::new());
            shader.for_each_inst(|inst| {
                if matches!(inst.op, Op::Texture(op) if op.lookup == Lookup::Fetch) {
                    positions.extend(shader.constant(inst.args[0]).filter(|position| !positions.contains(position)));
                }
            });
            positions
        })
    }

    fn sampled(&self) -> GlResult<&[UnitUse]> {
        let find = || {
            ensure_memory_to_compile(self.code.shader.value_count(), BYTES_FOR_VALUE)?;
            let (shader, mut positions) = (passes::optimize(self.code.shader.clone()), Vec::new());
            shader.for_each_inst(|inst| {
                positions.extend(matches!(inst.op, Op::Texture(_)).then(|| shader.constant(inst.args[0])))
            });
            let has_computed_index = positions.contains(&None);
            let sampled =
                self.textures.iter().zip(0..).filter(|&(_, at)| has_computed_index || positions.contains(&Some(at)));
            GlResult::Ok(sampled.map(|(&usage, _)| usage).collect())
        };
        self.sampled.get_or_try_init(find).map(Vec::as_slice)
    }
}

/// GL 4.6 §7.11: samplers of different types cannot name the same unit.
pub fn check_units<'a>(stages: impl IntoIterator<Item = (Stage, &'a Executable)> + Clone) -> GlResult {
    // Only a clash is worth the time that it takes to find the samplers that dead code names.
    check_samplers(stages.clone(), |stage| Ok(&stage.textures))
        .or_else(|_| check_samplers(stages, LinkedStage::sampled))
}

fn check_samplers<'a>(
    stages: impl IntoIterator<Item = (Stage, &'a Executable)>,
    samplers_of: impl Fn(&LinkedStage) -> GlResult<&[UnitUse]>,
) -> GlResult {
    let mut types = [None; MAX_COMBINED_TEXTURE_IMAGE_UNITS];
    for (stage, executable) in stages {
        let Some(stage) = executable.stages[stage as usize].as_ref().filter(|stage| !stage.textures.is_empty()) else {
            continue;
        };
        let (samplers, words) = (samplers_of(stage)?, executable.words.lock());
        for &UnitUse { word, ty } in samplers {
            let Some(unit) = unit_of(&words, word).map(usize::from) else { continue };
            let agrees = *types[unit].get_or_insert(ty) == ty;
            ensure!(agrees, InvalidOperation, "samplers of different types use texture unit {unit}");
        }
    }
    Ok(())
}
