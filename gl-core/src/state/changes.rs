//! What follows from a change to an object, which cannot know the contexts that have it bound.

use super::GlState;
use crate::objects::buffer::Buffer;
use crate::objects::dirty::Dirty;

impl GlState {
    /// A buffer has other storage, or is now mapped.
    #[inline]
    pub(crate) fn note_buffer_replaced(&mut self, buffer: &Buffer) {
        self.dirty |= buffer.users;
    }

    /// A buffer's contents have changed in place.
    #[inline]
    pub(crate) fn note_buffer_written(&mut self, buffer: &Buffer) {
        self.dirty |= buffer.readers_of_contents();
    }

    /// The renderer reads uniforms once each time that they are bound.
    #[inline]
    pub(crate) fn note_shaders_wrote_buffers(&mut self) {
        self.dirty |= Dirty::UNIFORM_BUFFERS;
    }

    /// A texture has another image, which may be both sampled and attached.
    #[inline]
    pub(crate) fn note_image_defined(&mut self) {
        self.dirty |= Dirty::TEXTURES | Dirty::FRAMEBUFFER;
    }

    /// A texture's or a sampler's parameters have changed.
    #[inline]
    pub(crate) fn note_sampling_changed(&mut self) {
        self.dirty |= Dirty::TEXTURES;
    }

    /// The renderer's images may no longer be those of the draw framebuffer.
    #[inline]
    pub(crate) fn note_framebuffer_changed(&mut self) {
        self.dirty |= Dirty::FRAMEBUFFER;
    }

    /// A program's block has another binding point.
    #[inline]
    pub(crate) fn note_block_bound(&mut self) {
        self.dirty |= Dirty::PROGRAM;
    }

    /// `changes` is what the program said of the write.
    #[inline]
    pub(crate) fn note_uniforms_set(&mut self, changes: Dirty) {
        self.dirty |= changes;
    }

    #[inline]
    pub(crate) fn is_framebuffer_stale(&self) -> bool {
        self.dirty.contains(Dirty::FRAMEBUFFER)
    }

    /// A draw has taken up every change. The next must look at `volatile` again all the same.
    pub(crate) fn settle(&mut self, volatile: Dirty) {
        self.dirty = volatile;
    }
}
