//! Texture names, and what is bound to each unit (GL 4.6 §8.1).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::image_units::ImageUnit;
use super::object::Definition;
use super::parameters::Parameters;
use super::subject::unit_number;
use super::target::TARGETS;
use super::{SamplerState, Texture, TextureHandle, TextureTarget};
use crate::abi::{In, Out};
use crate::buffer::bind_each;
use crate::context::object::{self, Handle, Object, name_of};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_IMAGE_UNITS};
use crate::{Context, Dirty, GlResult};

#[derive(Clone, Debug, Default)]
pub(super) struct Unit {
    /// `None` stands for the default texture.
    textures: [Option<TextureHandle>; TARGETS.len()],
    pub sampler: Option<Handle<SamplerState>>,
}

impl Unit {
    /// It has no branch, since it is asked of every unit and nearly all have none.
    fn has_textures(&self) -> bool {
        self.textures.iter().fold(0, |any, texture| any | texture.as_ref().map_or(0, |held| Arc::as_ptr(held).addr()))
            != 0
    }
}

#[derive(Debug)]
pub(crate) struct State {
    pub(super) units: Vec<Unit>,
    pub(super) images: Vec<ImageUnit>,
    pub(super) unbound_image: ImageUnit,
    defaults: [TextureHandle; TARGETS.len()],
    pub(super) proxies: FxHashMap<(TextureTarget, usize), Definition>,
    pub(super) resident: super::bindless::Residency,
}

/// What `GL_TEXTURE_BIT` saves.
pub(crate) struct SavedTextures {
    active: usize,
    /// The unit, the place of the target, and the texture.
    bindings: Vec<(usize, usize, TextureHandle)>,
    parameters: Vec<(TextureHandle, Parameters)>,
}

impl Default for State {
    fn default() -> Self {
        Self {
            units: vec![Unit::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            images: vec![ImageUnit::default(); MAX_IMAGE_UNITS],
            unbound_image: ImageUnit::default(),
            defaults: TARGETS.map(|row| Object::new(0, Texture::new(row.0))),
            proxies: FxHashMap::default(),
            resident: Default::default(),
        }
    }
}

impl State {
    pub(super) fn default_texture(&self, target: TextureTarget) -> TextureHandle {
        Arc::clone(&self.defaults[target.position()])
    }

    #[inline]
    pub(super) fn bound(&self, unit: usize, target: TextureTarget) -> &TextureHandle {
        let position = target.position();
        self.units[unit].textures[position].as_ref().unwrap_or(&self.defaults[position])
    }
}

impl Context {
    pub(crate) fn texture_binding_value(&self, name: GLenum) -> Option<Value> {
        let unit = &self.textures.units[self.active_texture];
        Some(match name {
            gl::ACTIVE_TEXTURE => (gl::TEXTURE0 + self.active_texture as u32).into(),
            gl::SAMPLER_BINDING => name_of(&unit.sampler).into(),
            _ => name_of(&unit.textures[TARGETS.iter().position(|row| row.2 == name)?]).into(),
        })
    }

    /// `glActiveTexture`.
    pub fn active_texture(&mut self, texture: GLenum) -> GlResult {
        self.active_texture = unit_number(texture)?;
        Ok(())
    }

    /// `glGenTextures{,EXT}`.
    pub fn gen_textures(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.textures.lock().generate(count, names)
    }

    /// `glCreateTextures`.
    pub fn create_textures(&mut self, target: TextureTarget, count: i32, names: Out<u32>) -> GlResult {
        self.check_target(target)?;
        self.shared.textures.lock().create(count, names, |name| Some(Object::new(name, Texture::new(target))))
    }

    /// `glIsTexture{,EXT}`.
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.shared.textures.lock().get(name).is_some()
    }

    /// `glDeleteTextures{,EXT}`.
    pub fn delete_textures(&mut self, count: i32, names: In<u32>) -> GlResult {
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
    fn bind_to_unit(&mut self, unit: usize, target: TextureTarget, name: u32) -> GlResult {
        self.check_target(target)?;
        let bound = self.textures.bound(unit, target);
        // GL 4.6 §5.3.3: binding again is how a context sees what another one changed.
        if bound.name != name || bound.is_deleted() || self.is_sharing() {
            self.textures.units[unit].textures[target.position()] = self.texture_to_bind(target, name)?;
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    /// `glBindTexture`.
    pub fn bind_texture(&mut self, target: TextureTarget, name: u32) -> GlResult {
        self.bind_to_unit(self.active_texture, target, name)
    }

    /// `glBindMultiTextureEXT`.
    pub fn bind_multi_texture(&mut self, unit: GLenum, target: TextureTarget, name: u32) -> GlResult {
        self.bind_to_unit(unit_number(unit)?, target, name)
    }

    /// `glBindTextureUnit`.
    pub fn bind_texture_unit(&mut self, unit: u32, name: u32) -> GlResult {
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

    /// `glBindTextures`.
    pub fn bind_textures(&mut self, first: u32, count: i32, names: In<u32>) -> GlResult {
        bind_each(first, count, MAX_COMBINED_TEXTURE_IMAGE_UNITS, |unit, at| {
            self.bind_texture_unit(unit as u32, names.get(at).unwrap_or(0))
        })
    }

    /// `glAreTexturesResident{,EXT}`. Every texture is, so `residences` is never written.
    pub fn are_textures_resident(&mut self, count: i32, names: In<u32>, _residences: Out<u8>) -> GlResult<bool> {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        let textures = self.shared.textures.lock();
        for name in names.iter(count as usize) {
            ensure!(textures.contains(name), InvalidValue, "{name} is not the name of a texture");
        }
        Ok(true)
    }

    /// `glPrioritizeTextures`.
    pub fn prioritize_textures(&mut self, count: i32, names: In<u32>, priorities: In<f32>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        let textures = self.shared.textures.lock();
        for (name, priority) in names.iter(count as usize).zip(priorities.iter(count as usize)) {
            if let Some(texture) = textures.get(name) {
                texture.lock().parameters.priority = priority.clamp(0.0, 1.0);
            }
        }
        Ok(())
    }

    pub(crate) fn save_textures(&self) -> SavedTextures {
        let mut bindings = Vec::new();
        for (unit, Unit { textures, .. }) in
            self.textures.units.iter().enumerate().filter(|(_, unit)| unit.has_textures())
        {
            let bound = textures.iter().enumerate();
            bindings.extend(bound.filter_map(|(position, texture)| Some((unit, position, texture.clone()?))));
        }
        let textures = bindings.iter().map(|(_, _, texture)| texture).chain(&self.textures.defaults);
        let parameters = textures.map(|texture| (Arc::clone(texture), texture.lock().parameters)).collect();
        SavedTextures { active: self.active_texture, bindings, parameters }
    }

    pub(crate) fn restore_textures(&mut self, saved: SavedTextures) {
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
