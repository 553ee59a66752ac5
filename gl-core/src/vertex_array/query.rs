//! Queries of generic attributes and their arrays (GL 4.6 §10.5).

use super::VertexArray;
use super::format::Conversion;
use super::generic::slot;
use crate::abi::{Out, Scalar, Subject};
use crate::context::object::name_of;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

impl VertexArray {
    /// `None` if the name is not that of a binding point's state.
    pub fn binding_value(&self, name: GLenum, index: u32) -> Option<GlResult<Value>> {
        const NAMES: [GLenum; 4] = [
            gl::VERTEX_BINDING_BUFFER,
            gl::VERTEX_BINDING_OFFSET,
            gl::VERTEX_BINDING_STRIDE,
            gl::VERTEX_BINDING_DIVISOR,
        ];
        let field = NAMES.iter().position(|&known| known == name)?;
        Some(slot(index).map(|slot| &self.bindings[slot]).map(|binding| {
            [name_of(&binding.buffer) as usize, binding.offset, binding.stride as usize, binding.divisor as usize]
                [field]
                .into()
        }))
    }

    pub(super) fn array_value(&self, name: GLenum, index: u32) -> GlResult<Value> {
        let slot = slot(index)?;
        let array = &self.arrays[slot];
        let binding = &self.bindings[array.binding];
        Ok(match name {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => self.is_enabled(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => array.format.size.into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => array.format.ty.into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => array.given_stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => (array.format.conversion == Conversion::Normalized).into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (array.format.conversion == Conversion::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_LONG => (array.format.conversion == Conversion::Long).into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => binding.divisor.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&binding.buffer).into(),
            gl::VERTEX_ATTRIB_BINDING => array.binding.into(),
            gl::VERTEX_ATTRIB_RELATIVE_OFFSET => array.relative_offset.into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }
}

impl Context {
    /// `current` reads the two halves of the current value as numbers.
    fn attribute_value(
        &self,
        index: u32,
        name: GLenum,
        current: impl Fn([[u32; 4]; 2]) -> [f64; 4],
    ) -> GlResult<Value> {
        if name != gl::CURRENT_VERTEX_ATTRIB {
            return self.arrays.bound.array_value(name, index);
        }
        let upper = self.arrays.upper_current[slot(index)?];
        ensure!(index != 0 || !self.has_fixed_function(), InvalidOperation, "attribute 0 has no current value");
        Ok(current([self.current_attribute(index as u8), upper]).into())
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
        self.arrays.bound.array_value(name, index).map(|value| value.write(out))
    }

    /// `glGetVertexAttribPointerv`.
    pub fn get_vertex_attrib_pointer(&mut self, index: u32, name: GLenum, out: Out<usize>) -> GlResult {
        let slot = slot(index)?;
        if name != gl::VERTEX_ATTRIB_ARRAY_POINTER {
            return Err(GlError::bad_enum("pname", name));
        }
        out.set(0, self.arrays.bound.arrays[slot].given_pointer);
        Ok(())
    }

    /// `glGetVertexArrayiv`.
    pub fn get_vertex_array(&mut self, subject: Subject, name: GLenum, out: Out<u32>) -> GlResult {
        let elements = self.with_vertex_array(subject, |context| Ok(name_of(&context.arrays.bound.elements)))?;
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
        let value = self.with_vertex_array(subject, |context| {
            let arrays = &context.arrays.bound;
            arrays.binding_value(name, index).unwrap_or_else(|| arrays.array_value(name, index))
        });
        ensure!(
            size_of::<T>() == 4 || name == gl::VERTEX_BINDING_OFFSET || value.is_err(),
            InvalidEnum,
            "pname must be GL_VERTEX_BINDING_OFFSET"
        );
        value.map(|value| value.write(out))
    }
}
