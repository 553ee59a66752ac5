//! Textures whose images lie in a memory object (`EXT_memory_object`).

use crate::GlResult;
use crate::abi::Subject;
use crate::commands::Context;
use crate::gl::GLenum;

impl Context {
    /// `glTex{,ture}StorageMem{1,2,3}DEXT`.
    pub fn tex_storage_in_memory<const N: usize>(
        &mut self,
        subject: Subject,
        levels: i32,
        format: GLenum,
        size: [i32; N],
        memory: u32,
        offset: u64,
    ) -> GlResult {
        self.allocate_levels(subject, levels, format, &size, Some(self.placement(memory, offset)?))
    }

    /// `glTex{,ture}StorageMem{2,3}DMultisampleEXT`.
    pub fn multisample_storage_in_memory<const N: usize>(
        &mut self,
        subject: Subject,
        samples: i32,
        format: GLenum,
        size: [i32; N],
        fixed: bool,
        memory: u32,
        offset: u64,
    ) -> GlResult {
        self.multisample_image(subject, samples, format, &size, fixed, true, Some(self.placement(memory, offset)?))
    }
}
