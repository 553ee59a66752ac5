//! The arrays of generic attributes (GL 4.6 §10.3.2).

use crate::GlResult;
use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::commands::dispatch::{Command, Listing};
use crate::gl::{self, GLenum};
use crate::limits::{MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, MAX_VERTEX_ATTRIB_STRIDE, MAX_VERTEX_ATTRIBS};
use crate::objects::buffer::BufferHandle;
use crate::objects::vertex_array::format::{Accepted, ArrayFormat, AttributeConversion, BGRA};
use crate::objects::vertex_array::{Binding, INITIAL_STRIDE, slot};
use crate::state::buffer::bindings::bind_each;

#[rustfmt::skip]
const FLOATS: Accepted = Accepted {
    sizes: &[1, 2, 3, 4, BGRA],
    types: &[
        gl::FLOAT, gl::UNSIGNED_BYTE, gl::BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT,
        gl::HALF_FLOAT, gl::DOUBLE, gl::FIXED, gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV,
        gl::UNSIGNED_INT_10F_11F_11F_REV,
    ],
};

pub const INTEGERS: Accepted = Accepted {
    sizes: &[1, 2, 3, 4],
    types: &[gl::BYTE, gl::UNSIGNED_BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT],
};

pub const DOUBLES: Accepted = Accepted { sizes: &[1, 2, 3, 4], types: &[gl::DOUBLE, gl::UNSIGNED_INT64_ARB] };

/// Sets the third and fourth doubles of a current value. It is a command so that display lists can hold it.
static SET_UPPER_HALF: Command = Command::new("glVertexAttribL", Listing::Words, |context, words| {
    context.flush_vertices();
    context.state.set_upper_current(words[0] as usize, bytemuck::cast([words[1], words[2]]));
    Ok(0)
})
.inside_primitives();

impl Context {
    pub(super) fn float_format(&self, size: i32, ty: GLenum, normalized: bool) -> GlResult<ArrayFormat> {
        self.state.array_format(
            &FLOATS,
            size,
            ty,
            if normalized { AttributeConversion::Normalized } else { AttributeConversion::Scaled },
        )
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
        self.state.set_pointer(
            self.state.arrays().bound.name,
            slot(index)?,
            self.float_format(size, ty, normalized)?,
            stride,
            self.state.bound_source(pointer),
        )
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
        self.state.set_pointer(
            self.state.arrays().bound.name,
            slot(index)?,
            self.state.array_format(&INTEGERS, size, ty, AttributeConversion::Integer)?,
            stride,
            self.state.bound_source(pointer),
        )
    }

    /// `glVertexAttribLPointer`.
    pub fn vertex_attrib_long_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.state.set_pointer(
            self.state.arrays().bound.name,
            slot(index)?,
            self.state.array_format(&DOUBLES, size, ty, AttributeConversion::Long)?,
            stride,
            self.state.bound_source(pointer),
        )
    }

    /// `glVertexAttribL{1,2,3,4}d{,v}`. The first two components are the four words of an ordinary current value.
    pub fn vertex_attrib_long<const N: usize>(&mut self, index: u32, values: [f64; N]) -> GlResult {
        let padded: [f64; 4] = std::array::from_fn(|at| values.get(at).copied().unwrap_or(0.0));
        let (slot, [lower, upper]) = (slot(index)?, bytemuck::cast::<_, [[u32; 4]; 2]>(padded));
        if self.is_compiling_list() || self.state.arrays().upper_current[slot] != upper {
            let [third, fourth] = bytemuck::cast(upper);
            // SAFETY: the command takes three numbers, of which the first is a slot.
            unsafe { self.execute(&SET_UPPER_HALF, &[slot as u64, third, fourth]) };
        }
        self.vertex_attrib_integer(index, lower)
    }

    /// `glVertexAttribL1ui64{,v}ARB`.
    pub fn vertex_attrib_handle(&mut self, index: u32, handle: [u64; 1]) -> GlResult {
        self.vertex_attrib_long(index, handle.map(f64::from_bits))
    }

    /// `glEnableVertexAttribArray`, `glEnableVertexArrayAttrib{,EXT}`.
    pub fn enable_vertex_attrib_array(&mut self, subject: Subject, index: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.state.set_array_enabled(object, slot(index)?, true)
    }

    /// `glDisableVertexAttribArray`, `glDisableVertexArrayAttrib{,EXT}`.
    pub fn disable_vertex_attrib_array(&mut self, subject: Subject, index: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.state.set_array_enabled(object, slot(index)?, false)
    }

    /// `glVertexAttribDivisor`, `glVertexArrayVertexAttribDivisorEXT`.
    pub fn vertex_attrib_divisor(&mut self, subject: Subject, index: u32, divisor: u32) -> GlResult {
        let slot = slot(index)?;
        let object = self.state.subject_vertex_array(subject)?;
        let arrays = self.state.edit_arrays(object)?;
        (arrays.arrays[slot].binding, arrays.bindings[slot].divisor) = (slot, divisor);
        Ok(())
    }

    fn set_format(&mut self, subject: Subject, index: u32, format: GlResult<ArrayFormat>, offset: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.check_named_vertex_array(object)?;
        let array = &mut self.state.edit_arrays(object)?.arrays[slot(index)?];
        ensure!(offset <= MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, InvalidValue, "relativeoffset ({offset}) is too large");
        (array.format, array.relative_offset) = (format?, offset);
        Ok(())
    }

    /// `glVertexAttribFormat`, `glVertexArrayAttribFormat`, `glVertexArrayVertexAttribFormatEXT`.
    pub fn vertex_attrib_format(
        &mut self,
        subject: Subject,
        index: u32,
        size: i32,
        ty: GLenum,
        normalized: bool,
        offset: u32,
    ) -> GlResult {
        self.set_format(subject, index, self.float_format(size, ty, normalized), offset)
    }

    /// `glVertexAttribIFormat`, `glVertexArrayAttribIFormat`, `glVertexArrayVertexAttribIFormatEXT`.
    pub fn vertex_attrib_integer_format(
        &mut self,
        subject: Subject,
        index: u32,
        size: i32,
        ty: GLenum,
        offset: u32,
    ) -> GlResult {
        self.set_format(
            subject,
            index,
            self.state.array_format(&INTEGERS, size, ty, AttributeConversion::Integer),
            offset,
        )
    }

    /// `glVertexAttribLFormat`, `glVertexArrayAttribLFormat`, `glVertexArrayVertexAttribLFormatEXT`.
    pub fn vertex_attrib_long_format(
        &mut self,
        subject: Subject,
        index: u32,
        size: i32,
        ty: GLenum,
        offset: u32,
    ) -> GlResult {
        self.set_format(subject, index, self.state.array_format(&DOUBLES, size, ty, AttributeConversion::Long), offset)
    }

    /// `glVertexAttribBinding`, `glVertexArrayAttribBinding`, `glVertexArrayVertexAttribBindingEXT`.
    pub fn vertex_attrib_binding(&mut self, subject: Subject, index: u32, binding: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.check_named_vertex_array(object)?;
        let arrays = self.state.edit_arrays(object)?;
        arrays.arrays[slot(index)?].binding = slot(binding)?;
        Ok(())
    }

    /// `glVertexBindingDivisor`, `glVertexArrayBindingDivisor`, `glVertexArrayVertexBindingDivisorEXT`.
    pub fn vertex_binding_divisor(&mut self, subject: Subject, binding: u32, divisor: u32) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.check_named_vertex_array(object)?;
        self.state.edit_arrays(object)?.bindings[slot(binding)?].divisor = divisor;
        Ok(())
    }

    fn set_binding(
        &mut self,
        object: u32,
        slot: usize,
        buffer: Option<BufferHandle>,
        offset: isize,
        stride: i32,
    ) -> GlResult {
        ensure!(offset >= 0, InvalidValue, "offset ({offset}) is negative");
        ensure!(stride as u32 <= MAX_VERTEX_ATTRIB_STRIDE, InvalidValue, "stride ({stride}) is out of range");
        let binding = &mut self.state.edit_arrays(object)?.bindings[slot];
        let (offset, stride) = (offset as usize, stride as u32);
        *binding = Binding { buffer, offset, client: In::default(), stride, divisor: binding.divisor };
        Ok(())
    }

    /// `glBindVertexBuffer`, `glVertexArrayVertexBuffer`, `glVertexArrayBindVertexBufferEXT`.
    pub fn bind_vertex_buffer(
        &mut self,
        subject: Subject,
        binding: u32,
        name: u32,
        offset: isize,
        stride: i32,
    ) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.check_named_vertex_array(object)?;
        self.set_binding(
            object,
            slot(binding)?,
            self.buffer_to_bind(name, self.state.has_fixed_function())?,
            offset,
            stride,
        )
    }

    /// `glBindVertexBuffers`, `glVertexArrayVertexBuffers`.
    pub fn bind_vertex_buffers(
        &mut self,
        subject: Subject,
        first: u32,
        count: i32,
        names: In<u32>,
        offsets: In<isize>,
        strides: In<i32>,
    ) -> GlResult {
        let object = self.state.subject_vertex_array(subject)?;
        self.check_named_vertex_array(object)?;
        bind_each(first, count, MAX_VERTEX_ATTRIBS, |slot, at| {
            let Some(name) = names.get(at) else {
                return self.set_binding(object, slot, None, 0, INITIAL_STRIDE as i32);
            };
            let (offset, stride) = (offsets.get(at).unwrap_or(0), strides.get(at).unwrap_or(0));
            self.set_binding(object, slot, self.state.existing_buffer(name)?, offset, stride)
        })
    }
}
