//! Whether a texture is complete, and what a shader sees of it (GL 4.6 §8.17).

use std::sync::Arc;

use texel::{Filter, Image, Sampler, Surface, Swizzle};

use super::object::Level;
use super::parameters::Selector;
use super::{Base, InternalFormat, SamplerState, Texture, TextureFacts, TextureTarget, TextureUse, without_srgb};
use crate::gl::GLenum;
use crate::limits::MAX_TEXTURE_BUFFER_SIZE;
use crate::{Context, Dirty};

impl Texture {
    fn base_level(&self) -> Option<&Level> {
        self.whole_level(self.level_range().0)
    }

    fn samples_stencil(&self, format: &InternalFormat) -> bool {
        format.base == Base::Stencil || (format.base == Base::DepthStencil && self.parameters.reads_stencil)
    }

    fn samples_depth(&self) -> bool {
        let format = self.level(self.level_range().0, 0).map(|level| level.definition.format);
        format.is_some_and(|format| format.storage.has_depth() && !self.samples_stencil(format))
    }

    /// The levels after the base, if they are all there.
    fn mipmap(&self) -> Option<Vec<&Level>> {
        let (first, last) = self.level_range();
        let found = |(level, definition)| self.whole_level(level).filter(|found| found.definition == definition);
        self.mipmap_chain(self.base_level().filter(|_| first <= last)?.definition).map(found).collect()
    }

    pub(super) fn is_mipmap_complete(&self) -> bool {
        self.mipmap().is_some()
    }

    /// ES 3.2 §9.4.1: a mutable texture's later levels can be drawn to only as parts of a whole mipmap.
    pub(crate) fn can_attach_level(&self, level: usize) -> bool {
        self.immutable_levels.is_some() || level <= self.level_range().0 || self.is_mipmap_complete()
    }

    pub(crate) fn may_have_level(&self, level: usize) -> bool {
        self.immutable_levels.is_none_or(|levels| level < levels)
    }

    /// GL 4.6 §18.3.2: whether the levels that its own filters need are there, whatever the format allows.
    pub(super) fn is_complete_for_copies(&self) -> bool {
        if self.parameters.sampler.minify.parts().1.is_some() {
            self.is_mipmap_complete()
        } else {
            self.base_level().is_some()
        }
    }

    /// The levels that `sampler` reads, or `None` if the texture is incomplete for it.
    fn sampled_levels(&self, sampler: &Sampler) -> Option<(&'static InternalFormat, Vec<&Level>)> {
        let base = self.base_level()?;
        let (format, mut levels) = (base.definition.format, vec![base]);
        if self.target.is_multisample() {
            return Some((format, levels));
        }
        let is_filtered =
            [sampler.magnify, sampler.minify].into_iter().chain(sampler.mipmap).any(|filter| filter == Filter::Linear);
        if is_filtered && (format.is_integer() || self.samples_stencil(format)) {
            return None;
        }
        if sampler.mipmap.is_some() {
            levels.extend(self.mipmap()?);
        }
        Some((format, levels))
    }

    fn build_view(&self, sampler: Sampler, skips_decode: bool, depth_mode: Base) -> texel::Texture {
        let Some((format, levels)) = self.sampled_levels(&sampler) else {
            return texel::Texture::new(Vec::new(), Swizzle::IDENTITY, sampler);
        };
        let (storage, stored) = match (format.base, depth_mode) {
            _ if self.samples_stencil(format) => (format.storage.only(1), Swizzle::IDENTITY),
            (Base::Depth | Base::DepthStencil, Base::Alpha) => {
                (format.storage.only(0), [Swizzle::Zero, Swizzle::Zero, Swizzle::Zero, Swizzle::Red])
            }
            (Base::Depth | Base::DepthStencil, mode) => (format.storage.only(0), mode.swizzle()),
            (base, _) => (if skips_decode { without_srgb(format.storage) } else { format.storage }, base.swizzle()),
        };
        let swizzle = self.parameters.swizzle.map(|selector| match selector {
            Selector::Red => stored[0],
            Selector::Green => stored[1],
            Selector::Blue => stored[2],
            Selector::Alpha => stored[3],
            Selector::Zero => Swizzle::Zero,
            Selector::One => Swizzle::One,
        });
        let levels = levels.into_iter().map(|level| Surface { format: storage, ..level.surface.clone() }).collect();
        texel::Texture::new(levels, swizzle, sampler).only_as(self.target.shape())
    }

    /// The buffer's present storage as one row of texels, with its format.
    pub(super) fn buffer_image(&self) -> Option<(&'static InternalFormat, Arc<Image>)> {
        let (format, range) = self.buffer.as_ref()?;
        let mut buffer = range.buffer.as_ref()?.lock();
        buffer.users |= Dirty::TEXTURES;
        let storage = format.in_buffer();
        let texels = (range.size.unwrap_or(usize::MAX) / storage.size()).min(MAX_TEXTURE_BUFFER_SIZE as usize);
        Some((format, Image::over_buffer(storage, Arc::clone(&buffer.memory), range.offset, texels)))
    }

    fn buffer_view(&self) -> texel::Texture {
        self.buffer_image().map_or_else(texel::Texture::incomplete, |(format, image)| {
            texel::Texture::new(vec![Surface::new(image)], format.base.swizzle(), Sampler::default())
                .only_as(self.target.shape())
        })
    }
}

impl Context {
    fn sampler_state(&self, unit: usize, texture: &Texture) -> SamplerState {
        self.textures.units[unit].sampler.as_ref().map_or(texture.parameters.sampler, |sampler| *sampler.lock())
    }

    fn depth_mode(&self, texture: &Texture, is_scalar: bool) -> Base {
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

    fn view<'a>(&self, texture: &'a mut Texture, usage: TextureUse) -> &'a Arc<texel::Texture> {
        let (TextureUse { shadow, is_scalar, is_fetched, .. }, unit) = (usage, usize::from(usage.unit));
        let (state, is_depth) = (self.sampler_state(unit, texture), texture.samples_depth());
        let sampler = state.lower(self.unit_lod_bias(unit), shadow && is_depth, self.state.seamless_cube_maps);
        let modes =
            (state.skips_decode && !is_fetched, if is_depth { self.depth_mode(texture, is_scalar) } else { Base::Red });
        let view = texture.view.take().filter(|view| *view.0.sampler() == sampler && view.1 == modes);
        let view = view.unwrap_or_else(|| (Arc::new(texture.build_view(sampler, modes.0, modes.1)), modes));
        &texture.view.insert(view).0
    }

    /// What a handle gives, which no unit's bias and no context's seamless setting reaches.
    pub(super) fn unbound_view(&self, texture: &Texture, state: &SamplerState) -> texel::Texture {
        if texture.target == TextureTarget::Buffer {
            return texture.buffer_view();
        }
        let sampler = state.lower(0.0, texture.samples_depth(), false);
        texture.build_view(sampler, state.skips_decode, self.depth_mode(texture, state.compares))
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
