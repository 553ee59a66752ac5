//! Texture names, and what is bound to each unit (GL 4.6 §8.1).

use crate::GlResult;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::GLenum;
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::objects::object::Object;
use crate::objects::texture::object::Texture;
use crate::objects::texture::target::TextureTarget;
use crate::state::buffer::bindings::bind_each;
use crate::state::texture::subject::unit_number;
use crate::state::texture::units::Units;

impl Context {
    /// `glActiveTexture`.
    pub fn active_texture(&mut self, texture: GLenum) -> GlResult {
        self.state.set_active_texture(texture)
    }

    /// `glGenTextures{,EXT}`.
    pub fn gen_textures(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.shared().textures.lock().generate(count, names)
    }

    /// `glCreateTextures`.
    pub fn create_textures(&mut self, target: TextureTarget, count: i32, names: Out<u32>) -> GlResult {
        self.state.check_target(target)?;
        self.state.shared().textures.lock().create(count, names, |name| Some(Object::new(name, Texture::new(target))))
    }

    /// `glIsTexture{,EXT}`.
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.state.shared().textures.lock().get(name).is_some()
    }

    /// `glDeleteTextures{,EXT}`.
    pub fn delete_textures(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_textures(count, names)
    }

    /// `glBindTexture`.
    pub fn bind_texture(&mut self, target: TextureTarget, name: u32) -> GlResult {
        self.state.bind_to_unit(*self.state.active_texture(), target, name)
    }

    /// `glBindMultiTextureEXT`.
    pub fn bind_multi_texture(&mut self, unit: GLenum, target: TextureTarget, name: u32) -> GlResult {
        self.state.bind_to_unit(unit_number(unit)?, target, name)
    }

    /// `glBindTextureUnit`.
    pub fn bind_texture_unit(&mut self, unit: u32, name: u32) -> GlResult {
        self.state.bind_texture_unit(unit, name)
    }

    /// `glBindTextures`.
    pub fn bind_textures(&mut self, first: u32, count: i32, names: In<u32>) -> GlResult {
        bind_each(first, count, MAX_COMBINED_TEXTURE_IMAGE_UNITS, |unit, at| {
            self.state.bind_texture_unit(unit as u32, names.get(at).unwrap_or(0))
        })
    }

    /// `glAreTexturesResident{,EXT}`. Every texture is, so `residences` is never written.
    pub fn are_textures_resident(&mut self, count: i32, names: In<u32>, _residences: Out<u8>) -> GlResult<bool> {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        let textures = self.state.shared().textures.lock();
        for name in names.iter(count as usize) {
            ensure!(textures.contains(name), InvalidValue, "{name} is not the name of a texture");
        }
        Ok(true)
    }

    /// `glPrioritizeTextures`.
    pub fn prioritize_textures(&mut self, count: i32, names: In<u32>, priorities: In<f32>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        let textures = self.state.shared().textures.lock();
        for (name, priority) in names.iter(count as usize).zip(priorities.iter(count as usize)) {
            if let Some(texture) = textures.get(name) {
                texture.lock().parameters.priority = priority.clamp(0.0, 1.0);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn active_units(&self) -> Units {
        Units { texture: *self.state.active_texture(), client: self.state.arrays().client_texture }
    }
}
