//! Resets, and the bounded queries that belong to no other area (GL 4.6 §2.3.2).

use crate::abi::Out;
use crate::gl::{self, GLenum};
use crate::{Context, GlResult};

/// GL 4.6 compatibility §8.4.3: without the imaging subset, its commands raise this error.
fn lacks_imaging() -> GlResult {
    bail!(InvalidOperation, "GL_ARB_imaging is not offered")
}

impl Context {
    /// `glGetGraphicsResetStatus{,ARB}`. There is no device to lose, and a fault in queued work is an ordinary error.
    pub fn get_graphics_reset_status(&mut self) -> GLenum {
        gl::NO_ERROR
    }

    /// `glGetnColorTable{,ARB}`, `glGetnConvolutionFilter{,ARB}`.
    pub fn get_imaging_table(&mut self, _names: [GLenum; 3], _capacity: i32, _table: Out<u8>) -> GlResult {
        lacks_imaging()
    }

    /// `glGetnHistogram{,ARB}`, `glGetnMinmax{,ARB}`.
    pub fn get_imaging_statistics(
        &mut self,
        _target: GLenum,
        _reset: bool,
        _format: [GLenum; 2],
        _capacity: i32,
        _values: Out<u8>,
    ) -> GlResult {
        lacks_imaging()
    }

    /// `glGetnSeparableFilter{,ARB}`.
    pub fn get_separable_filter(
        &mut self,
        _names: [GLenum; 3],
        _row_capacity: i32,
        _row: Out<u8>,
        _column_capacity: i32,
        _column: Out<u8>,
        _span: Out<u8>,
    ) -> GlResult {
        lacks_imaging()
    }
}
