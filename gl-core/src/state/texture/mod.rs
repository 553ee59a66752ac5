//! Texture units, image units and resident handles.

pub(crate) mod bindless;
pub(crate) mod image_units;
pub(crate) mod sampling;
pub(crate) mod subject;
pub(crate) mod units;

use std::sync::Arc;

use super::GlState;
use crate::GlResult;
use crate::abi::In;
use crate::gl::GLenum;
use crate::objects::dirty::Dirty;
use crate::objects::object::{self, Object};
use crate::objects::texture::object::TextureHandle;
use crate::objects::texture::sampler::SamplerState;

/// What fixed function needs to know of a complete texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureFacts {
    /// `GL_ALPHA`, `GL_LUMINANCE`, `GL_LUMINANCE_ALPHA`, `GL_INTENSITY`, `GL_RGB` or `GL_RGBA`.
    pub base_format: GLenum,
    /// Lookups compare depth.
    pub shadow: bool,
}

impl GlState {
    /// For the commands to which a bad name is a bad value.
    pub(crate) fn valued_texture(&self, name: u32) -> GlResult<TextureHandle> {
        let texture = self.shared.textures.lock().get(name).cloned();
        texture.ok_or_else(|| gl_error!(InvalidValue, "{name} is not the name of a texture"))
    }

    #[inline]
    pub(crate) fn delete_samplers(&mut self, count: i32, names: In<u32>) -> GlResult {
        for sampler in object::delete(&self.shared.samplers, count, names)? {
            self.textures.units.iter_mut().for_each(|unit| object::unbind(&mut unit.sampler, &sampler));
            self.shared.handles.lock().forget_sampler(sampler.name);
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub(crate) fn sampler(&self, name: u32) -> GlResult<Arc<Object<SamplerState>>> {
        object::find(&self.shared.samplers, name, "sampler")
    }

    #[inline]
    pub(crate) fn bind_sampler(&mut self, unit: u32, name: u32) -> GlResult {
        if !object::holds(&self.textures.units[unit as usize].sampler, name) || self.is_sharing() {
            self.textures.units[unit as usize].sampler = (name != 0).then(|| self.sampler(name)).transpose()?;
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }
}
