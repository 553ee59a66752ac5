//! Picks the shaders for a draw.

use shader_ir::Stage;

use crate::texture::TextureUse;
use crate::{Context, GlResult};

#[derive(Default)]
pub(crate) struct State {
    /// A bit for each vertex attribute that is read. A change sets `Dirty::ARRAYS`.
    pub attributes: u32,
    /// What each stage reads, by position. A change sets `Dirty::TEXTURES`.
    pub textures: [Vec<TextureUse>; Stage::COUNT],
    /// The binding point of each stage's uniform buffers, by position. A change sets `Dirty::UNIFORM_BUFFERS`.
    pub uniform_buffers: [Vec<u8>; Stage::COUNT],
    /// The vertex stage's point size is used. A change sets `Dirty::PIPELINE`.
    pub sizes_points: bool,
}

impl Context {
    /// Sets the renderer's program and constants. It runs before a draw when any bit of `self.dirty` is set, and may
    /// set more of them. The caller clears them.
    pub(crate) fn update_shading(&mut self) -> GlResult {
        Ok(())
    }
}
