//! The programs in use.

pub(crate) mod pipelines;
pub(crate) mod subroutines;
pub(crate) mod usage;

use std::sync::Arc;

use parking_lot::MutexGuard;

use super::GlState;
use crate::GlResult;
use crate::objects::program::executable::Executable;
use crate::objects::program::objects::GlslObjects;

impl GlState {
    pub(crate) fn program_objects(&self) -> MutexGuard<'_, GlslObjects> {
        self.shared.programs.objects.lock()
    }

    /// The result of a program's last link, if it succeeded.
    pub(crate) fn last_link(&self, program: u32) -> GlResult<Option<Arc<Executable>>> {
        Ok(self.program_objects().program(program)?.executable.clone())
    }

    pub(crate) fn linked(&self, program: u32) -> GlResult<Arc<Executable>> {
        self.last_link(program)?.ok_or_else(|| gl_error!(InvalidOperation, "program {program} is not linked"))
    }

    #[inline]
    pub(crate) fn set_max_shader_compiler_threads(&mut self, count: u32) {
        self.program.compiler_threads = Some(count);
    }
}
