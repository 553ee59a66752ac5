//! The arrays of generic attributes (GL 4.6 §10.3.2 and §10.5).

use texel::Kind;

use super::Binding;
use super::format::{Accepted, ArrayFormat, BGRA, Conversion};
use crate::abi::{In, Out, Scalar};
use crate::context::object::name_of;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, MAX_VERTEX_ATTRIB_STRIDE, MAX_VERTEX_ATTRIBS};
use crate::{Context, GlError, GlResult};

#[rustfmt::skip]
const FLOATS: Accepted = Accepted {
    sizes: &[1, 2, 3, 4, BGRA],
    types: &[
        gl::FLOAT, gl::UNSIGNED_BYTE, gl::BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT,
        gl::HALF_FLOAT, gl::DOUBLE, gl::FIXED, gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV,
        gl::UNSIGNED_INT_10F_11F_11F_REV,
    ],
};

const INTEGERS: Accepted = Accepted {
    sizes: &[1, 2, 3, 4],
    types: &[gl::BYTE, gl::UNSIGNED_BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT],
};

fn slot(index: u32) -> GlResult<usize> {
    ensure!((index as usize) < MAX_VERTEX_ATTRIBS, InvalidValue, "index ({index}) is not below {MAX_VERTEX_ATTRIBS}");
    Ok(index as usize)
}

impl Context {
    pub(super) fn array_format(
        &self,
        accepted: &Accepted,
        size: i32,
        ty: GLenum,
        conversion: Conversion,
    ) -> GlResult<ArrayFormat> {
        // GL 4.2 changed how signed integers are normalized, so that zero is exact.
        let signed_norm = if self.config.version < (4, 2) { Kind::SnormOffset } else { Kind::Snorm };
        ArrayFormat::new(accepted, size, ty, conversion, signed_norm)
    }

    fn float_format(&self, size: i32, ty: GLenum, normalized: bool) -> GlResult<ArrayFormat> {
        self.array_format(&FLOATS, size, ty, if normalized { Conversion::Normalized } else { Conversion::Scaled })
    }

    /// `glVertexAttribPointer`.
    pub fn vertex_attrib_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: GLenum,
        normalized: bool,
        stride: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.set_pointer(slot(index)?, self.float_format(size, ty, normalized)?, stride, pointer)
    }

    /// `glVertexAttribIPointer`.
    pub fn vertex_attrib_integer_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.set_pointer(slot(index)?, self.array_format(&INTEGERS, size, ty, Conversion::Integer)?, stride, pointer)
    }

    /// `glEnableVertexAttribArray`.
    pub fn enable_vertex_attrib_array(&mut self, index: u32) -> GlResult {
        self.set_array_enabled(slot(index)?, true)
    }

    /// `glDisableVertexAttribArray`.
    pub fn disable_vertex_attrib_array(&mut self, index: u32) -> GlResult {
        self.set_array_enabled(slot(index)?, false)
    }

    /// `glVertexAttribDivisor`.
    pub fn vertex_attrib_divisor(&mut self, index: u32, divisor: u32) -> GlResult {
        self.vertex_attrib_binding(index, index)?;
        self.vertex_binding_divisor(index, divisor)
    }

    fn set_format(&mut self, slot: usize, format: ArrayFormat, offset: u32) -> GlResult {
        ensure!(offset <= MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, InvalidValue, "relativeoffset ({offset}) is too large");
        let array = &mut self.edited_arrays()?.arrays[slot];
        (array.format, array.relative_offset) = (format, offset);
        Ok(())
    }

    /// `glVertexAttribFormat`.
    pub fn vertex_attrib_format(
        &mut self,
        index: u32,
        size: i32,
        ty: GLenum,
        normalized: bool,
        offset: u32,
    ) -> GlResult {
        self.set_format(slot(index)?, self.float_format(size, ty, normalized)?, offset)
    }

    /// `glVertexAttribIFormat`.
    pub fn vertex_attrib_integer_format(&mut self, index: u32, size: i32, ty: GLenum, offset: u32) -> GlResult {
        self.set_format(slot(index)?, self.array_format(&INTEGERS, size, ty, Conversion::Integer)?, offset)
    }

    /// `glVertexAttribBinding`.
    pub fn vertex_attrib_binding(&mut self, index: u32, binding: u32) -> GlResult {
        let (index, binding) = (slot(index)?, slot(binding)?);
        self.edited_arrays()?.arrays[index].binding = binding;
        Ok(())
    }

    /// `glVertexBindingDivisor`.
    pub fn vertex_binding_divisor(&mut self, binding: u32, divisor: u32) -> GlResult {
        let binding = slot(binding)?;
        self.edited_arrays()?.bindings[binding].divisor = divisor;
        Ok(())
    }

    /// `glBindVertexBuffer`.
    pub fn bind_vertex_buffer(&mut self, binding: u32, name: u32, offset: isize, stride: i32) -> GlResult {
        let binding = slot(binding)?;
        ensure!(offset >= 0, InvalidValue, "offset ({offset}) is negative");
        ensure!(stride as u32 <= MAX_VERTEX_ATTRIB_STRIDE, InvalidValue, "stride ({stride}) is out of range");
        self.check_vertex_array_bound()?;
        let buffer = self.buffer_to_bind(name, self.binds_any_name())?;
        let binding = &mut self.edited_arrays()?.bindings[binding];
        let (offset, stride) = (offset as usize, stride as u32);
        *binding = Binding { buffer, offset, client: In::default(), stride, divisor: binding.divisor };
        Ok(())
    }

    /// The indexed `glGet` names of binding points.
    pub(crate) fn vertex_binding_value(&self, name: GLenum, index: u32) -> GlResult<Value> {
        let binding = &self.arrays.bound.bindings[slot(index)?];
        Ok(match name {
            gl::VERTEX_BINDING_BUFFER => name_of(&binding.buffer).into(),
            gl::VERTEX_BINDING_OFFSET => binding.offset.into(),
            gl::VERTEX_BINDING_STRIDE => binding.stride.into(),
            _ => binding.divisor.into(),
        })
    }

    /// `current` reads a word of the current value as a number.
    fn attribute_value(&self, index: u32, name: GLenum, current: impl Fn(u32) -> f64) -> GlResult<Value> {
        let (arrays, slot) = (&self.arrays.bound, slot(index)?);
        let array = &arrays.arrays[slot];
        let binding = &arrays.bindings[array.binding];
        Ok(match name {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => arrays.is_enabled(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => array.format.size.into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => array.format.ty.into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => array.given_stride.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => (array.format.conversion == Conversion::Normalized).into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (array.format.conversion == Conversion::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => binding.divisor.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&binding.buffer).into(),
            gl::VERTEX_ATTRIB_BINDING => array.binding.into(),
            gl::VERTEX_ATTRIB_RELATIVE_OFFSET => array.relative_offset.into(),
            gl::CURRENT_VERTEX_ATTRIB => {
                ensure!(index != 0 || !self.is_compatibility(), InvalidOperation, "attribute 0 has no current value");
                self.current_attribute(index as u8).map(current).into()
            }
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }

    /// `glGetVertexAttrib{d,f,i}v`.
    pub fn get_vertex_attrib<T: Scalar>(&mut self, index: u32, name: GLenum, out: Out<T>) -> GlResult {
        self.attribute_value(index, name, |word| f32::from_bits(word).into())?.write(out);
        Ok(())
    }

    /// `glGetVertexAttribI{i,ui}v`.
    pub fn get_vertex_attrib_integer<T: Scalar>(&mut self, index: u32, name: GLenum, out: Out<T>) -> GlResult {
        let number = |word: u32| if T::IS_SIGNED { f64::from(word as i32) } else { f64::from(word) };
        self.attribute_value(index, name, number)?.write(out);
        Ok(())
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
}
