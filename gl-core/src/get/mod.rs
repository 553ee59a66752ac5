//! State queries (GL 4.6 §22).

mod constants;
mod state;
mod strings;
mod value;

pub(crate) use self::value::Value;
use crate::abi::{Out, Scalar};
use crate::context::object::name_of;
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlError, GlResult};

impl Context {
    /// Each area answers for its own names.
    fn value(&mut self, name: GLenum) -> GlResult<Value> {
        // Whether these are clamped depends on the draw buffers.
        let is_color = matches!(name, gl::COLOR_CLEAR_VALUE | gl::BLEND_COLOR | gl::FOG_COLOR | gl::ALPHA_TEST_REF);
        if is_color && self.dirty.contains(Dirty::FRAMEBUFFER) {
            self.refresh_target();
        }
        let found = (self.state_value(name))
            .or_else(|| self.program_value(name))
            .or_else(|| self.binding_value(name))
            .or_else(|| self.constant_value(name))
            .or_else(|| self.texture_binding_value(name))
            .or_else(|| self.buffer_texture_value(name))
            .or_else(|| self.pixel_store_value(name))
            .or_else(|| self.debug.value(name))
            .or_else(|| self.capability(name).map(Value::from))
            .or_else(|| self.compatibility_value(name));
        let tables = [Self::framebuffer_value, Self::raster_value, Self::legacy_value];
        let found = found.map(Ok).or_else(|| tables.iter().find_map(|table| table(self, name).transpose()));
        found.unwrap_or_else(|| Err(GlError::bad_enum("pname", name)))
    }

    fn compatibility_value(&self, name: GLenum) -> Option<Value> {
        if !self.is_compatibility() {
            return None;
        }
        (self.legacy_state_value(name))
            .or_else(|| self.legacy_array_value(name))
            .or_else(|| self.pixel_transfer_value(name))
            .or_else(|| self.assembly_value(name))
    }

    fn indexed_value(&self, name: GLenum, index: u32) -> GlResult<Value> {
        let out_of_range = || gl_error!(InvalidValue, "index ({index}) is out of range");
        let is_uniform =
            matches!(name, gl::UNIFORM_BUFFER_BINDING | gl::UNIFORM_BUFFER_START | gl::UNIFORM_BUFFER_SIZE);
        let ranges = if is_uniform { &self.buffers.uniform_ranges[..] } else { &self.buffers.feedback_ranges };
        let range = || ranges.get(index as usize).ok_or_else(out_of_range);
        Ok(match name {
            gl::UNIFORM_BUFFER_BINDING | gl::TRANSFORM_FEEDBACK_BUFFER_BINDING => name_of(&range()?.buffer).into(),
            gl::UNIFORM_BUFFER_START | gl::TRANSFORM_FEEDBACK_BUFFER_START => range()?.offset.into(),
            gl::UNIFORM_BUFFER_SIZE | gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => range()?.size.unwrap_or(0).into(),
            gl::SAMPLE_MASK_VALUE if index == 0 => self.state.multisample.mask_value.cast_signed().into(),
            gl::SAMPLE_MASK_VALUE => return Err(out_of_range()),
            gl::VERTEX_BINDING_BUFFER
            | gl::VERTEX_BINDING_OFFSET
            | gl::VERTEX_BINDING_STRIDE
            | gl::VERTEX_BINDING_DIVISOR => self.vertex_binding_value(name, index)?,
            _ => {
                let outputs = &self.state.color.outputs;
                outputs[0].value(name).ok_or_else(|| GlError::bad_enum("target", name))?;
                outputs.get(index as usize).and_then(|output| output.value(name)).ok_or_else(out_of_range)?
            }
        })
    }

    /// `glGet{Integer,Integer64,Float,Double}v`.
    pub fn get<T: Scalar>(&mut self, name: GLenum, out: Out<T>) -> GlResult {
        self.value(name).map(|value| value.write(out))
    }

    /// `glGetBooleanv`.
    pub fn get_boolean(&mut self, name: GLenum, out: Out<u8>) -> GlResult {
        self.value(name).map(|value| value.write_booleans(out))
    }

    /// `glGet{Integer,Integer64,Float,Double}i_v`.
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
            self.legacy_array_pointer(name).or_else(|| self.legacy_pointer(name)).filter(|_| self.is_compatibility())
        };
        out.set(0, self.debug.pointer(name).or_else(legacy).ok_or_else(|| GlError::bad_enum("pname", name))?);
        Ok(())
    }
}
