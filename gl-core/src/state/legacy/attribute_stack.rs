//! The server attribute stack (GL 2.1 §6.1.15).

use shader_ir::attribute;

use super::AlphaTest;
use super::enables::Enables;
use super::evaluator::Grid;
use super::fog::Fog;
use super::immediate::Current;
use super::lighting::Lighting;
use super::texture_environment::Environments;
use super::transform::generation::Generator;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_CLIP_PLANES, MAX_TEXTURE_COORDS};
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::state::pipeline::saved::SavedAttributes;

/// All of fixed function's state is saved, and only the groups in the mask are restored.
pub struct Saved {
    pub mask: u32,
    others: SavedAttributes,
    enables: Enables,
    current: Current,
    lighting: Lighting,
    fog: Fog,
    alpha_test: AlphaTest,
    environments: Environments,
    generators: [[Generator; 4]; MAX_TEXTURE_COORDS],
    matrix_mode: GLenum,
    clip_planes: [[f32; 4]; MAX_CLIP_PLANES],
    grids: [Grid; 3],
    list_base: u32,
}

impl GlState {
    pub(crate) fn save(&mut self, mask: u32) -> Saved {
        self.settle_color_material();
        let others = self.save_attributes(mask);
        let legacy = &self.legacy;
        Saved {
            mask,
            others,
            enables: legacy.enables,
            current: legacy.current.0,
            lighting: legacy.lighting,
            fog: legacy.fog,
            alpha_test: legacy.alpha_test,
            environments: legacy.environments.clone(),
            generators: legacy.generators,
            matrix_mode: legacy.transform.mode,
            clip_planes: legacy.transform.clip_planes,
            grids: legacy.evaluators.grids,
            list_base: legacy.list_base,
        }
    }

    pub(crate) fn restore(&mut self, saved: Saved) {
        self.settle_color_material();
        self.restore_attributes(saved.others);
        let legacy = &mut self.legacy;
        legacy.enables.restore(&saved.enables, saved.mask);
        let (attributes, materials) = saved.current.split_at(attribute::COUNT);
        for group in (0..u32::BITS).map(|bit| saved.mask & 1 << bit) {
            match group {
                gl::CURRENT_BIT => legacy.current.0[..attribute::COUNT].copy_from_slice(attributes),
                gl::LIGHTING_BIT => {
                    legacy.current.0[attribute::COUNT..].copy_from_slice(materials);
                    legacy.lighting = saved.lighting;
                }
                gl::FOG_BIT => legacy.fog = saved.fog,
                gl::COLOR_BUFFER_BIT => legacy.alpha_test = saved.alpha_test,
                gl::POINT_BIT => legacy.environments.sprite_coordinates = saved.environments.sprite_coordinates,
                gl::TEXTURE_BIT => {
                    let sprite_coordinates = legacy.environments.sprite_coordinates;
                    (legacy.environments, legacy.generators) = (saved.environments.clone(), saved.generators);
                    legacy.environments.sprite_coordinates = sprite_coordinates;
                }
                gl::TRANSFORM_BIT => {
                    (legacy.transform.mode, legacy.transform.clip_planes) = (saved.matrix_mode, saved.clip_planes)
                }
                gl::EVAL_BIT => legacy.evaluators.grids = saved.grids,
                gl::LIST_BIT => legacy.list_base = saved.list_base,
                _ => {}
            }
        }
        self.dirty |= Dirty::CURRENT | Dirty::TEXTURES | Dirty::FIXED_FUNCTION | Dirty::STATE_CONSTANTS;
    }

    pub(crate) fn push_attrib(&mut self, mask: u32) {
        let saved = self.save(mask);
        self.legacy.attribute_stack.push(saved);
    }

    pub(crate) fn pop_attrib(&mut self) -> GlResult {
        let saved = self.legacy.attribute_stack.pop().ok_or_else(|| gl_error!(StackUnderflow, "the stack is empty"))?;
        self.restore(saved);
        Ok(())
    }
}
