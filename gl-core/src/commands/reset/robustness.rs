//! Resets, and the bounded queries that belong to no other area (GL 4.6 §2.3.2).

use std::sync::atomic::Ordering;

use rasterizer::Fault;

use crate::abi::Out;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::{ErrorCode, GlError, GlResult, log};

/// The commands that a lost context still serves: those that tell of the reset, and those that a program polls.
const OUTLAST_A_RESET: [&str; 5] =
    ["glGetError", "glGetGraphicsResetStatus", "glGetSynciv", "glClientWaitSync", "glGetQueryObject"];

/// GL 4.6 compatibility §8.4.3: without the imaging subset, its commands raise this error.
fn lacks_imaging() -> GlResult {
    bail!(InvalidOperation, "GL_ARB_imaging is not offered")
}

impl Context {
    #[inline]
    fn is_lost(&self) -> bool {
        self.state.config().lose_context_on_reset && self.state.shared().is_lost.load(Ordering::Relaxed)
    }

    /// Reports what has gone wrong in queued work since the last command.
    #[inline]
    pub(crate) fn notice_fault(&mut self) {
        if let Some(fault) = self.backend.renderer.take_fault() {
            self.report_fault(fault);
        }
    }

    #[cold]
    fn report_fault(&mut self, fault: Fault) {
        let (reason, status) = match fault {
            Fault::OutOfMemory => {
                let error = gl_error!(OutOfMemory, "the system had no memory left, and some of the work was dropped");
                return self.record_error("an earlier draw", error);
            }
            Fault::Panic => ("queued work failed inside the driver", gl::UNKNOWN_CONTEXT_RESET),
            Fault::TimedOut => {
                ("a shader ran past FERROGL_SHADER_BUDGET, and its program was stopped", gl::GUILTY_CONTEXT_RESET)
            }
        };
        // A program that goes on drawing would fill the terminal.
        if !std::mem::replace(&mut self.has_had_fault, true) {
            log::log(format_args!("{reason}"));
            self.reset_status = status;
        }
        let loses = self.state.config().lose_context_on_reset;
        self.state.shared().is_lost.fetch_or(loses, Ordering::Relaxed);
        let code = if loses { ErrorCode::ContextLost } else { ErrorCode::OutOfMemory };
        self.record_error("an earlier command", GlError::new(code, format_args!("{reason}")));
    }

    #[inline]
    pub(crate) fn check_not_lost(&self, command: &str) -> GlResult {
        ensure!(
            !self.is_lost() || OUTLAST_A_RESET.iter().any(|start| command.starts_with(start)),
            ContextLost,
            "the context has been reset"
        );
        Ok(())
    }

    /// `glGetGraphicsResetStatus{,ARB}`. A reset is over as soon as it has been told.
    pub fn get_graphics_reset_status(&mut self) -> GLenum {
        if self.is_lost() { std::mem::replace(&mut self.reset_status, gl::NO_ERROR) } else { gl::NO_ERROR }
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
