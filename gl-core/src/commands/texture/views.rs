//! Textures that share the storage of another (GL 4.6 §8.18).

use texel::Surface;

use crate::GlResult;
use crate::commands::Context;
use crate::gl::GLenum;
use crate::objects::object::Object;
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::object::{ImageDefinition, Level, Texture};
use crate::objects::texture::target::TextureTarget;

impl Context {
    fn view_level(
        &self,
        level: &Level,
        target: TextureTarget,
        format: &'static InternalFormat,
        [first, layers]: [u32; 2],
    ) -> GlResult<Level> {
        let mut surface = Surface { format: format.storage, ..level.surface.clone() };
        if target != TextureTarget::D3 {
            (surface.first_layer, surface.layers) = (surface.first_layer + first, layers);
        }
        if let Some(blocks) = &level.blocks {
            surface.image = blocks.decoded_as(format)?;
        }
        let [width, height, layers] = surface.size();
        let size = target.image_axes([width, height, layers / target.faces()]);
        Ok(Level {
            definition: ImageDefinition { format, size, ..level.definition },
            surface,
            blocks: level.blocks.clone(),
        })
    }

    /// `glTextureView`.
    pub fn texture_view(
        &mut self,
        name: u32,
        target: GLenum,
        original: u32,
        format: GLenum,
        levels: [u32; 2],
        layers: [u32; 2],
    ) -> GlResult {
        ensure!(name != 0, InvalidValue, "texture is zero");
        let handle = self.state.valued_texture(original)?;
        let is_fresh = self.state.shared().textures.lock().is_reserved(name);
        ensure!(is_fresh, InvalidOperation, "{name} is not a generated name that has never been bound");
        let original = handle.lock();
        let Some(level_count) = original.immutable_levels else {
            bail!(InvalidOperation, "the original is not immutable")
        };
        let target = TextureTarget::parse(target, "target").ok().filter(|&view| original.target.can_be_viewed_as(view));
        let Some(target) = target else { bail!(InvalidOperation, "target does not go with the original's") };
        let first = original.defined_level(0, 0)?.definition;
        let Some(format) = self.internal_format(format).filter(|format| first.format.shares_bits_with(format)) else {
            bail!(InvalidOperation, "internalformat is not of the original's class");
        };
        let clamped = |[first, count]: [u32; 2], total: u32, what: &str| {
            ensure!(first < total && count > 0, InvalidValue, "the original has none of those {what}");
            Ok([first, count.min(total - first)])
        };
        let [first_level, level_count] = clamped(levels, level_count as u32, "levels")?.map(|level| level as usize);
        let layer_range @ [_, layer_count] = clamped(layers, original.layer_range()[1], "layers")?;
        let has_layer_count = match target {
            TextureTarget::Cube => layer_count == 6,
            TextureTarget::CubeArray => layer_count.is_multiple_of(6),
            _ => target.is_array() || layers[1] == 1,
        };
        ensure!(has_layer_count, InvalidValue, "a {target:?} texture cannot have {layer_count} layers");
        let is_cube = matches!(target, TextureTarget::Cube | TextureTarget::CubeArray);
        ensure!(!is_cube || first.size[0] == first.size[1], InvalidOperation, "a cube's faces must be square");

        let mut view = Texture::new(target);
        for level in 0..level_count {
            let storage =
                self.view_level(original.defined_level(first_level + level, 0)?, target, format, layer_range)?;
            (0..target.faces()).for_each(|face| view.install(level, face, storage.clone()));
        }
        (view.immutable_levels, view.first_level) = (Some(level_count), original.first_level + first_level);
        view.original_levels = original.original_levels.or(original.immutable_levels);
        drop(original);
        self.state.shared().textures.lock().insert(name, Object::new(name, view));
        Ok(())
    }
}
