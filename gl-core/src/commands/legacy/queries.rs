//! Matrices and current values, as `glGet` reports them.

use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::legacy::transform::matrix::Matrix;
use crate::value::Value;

pub fn elements(matrix: Matrix) -> Value {
    Value::list(matrix.0.into_iter().flatten())
}

impl Context {
    /// The indexed `glGet` names of `EXT_direct_state_access`. `None` if there is no such matrix.
    pub(crate) fn program_matrix_value(&self, name: GLenum, index: usize) -> Option<Value> {
        let stack = self.state.legacy().transform.programs.get(index)?;
        Some(match name {
            gl::PROGRAM_MATRIX_EXT => elements(stack.top),
            gl::TRANSPOSE_PROGRAM_MATRIX_EXT => elements(stack.top.transposed()),
            _ => stack.depth().into(),
        })
    }

    pub(crate) fn current_floats(&self, location: u8) -> [f32; 4] {
        self.state.current_attribute(location).map(f32::from_bits)
    }
}
