//! Texture names, and what is bound to each unit (GL 4.6 §8.1).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::object::Definition;
use super::parameters::Parameters;
use super::target::TARGETS;
use super::{SamplerState, Texture, TextureHandle, TextureTarget};
use crate::abi::{In, Out};
use crate::context::object::{self, Handle, Object, name_of};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::{Context, Dirty, GlResult};

#[derive(Clone, Debug, Default)]
pub(super) struct Unit {
    /// `None` stands for the default texture.
    textures: [Option<TextureHandle>; TARGETS.len()],
    pub sampler: Option<Handle<SamplerState>>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub(super) units: Vec<Unit>,
    defaults: [TextureHandle; TARGETS.len()],
    pub(super) proxies: FxHashMap<(TextureTarget, usize), Definition>,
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
            defaults: TARGETS.map(|row| Object::new(0, Texture::new(row.0))),
            proxies: FxHashMap::default(),
        }
    }
}

impl State {
    #[inline]
    pub(super) fn bound(&self, unit: usize, target: TextureTarget) -> &TextureHandle {
        let position = target.position();
        self.units[unit].textures[position].as_ref().unwrap_or(&self.defaults[position])
    }
}

impl Context {
    /// The texture of the active unit.
    pub(super) fn bound_texture(&self, target: TextureTarget) -> TextureHandle {
        Arc::clone(self.textures.bound(self.active_texture, target))
    }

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
        let unit = texture.wrapping_sub(gl::TEXTURE0) as usize;
        ensure!(unit < MAX_COMBINED_TEXTURE_IMAGE_UNITS, InvalidEnum, "texture ({texture:#06x}) is not a unit");
        self.active_texture = unit;
        Ok(())
    }

    /// `glGenTextures{,EXT}`.
    pub fn gen_textures(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.shared.textures.lock().generate(count, names)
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
            self.detach_texture(&texture);
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    /// `glBindTexture`.
    pub fn bind_texture(&mut self, target: TextureTarget, name: u32) -> GlResult {
        let bound = self.textures.bound(self.active_texture, target);
        // GL 4.6 §5.3.3: binding again is how a context sees what another one changed.
        if bound.name == name && !bound.is_deleted() && !self.is_sharing() {
            return Ok(());
        }
        let mut texture = None;
        if name != 0 {
            let mut textures = self.shared.textures.lock();
            let found =
                textures.get_or_create(name, self.binds_any_name(), || Object::new(name, Texture::new(target)))?;
            ensure!(found.lock().target == target, InvalidOperation, "texture {name} has another target");
            texture = Some(Arc::clone(found));
        }
        self.textures.units[self.active_texture].textures[target.position()] = texture;
        self.dirty |= Dirty::TEXTURES;
        Ok(())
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
        for (unit, Unit { textures, .. }) in self.textures.units.iter().enumerate() {
            let bound = textures.iter().enumerate();
            bindings.extend(bound.filter_map(|(position, texture)| Some((unit, position, texture.clone()?))));
        }
        let textures = bindings.iter().map(|(_, _, texture)| texture).chain(&self.textures.defaults);
        let parameters = textures.map(|texture| (Arc::clone(texture), texture.lock().parameters)).collect();
        SavedTextures { active: self.active_texture, bindings, parameters }
    }

    pub(crate) fn restore_textures(&mut self, saved: SavedTextures) {
        self.active_texture = saved.active;
        self.textures.units.iter_mut().for_each(|unit| unit.textures = Default::default());
        for (unit, position, texture) in saved.bindings {
            self.textures.units[unit].textures[position] = Some(texture).filter(|texture| !texture.is_deleted());
        }
        for (texture, parameters) in saved.parameters {
            texture.lock().set_parameters(parameters);
        }
        self.dirty |= Dirty::TEXTURES;
    }
}
