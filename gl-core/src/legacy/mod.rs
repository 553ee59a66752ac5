//! What only the compatibility profile has.

mod attribute_stack;
mod direct;
mod enables;
mod es1;
mod evaluator;
mod feedback;
pub(crate) mod fog;
pub(crate) mod fragment_shader;
pub(crate) mod immediate;
pub(crate) mod lighting;
mod list;
mod parameters;
pub(crate) mod pixels;
mod queries;
pub(crate) mod texture_environment;
pub(crate) mod transform;

use rasterizer::Draw;

use crate::gl::GLenum;
use crate::limits::MAX_TEXTURE_COORDS;
use crate::state::Comparison;
use crate::{Context, Dirty, GlResult};

#[derive(Default)]
pub(crate) struct State {
    pub enables: enables::Enables,
    pub immediate: immediate::Immediate,
    pub transform: transform::Transform,
    pub lighting: lighting::Lighting,
    pub fog: fog::Fog,
    pub fragment_shaders: fragment_shader::State,
    pub alpha_test: AlphaTest,
    pub environments: texture_environment::Environments,
    pub generators: [[transform::Generator; 4]; MAX_TEXTURE_COORDS],
    evaluators: evaluator::Evaluators,
    feedback: feedback::Feedback,
    lists: list::Lists,
    attribute_stack: Vec<attribute_stack::Saved>,
}

#[derive(Default)]
pub(crate) struct Shared {
    lists: list::Table,
    fragment_shaders: fragment_shader::Shared,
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

impl Context {
    /// `glAlphaFunc`.
    pub fn alpha_func(&mut self, function: Comparison, reference: f32) {
        self.legacy.alpha_test = AlphaTest { function, reference };
        self.touch_fixed_function();
    }

    /// Notes a change that may alter both the code and the constants of shaders.
    fn touch_fixed_function(&mut self) {
        self.dirty |= Dirty::FIXED_FUNCTION | Dirty::STATE_CONSTANTS;
    }

    /// The active texture unit, for state that only the units with coordinates have.
    fn coordinate_unit(&self) -> GlResult<usize> {
        let unit = self.active_texture;
        ensure!(unit < MAX_TEXTURE_COORDS, InvalidOperation, "the active unit ({unit}) has no fixed-function state");
        Ok(unit)
    }

    /// Whether checked array draws go to `divert_draw` and not to the renderer.
    #[inline]
    pub(crate) fn diverts_draws(&self) -> bool {
        self.is_compiling_list() || self.is_feeding_back()
    }

    pub(crate) fn divert_draw(&mut self, mut draw: Draw) -> GlResult {
        if self.is_compiling_list() {
            return self.compile_array_draw(&draw);
        }
        self.feed_back(|context| Ok(context.prepare_array_draw(&mut draw)?.then_some([draw])))
    }

    /// The pointers of `glGetPointerv` that are not vertex arrays.
    pub(crate) fn legacy_pointer(&self, name: GLenum) -> Option<usize> {
        self.legacy.feedback.pointer(name)
    }
}
