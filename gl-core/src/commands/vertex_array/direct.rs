//! The vertex array commands that only `EXT_direct_state_access` has.

use super::generic::{DOUBLES, INTEGERS};
use crate::abi::{In, Out, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::vertex_array::format::AttributeConversion;
use crate::objects::vertex_array::slot;
use crate::state::vertex_array::{ArraySource, ArraySubject};
use crate::{GlError, GlResult};

impl Context {
    fn named_arrays(&mut self, subject: Subject) -> GlResult<ArraySubject> {
        Ok(ArraySubject { object: self.state.subject_vertex_array(subject)?, unit: self.state.arrays().client_texture })
    }

    /// The arguments that a `gl*OffsetEXT` command has in place of the bindings. With no buffer, `offset` is a pointer.
    fn named_source(&mut self, subject: Subject, buffer: u32, offset: In<u8>) -> GlResult<(ArraySubject, ArraySource)> {
        ensure!(offset.offset().signed() >= 0 || buffer == 0, InvalidValue, "offset is negative");
        Ok((self.named_arrays(subject)?, ArraySource::new(self.buffer_to_bind(buffer, true)?, offset)))
    }

    fn coordinates_of(&self, subject: ArraySubject, unit: u32) -> GlResult<ArraySubject> {
        Ok(ArraySubject { unit: self.state.indexed_unit(gl::TEXTURE_COORD_ARRAY, unit)?.client, ..subject })
    }

    /// `glVertexArrayVertexOffsetEXT`.
    pub fn vertex_array_vertex_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::VERTEX_ARRAY, size, ty, stride, source)
    }

    /// `glVertexArrayColorOffsetEXT`.
    pub fn vertex_array_color_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::COLOR_ARRAY, size, ty, stride, source)
    }

    /// `glVertexArraySecondaryColorOffsetEXT`.
    pub fn vertex_array_secondary_color_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::SECONDARY_COLOR_ARRAY, size, ty, stride, source)
    }

    /// `glVertexArrayTexCoordOffsetEXT`.
    pub fn vertex_array_tex_coord_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::TEXTURE_COORD_ARRAY, size, ty, stride, source)
    }

    /// `glVertexArrayMultiTexCoordOffsetEXT`.
    pub fn vertex_array_multi_tex_coord_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        unit: GLenum,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        let subject = self.coordinates_of(subject, unit.wrapping_sub(gl::TEXTURE0))?;
        self.state.point_legacy_array(subject, gl::TEXTURE_COORD_ARRAY, size, ty, stride, source)
    }

    /// `glVertexArrayEdgeFlagOffsetEXT`.
    pub fn vertex_array_edge_flag_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::EDGE_FLAG_ARRAY, 1, gl::UNSIGNED_BYTE, stride, source)
    }

    /// `glVertexArrayIndexOffsetEXT`.
    pub fn vertex_array_index_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::INDEX_ARRAY, 1, ty, stride, source)
    }

    /// `glVertexArrayNormalOffsetEXT`.
    pub fn vertex_array_normal_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::NORMAL_ARRAY, 3, ty, stride, source)
    }

    /// `glVertexArrayFogCoordOffsetEXT`.
    pub fn vertex_array_fog_coord_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.point_legacy_array(subject, gl::FOG_COORD_ARRAY, 1, ty, stride, source)
    }

    /// `glVertexArrayVertexAttribOffsetEXT`.
    pub fn vertex_array_attrib_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        index: u32,
        size: i32,
        ty: GLenum,
        normalized: bool,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.set_pointer(subject.object, slot(index)?, self.float_format(size, ty, normalized)?, stride, source)
    }

    /// `glVertexArrayVertexAttribIOffsetEXT`.
    pub fn vertex_array_integer_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        index: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.set_pointer(
            subject.object,
            slot(index)?,
            self.state.array_format(&INTEGERS, size, ty, AttributeConversion::Integer)?,
            stride,
            source,
        )
    }

    /// `glVertexArrayVertexAttribLOffsetEXT`.
    pub fn vertex_array_long_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        index: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: In<u8>,
    ) -> GlResult {
        let (subject, source) = self.named_source(subject, buffer, offset)?;
        self.state.set_pointer(
            subject.object,
            slot(index)?,
            self.state.array_format(&DOUBLES, size, ty, AttributeConversion::Long)?,
            stride,
            source,
        )
    }

    /// `glMultiTexCoordPointerEXT`.
    pub fn multi_tex_coord_pointer(
        &mut self,
        unit: GLenum,
        size: i32,
        ty: GLenum,
        stride: i32,
        pointer: In<u8>,
    ) -> GlResult {
        let subject = self.coordinates_of(self.state.bound_arrays(), unit.wrapping_sub(gl::TEXTURE0))?;
        self.state.point_legacy_array(
            subject,
            gl::TEXTURE_COORD_ARRAY,
            size,
            ty,
            stride,
            self.state.bound_source(pointer),
        )
    }

    fn set_client_state_indexed(&mut self, array: GLenum, index: u32, enabled: bool) -> GlResult {
        ensure!(array == gl::TEXTURE_COORD_ARRAY, InvalidEnum, "array must be GL_TEXTURE_COORD_ARRAY");
        self.state.set_client_state(self.coordinates_of(self.state.bound_arrays(), index)?, array, enabled)
    }

    /// `glEnableClientState{i,Indexed}EXT`.
    pub fn enable_client_state_indexed(&mut self, array: GLenum, index: u32) -> GlResult {
        self.set_client_state_indexed(array, index, true)
    }

    /// `glDisableClientState{i,Indexed}EXT`.
    pub fn disable_client_state_indexed(&mut self, array: GLenum, index: u32) -> GlResult {
        self.set_client_state_indexed(array, index, false)
    }

    /// `array` may be a texture unit, which stands for its coordinates.
    fn set_array_state(&mut self, subject: Subject, array: GLenum, enabled: bool) -> GlResult {
        let subject = self.named_arrays(subject)?;
        match array.wrapping_sub(gl::TEXTURE0) as usize {
            unit @ ..MAX_TEXTURE_COORDS => {
                self.state.set_client_state(ArraySubject { unit, ..subject }, gl::TEXTURE_COORD_ARRAY, enabled)
            }
            _ => self.state.set_client_state(subject, array, enabled),
        }
    }

    /// `glEnableVertexArrayEXT`.
    pub fn enable_vertex_array(&mut self, subject: Subject, array: GLenum) -> GlResult {
        self.set_array_state(subject, array, true)
    }

    /// `glDisableVertexArrayEXT`.
    pub fn disable_vertex_array(&mut self, subject: Subject, array: GLenum) -> GlResult {
        self.set_array_state(subject, array, false)
    }

    fn write_array_state(&self, subject: ArraySubject, name: GLenum, out: Out<i32>) -> GlResult {
        let value = (self.legacy_array_value(subject, name))
            .or_else(|| self.state.client_state(subject, name).map(Into::into))
            .or_else(|| self.legacy_array_pointer(subject, name).map(|pointer| (pointer as i32).into()));
        value.map(|value| value.write(out)).ok_or_else(|| GlError::bad_enum("pname", name))
    }

    /// `glGetVertexArrayIntegervEXT`.
    pub fn get_vertex_array_integer(&mut self, subject: Subject, name: GLenum, out: Out<i32>) -> GlResult {
        let subject = self.named_arrays(subject)?;
        self.write_array_state(subject, name, out)
    }

    /// `glGetVertexArrayIntegeri_vEXT`.
    pub fn get_vertex_array_integer_indexed(
        &mut self,
        subject: Subject,
        index: u32,
        name: GLenum,
        out: Out<i32>,
    ) -> GlResult {
        let subject = self.named_arrays(subject)?;
        if let Ok(value) = self.state.arrays().object(subject.object).array_value(name, index) {
            value.write(out);
            return Ok(());
        }
        self.write_array_state(
            ArraySubject { unit: self.state.indexed_unit(name, index)?.client, ..subject },
            name,
            out,
        )
    }

    /// `glGetVertexArrayPointervEXT`.
    pub fn get_vertex_array_pointer(&mut self, subject: Subject, name: GLenum, out: Out<usize>) -> GlResult {
        let subject = self.named_arrays(subject)?;
        self.write_array_pointer(subject, name, out)
    }

    pub(crate) fn write_array_pointer(&self, subject: ArraySubject, name: GLenum, out: Out<usize>) -> GlResult {
        out.set(0, self.legacy_array_pointer(subject, name).ok_or_else(|| GlError::bad_enum("pname", name))?);
        Ok(())
    }

    /// `glGetVertexArrayPointeri_vEXT`.
    pub fn get_vertex_array_pointer_indexed(
        &mut self,
        subject: Subject,
        index: u32,
        name: GLenum,
        out: Out<usize>,
    ) -> GlResult {
        let subject = self.named_arrays(subject)?;
        if name == gl::VERTEX_ATTRIB_ARRAY_POINTER {
            out.set(0, self.state.arrays().object(subject.object).arrays[slot(index)?].given_pointer);
            return Ok(());
        }
        self.write_array_pointer(
            ArraySubject { unit: self.state.indexed_unit(name, index)?.client, ..subject },
            name,
            out,
        )
    }

    /// `glClientAttribDefaultEXT`.
    pub fn client_attrib_default(&mut self, mask: u32) -> GlResult {
        self.state.set_client_attrib_default(mask)
    }

    /// `glPushClientAttribDefaultEXT`.
    pub fn push_client_attrib_default(&mut self, mask: u32) -> GlResult {
        self.push_client_attrib(mask)?;
        self.state.set_client_attrib_default(mask)
    }
}
