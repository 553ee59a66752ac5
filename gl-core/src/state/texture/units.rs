//! Texture names, and what is bound to each unit (GL 4.6 §8.1).

use std::sync::Arc;

use super::bindless::Residency;
use super::image_units::ImageUnit;
use super::subject::unit_number;
use crate::GlResult;
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_IMAGE_UNITS};
use crate::objects::dirty::Dirty;
use crate::objects::object::{self, Handle, Object, name_of};
use crate::objects::texture::object::{Texture, TextureHandle};
use crate::objects::texture::parameters::TextureParameters;
use crate::objects::texture::sampler::SamplerState;
use crate::objects::texture::target::{TARGETS, TextureTarget};
use crate::state::GlState;
use crate::value::Value;

#[derive(Clone, Debug, Default)]
pub struct TextureUnit {
    /// `None` stands for the default texture.
    pub textures: [Option<TextureHandle>; TARGETS.len()],
    pub sampler: Option<Handle<SamplerState>>,
}

impl TextureUnit {
    /// It has no branch, since it is asked of every unit and nearly all have none.
    fn has_textures(&self) -> bool {
        self.textures.iter().fold(0, |any, texture| any | texture.as_ref().map_or(0, |held| Arc::as_ptr(held).addr()))
            != 0
    }
}

#[derive(Debug)]
pub(crate) struct TextureUnits {
    pub units: Vec<TextureUnit>,
    pub images: Vec<ImageUnit>,
    pub unbound_image: ImageUnit,
    defaults: [TextureHandle; TARGETS.len()],

    pub resident: Residency,
}

/// The units that a command means: one for textures and matrices, and one for coordinate arrays.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    pub texture: usize,
    pub client: usize,
}

/// What `GL_TEXTURE_BIT` saves.
pub(crate) struct SavedTextures {
    active: usize,
    /// The unit, the place of the target, and the texture.
    bindings: Vec<(usize, usize, TextureHandle)>,
    pub parameters: Vec<(TextureHandle, TextureParameters)>,
}

impl Default for TextureUnits {
    fn default() -> Self {
        Self {
            units: vec![TextureUnit::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            images: vec![ImageUnit::default(); MAX_IMAGE_UNITS],
            unbound_image: ImageUnit::default(),
            defaults: TARGETS.map(|row| Object::new(0, Texture::new(row.0))),

            resident: Default::default(),
        }
    }
}

impl TextureUnits {
    pub fn default_texture(&self, target: TextureTarget) -> TextureHandle {
        Arc::clone(&self.defaults[target.position()])
    }

    #[inline]
    pub fn bound(&self, unit: usize, target: TextureTarget) -> &TextureHandle {
        let position = target.position();
        self.units[unit].textures[position].as_ref().unwrap_or(&self.defaults[position])
    }
}

impl GlState {
    pub(crate) fn texture_binding_value(&self, name: GLenum, number: usize) -> Option<Value> {
        let unit = &self.textures.units[number];
        Some(match name {
            gl::ACTIVE_TEXTURE => (gl::TEXTURE0 + number as u32).into(),
            gl::SAMPLER_BINDING => name_of(&unit.sampler).into(),
            _ => name_of(&unit.textures[TARGETS.iter().position(|row| row.2 == name)?]).into(),
        })
    }

    #[inline]
    pub(crate) fn set_active_texture(&mut self, texture: GLenum) -> GlResult {
        self.active_texture = unit_number(texture)?;
        Ok(())
    }

    #[inline]
    pub(crate) fn delete_textures(&mut self, count: i32, names: In<u32>) -> GlResult {
        for texture in object::delete(&self.shared.textures, count, names)? {
            let position = texture.lock().target.position();
            self.textures.units.iter_mut().for_each(|unit| object::unbind(&mut unit.textures[position], &texture));
            let is_deleted =
                |unit: &&mut ImageUnit| unit.texture.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, &texture));
            self.textures
                .images
                .iter_mut()
                .filter(is_deleted)
                .for_each(|unit| *unit = self.textures.unbound_image.clone());
            self.detach_texture(&texture);
            self.forget_handles(&texture);
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn bind_to_unit(&mut self, unit: usize, target: TextureTarget, name: u32) -> GlResult {
        self.check_target(target)?;
        let bound = self.textures.bound(unit, target);
        // GL 4.6 §5.3.3: binding again is how a context sees what another one changed.
        if bound.name != name || bound.is_deleted() || self.is_sharing() {
            self.textures.units[unit].textures[target.position()] = self.texture_to_bind(target, name)?;
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub(crate) fn bind_texture_unit(&mut self, unit: u32, name: u32) -> GlResult {
        let Some(unit) = self.textures.units.get_mut(unit as usize) else {
            bail!(InvalidValue, "there is no unit {unit}")
        };
        if name == 0 {
            unit.textures = Default::default();
        } else {
            let texture = object::find(&self.shared.textures, name, "texture")?;
            let position = texture.lock().target.position();
            unit.textures[position] = Some(texture);
        }
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    pub(in crate::state) fn save_textures(&self) -> SavedTextures {
        let mut bindings = Vec::new();
        for (unit, TextureUnit { textures, .. }) in
            self.textures.units.iter().enumerate().filter(|(_, unit)| unit.has_textures())
        {
            let bound = textures.iter().enumerate();
            bindings.extend(bound.filter_map(|(position, texture)| Some((unit, position, texture.clone()?))));
        }
        let textures = bindings.iter().map(|(_, _, texture)| texture).chain(&self.textures.defaults);
        let parameters = textures.map(|texture| (Arc::clone(texture), texture.lock().parameters)).collect();
        SavedTextures { active: self.active_texture, bindings, parameters }
    }

    pub(in crate::state) fn restore_textures(&mut self, saved: SavedTextures) {
        self.active_texture = saved.active;
        self.textures
            .units
            .iter_mut()
            .filter(|unit| unit.has_textures())
            .for_each(|unit| unit.textures = Default::default());
        for (unit, position, texture) in saved.bindings {
            self.textures.units[unit].textures[position] = Some(texture).filter(|texture| !texture.is_deleted());
        }
        for (texture, parameters) in saved.parameters {
            let mut texture = texture.lock();
            if !texture.handles.is_held() {
                texture.set_parameters(parameters);
            }
        }
        self.dirty |= Dirty::TEXTURES;
    }
}
