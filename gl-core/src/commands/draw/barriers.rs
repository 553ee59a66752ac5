//! Ordering what shaders write with what later commands read (GL 4.6 §7.13.2 and §9.3.1).

use crate::commands::Context;
use crate::{GlResult, gl};

const BY_REGION: u32 = gl::ATOMIC_COUNTER_BARRIER_BIT
    | gl::FRAMEBUFFER_BARRIER_BIT
    | gl::SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl::SHADER_STORAGE_BARRIER_BIT
    | gl::TEXTURE_FETCH_BARRIER_BIT
    | gl::UNIFORM_BARRIER_BIT;

const EVERY_KIND: u32 = BY_REGION
    | gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT
    | gl::ELEMENT_ARRAY_BARRIER_BIT
    | gl::COMMAND_BARRIER_BIT
    | gl::PIXEL_BUFFER_BARRIER_BIT
    | gl::TEXTURE_UPDATE_BARRIER_BIT
    | gl::BUFFER_UPDATE_BARRIER_BIT
    | gl::CLIENT_MAPPED_BUFFER_BARRIER_BIT
    | gl::QUERY_BUFFER_BARRIER_BIT
    | gl::TRANSFORM_FEEDBACK_BARRIER_BIT;

impl Context {
    fn barrier(&mut self, barriers: u32, known: u32) -> GlResult {
        let is_known = barriers == gl::ALL_BARRIER_BITS || barriers & !known == 0;
        ensure!(is_known, InvalidValue, "barriers ({barriers:#010x}) has unknown bits");
        self.backend.renderer.flush();
        self.state.note_shaders_wrote_buffers();
        if let Some(checker) = &mut self.backend.checker {
            checker.ordering.note_barrier(barriers & known);
        }
        Ok(())
    }

    /// `glMemoryBarrier`.
    pub fn memory_barrier(&mut self, barriers: u32) -> GlResult {
        self.barrier(barriers, EVERY_KIND)
    }

    /// `glMemoryBarrierByRegion`.
    pub fn memory_barrier_by_region(&mut self, barriers: u32) -> GlResult {
        self.barrier(barriers, BY_REGION)
    }

    /// `glFramebufferFetchBarrierEXT`. Every fetch is coherent already.
    pub fn framebuffer_fetch_barrier(&mut self) {}

    /// `glTextureBarrier{,NV}`.
    pub fn texture_barrier(&mut self) {
        if let Some(checker) = &mut self.backend.checker {
            checker.has_texture_barriers = true;
        }
        self.backend.renderer.flush();
    }
}
