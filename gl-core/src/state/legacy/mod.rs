//! The state of fixed function.

pub(crate) mod assembly;
pub(crate) mod attribute_stack;
pub(crate) mod enables;
pub(crate) mod evaluator;
pub(crate) mod fog;
pub(crate) mod fragment_shader;
pub(crate) mod immediate;
pub(crate) mod lighting;
pub(crate) mod parameters;
pub(crate) mod pixels;
pub(crate) mod texture_environment;
pub(crate) mod transform;

use self::attribute_stack::Saved;
use self::enables::Enables;
use self::evaluator::Evaluators;
use self::fog::Fog;
use self::fragment_shader::RegisterShaders;
use self::immediate::CurrentValues;
use self::lighting::Lighting;
use self::texture_environment::Environments;
use self::transform::Matrices;
use self::transform::generation::Generator;
use super::GlState;
use crate::GlResult;
use crate::caps::Api;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::dirty::Dirty;
use crate::objects::texture::Comparison;

#[derive(Default)]
pub(crate) struct FixedFunction {
    pub enables: Enables,
    pub current: CurrentValues,
    pub transform: Matrices,
    pub lighting: Lighting,
    pub fog: Fog,
    pub fragment_shaders: RegisterShaders,
    pub alpha_test: AlphaTest,
    pub environments: Environments,
    pub generators: [[Generator; 4]; MAX_TEXTURE_COORDS],
    pub evaluators: Evaluators,
    pub list_base: u32,
    pub attribute_stack: Vec<Saved>,
}

#[derive(Clone, Copy)]
pub(crate) struct AlphaTest {
    pub function: Comparison,
    pub reference: f32,
}

impl Default for AlphaTest {
    fn default() -> Self {
        Self { function: Comparison::Always, reference: 0.0 }
    }
}

/// Checks that a texture unit is one of those that have coordinates.
pub fn coordinate_unit(unit: usize) -> GlResult<usize> {
    ensure!(unit < MAX_TEXTURE_COORDS, InvalidOperation, "the unit ({unit}) has no fixed-function state");
    Ok(unit)
}

impl GlState {
    #[inline]
    pub(crate) fn is_es1(&self) -> bool {
        self.caps.api == Api::Es1
    }

    /// Whether point sizes come from an array. They take the place of colour indices, which ES lacks.
    pub(crate) fn has_point_size_array(&self) -> bool {
        self.is_es1() && self.enabled_arrays() >> shader_ir::attribute::COLOR_INDEX & 1 != 0
    }

    #[inline]
    pub(crate) fn set_list_base(&mut self, base: u32) {
        self.legacy.list_base = base;
    }

    #[inline]
    pub(crate) fn set_alpha_func(&mut self, function: Comparison, reference: f32) {
        self.legacy.alpha_test = AlphaTest { function, reference };
        self.touch_fixed_function();
    }

    /// Notes a change that may alter both the code and the constants of shaders.
    pub(crate) fn touch_fixed_function(&mut self) {
        self.dirty |= Dirty::FIXED_FUNCTION | Dirty::STATE_CONSTANTS;
    }
}
