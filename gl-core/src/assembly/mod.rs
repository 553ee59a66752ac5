//! `ARB_vertex_program` and `ARB_fragment_program`.

use crate::Context;
use crate::get::Value;
use crate::gl::GLenum;

#[derive(Default)]
pub(crate) struct State {}

#[derive(Default)]
pub(crate) struct Shared {}

impl Context {
    pub(crate) fn assembly_value(&self, _name: GLenum) -> Option<Value> {
        None
    }

    /// `None` if `capability` is not one of this module's.
    pub(crate) fn assembly_is_enabled(&self, _capability: GLenum) -> Option<bool> {
        None
    }

    /// `None` if `capability` is not one of this module's.
    pub(crate) fn assembly_set_enabled(&mut self, _capability: GLenum, _enabled: bool) -> Option<()> {
        None
    }
}
