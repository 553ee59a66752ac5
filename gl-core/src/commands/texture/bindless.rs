//! Handles by which shaders name textures and images without a unit (`ARB_bindless_texture`).

use std::sync::Arc;

use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::texture::bindless::{HandleKind, View};
use crate::objects::texture::format::InternalFormat;
use crate::objects::texture::object::Texture;
use crate::objects::texture::sampler::SamplerState;
use crate::objects::texture::target::TextureTarget;
use crate::state::texture::image_units::ImageUnit;
use crate::{GlError, GlResult};

/// Black or white, and clear or opaque.
fn is_plain_border([red, green, blue, alpha]: [u32; 4], is_integer: bool) -> bool {
    let values = [0, if is_integer { 1 } else { 1f32.to_bits() }];
    [green, blue] == [red; 2] && values.contains(&red) && values.contains(&alpha)
}

impl Context {
    fn complete_view(&self, texture: &Texture, sampler: &SamplerState) -> GlResult<texel::Texture> {
        let view = self.unbound_view(texture, sampler);
        ensure!(!view.levels().is_empty(), InvalidOperation, "the texture is not complete");
        Ok(view)
    }

    fn texture_handle(&mut self, texture: u32, sampler: Option<(u32, SamplerState)>) -> GlResult<u64> {
        let texture = self.state.valued_texture(texture)?;
        let (name, state) = sampler.unwrap_or_else(|| (0, texture.lock().parameters.sampler));
        let view = self.complete_view(&texture.lock(), &state)?;
        let is_plain = is_plain_border(view.sampler().border, view.levels()[0].format.kind().is_integer());
        ensure!(is_plain, InvalidOperation, "the border colour must be black or white, and clear or opaque");
        Ok(self.state.shared().handles.lock().handle_of(
            &texture,
            HandleKind::Texture(name),
            View::Texture(Arc::new(view)),
        ))
    }

    /// `glGetTextureHandleARB`.
    pub fn get_texture_handle(&mut self, texture: u32) -> GlResult<u64> {
        self.texture_handle(texture, None)
    }

    /// `glGetTextureSamplerHandleARB`.
    pub fn get_texture_sampler_handle(&mut self, texture: u32, sampler: u32) -> GlResult<u64> {
        let state = self.state.shared().samplers.lock().get(sampler).map(|found| *found.lock());
        let state = state.ok_or_else(|| gl_error!(InvalidValue, "{sampler} is not the name of a sampler"))?;
        self.texture_handle(texture, Some((sampler, state)))
    }

    /// `glGetImageHandleARB`.
    pub fn get_image_handle(
        &mut self,
        texture: u32,
        level: i32,
        is_layered: bool,
        layer: i32,
        format: GLenum,
    ) -> GlResult<u64> {
        let (handle, level) = (self.state.valued_texture(texture)?, level as usize);
        let texture = handle.lock();
        ensure!(level < texture.target.max_levels(), InvalidValue, "the level is out of range");
        self.complete_view(&texture, &texture.parameters.sampler)?;
        let layers = match texture.target {
            TextureTarget::Buffer => Some(1),
            _ => texture.whole_level(level).map(|level| level.surface.layers),
        };
        let layers = layers.ok_or_else(|| gl_error!(InvalidValue, "the texture has no image at that level"))?;
        let layer = (!is_layered).then_some(layer as u32);
        ensure!(layer.is_none_or(|layer| layer < layers), InvalidValue, "the image has no such layer");
        let suits = InternalFormat::find(format).is_some_and(InternalFormat::suits_image_units);
        ensure!(suits, InvalidValue, "an image cannot have the format {format:#06x}");
        ensure!(!is_layered || texture.target.has_layers(), InvalidOperation, "the texture has no layers");
        drop(texture);
        let view = View::Image(ImageUnit::of(Arc::clone(&handle), level, layer, format).surface());
        Ok(self.state.shared().handles.lock().handle_of(&handle, HandleKind::Image(level, layer, format), view))
    }

    fn is_resident(&self, handle: u64, is_image: bool) -> GlResult<bool> {
        self.state.shared().handles.lock().find(handle, is_image)?;
        Ok(self.state.textures().resident.by_slot.contains_key(&(handle as u32)))
    }

    /// `glMakeTextureHandleResidentARB`.
    pub fn make_texture_handle_resident(&mut self, handle: u64) -> GlResult {
        self.state.set_residency(handle, false, true)
    }

    /// `glMakeTextureHandleNonResidentARB`.
    pub fn make_texture_handle_non_resident(&mut self, handle: u64) -> GlResult {
        self.state.set_residency(handle, false, false)
    }

    /// `glMakeImageHandleResidentARB`.
    pub fn make_image_handle_resident(&mut self, handle: u64, access: GLenum) -> GlResult {
        if !(gl::READ_ONLY..=gl::READ_WRITE).contains(&access) {
            return Err(GlError::bad_enum("access", access));
        }
        self.state.set_residency(handle, true, true)
    }

    /// `glMakeImageHandleNonResidentARB`.
    pub fn make_image_handle_non_resident(&mut self, handle: u64) -> GlResult {
        self.state.set_residency(handle, true, false)
    }

    /// `glIsTextureHandleResidentARB`.
    pub fn is_texture_handle_resident(&mut self, handle: u64) -> GlResult<bool> {
        self.is_resident(handle, false)
    }

    /// `glIsImageHandleResidentARB`.
    pub fn is_image_handle_resident(&mut self, handle: u64) -> GlResult<bool> {
        self.is_resident(handle, true)
    }
}
