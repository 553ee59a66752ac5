//! Gives the renderer the textures, images and buffers that each stage uses.

use std::sync::Arc;

use rasterizer::{BufferRange, Renderer, Resources};
use shader_ir::Stage;
use smallvec::SmallVec;
use texel::{Texture, WriteHabit};

use super::Backend;
use super::stream::Stream;
use crate::GlResult;
use crate::objects::buffer::bindings::RangeBinding;
use crate::objects::dirty::Dirty;
use crate::objects::program::stage_code::{StorageBinding, UniformBlockUse};
use crate::state::GlState;

/// What each stage was last given.
pub type BoundResources = [Option<Arc<Resources>>; Stage::COUNT];

fn bound_range(binding: Option<&RangeBinding>) -> GlResult<Option<BufferRange>> {
    let Some(RangeBinding { buffer: Some(buffer), offset, size }) = binding else { return Ok(None) };
    let mut buffer = buffer.lock();
    buffer.users |= Dirty::UNIFORM_BUFFERS;
    buffer.check_unmapped()?;
    let Some(room) = buffer.memory.len().checked_sub(*offset) else { return Ok(None) };
    Ok(Some(BufferRange {
        memory: Arc::clone(&buffer.memory),
        offset: *offset,
        len: size.map_or(room, |size| size.min(room)),
    }))
}

/// The part of a bound range that a uniform block takes. A small block that is rewritten between draws is copied, so
/// that the next write has nothing in its way.
fn block_in(range: BufferRange, bytes: usize, renderer: &mut Renderer, stream: &mut Stream) -> GlResult<BufferRange> {
    const MOST_COPIED: usize = 4 << 10;
    let BufferRange { memory, offset, len } = BufferRange { len: range.len.min(bytes), ..range };
    if memory.habit() != WriteHabit::Rewritten || len > MOST_COPIED || renderer.is_being_written(&memory) {
        return Ok(BufferRange { memory, offset, len });
    }
    let (memory, offset) = renderer.read_buffer(&memory, offset..offset + len, |block| stream.push(block))?;
    Ok(BufferRange { memory, offset, len })
}

impl Backend {
    pub(super) fn update_resources(&mut self, gl_state: &GlState) -> GlResult {
        Stage::ALL
            .into_iter()
            .filter(|&stage| stage != Stage::Compute)
            .try_for_each(|stage| self.update_stage_resources(gl_state, stage, *gl_state.dirty()))
    }

    #[inline]
    pub(super) fn update_stage_resources(&mut self, gl_state: &GlState, stage: Stage, changed: Dirty) -> GlResult {
        let (shading, at) = (&self.shading, stage as usize);
        let has_buffers = !shading.uniform_buffers[at].is_empty() || !shading.storage_buffers[at].is_empty();
        // Resident handles may be of images.
        let has_images = !shading.images[at].is_empty() || shading.first_slots[at].is_some();
        let bound = &self.validated.resources[at];
        let (has_textures, has_stale_buffers) =
            (!shading.textures[at].is_empty(), has_buffers && changed.contains(Dirty::UNIFORM_BUFFERS));
        if !(has_textures || has_buffers || has_images) && bound.is_none() {
            return Ok(());
        }
        if bound.is_some() && !has_stale_buffers && !changed.contains(Dirty::TEXTURES) {
            return Ok(());
        }
        let textures: SmallVec<[Arc<Texture>; 4]> =
            shading.textures[at].iter().map(|&usage| gl_state.sampled_texture(usage)).collect();
        let is_same = |bound: &Arc<Resources>| {
            bound.resident.is_none()
                && (has_buffers || bound.writable().next().is_none())
                && bound.textures.iter().map(Arc::as_ptr).eq(textures.iter().map(Arc::as_ptr))
        };
        if !has_stale_buffers && !has_images && bound.as_ref().is_some_and(is_same) {
            return Ok(());
        }
        let uniform_range = |block: &UniformBlockUse| {
            let range = bound_range(gl_state.buffers().uniform_ranges.0.get(usize::from(block.binding)))?;
            range.map(|range| block_in(range, block.bytes as usize, &mut self.renderer, &mut self.stream)).transpose()
        };
        let uniform_buffers = shading.uniform_buffers[at].iter().map(uniform_range).collect::<GlResult<_>>()?;
        let storage_range = |binding: &StorageBinding| {
            bound_range(match *binding {
                StorageBinding::Block(point) => gl_state.buffers().storage_ranges.0.get(usize::from(point)),
                StorageBinding::Counters(point) => gl_state.buffers().counter_ranges.0.get(usize::from(point)),
            })
        };
        let resources = Arc::new(Resources {
            textures,
            uniform_buffers,
            storage_buffers: shading.storage_buffers[at].iter().map(storage_range).collect::<GlResult<_>>()?,
            images: shading.images[at].iter().map(|usage| gl_state.textures().image(usage.unit.into())).collect(),
            resident: shading.first_slots[at].map(|first| (gl_state.list_resident(), first)),
            reporter: None,
        });
        self.renderer.set_resources(stage, Arc::clone(&resources));
        self.validated.resources[at] = Some(resources);
        Ok(())
    }

    /// Adds a texture after the fragment stage's own, until its resources next change.
    pub(crate) fn append_fragment_texture(&mut self, texture: &Arc<Texture>) {
        let stage = Stage::Fragment as usize;
        let (bound, place) = (&mut self.validated.resources[stage], self.shading.textures[stage].len());
        if bound.as_ref().and_then(|bound| bound.textures.get(place)).is_some_and(|last| Arc::ptr_eq(last, texture)) {
            return;
        }
        let mut resources = bound.as_deref().cloned().unwrap_or_default();
        match resources.textures.get_mut(place) {
            Some(spare) => *spare = Arc::clone(texture),
            None => resources.textures.push(Arc::clone(texture)),
        }
        self.renderer.set_resources(Stage::Fragment, Arc::clone(bound.insert(Arc::new(resources))));
    }

    /// Whether the program can change uniforms between two draws without a command.
    pub(super) fn reads_mapped_uniforms(&self, gl_state: &GlState) -> bool {
        let bindings = self.shading.uniform_buffers.iter().flatten();
        let mut buffers = bindings
            .filter_map(|block| gl_state.buffers().uniform_ranges.0.get(usize::from(block.binding))?.buffer.as_ref());
        buffers.any(|buffer| buffer.lock().is_volatile())
    }
}
