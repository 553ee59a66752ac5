//! What only the compatibility profile has.

pub(crate) mod assembly;
pub(crate) mod attribute_stack;
pub(crate) mod direct;
pub(crate) mod es1;
pub(crate) mod evaluator;
pub(crate) mod feedback;
pub(crate) mod fragment_shader;
pub(crate) mod immediate;
pub(crate) mod lighting;
pub(crate) mod list;
pub(crate) mod pixels;
pub(crate) mod queries;
pub(crate) mod texture_environment;
pub(crate) mod transform;

use rasterizer::Draw;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Scalar};
use crate::draw::shading::variant::Purpose;
use crate::gl::GLenum;
use crate::objects::texture::Comparison;
use crate::state::legacy::parameters::Parameter;

impl Context {
    /// `glFog{f,i}`.
    pub fn fog<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        self.state.set_fog(Parameter::scalar(name, value)?)
    }

    /// `glFog{f,i}v`.
    pub fn fog_vector<T: Scalar>(&mut self, name: GLenum, values: In<T>) -> GlResult {
        self.state.set_fog(Parameter::vector(name, values)?)
    }

    /// `glAlphaFunc`.
    pub fn alpha_func(&mut self, function: Comparison, reference: f32) {
        self.state.set_alpha_func(function, reference);
    }

    /// Whether checked array draws go to `divert_draw` and not to the renderer.
    #[inline]
    pub(super) fn diverts_draws(&self) -> bool {
        self.is_compiling_list() || self.is_feeding_back()
    }

    pub(super) fn divert_draw(&mut self, mut draw: Draw) -> GlResult {
        if self.is_compiling_list() {
            return self.compile_array_draw(&draw);
        }
        if self.backend.prepare_array_draw(&mut self.state, &mut draw, Purpose::Trace)? {
            self.feed_back(&[draw]);
        }
        Ok(())
    }

    /// The pointers of `glGetPointerv` that are not vertex arrays.
    pub(super) fn legacy_pointer(&self, name: GLenum) -> Option<usize> {
        self.selection.pointer(name)
    }
}
