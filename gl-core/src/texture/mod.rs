//! Textures and samplers (GL 4.6 §8).

mod bindless;
mod blocks;
mod classes;
mod clear;
mod compressed;
mod copy;
mod copy_image;
mod format;
mod image;
mod image_units;
mod imported;
mod mipmap;
mod object;
mod parameters;
mod query;
mod read;
mod sampler;
mod sampling;
mod siblings;
mod storage;
mod subject;
mod support;
mod target;
mod units;
mod views;

pub(crate) use bindless::HandleTable;
pub(crate) use format::{
    BGRA_FORMATS, Base, Component, GENERAL_COMPRESSED, InternalFormat, WIDE_UNSIZED, component_type, without_srgb,
};
pub(crate) use object::{Texture, TextureHandle, single_layer};
pub(crate) use sampler::SamplerState;
pub use siblings::{ExportedImage, ImageError, ImageSource, ProcessLocks};
pub(crate) use storage::sample_count;
pub(crate) use target::ImageTarget;
pub use target::TextureTarget;
pub(crate) use units::{SavedTextures, State};

use crate::gl::GLenum;

/// What a shader reads at one position of its list of textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureUse {
    pub unit: u8,
    pub target: TextureTarget,
    pub shadow: bool,
    /// Only red is read of a comparison.
    pub is_scalar: bool,
    /// `texelFetch` reads it, which decodes sRGB whatever the sampler says.
    pub is_fetched: bool,
}

/// What fixed function needs to know of a complete texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureFacts {
    /// `GL_ALPHA`, `GL_LUMINANCE`, `GL_LUMINANCE_ALPHA`, `GL_INTENSITY`, `GL_RGB` or `GL_RGBA`.
    pub base_format: GLenum,
    /// Lookups compare depth.
    pub shadow: bool,
}
