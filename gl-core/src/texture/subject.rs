//! Finds the texture that a command works on, whichever way the command names it.

use std::sync::Arc;

use super::{ImageTarget, Texture, TextureHandle, TextureTarget};
use crate::abi::Subject;
use crate::context::object::{self, Object};
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS};
use crate::{Context, GlError, GlResult};

/// The number of the unit that an enum such as `GL_TEXTURE1` names.
pub(super) fn unit_number(unit: GLenum) -> GlResult<usize> {
    let number = unit.wrapping_sub(gl::TEXTURE0) as usize;
    if number < MAX_COMBINED_TEXTURE_IMAGE_UNITS { Ok(number) } else { Err(GlError::bad_enum("texture unit", unit)) }
}

impl Context {
    /// Only ES has external textures.
    pub(super) fn check_target(&self, target: TextureTarget) -> GlResult {
        let exists = target != TextureTarget::External || self.is_es();
        if exists { Ok(()) } else { Err(GlError::bad_enum("target", target as GLenum)) }
    }

    /// The texture that a binding command names, made on first use.
    pub(super) fn texture_to_bind(&self, target: TextureTarget, name: u32) -> GlResult<Option<TextureHandle>> {
        self.check_target(target)?;
        if name == 0 {
            return Ok(None);
        }
        let mut textures = self.shared.textures.lock();
        let found = textures.get_or_create(name, self.binds_any_name(), || Object::new(name, Texture::new(target)))?;
        ensure!(found.lock().target == target, InvalidOperation, "texture {name} has another target");
        Ok(Some(Arc::clone(found)))
    }

    /// The texture and its target, which `accepts` must agree to. A cube map that is given by name has no face.
    pub(super) fn subject_images(
        &self,
        subject: Subject,
        accepts: impl Fn(ImageTarget) -> bool,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        let (unit, target) = match subject {
            Subject::Bound => bail!(InvalidOperation, "the command names no texture"),
            Subject::Target(target) => (self.active_texture, target),
            Subject::UnitAt(unit, target) => (unit_number(unit)?, target),
            Subject::AnyNameAt(name, target) => {
                let target = ImageTarget::parse(target, accepts)?;
                ensure!(!target.is_proxy || name == 0, InvalidOperation, "a proxy has no name");
                let texture = self.texture_to_bind(target.texture, name)?;
                return Ok((texture.unwrap_or_else(|| self.textures.default_texture(target.texture)), target));
            }
            Subject::Name(name) | Subject::AnyName(name) => {
                let texture = object::find(&self.shared.textures, name, "texture")?;
                let target = ImageTarget { texture: texture.lock().target, face: None, is_proxy: false };
                ensure!(accepts(target), InvalidOperation, "the command does not take a {:?} texture", target.texture);
                return Ok((texture, target));
            }
        };
        let target = ImageTarget::parse(target, accepts)?;
        self.check_target(target.texture)?;
        Ok((Arc::clone(self.textures.bound(unit, target.texture)), target))
    }

    /// For a command that works on a texture as a whole.
    pub(super) fn subject_texture(
        &self,
        subject: Subject,
        accepts: impl Fn(TextureTarget) -> bool,
    ) -> GlResult<TextureHandle> {
        let is_whole = |target: ImageTarget| target.face.is_none() && !target.is_proxy && accepts(target.texture);
        Ok(self.subject_images(subject, is_whole)?.0)
    }

    /// For `glTexImage*` and its like.
    pub(super) fn images_to_define(
        &self,
        subject: Subject,
        dimensions: usize,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        self.subject_images(subject, |target| {
            target.holds_pixels() && target.is_single() && target.dimensions() == dimensions
        })
    }

    /// For a command that transfers pixels to or from images that exist. Only a name gives all six faces of a cube.
    pub(super) fn images_to_transfer(
        &self,
        subject: Subject,
        dimensions: Option<usize>,
    ) -> GlResult<(TextureHandle, ImageTarget)> {
        self.subject_images(subject, |target| {
            let has_shape = dimensions.is_none_or(|dimensions| dimensions == target.dimensions());
            has_shape
                && target.holds_pixels()
                && !target.is_proxy
                && (target.is_single() || matches!(subject, Subject::Name(_)))
        })
    }

    /// Runs `command` with the unit that an enum such as `GL_TEXTURE1` names as the active one.
    pub(crate) fn with_texture_unit<R>(
        &mut self,
        unit: GLenum,
        command: impl FnOnce(&mut Self) -> GlResult<R>,
    ) -> GlResult<R> {
        let active = std::mem::replace(&mut self.active_texture, unit_number(unit)?);
        let result = command(self);
        self.active_texture = active;
        result
    }

    /// Runs `command` on unit `index`, for the indexed forms that `EXT_direct_state_access` gives to state of units.
    pub(crate) fn with_unit_state<R>(
        &mut self,
        name: GLenum,
        index: u32,
        command: impl FnOnce(&mut Self) -> GlResult<R>,
    ) -> GlResult<R> {
        let is_of_arrays = matches!(
            name,
            gl::TEXTURE_COORD_ARRAY | gl::TEXTURE_COORD_ARRAY_SIZE
                ..=gl::TEXTURE_COORD_ARRAY_STRIDE
                    | gl::TEXTURE_COORD_ARRAY_POINTER
                    | gl::TEXTURE_COORD_ARRAY_BUFFER_BINDING
        );
        let is_of_coordinates = is_of_arrays
            || matches!(
                name,
                gl::TEXTURE_GEN_S
                    ..=gl::TEXTURE_GEN_Q
                        | gl::TEXTURE_MATRIX
                        | gl::TRANSPOSE_TEXTURE_MATRIX
                        | gl::TEXTURE_STACK_DEPTH
                        | gl::CURRENT_TEXTURE_COORDS
                        | gl::CURRENT_RASTER_TEXTURE_COORDS
            );
        let is_legacy = is_of_coordinates || TextureTarget::parse(name, "target").is_ok();
        if !(is_legacy && self.has_fixed_function()) && self.texture_binding_value(name).is_none() {
            return Err(GlError::bad_enum("target", name));
        }
        let units = if is_of_coordinates { MAX_TEXTURE_COORDS } else { MAX_COMBINED_TEXTURE_IMAGE_UNITS };
        ensure!((index as usize) < units, InvalidValue, "there is no unit {index}");
        if !is_of_arrays {
            return self.with_texture_unit(gl::TEXTURE0 + index, command);
        }
        let active = std::mem::replace(&mut self.arrays.client_texture, index as usize);
        let result = command(self);
        self.arrays.client_texture = active;
        result
    }
}
