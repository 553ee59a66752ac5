//! Shader and program objects (GL 4.6 §7).

pub(crate) mod binary;
pub(crate) mod blocks;
pub(crate) mod cache;
pub(crate) mod handles;
pub(crate) mod interface;
pub(crate) mod language;
pub(crate) mod linking;
pub(crate) mod named_strings;
pub(crate) mod pipelines;
pub(crate) mod queries;
pub(crate) mod reflection;
pub(crate) mod shaders;
pub(crate) mod spirv;
pub(crate) mod subroutines;
pub(crate) mod uniforms;
pub(crate) mod usage;
pub(crate) mod workarounds;

use std::sync::Arc;

use shader_ir::Stage;

use super::Context;
use crate::GlResult;
use crate::gl::GLenum;
use crate::objects::program::executable::Executable;
use crate::objects::program::interface_kinds::BY_STAGE;

pub fn referenced_by(stage: Stage) -> GLenum {
    BY_STAGE[stage as usize][2]
}

impl Context {
    /// The same, where a program that is not linked has no resources.
    fn linked_or_empty(&self, program: u32) -> GlResult<Arc<Executable>> {
        Ok(self.state.last_link(program)?.unwrap_or_default())
    }
}
