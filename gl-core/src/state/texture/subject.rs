//! The textures and units that commands name.

use std::sync::Arc;

use super::units::Units;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS};
use crate::objects::object::Object;
use crate::objects::texture::object::{Texture, TextureHandle};
use crate::objects::texture::target::TextureTarget;
use crate::state::GlState;
use crate::{GlError, GlResult};

/// The number of the unit that an enum such as `GL_TEXTURE1` names.
pub fn unit_number(unit: GLenum) -> GlResult<usize> {
    let number = unit.wrapping_sub(gl::TEXTURE0) as usize;
    if number < MAX_COMBINED_TEXTURE_IMAGE_UNITS { Ok(number) } else { Err(GlError::bad_enum("texture unit", unit)) }
}

impl GlState {
    /// Only ES has external textures.
    pub(crate) fn check_target(&self, target: TextureTarget) -> GlResult {
        let exists = target != TextureTarget::External || self.is_es();
        if exists { Ok(()) } else { Err(GlError::bad_enum("target", target as GLenum)) }
    }

    /// The texture that a binding command names, made on first use.
    pub(crate) fn texture_to_bind(&self, target: TextureTarget, name: u32) -> GlResult<Option<TextureHandle>> {
        self.check_target(target)?;
        if name == 0 {
            return Ok(None);
        }
        let mut textures = self.shared.textures.lock();
        let found = textures.get_or_create(name, self.binds_any_name(), || Object::new(name, Texture::new(target)))?;
        ensure!(found.lock().target == target, InvalidOperation, "texture {name} has another target");
        Ok(Some(Arc::clone(found)))
    }

    /// Checks the unit in one of the indexed forms that `EXT_direct_state_access` gives to the state of units.
    pub(crate) fn indexed_unit(&self, name: GLenum, index: u32) -> GlResult<Units> {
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
        if !(is_legacy && self.has_fixed_function()) && self.texture_binding_value(name, 0).is_none() {
            return Err(GlError::bad_enum("target", name));
        }
        let units = if is_of_coordinates { MAX_TEXTURE_COORDS } else { MAX_COMBINED_TEXTURE_IMAGE_UNITS };
        ensure!((index as usize) < units, InvalidValue, "there is no unit {index}");
        Ok(Units { texture: index as usize, client: index as usize })
    }
}
