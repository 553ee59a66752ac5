//! State queries (GL 4.6 §22).

pub(crate) mod state;
pub(crate) mod strings;
pub(crate) mod table;

use super::Context;
use crate::abi::{Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::MAX_VIEWPORTS;
use crate::objects::program::LIMITS;
use crate::state::texture::units::Units;
use crate::value::Value;
use crate::{GlError, GlResult};

impl Context {
    fn context_flags(&self) -> u32 {
        let flags = [
            (self.state.config().forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
            (self.state.config().debug, gl::CONTEXT_FLAG_DEBUG_BIT),
            (self.state.config().robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
            (self.state.config().no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT),
        ];
        flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1).sum()
    }

    /// Any capability can be queried too.
    pub(crate) fn value(&mut self, units: Units, name: GLenum) -> GlResult<Value> {
        // Whether these are clamped depends on the draw buffers.
        let is_color = matches!(name, gl::COLOR_CLEAR_VALUE | gl::BLEND_COLOR | gl::FOG_COLOR | gl::ALPHA_TEST_REF);
        if is_color && self.state.is_framebuffer_stale() {
            self.refresh_target();
        }
        let found = self.table_value(units, name)?.or_else(|| self.capability(units, name).map(Value::from));
        found.ok_or_else(|| GlError::bad_enum("pname", name))
    }

    fn indexed_value(&mut self, name: GLenum, index: u32) -> GlResult<Value> {
        let out_of_range = || gl_error!(InvalidValue, "index ({index}) is out of range");
        let found = self.range_value(name, index).or_else(|| self.state.textures().image_value(name, index));
        if let Some(value) = found.or_else(|| self.state.arrays().bound.binding_value(name, index)) {
            return value;
        }
        let (outputs, at) = (&self.state.pipeline().color.outputs, index as usize);
        let value = match name {
            gl::SAMPLE_MASK_VALUE => {
                (index == 0).then(|| self.state.pipeline().multisample.mask_value.cast_signed().into())
            }
            gl::DEVICE_UUID_EXT => self.table_value(self.active_units(), name)?.filter(|_| index == 0),
            gl::PROGRAM_MATRIX_EXT..=gl::PROGRAM_MATRIX_STACK_DEPTH_EXT if self.state.has_fixed_function() => {
                self.program_matrix_value(name, at)
            }
            gl::MAX_COMPUTE_WORK_GROUP_COUNT => LIMITS.work_group_count.get(at).map(|&limit| limit.into()),
            gl::MAX_COMPUTE_WORK_GROUP_SIZE | gl::MAX_COMPUTE_VARIABLE_GROUP_SIZE_ARB => {
                LIMITS.work_group_size.get(at).map(|&limit| limit.into())
            }
            _ if self.viewport_value(name, 0).is_some() => {
                (at < MAX_VIEWPORTS).then(|| self.viewport_value(name, at)).flatten()
            }
            _ if outputs[0].value(name).is_some() => outputs.get(at).and_then(|output| output.value(name)),
            _ => return self.value(self.state.indexed_unit(name, index)?, name),
        };
        value.ok_or_else(out_of_range)
    }

    /// `glGet{Integer,Integer64,Float,Double}v`, `glGetUnsignedBytevEXT`.
    pub fn get<T: Scalar>(&mut self, name: GLenum, out: Out<T>) -> GlResult {
        self.value(self.active_units(), name).map(|value| value.write(out))
    }

    /// `glGetBooleanv`.
    pub fn get_boolean(&mut self, name: GLenum, out: Out<u8>) -> GlResult {
        self.value(self.active_units(), name).map(|value| value.write_booleans(out))
    }

    /// `glGet{Integer,Integer64,Float,Double}i_v`, `glGetUnsignedBytei_vEXT`.
    pub fn get_indexed<T: Scalar>(&mut self, name: GLenum, index: u32, out: Out<T>) -> GlResult {
        self.indexed_value(name, index).map(|value| value.write(out))
    }

    /// `glGetBooleani_v`.
    pub fn get_boolean_indexed(&mut self, name: GLenum, index: u32, out: Out<u8>) -> GlResult {
        self.indexed_value(name, index).map(|value| value.write_booleans(out))
    }

    /// `glGetPointerv`.
    pub fn get_pointer(&mut self, name: GLenum, out: Out<usize>) -> GlResult {
        let legacy = || {
            self.legacy_array_pointer(self.state.bound_arrays(), name)
                .or_else(|| self.legacy_pointer(name))
                .filter(|_| self.state.has_fixed_function())
        };
        out.set(0, self.state.debug().pointer(name).or_else(legacy).ok_or_else(|| GlError::bad_enum("pname", name))?);
        Ok(())
    }

    /// `glGetPointeri_vEXT`, `glGetPointerIndexedvEXT`.
    pub fn get_pointer_indexed(&mut self, name: GLenum, index: u32, out: Out<usize>) -> GlResult {
        self.write_array_pointer(self.state.bound_arrays_at(self.state.indexed_unit(name, index)?.client), name, out)
    }
}
