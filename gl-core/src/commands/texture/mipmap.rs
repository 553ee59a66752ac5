//! Generating mipmaps (GL 4.6 §8.14.4).

use std::ops::Range;

use texel::Region;

use crate::GlResult;
use crate::abi::Subject;
use crate::commands::Context;
use crate::objects::texture::format::{Base, InternalFormat};
use crate::objects::texture::image::Place;
use crate::objects::texture::object::Texture;
use crate::objects::texture::target::TextureTarget;

pub fn can_be_filtered(format: &InternalFormat) -> bool {
    !format.is_integer() && format.can_be_encoded() && !matches!(format.base, Base::Stencil | Base::DepthStencil)
}

impl Context {
    fn generate_levels(&mut self, texture: &mut Texture, faces: Range<u32>) -> GlResult {
        let base = texture.level_range().0;
        let Some(first) = texture.level(base, faces.start).map(|level| level.definition) else { return Ok(()) };
        if first.size.contains(&0) {
            return Ok(());
        }
        for (level, definition) in texture.mipmap_chain(first) {
            for face in faces.clone() {
                if texture.level(level, face).is_none_or(|old| old.definition != definition) {
                    texture.install(level, face, texture.allocate(level, definition)?);
                    self.state.note_image_defined();
                }
                let surface = |level: usize| {
                    let images = texture.images_at(Place { level, face: Some(face) })?;
                    let whole = Region { origin: [0; 3], size: images.surface.size() };
                    GlResult::Ok(if texture.parameters.sampler.skips_decode {
                        images.raw_surface(whole)
                    } else {
                        images.settled_surface(whole)
                    })
                };
                let (source, target) = (surface(level - 1)?, surface(level)?);
                self.backend.renderer.downsample(&source, &target, texture.target == TextureTarget::D3);
            }
        }
        // Compressing comes last, so that no level inherits the losses of the one before.
        for (level, definition) in texture.mipmap_chain(first) {
            let whole = Region { origin: [0; 3], size: definition.size };
            faces
                .clone()
                .try_for_each(|face| self.recompress(&texture.images_at(Place { level, face: Some(face) })?, whole))?;
        }
        Ok(())
    }

    /// `GL_GENERATE_MIPMAP`: a change to the base level is carried to the others.
    pub(super) fn follow_base_level(&mut self, texture: &mut Texture, place: Place) -> GlResult {
        let is_base = texture.parameters.generates_mipmap && place.level == texture.level_range().0;
        let faces = place.face.map_or(0..texture.target.faces(), |face| face..face + 1);
        if is_base && can_be_filtered(texture.defined_level(place.level, faces.start)?.definition.format) {
            self.generate_levels(texture, faces)?;
        }
        Ok(())
    }

    /// `glGenerate{,Texture}Mipmap`, `glGenerate{Texture,MultiTex}MipmapEXT`.
    pub fn generate_mipmap(&mut self, subject: Subject) -> GlResult {
        let handle = self.subject_texture(subject, |target| target.max_levels() > 1)?;
        let mut texture = handle.lock();
        let target = texture.target;
        let format =
            texture.level(texture.level_range().0, 0).map(|base| base.definition.format).filter(|_| self.state.is_es());
        let suits_es = format.is_none_or(|format| format.has_mipmaps_generated_in_es() && can_be_filtered(format));
        ensure!(suits_es, InvalidOperation, "the format cannot be both drawn to and filtered");
        let Some(base) = texture.whole_level(texture.level_range().0) else {
            ensure!(target != TextureTarget::Cube, InvalidOperation, "the cube map's faces differ or are missing");
            return Ok(());
        };
        ensure!(can_be_filtered(base.definition.format), InvalidOperation, "the format cannot be filtered");
        self.generate_levels(&mut texture, 0..target.faces())
    }
}
