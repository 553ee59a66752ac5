//! Textures and samplers (GL 4.6 §8).

pub(crate) mod bindless;
pub(crate) mod clear;
pub(crate) mod compressed;
pub(crate) mod copy;
pub(crate) mod copy_image;
pub(crate) mod format;
pub(crate) mod image;
pub(crate) mod image_units;
pub(crate) mod imported;
pub(crate) mod mipmap;
pub(crate) mod parameters;
pub(crate) mod query;
pub(crate) mod read;
pub(crate) mod sampler;
pub(crate) mod siblings;
pub(crate) mod storage;
pub(crate) mod subject;
pub(crate) mod support;
pub(crate) mod units;
pub(crate) mod views;

use super::Context;
use crate::objects::texture::object::Texture;
use crate::objects::texture::sampler::SamplerState;
use crate::objects::texture::target::TextureTarget;

impl Context {
    /// What a handle gives, which no unit's bias and no context's seamless setting reaches.
    fn unbound_view(&self, texture: &Texture, state: &SamplerState) -> texel::Texture {
        if texture.target == TextureTarget::Buffer {
            return texture.buffer_view();
        }
        let sampler = state.lower(0.0, texture.samples_depth(), false);
        texture.build_view(sampler, state.skips_decode, self.state.depth_mode(texture, state.compares))
    }
}
