//! Queries of generic attributes and their arrays (GL 4.6 §10.5).

use crate::abi::{Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::object::name_of;
use crate::objects::vertex_array::slot;
use crate::value::Value;
use crate::{GlError, GlResult};

impl Context {
    /// `current` reads the two halves of the current value as numbers.
    fn attribute_value(
        &self,
        index: u32,
        name: GLenum,
        current: impl Fn([[u32; 4]; 2]) -> [f64; 4],
    ) -> GlResult<Value> {
        if name != gl::CURRENT_VERTEX_ATTRIB {
            return self.state.arrays().bound.array_value(name, index);
        }
        let upper = self.state.arrays().upper_current[slot(index)?];
        ensure!(index != 0 || !self.state.has_fixed_function(), InvalidOperation, "attribute 0 has no current value");
        Ok(current([self.state.current_attribute(index as u8), upper]).into())
    }

    /// `glGetVertexAttrib{d,f,i}v`.
    pub fn get_vertex_attrib<T: Scalar>(&mut self, index: u32, name: GLenum, out: Out<T>) -> GlResult {
        self.attribute_value(index, name, |[words, _]| words.map(|word| f32::from_bits(word).into()))?.write(out);
        Ok(())
    }

    /// `glGetVertexAttribI{i,ui}v`.
    pub fn get_vertex_attrib_integer<T: Scalar>(&mut self, index: u32, name: GLenum, out: Out<T>) -> GlResult {
        let number = |word: u32| if T::IS_SIGNED { f64::from(word as i32) } else { f64::from(word) };
        self.attribute_value(index, name, |[words, _]| words.map(number))?.write(out);
        Ok(())
    }

    /// `glGetVertexAttribLdv`.
    pub fn get_vertex_attrib_long(&mut self, index: u32, name: GLenum, out: Out<f64>) -> GlResult {
        self.attribute_value(index, name, bytemuck::cast).map(|value| value.write(out))
    }

    /// `glGetVertexAttribLui64vARB`.
    pub fn get_vertex_attrib_handle(&mut self, index: u32, name: GLenum, out: Out<u64>) -> GlResult {
        if name == gl::CURRENT_VERTEX_ATTRIB {
            return self.get_vertex_attrib_long(index, name, out.cast());
        }
        self.state.arrays().bound.array_value(name, index).map(|value| value.write(out))
    }

    /// `glGetVertexAttribPointerv`.
    pub fn get_vertex_attrib_pointer(&mut self, index: u32, name: GLenum, out: Out<usize>) -> GlResult {
        let slot = slot(index)?;
        if name != gl::VERTEX_ATTRIB_ARRAY_POINTER {
            return Err(GlError::bad_enum("pname", name));
        }
        out.set(0, self.state.arrays().bound.arrays[slot].given_pointer);
        Ok(())
    }

    /// `glGetVertexArrayiv`.
    pub fn get_vertex_array(&mut self, subject: Subject, name: GLenum, out: Out<u32>) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        let elements = name_of(&self.state.arrays().object(object).elements);
        ensure!(name == gl::ELEMENT_ARRAY_BUFFER_BINDING, InvalidEnum, "pname must be GL_ELEMENT_ARRAY_BUFFER_BINDING");
        out.set(0, elements);
        Ok(())
    }

    /// `glGetVertexArrayIndexed{,64}iv`.
    pub fn get_vertex_array_indexed<T: Scalar>(
        &mut self,
        subject: Subject,
        index: u32,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        let arrays = self.state.arrays().object(object);
        let value = arrays.binding_value(name, index).unwrap_or_else(|| arrays.array_value(name, index));
        ensure!(
            size_of::<T>() == 4 || name == gl::VERTEX_BINDING_OFFSET || value.is_err(),
            InvalidEnum,
            "pname must be GL_VERTEX_BINDING_OFFSET"
        );
        value.map(|value| value.write(out))
    }
}
