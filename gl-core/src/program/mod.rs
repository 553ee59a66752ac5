//! Shader and program objects (GL 4.6 §7).

use crate::Context;
use crate::get::Value;
use crate::gl::GLenum;

#[derive(Default)]
pub(crate) struct State {}

#[derive(Default)]
pub(crate) struct Shared {}

impl Context {
    /// The `glGet` names of programs, with the limits of the shading language.
    pub(crate) fn program_value(&self, _name: GLenum) -> Option<Value> {
        None
    }
}
