//! Textures whose images lie in a memory object (`EXT_memory_object`).

use texel::{Image, Surface};

use super::Texture;
use super::object::{Definition, Level};
use crate::abi::Subject;
use crate::gl::GLenum;
use crate::memory_object::Placement;
use crate::{Context, GlResult};

impl Texture {
    /// Gives every face of a level the next part of a memory object.
    pub(super) fn place_level(&mut self, level: usize, definition: Definition, placement: &mut Placement) -> GlResult {
        let Definition { format, samples, .. } = definition;
        // Blocks are decoded once, and so would not follow what others write.
        ensure!(format.codec.is_none(), InvalidOperation, "a compressed texture cannot lie in a memory object");
        let [width, height, layers] = self.target.image_axes(definition.size);
        let size = [width, height, layers * self.target.faces()];
        let len = size.into_iter().chain([samples.max(1), format.storage.bytes.into()]).map(u64::from).product();
        let surface = Surface::new(Image::packed(format.storage, size, samples, placement.take(len)?));
        for face in 0..self.target.faces() {
            self.install(level, face, Level { definition, surface: surface.clone(), blocks: None });
        }
        Ok(())
    }
}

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
