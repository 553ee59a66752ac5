//! Gives the renderer the textures and uniform buffers that each stage reads.

use std::sync::Arc;

use rasterizer::{BufferRange, Resources};
use shader_ir::Stage;
use smallvec::SmallVec;
use texel::Texture;

use crate::{Context, Dirty, GlResult};

/// What each stage was last given.
pub(super) type Bound = [Option<Arc<Resources>>; Stage::COUNT];

impl Context {
    pub(super) fn update_resources(&mut self) -> GlResult {
        for stage in Stage::ALL {
            let (uses, blocks) =
                (&self.shading.textures[stage as usize], &self.shading.uniform_buffers[stage as usize]);
            let bound = &self.validated.resources[stage as usize];
            if uses.is_empty() && blocks.is_empty() && bound.is_none() {
                continue;
            }
            let textures: SmallVec<[Arc<Texture>; 8]> = uses.iter().map(|&usage| self.sampled_texture(usage)).collect();
            let has_same_textures =
                |bound: &Arc<Resources>| bound.textures.iter().map(Arc::as_ptr).eq(textures.iter().map(Arc::as_ptr));
            if blocks.is_empty() && bound.as_ref().is_some_and(has_same_textures) {
                continue;
            }
            let uniform_buffers = blocks.iter().map(|&binding| self.uniform_range(binding)).collect::<GlResult<_>>()?;
            let resources =
                Arc::new(Resources { textures: textures.into_vec(), uniform_buffers, ..Resources::default() });
            self.renderer.set_resources(stage, Arc::clone(&resources));
            self.validated.resources[stage as usize] = Some(resources);
        }
        Ok(())
    }

    /// Adds a texture after the fragment stage's own, until the next validation.
    pub(crate) fn append_fragment_texture(&mut self, texture: Texture) {
        let bound = &mut self.validated.resources[Stage::Fragment as usize];
        let mut resources = bound.as_deref().cloned().unwrap_or_default();
        resources.textures.push(Arc::new(texture));
        self.renderer.set_resources(Stage::Fragment, Arc::clone(bound.insert(Arc::new(resources))));
        self.dirty |= Dirty::TEXTURES;
    }

    /// Whether the program can change uniforms between two draws without a command.
    pub(super) fn reads_mapped_uniforms(&self) -> bool {
        let bindings = self.shading.uniform_buffers.iter().flatten();
        let mut buffers =
            bindings.filter_map(|&binding| self.buffers.uniform_ranges.get(usize::from(binding))?.buffer.as_ref());
        buffers.any(|buffer| buffer.lock().is_persistently_mapped())
    }

    fn uniform_range(&self, binding: u8) -> GlResult<Option<BufferRange>> {
        let Some(range) = self.buffers.uniform_ranges.get(usize::from(binding)) else { return Ok(None) };
        let Some(mut buffer) = range.buffer.as_ref().map(|buffer| buffer.lock()) else { return Ok(None) };
        buffer.users |= Dirty::UNIFORM_BUFFERS;
        buffer.check_unmapped()?;
        let offset = range.offset.min(buffer.memory.len());
        let len = range.size.unwrap_or(usize::MAX).min(buffer.memory.len() - offset);
        Ok(Some(BufferRange { memory: Arc::clone(&buffer.memory), offset, len }))
    }
}
