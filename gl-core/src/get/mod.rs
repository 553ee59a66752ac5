//! State queries (GL 4.6 §22).

mod constants;
mod state;
mod strings;
mod value;

pub(crate) use self::value::Value;
use crate::abi::{Out, Scalar};

use crate::gl::{self, GLenum};
use crate::legacy::fragment_shader;
use crate::limits::MAX_VIEWPORTS;
use crate::program::LIMITS;
use crate::{Context, Dirty, GlError, GlResult};

impl Context {
    /// Each area answers for its own names.
    fn value(&mut self, name: GLenum) -> GlResult<Value> {
        // Whether these are clamped depends on the draw buffers.
        let is_color = matches!(name, gl::COLOR_CLEAR_VALUE | gl::BLEND_COLOR | gl::FOG_COLOR | gl::ALPHA_TEST_REF);
        if is_color && self.dirty.contains(Dirty::FRAMEBUFFER) {
            self.refresh_target();
        }
        let found = (self.es1_value(name))
            .or_else(|| self.es_value(name))
            .or_else(|| self.state_value(name))
            .or_else(|| self.program_value(name))
            .or_else(|| self.buffer_binding_value(name))
            .or_else(|| self.feedback_value(name))
            .or_else(|| self.constant_value(name))
            .or_else(|| self.texture_binding_value(name))
            .or_else(|| self.buffer_texture_value(name))
            .or_else(|| self.pixel_store_value(name))
            .or_else(|| self.memory_object_value(name))
            .or_else(|| self.memory_value(name))
            .or_else(|| self.debug.value(name))
            .or_else(|| self.capability(name).map(Value::from))
            .or_else(|| self.compatibility_value(name));
        let tables = [Self::framebuffer_value, Self::raster_value, Self::legacy_value];
        let found = found.map(Ok).or_else(|| tables.iter().find_map(|table| table(self, name).transpose()));
        found.unwrap_or_else(|| Err(GlError::bad_enum("pname", name)))
    }

    fn compatibility_value(&self, name: GLenum) -> Option<Value> {
        if !self.has_fixed_function() {
            return None;
        }
        (self.legacy_state_value(name))
            .or_else(|| self.legacy_array_value(name))
            .or_else(|| self.array_count_value(name))
            .or_else(|| self.pixel_transfer_value(name))
            .or_else(|| self.assembly_value(name))
            .or_else(|| fragment_shader::limit(name).map(Value::from))
    }

    fn indexed_value(&mut self, name: GLenum, index: u32) -> GlResult<Value> {
        let out_of_range = || gl_error!(InvalidValue, "index ({index}) is out of range");
        let found = self.range_value(name, index).or_else(|| self.textures.image_value(name, index));
        if let Some(value) = found.or_else(|| self.arrays.bound.binding_value(name, index)) {
            return value;
        }
        let (outputs, at) = (&self.state.color.outputs, index as usize);
        let value = match name {
            gl::SAMPLE_MASK_VALUE => (index == 0).then(|| self.state.multisample.mask_value.cast_signed().into()),
            gl::DEVICE_UUID_EXT => self.memory_object_value(name).filter(|_| index == 0),
            gl::PROGRAM_MATRIX_EXT..=gl::PROGRAM_MATRIX_STACK_DEPTH_EXT if self.has_fixed_function() => {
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
            _ => return self.with_unit_state(name, index, |context| context.value(name)),
        };
        value.ok_or_else(out_of_range)
    }

    /// `glGet{Integer,Integer64,Float,Double}v`, `glGetUnsignedBytevEXT`.
    pub fn get<T: Scalar>(&mut self, name: GLenum, out: Out<T>) -> GlResult {
        self.value(name).map(|value| value.write(out))
    }

    /// `glGetBooleanv`.
    pub fn get_boolean(&mut self, name: GLenum, out: Out<u8>) -> GlResult {
        self.value(name).map(|value| value.write_booleans(out))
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
            self.legacy_array_pointer(name).or_else(|| self.legacy_pointer(name)).filter(|_| self.has_fixed_function())
        };
        out.set(0, self.debug.pointer(name).or_else(legacy).ok_or_else(|| GlError::bad_enum("pname", name))?);
        Ok(())
    }

    /// `glGetPointeri_vEXT`, `glGetPointerIndexedvEXT`.
    pub fn get_pointer_indexed(&mut self, name: GLenum, index: u32, out: Out<usize>) -> GlResult {
        self.with_unit_state(name, index, |context| context.get_pointer(name, out))
    }
}
