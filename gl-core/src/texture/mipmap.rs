//! Generating mipmaps (GL 4.6 §8.14.4).

use std::ops::Range;

use texel::Region;

use super::image::Place;
use super::{Base, InternalFormat, Texture, TextureTarget, without_srgb};
use crate::{Context, Dirty, GlResult};

fn can_be_filtered(format: &InternalFormat) -> bool {
    !format.is_integer() && !matches!(format.base, Base::Stencil | Base::DepthStencil)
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
                    self.dirty |= Dirty::TEXTURES | Dirty::FRAMEBUFFER;
                }
                let [mut source, mut target] = [
                    texture.face_surface(texture.defined_level(level - 1, face)?, face),
                    texture.face_surface(texture.defined_level(level, face)?, face),
                ];
                if texture.parameters.sampler.skips_decode {
                    (source.format, target.format) = (without_srgb(source.format), without_srgb(target.format));
                }
                self.renderer.downsample(&source, &target, texture.target == TextureTarget::D3);
            }
        }
        // Compressing comes last, so that no level inherits the losses of the one before.
        for (level, definition) in texture.mipmap_chain(first) {
            let whole = Region { origin: [0; 3], size: definition.size };
            faces.clone().try_for_each(|face| self.recompress(texture, Place { level, face }, whole))?;
        }
        Ok(())
    }

    /// `GL_GENERATE_MIPMAP`: a change to the base level is carried to the others.
    pub(super) fn follow_base_level(&mut self, texture: &mut Texture, place: Place) -> GlResult {
        let is_base = texture.parameters.generates_mipmap && place.level == texture.level_range().0;
        if is_base && can_be_filtered(texture.defined_level(place.level, place.face)?.definition.format) {
            self.generate_levels(texture, place.face..place.face + 1)?;
        }
        Ok(())
    }

    /// `glGenerateMipmap`.
    pub fn generate_mipmap(&mut self, target: TextureTarget) -> GlResult {
        ensure!(target.max_levels() > 1, InvalidEnum, "the target has no mipmaps");
        let handle = self.bound_texture(target);
        let mut texture = handle.lock();
        let Some(base) = texture.whole_level(texture.level_range().0) else {
            ensure!(target != TextureTarget::Cube, InvalidOperation, "the cube map's faces differ or are missing");
            return Ok(());
        };
        ensure!(can_be_filtered(base.definition.format), InvalidOperation, "the format cannot be filtered");
        self.generate_levels(&mut texture, 0..target.faces())
    }
}
