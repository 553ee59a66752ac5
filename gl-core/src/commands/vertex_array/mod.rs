//! Vertex array objects (GL 4.6 §10.3).

pub(crate) mod counted;
pub(crate) mod direct;
pub(crate) mod generic;
pub(crate) mod half;
pub(crate) mod legacy;
pub(crate) mod packed;
pub(crate) mod query;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Out, Subject};

impl Context {
    /// ES keeps a default object, but not for separate formats and bindings, nor for indirect draws.
    pub(super) fn check_named_vertex_array(&self, object: u32) -> GlResult {
        ensure!(object != 0 || self.state.has_fixed_function(), InvalidOperation, "no vertex array object is bound");
        Ok(())
    }

    /// `glGenVertexArrays`.
    pub fn gen_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.gen_vertex_arrays(count, names)
    }

    /// `glCreateVertexArrays`.
    pub fn create_vertex_arrays(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.create_vertex_arrays(count, names)
    }

    /// `glVertexArrayElementBuffer`.
    pub fn vertex_array_element_buffer(&mut self, subject: Subject, name: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.state.set_element_buffer(object, self.state.existing_buffer(name)?);
        Ok(())
    }

    /// `glIsVertexArray`.
    pub fn is_vertex_array(&mut self, name: u32) -> bool {
        self.state.arrays().objects.get(name).is_some()
    }

    /// `glBindVertexArray`.
    pub fn bind_vertex_array(&mut self, name: u32) -> GlResult {
        self.state.bind_vertex_array(name)
    }

    /// `glDeleteVertexArrays`.
    pub fn delete_vertex_arrays(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_vertex_arrays(count, names)
    }

    /// `glPrimitiveRestartIndex{,NV}`.
    pub fn primitive_restart_index(&mut self, index: u32) -> GlResult {
        self.state.set_primitive_restart_index(index);
        Ok(())
    }
}
