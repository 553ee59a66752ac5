//! What a shader sees at each texture unit.

use std::sync::Arc;

use super::TextureFacts;
use crate::gl::GLenum;
use crate::objects::texture::TextureUse;
use crate::objects::texture::format::Base;
use crate::objects::texture::object::Texture;
use crate::objects::texture::sampler::SamplerState;
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;

impl GlState {
    fn sampler_state(&self, unit: usize, texture: &Texture) -> SamplerState {
        self.textures.units[unit].sampler.as_ref().map_or(texture.parameters.sampler, |sampler| *sampler.lock())
    }

    pub(crate) fn depth_mode(&self, texture: &Texture, is_scalar: bool) -> Base {
        match texture.parameters.depth_mode {
            Base::Alpha if is_scalar => Base::Red,
            mode if self.has_fixed_function() => mode,
            // `OES_depth_texture` is older than ES 3.0, and keeps its rule for unsized formats.
            _ if self.is_es() && texture.base_level().is_some_and(|base| !base.definition.format.is_sized()) => {
                Base::Luminance
            }
            _ => Base::Red,
        }
    }

    pub(crate) fn view<'a>(&self, texture: &'a mut Texture, usage: TextureUse) -> &'a Arc<texel::Texture> {
        let (TextureUse { shadow, is_scalar, is_fetched, .. }, unit) = (usage, usize::from(usage.unit));
        let (state, is_depth) = (self.sampler_state(unit, texture), texture.samples_depth());
        let sampler = state.lower(self.unit_lod_bias(unit), shadow && is_depth, self.pipeline.seamless_cube_maps);
        let modes =
            (state.skips_decode && !is_fetched, if is_depth { self.depth_mode(texture, is_scalar) } else { Base::Red });
        let view = texture.view.take().filter(|view| *view.0.sampler() == sampler && view.1 == modes);
        let view = view.unwrap_or_else(|| (Arc::new(texture.build_view(sampler, modes.0, modes.1)), modes));
        &texture.view.insert(view).0
    }

    pub(crate) fn sampled_texture(&self, usage: TextureUse) -> Arc<texel::Texture> {
        let unit = usize::from(usage.unit);
        if unit >= self.textures.units.len() {
            return Arc::new(texel::Texture::incomplete());
        }
        let mut texture = self.textures.bound(unit, usage.target).lock();
        if usage.target == TextureTarget::Buffer {
            return Arc::new(texture.buffer_view());
        }
        Arc::clone(self.view(&mut texture, usage))
    }

    /// `None` if the texture that is bound there is incomplete.
    pub(crate) fn texture_facts(&self, unit: usize, target: TextureTarget) -> Option<TextureFacts> {
        let mut texture = self.textures.bound(unit, target).lock();
        let view = self.view(
            &mut texture,
            TextureUse { unit: unit as u8, target, shadow: true, is_scalar: false, is_fetched: false },
        );
        let shadow = view.sampler().compare.is_some();
        view.levels().first()?;
        let base = match texture.base_level()?.definition.format.base {
            base if base.is_color() => base,
            _ => texture.parameters.depth_mode,
        };
        let base = if matches!(base, Base::Red | Base::Rg) { Base::Rgb } else { base };
        Some(TextureFacts { base_format: base as GLenum, shadow })
    }
}
