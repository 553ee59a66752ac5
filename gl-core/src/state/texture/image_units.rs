//! The units through which shaders load and store texels (GL 4.6 §8.26).

use texel::Surface;

use super::units::TextureUnits;
use crate::GlResult;
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::limits::MAX_IMAGE_UNITS;
use crate::objects::dirty::Dirty;
use crate::objects::object::{self, name_of};
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::object::{Texture, TextureHandle, single_layer};
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;
use crate::state::buffer::bindings::bind_each;
use crate::value::Value;

#[derive(Clone, Debug)]
pub struct ImageUnit {
    pub texture: Option<TextureHandle>,
    pub level: usize,
    pub is_layered: bool,
    pub layer: u32,
    pub access: GLenum,
    pub format: GLenum,
}

impl Default for ImageUnit {
    fn default() -> Self {
        Self { texture: None, level: 0, is_layered: false, layer: 0, access: gl::READ_ONLY, format: gl::R8 }
    }
}

impl ImageUnit {
    /// With no `layer`, all of them.
    pub fn of(texture: TextureHandle, level: usize, layer: Option<u32>, format: GLenum) -> Self {
        let (is_layered, layer) = (layer.is_none(), layer.unwrap_or(0));
        Self { texture: Some(texture), level, is_layered, layer, access: gl::READ_WRITE, format }
    }

    /// All of level zero, in its own format.
    fn whole(handle: TextureHandle) -> GlResult<Self> {
        let texture = handle.lock();
        let level =
            texture.level(0, 0).map(|level| level.definition).filter(|definition| !definition.size.contains(&0));
        let format = texture.buffer.as_ref().map(|buffer| buffer.0).or(level.map(|definition| definition.format));
        let Some(format) = format.filter(|format| format.suits_image_units()).map(|format| format.name) else {
            bail!(InvalidOperation, "level 0 of texture {} is empty, or its format does not suit", handle.name);
        };
        let is_layered = texture.target.has_layers();
        drop(texture);
        Ok(Self { texture: Some(handle), level: 0, is_layered, layer: 0, access: gl::READ_WRITE, format })
    }

    /// `None` if the unit is not valid, which makes loads give zero and stores do nothing.
    pub fn surface(&self) -> Option<Surface> {
        let (texture, format) = (self.texture.as_ref()?.lock(), InternalFormat::find(self.format)?.storage);
        let (stored, mut surface) = if texture.target == TextureTarget::Buffer {
            texture.buffer_image().map(|(format, image)| (format, Surface::new(image)))?
        } else {
            let (first, last) = texture.level_range();
            let is_complete =
                self.level == first || ((first..=last).contains(&self.level) && texture.is_mipmap_complete());
            let level = texture.whole_level(self.level).filter(|_| is_complete)?;
            (level.definition.format, level.surface.clone())
        };
        if texture.target.has_layers() && !self.is_layered {
            surface = single_layer(surface, self.layer);
        }
        let has_bits = stored.base.is_color() && stored.codec.is_none() && stored.in_buffer().size() == format.size();
        (has_bits && surface.format.size() == format.size() && surface.layers > 0)
            .then_some(Surface { format, ..surface })
    }
}

impl TextureUnits {
    pub fn set_initial_image_format(&mut self, format: GLenum) {
        self.unbound_image.format = format;
        self.images.fill(self.unbound_image.clone());
    }

    /// What a shader sees at an image unit.
    pub fn image(&self, unit: usize) -> Option<Surface> {
        self.images.get(unit)?.surface()
    }

    /// `None` if the name is not that of an image unit's state.
    pub fn image_value(&self, name: GLenum, index: u32) -> Option<GlResult<Value>> {
        let read: fn(&ImageUnit) -> u32 = match name {
            gl::IMAGE_BINDING_NAME => |unit| name_of(&unit.texture),
            gl::IMAGE_BINDING_LEVEL => |unit| unit.level as u32,
            gl::IMAGE_BINDING_LAYERED => |unit| unit.is_layered.into(),
            gl::IMAGE_BINDING_LAYER => |unit| unit.layer,
            gl::IMAGE_BINDING_ACCESS => |unit| unit.access,
            gl::IMAGE_BINDING_FORMAT => |unit| unit.format,
            _ => return None,
        };
        let value = self.images.get(index as usize).map(|unit| read(unit).into());
        Some(value.ok_or_else(|| gl_error!(InvalidValue, "there is no image unit {index}")))
    }
}

impl GlState {
    pub(crate) fn bind_image_texture(
        &mut self,
        unit: u32,
        name: u32,
        level: i32,
        is_layered: bool,
        layer: i32,
        access: GLenum,
        format: GLenum,
    ) -> GlResult {
        let suits = InternalFormat::find(format).is_some_and(InternalFormat::suits_image_units);
        ensure!(suits, InvalidValue, "an image unit cannot have the format {format:#06x}");
        let texture = (name != 0).then(|| self.valued_texture(name)).transpose()?;
        let is_mutable = |texture: &Texture| {
            texture.immutable_levels.is_none()
                && !matches!(texture.target, TextureTarget::Buffer | TextureTarget::External)
        };
        let is_refused = self.is_es() && texture.as_ref().is_some_and(|texture| is_mutable(&texture.lock()));
        ensure!(!is_refused, InvalidOperation, "texture {name} is not immutable");
        let (level, layer) = (level as usize, layer as u32);
        self.textures.images[unit as usize] = ImageUnit { texture, level, is_layered, layer, access, format };
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    #[inline]
    pub(crate) fn bind_image_textures(&mut self, first: u32, count: i32, names: In<u32>) -> GlResult {
        self.dirty |= Dirty::TEXTURES;
        bind_each(first, count, MAX_IMAGE_UNITS, |unit, at| {
            self.textures.images[unit] = match names.get(at).unwrap_or(0) {
                0 => ImageUnit::default(),
                name => ImageUnit::whole(object::find(&self.shared.textures, name, "texture")?)?,
            };
            Ok(())
        })
    }
}
