//! Whether a texture is complete, and what a shader sees of it (GL 4.6 §8.17).

use std::sync::Arc;

use texel::{Filter, Image, Sampler, Surface, Swizzle};

use super::format::{Base, InternalFormat, without_srgb};
use super::object::{Level, Texture};
use super::parameters::Selector;
use crate::limits::MAX_TEXTURE_BUFFER_SIZE;
use crate::objects::dirty::Dirty;

impl Texture {
    pub fn base_level(&self) -> Option<&Level> {
        self.whole_level(self.level_range().0)
    }

    fn samples_stencil(&self, format: &InternalFormat) -> bool {
        format.base == Base::Stencil || (format.base == Base::DepthStencil && self.parameters.reads_stencil)
    }

    pub fn samples_depth(&self) -> bool {
        let format = self.level(self.level_range().0, 0).map(|level| level.definition.format);
        format.is_some_and(|format| format.storage.has_depth() && !self.samples_stencil(format))
    }

    /// The levels after the base, if they are all there.
    fn mipmap(&self) -> Option<Vec<&Level>> {
        let (first, last) = self.level_range();
        let found = |(level, definition)| self.whole_level(level).filter(|found| found.definition == definition);
        self.mipmap_chain(self.base_level().filter(|_| first <= last)?.definition).map(found).collect()
    }

    pub fn is_mipmap_complete(&self) -> bool {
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
    pub fn is_complete_for_copies(&self) -> bool {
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

    pub fn build_view(&self, sampler: Sampler, skips_decode: bool, depth_mode: Base) -> texel::Texture {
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
    pub fn buffer_image(&self) -> Option<(&'static InternalFormat, Arc<Image>)> {
        let (format, range) = self.buffer.as_ref()?;
        let mut buffer = range.buffer.as_ref()?.lock();
        buffer.users |= Dirty::TEXTURES;
        let storage = format.in_buffer();
        let texels = (range.size.unwrap_or(usize::MAX) / storage.size()).min(MAX_TEXTURE_BUFFER_SIZE as usize);
        Some((format, Image::over_buffer(storage, Arc::clone(&buffer.memory), range.offset, texels)))
    }

    pub fn buffer_view(&self) -> texel::Texture {
        self.buffer_image().map_or_else(texel::Texture::incomplete, |(format, image)| {
            texel::Texture::new(vec![Surface::new(image)], format.base.swizzle(), Sampler::default())
                .only_as(self.target.shape())
        })
    }
}
