//! The units through which shaders load and store texels (GL 4.6 §8.26).

use crate::GlResult;
use crate::abi::In;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_IMAGE_UNITS;

impl Context {
    /// `glBindImageTexture`.
    pub fn bind_image_texture(
        &mut self,
        unit: u32,
        name: u32,
        level: i32,
        is_layered: bool,
        layer: i32,
        access: GLenum,
        format: GLenum,
    ) -> GlResult {
        ensure!((unit as usize) < MAX_IMAGE_UNITS, InvalidValue, "there is no image unit {unit}");
        ensure!(level >= 0 && layer >= 0, InvalidValue, "level ({level}) or layer ({layer}) is negative");
        ensure!((gl::READ_ONLY..=gl::READ_WRITE).contains(&access), InvalidValue, "access ({access:#06x}) is unknown");
        self.state.bind_image_texture(unit, name, level, is_layered, layer, access, format)
    }

    /// `glBindImageTextures`.
    pub fn bind_image_textures(&mut self, first: u32, count: i32, names: In<u32>) -> GlResult {
        self.state.bind_image_textures(first, count, names)
    }
}
