//! Picks the shaders for a draw.
//!
//! Each stage comes from a GLSL program, an assembly program or fixed function. Legacy state that acts on all of
//! them is applied to their IR, and the linked result is cached by everything that went into it.

mod adapt;
mod cache;
mod code;
mod constants;
mod fixed;
mod flip;
mod pixels;
mod sources;
mod variant;

use std::sync::Arc;

use rasterizer::ComputeProgram;
use shader_ir::{Space, Stage};

pub(crate) use self::cache::VariantCache;
pub(crate) use self::pixels::PixelSource;
pub(crate) use self::sources::{ImageUse, StageCode, StageLists, StorageBinding, UniformBlockUse};
pub(crate) use self::variant::{BYTES_FOR_VALUE, Purpose, traced};
use self::variant::{DRAWING_STAGES, Key, Variant};
use crate::gl::{self, GLenum};
use crate::legacy::immediate::Variation;
use crate::texture::TextureUse;
use crate::{Api, Context, Dirty, GlResult};

#[derive(Default)]
pub(crate) struct State {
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
    /// Set while a draw reads batched vertices, and not the bound arrays.
    pub batch: Option<Variation>,
    /// The view that a multiview draw is at.
    view: u32,
    purpose: Purpose,
    /// That of the last draw.
    validated_purpose: Purpose,
    active: Option<Arc<Variant>>,
}

impl Context {
    /// Sets the renderer's program and constants. It runs before a draw when any bit of `self.dirty` is set, and may
    /// set more of them. The caller clears them.
    pub(crate) fn update_shading(&mut self) -> GlResult {
        // `glEnd` and buffer swaps draw without passing through `execute`.
        let _mode = lanes::FloatMode::enter_standard();
        if self.dirty.contains(Dirty::PROGRAM) {
            self.check_programs()?;
        }
        if self.key_may_have_changed() {
            self.activate(Key::new(self))?;
        }
        let Some(variant) = self.shading.active.take() else { return Ok(()) };
        if self.dirty.contains(Dirty::PROGRAM) {
            DRAWING_STAGES
                .into_iter()
                .for_each(|stage| self.list_resources(stage, variant.key.fixed_fragment.as_ref()));
        }
        let tracks_color =
            variant.reads_materials && self.dirty.contains(Dirty::CURRENT) && self.tracked_materials() != 0;
        for (stage, state) in &variant.state {
            if !state.is_empty() && (tracks_color || self.dirty.contains(Dirty::STATE_CONSTANTS)) {
                let words = constants::evaluate(self, state);
                self.renderer.set_constants(*stage, Space::STATE_BANK, &words);
            }
            if self.dirty.intersects(Dirty::UNIFORMS | Dirty::PROGRAM)
                && variant.program.reads_constants(*stage, Space::PROGRAM_BANK)
            {
                self.set_stage_uniforms(*stage);
            }
        }
        self.shading.active = Some(variant);
        Ok(())
    }

    #[inline]
    fn key_may_have_changed(&self) -> bool {
        let Some(Variant { key, .. }) = self.shading.active.as_deref() else { return true };
        if self.dirty.intersects(Dirty::PROGRAM | Dirty::FIXED_FUNCTION | Dirty::FRAMEBUFFER) {
            return true;
        }
        let Some(fragment) = &key.fixed_fragment else { return false };
        self.dirty.contains(Dirty::TEXTURES)
            || (self.dirty.intersects(Dirty::ARRAYS | Dirty::CURRENT)
                && key.fixed_vertex.as_ref().is_some_and(|vertex| fragment.is_stale(self, vertex)))
    }

    fn activate(&mut self, key: Key) -> GlResult {
        let sizes_points = key
            .fixed_vertex
            .map_or(self.state.program_point_size || self.caps.api == Api::Es, |vertex| vertex.sizes_points());
        if std::mem::replace(&mut self.shading.sizes_points, sizes_points) != sizes_points {
            self.dirty |= Dirty::PIPELINE;
        }
        if self.shading.active.as_ref().is_some_and(|active| active.key == key) {
            return Ok(());
        }
        let variant = match self.shared.variants.get(&key) {
            Some(variant) => variant,
            None => {
                let sources = DRAWING_STAGES.iter().filter_map(|&stage| self.stage_code(stage));
                self.shared.variants.insert(Variant::link(self, key)?, sources.map(|code| &code.dependents))
            }
        };
        self.renderer.set_program(Arc::clone(&variant.program));
        if std::mem::replace(&mut self.shading.attributes, variant.program.attributes()) != self.shading.attributes {
            self.dirty |= Dirty::ARRAYS;
        }
        self.shading.active = Some(variant);
        self.dirty |= Dirty::PROGRAM | Dirty::STATE_CONSTANTS;
        Ok(())
    }

    /// Sets the compute stage's constants and lists, and gives its code. What draws need stays marked as dirty.
    pub(crate) fn update_compute_shading(&mut self, local_size: Option<[u32; 3]>) -> GlResult<Arc<ComputeProgram>> {
        let stage = Stage::Compute;
        let executable = self
            .program
            .executable_for(stage)
            .ok_or_else(|| gl_error!(InvalidOperation, "no program with a compute shader is in use"))?;
        let program = executable.compute_program(local_size)?;
        self.program.validate(self.is_es())?;
        let state = constants::evaluate(self, self.stage_code(stage).map_or(&[], |code| &code.state));
        self.renderer.set_constants(stage, Space::STATE_BANK, &state);
        let mut words = self.program.read_uniforms(stage, <[u32]>::to_vec).unwrap_or_default();
        if let Some(size) = local_size {
            words[..3].copy_from_slice(&size);
        }
        self.renderer.set_constants(stage, Space::PROGRAM_BANK, &words);
        self.list_resources(stage, None);
        Ok(program)
    }

    fn list_resources(&mut self, stage: Stage, fixed_fragment: Option<&fixed::FragmentKey>) {
        // The lists are lent out, so that they keep their storage.
        let exchange = |state: &mut State, lists: &mut StageLists| {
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
            _ => self.stage_resources(stage, &mut lists),
        }
        exchange(&mut self.shading, &mut lists);
        self.dirty |= Dirty::TEXTURES | Dirty::UNIFORM_BUFFERS;
    }

    /// How often a draw runs: once for each view, unless it is of pixels or is traced.
    pub(crate) fn drawn_views(&self) -> u32 {
        if self.shading.purpose == Purpose::Draw { self.framebuffers.target.views.max(1) } else { 1 }
    }

    /// Turns a prepared draw to one of its views.
    pub(crate) fn select_view(&mut self, view: u32) {
        self.shading.view = view;
        let _mode = lanes::FloatMode::enter_standard();
        for (stage, state) in self.shading.active.iter().flat_map(|variant| &variant.state) {
            let words = constants::evaluate(self, state);
            self.renderer.set_constants(*stage, Space::STATE_BANK, &words);
        }
    }

    /// Says what the coming draws are for. It must be set back to [`Purpose::Draw`] afterwards.
    pub(crate) fn set_purpose(&mut self, purpose: Purpose) {
        self.shading.purpose = purpose;
    }

    /// Marks what differs from the last draw's purpose. A row of bitmaps, for one, is validated only once.
    #[inline]
    pub(crate) fn notice_purpose(&mut self) {
        if self.shading.validated_purpose != self.shading.purpose {
            self.shading.validated_purpose = self.shading.purpose;
            self.dirty |= Dirty::FIXED_FUNCTION | Dirty::PIPELINE | Dirty::TEXTURES;
        }
    }

    pub(crate) fn draws_pixels(&self) -> bool {
        matches!(self.shading.purpose, Purpose::Pixels(_))
    }

    pub(crate) fn has_fixed_vertex_stage(&self) -> bool {
        self.stage_code(Stage::Vertex).is_none()
    }

    /// Whether back faces take the back colours.
    pub(crate) fn colors_are_two_sided(&self) -> bool {
        if self.has_fixed_vertex_stage() {
            self.legacy.enables.has(gl::LIGHTING) && self.legacy.lighting.two_sided
        } else {
            self.legacy.enables.has(gl::VERTEX_PROGRAM_TWO_SIDE)
        }
    }

    /// Whether a setting of `glClampColor` clamps, with the present draw buffers.
    fn clamps(&self, setting: GLenum) -> bool {
        setting == gl::TRUE || (setting == gl::FIXED_ONLY && self.draws_fixed_point())
    }

    fn clamps_fragment_colors(&self) -> bool {
        self.clamps(self.state.color.clamp_fragment)
    }

    /// A colour of the context's state, as fragments and queries see it.
    pub(crate) fn as_fragment_color<const N: usize>(&self, color: [f32; N]) -> [f32; N] {
        if self.clamps_fragment_colors() { color.map(|channel| channel.clamp(0.0, 1.0)) } else { color }
    }
}
