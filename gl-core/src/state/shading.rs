//! Which code serves each stage, and what the state means to it.

use shader_ir::Stage;

use super::GlState;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::objects::program::stage_code::{StageCode, StageLists};

/// Where each value is among the outputs of a traced vertex.
pub(crate) mod traced {
    /// The primary colour, then the secondary.
    pub const FRONT_COLOR: usize = 0;
    pub const BACK_COLOR: usize = 8;
    /// The clip x and y of an unclipped raster position, which has no use for a back colour.
    pub const UNCLIPPED: usize = BACK_COLOR;
    pub const FOG_COORD: usize = 16;
    /// Four words for each unit.
    pub const TEX_COORD: usize = 17;
}

impl GlState {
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
    pub(crate) fn clamps(&self, setting: GLenum) -> bool {
        setting == gl::TRUE || (setting == gl::FIXED_ONLY && self.draws_fixed_point())
    }

    pub(crate) fn clamps_fragment_colors(&self) -> bool {
        self.clamps(self.pipeline.color.clamp_fragment)
    }

    /// A colour of the context's state, as fragments and queries see it.
    pub(crate) fn as_fragment_color<const N: usize>(&self, color: [f32; N]) -> [f32; N] {
        if self.clamps_fragment_colors() { color.map(|channel| channel.clamp(0.0, 1.0)) } else { color }
    }

    /// The errors that the programs in use raise at a draw.
    pub(crate) fn check_programs(&mut self) -> GlResult {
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

    /// Appends the stage's units and binding points.
    pub(crate) fn stage_resources(&self, stage: Stage, lists: &mut StageLists) {
        match self.program.executable_for(stage) {
            Some(executable) => executable.list_resources(stage, lists),
            None => {
                lists.textures.extend(self.assembly.assembled(stage).into_iter().flat_map(|program| &program.textures))
            }
        }
    }
}
