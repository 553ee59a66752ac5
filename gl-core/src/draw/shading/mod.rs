//! Picks the shaders for a draw.
//!
//! Each stage comes from a GLSL program, an assembly program or fixed function. Legacy state that acts on all of
//! them is applied to their IR, and the linked result is cached by everything that went into it.

pub(crate) mod adapt;
pub(crate) mod cache;
pub(crate) mod code;
pub(crate) mod constants;
pub(crate) mod fixed;
pub(crate) mod pixels;
pub(crate) mod variant;

use std::sync::Arc;

use rasterizer::ComputeProgram;
use shader_ir::passes::{Rewrite, rewrite};
use shader_ir::{Derivative, Op, Sampling, Shader, Space, Stage, System, Type};

use self::fixed::fragment::FragmentKey;
use self::variant::{DRAWING_STAGES, Purpose, Variant, VariantKey};
use super::Backend;
use super::description::describe_shaders;
use super::immediate::batch::Variation;
use crate::GlResult;
use crate::caps::Api;
use crate::objects::dirty::Dirty;
use crate::objects::program::stage_code::{ImageUse, StageLists, StorageBinding, UniformBlockUse};
use crate::objects::texture::TextureUse;
use crate::state::GlState;

pub fn hide_flip(shader: Shader) -> Shader {
    rewrite(shader, |builder, inst| {
        let extent = match inst.op {
            Op::System(System::FragCoord(1)) => builder.system(System::FramebufferHeight),
            Op::System(System::PointCoord(1) | System::SamplePosition(1)) => builder.f32(1.0),
            Op::Derivative(Derivative::Y | Derivative::CoarseY) => builder.f32(0.0),
            Op::Varying { sampling: Sampling::Offset, .. } => {
                let offset = [inst.args[0], builder.neg(inst.args[1])];
                return Rewrite::Replace(builder.value(inst.op, &offset, Type::F32));
            }
            _ => return Rewrite::Keep,
        };
        let stored = builder.value(inst.op, &inst.args, Type::F32);
        Rewrite::Replace(builder.sub(extent, stored))
    })
}

/// What decides a draw's shaders besides the state.
#[derive(Clone, Copy)]
pub(crate) struct Intent {
    pub purpose: Purpose,
    /// What the vertices hold, if they come from a batch and not from the bound arrays.
    pub batch: Option<Variation>,
}

impl From<Purpose> for Intent {
    #[inline]
    fn from(purpose: Purpose) -> Self {
        Self { purpose, batch: None }
    }
}

#[derive(Default)]
pub(crate) struct Shading {
    /// A bit for each vertex attribute that is read. A change sets `Dirty::ARRAYS`.
    pub attributes: u32,
    /// What each stage reads, by position. A change sets `Dirty::TEXTURES`.
    pub textures: [Vec<TextureUse>; Stage::COUNT],
    /// Each stage's uniform blocks, by position. A change sets `Dirty::UNIFORM_BUFFERS`.
    pub uniform_buffers: [Vec<UniformBlockUse>; Stage::COUNT],
    /// Each stage's images, by position. A change sets `Dirty::TEXTURES`.
    pub images: [Vec<ImageUse>; Stage::COUNT],
    /// Each stage's storage and atomic counter buffers, by position. A change sets `Dirty::UNIFORM_BUFFERS`.
    pub storage_buffers: [Vec<StorageBinding>; Stage::COUNT],
    /// Where resident handles start in the textures and the images of each stage that can use them.
    pub first_slots: [Option<[u32; 2]>; Stage::COUNT],
    /// The vertex stage's point size is used. A change sets `Dirty::PIPELINE`.
    pub sizes_points: bool,
    /// Set if the last draw read batched vertices, and not the bound arrays.
    pub batch: Option<Variation>,
    /// The view that a multiview draw is at.
    view: u32,
    /// That of the last draw.
    purpose: Purpose,
    active: Option<Arc<Variant>>,
}

impl Backend {
    /// Sets the renderer's program and constants. It runs before a draw when any dirty bit is set, and may
    /// set more of them. The caller clears them.
    pub(super) fn update_shading(&mut self, gl_state: &mut GlState) -> GlResult {
        // `glEnd` and buffer swaps draw without passing through `execute`.
        let _mode = lanes::FloatMode::enter_standard();
        if gl_state.dirty().contains(Dirty::PROGRAM) {
            gl_state.check_programs()?;
        }
        if self.key_may_have_changed(gl_state) {
            self.activate(gl_state, VariantKey::new(gl_state, self.shading.purpose, self.shading.batch))?;
        }
        let Some(variant) = self.shading.active.take() else { return Ok(()) };
        if gl_state.dirty().contains(Dirty::PROGRAM) {
            DRAWING_STAGES
                .into_iter()
                .for_each(|stage| self.list_resources(gl_state, stage, variant.key.fixed_fragment.as_ref()));
        }
        let tracks_color =
            variant.reads_materials && gl_state.dirty().contains(Dirty::CURRENT) && gl_state.tracked_materials() != 0;
        for (stage, state) in &variant.state {
            if !state.is_empty() && (tracks_color || gl_state.dirty().contains(Dirty::STATE_CONSTANTS)) {
                let words = constants::evaluate(gl_state, self.shading.view, state);
                self.renderer.set_constants(*stage, Space::STATE_BANK, &words);
            }
            if gl_state.dirty().intersects(Dirty::UNIFORMS | Dirty::PROGRAM)
                && variant.program.reads_constants(*stage, Space::PROGRAM_BANK)
            {
                self.set_stage_uniforms(gl_state, *stage);
            }
        }
        self.shading.active = Some(variant);
        Ok(())
    }

    #[inline]
    fn key_may_have_changed(&self, gl_state: &GlState) -> bool {
        let Some(Variant { key, .. }) = self.shading.active.as_deref() else { return true };
        if gl_state.dirty().intersects(Dirty::PROGRAM | Dirty::FIXED_FUNCTION | Dirty::FRAMEBUFFER) {
            return true;
        }
        let Some(fragment) = &key.fixed_fragment else { return false };
        gl_state.dirty().contains(Dirty::TEXTURES)
            || (gl_state.dirty().intersects(Dirty::ARRAYS | Dirty::CURRENT)
                && key
                    .fixed_vertex
                    .as_ref()
                    .is_some_and(|vertex| fragment.is_stale(gl_state, self.shading.batch, vertex)))
    }

    fn activate(&mut self, gl_state: &mut GlState, key: VariantKey) -> GlResult {
        let sizes_points = key
            .fixed_vertex
            .map_or(gl_state.pipeline().program_point_size || gl_state.caps().api == Api::Es, |vertex| {
                vertex.sizes_points()
            });
        if std::mem::replace(&mut self.shading.sizes_points, sizes_points) != sizes_points {
            gl_state.invalidate(Dirty::PIPELINE);
        }
        if self.shading.active.as_ref().is_some_and(|active| active.key == key) {
            return Ok(());
        }
        let variant = match self.variants.get(&key) {
            Some(variant) => variant,
            None => {
                let sources = DRAWING_STAGES.iter().filter_map(|&stage| gl_state.stage_code(stage));
                self.variants
                    .insert(Variant::link(gl_state, key, &self.variants.code)?, sources.map(|code| &code.dependents))
            }
        };
        self.renderer.set_program(Arc::clone(&variant.program));
        if std::mem::replace(&mut self.shading.attributes, variant.program.attributes()) != self.shading.attributes {
            gl_state.invalidate(Dirty::ARRAYS);
        }
        self.shading.active = Some(variant);
        gl_state.invalidate(Dirty::PROGRAM | Dirty::STATE_CONSTANTS);
        Ok(())
    }

    /// Sets the compute stage's constants and lists, and gives its code. What draws need stays marked as dirty.
    pub(super) fn update_compute_shading(
        &mut self,
        gl_state: &mut GlState,
        local_size: Option<[u32; 3]>,
    ) -> GlResult<Arc<ComputeProgram>> {
        let stage = Stage::Compute;
        let executable = gl_state
            .program()
            .executable_for(stage)
            .ok_or_else(|| gl_error!(InvalidOperation, "no program with a compute shader is in use"))?;
        let program = executable.compute_program(local_size)?;
        program.meter.name(|| describe_shaders(gl_state, &[stage]));
        gl_state.program().validate(gl_state.is_es())?;
        let state = constants::evaluate(
            gl_state,
            self.shading.view,
            gl_state.stage_code(stage).map_or(&[], |code| &code.state),
        );
        self.renderer.set_constants(stage, Space::STATE_BANK, &state);
        let mut words = gl_state.program().read_uniforms(stage, <[u32]>::to_vec).unwrap_or_default();
        if let Some(size) = local_size {
            words[..3].copy_from_slice(&size);
        }
        self.renderer.set_constants(stage, Space::PROGRAM_BANK, &words);
        self.list_resources(gl_state, stage, None);
        Ok(program)
    }

    pub(crate) fn list_resources(
        &mut self,
        gl_state: &mut GlState,
        stage: Stage,
        fixed_fragment: Option<&FragmentKey>,
    ) {
        // The lists are lent out, so that they keep their storage.
        let exchange = |state: &mut Shading, lists: &mut StageLists| {
            std::mem::swap(&mut state.textures[stage as usize], &mut lists.textures);
            std::mem::swap(&mut state.images[stage as usize], &mut lists.images);
            std::mem::swap(&mut state.uniform_buffers[stage as usize], &mut lists.uniform_buffers);
            std::mem::swap(&mut state.storage_buffers[stage as usize], &mut lists.storage_buffers);
            state.first_slots[stage as usize] = lists.first_slots;
        };
        let mut lists = StageLists::default();
        exchange(&mut self.shading, &mut lists);
        lists.clear();
        match fixed_fragment {
            Some(fixed) if stage == Stage::Fragment => lists.textures.extend(fixed.textures()),
            _ => gl_state.stage_resources(stage, &mut lists),
        }
        exchange(&mut self.shading, &mut lists);
        gl_state.invalidate(Dirty::TEXTURES | Dirty::UNIFORM_BUFFERS);
    }

    /// How often a draw runs: once for each view, unless it is of pixels or is traced.
    pub(super) fn drawn_views(&self, gl_state: &GlState) -> u32 {
        if self.shading.purpose == Purpose::Draw { gl_state.framebuffers().target.views.max(1) } else { 1 }
    }

    /// Turns a prepared draw to one of its views.
    pub(super) fn select_view(&mut self, gl_state: &GlState, view: u32) {
        self.shading.view = view;
        let _mode = lanes::FloatMode::enter_standard();
        for (stage, state) in self.shading.active.iter().flat_map(|variant| &variant.state) {
            let words = constants::evaluate(gl_state, self.shading.view, state);
            self.renderer.set_constants(*stage, Space::STATE_BANK, &words);
        }
    }

    /// Marks what differs from the last draw's intent. A row of bitmaps, for one, is validated only once.
    #[inline]
    pub(super) fn notice_intent(&mut self, gl_state: &mut GlState, Intent { purpose, batch }: Intent) {
        if self.shading.purpose != purpose {
            self.shading.purpose = purpose;
            gl_state.invalidate(Dirty::FIXED_FUNCTION | Dirty::PIPELINE | Dirty::TEXTURES);
        }
        if batch.is_some() || self.shading.batch.is_some() {
            let varies_materials = [batch, self.shading.batch].iter().flatten().any(|batch| batch.materials != 0);
            gl_state.invalidate(if varies_materials { Dirty::CURRENT | Dirty::FIXED_FUNCTION } else { Dirty::CURRENT });
            self.shading.batch = batch;
        }
    }

    pub(super) fn draws_pixels(&self) -> bool {
        matches!(self.shading.purpose, Purpose::Pixels(_))
    }

    /// Gives the renderer the words of the stage's `Space::PROGRAM_BANK`.
    fn set_stage_uniforms(&mut self, gl_state: &GlState, stage: Stage) {
        let mut set = |words: &[u32]| self.renderer.set_constants(stage, Space::PROGRAM_BANK, words);
        if gl_state.program().read_uniforms(stage, &mut set).is_none()
            && let Some(words) = gl_state.assembly().words(stage)
        {
            set(&words);
        }
    }
}
