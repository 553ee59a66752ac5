//! The vertex array commands that only `EXT_direct_state_access` has.

use crate::abi::{In, Out, Subject};
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::{Context, GlError, GlResult};

impl Context {
    /// Runs a `gl*Pointer` command on the subject, as if `buffer` were the array buffer.
    fn point_into(
        &mut self,
        subject: Subject,
        buffer: u32,
        offset: isize,
        command: impl FnOnce(&mut Self, In<u8>) -> GlResult,
    ) -> GlResult {
        ensure!(offset >= 0 || buffer == 0, InvalidValue, "offset ({offset}) is negative");
        self.with_vertex_array(subject, |context| {
            let buffer = context.buffer_to_bind(buffer, true)?;
            let bound = std::mem::replace(&mut context.buffers.array, buffer);
            let result = command(context, In::default().offset_by(offset as usize));
            context.buffers.array = bound;
            result
        })
    }

    fn with_client_texture(&mut self, unit: u32, command: impl FnOnce(&mut Self) -> GlResult) -> GlResult {
        self.with_unit_state(gl::TEXTURE_COORD_ARRAY, unit, command)
    }

    /// `glVertexArrayVertexOffsetEXT`.
    pub fn vertex_array_vertex_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.vertex_pointer(size, ty, stride, pointer))
    }

    /// `glVertexArrayColorOffsetEXT`.
    pub fn vertex_array_color_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.color_pointer(size, ty, stride, pointer))
    }

    /// `glVertexArraySecondaryColorOffsetEXT`.
    pub fn vertex_array_secondary_color_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.secondary_color_pointer(size, ty, stride, pointer)
        })
    }

    /// `glVertexArrayTexCoordOffsetEXT`.
    pub fn vertex_array_tex_coord_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        size: i32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.tex_coord_pointer(size, ty, stride, pointer)
        })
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
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.multi_tex_coord_pointer(unit, size, ty, stride, pointer)
        })
    }

    /// `glVertexArrayEdgeFlagOffsetEXT`.
    pub fn vertex_array_edge_flag_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.edge_flag_pointer(stride, pointer))
    }

    /// `glVertexArrayIndexOffsetEXT`.
    pub fn vertex_array_index_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.index_pointer(ty, stride, pointer))
    }

    /// `glVertexArrayNormalOffsetEXT`.
    pub fn vertex_array_normal_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.normal_pointer(ty, stride, pointer))
    }

    /// `glVertexArrayFogCoordOffsetEXT`.
    pub fn vertex_array_fog_coord_offset(
        &mut self,
        subject: Subject,
        buffer: u32,
        ty: GLenum,
        stride: i32,
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| context.fog_coord_pointer(ty, stride, pointer))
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
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.vertex_attrib_pointer(index, size, ty, normalized, stride, pointer)
        })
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
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.vertex_attrib_integer_pointer(index, size, ty, stride, pointer)
        })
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
        offset: isize,
    ) -> GlResult {
        self.point_into(subject, buffer, offset, |context, pointer| {
            context.vertex_attrib_long_pointer(index, size, ty, stride, pointer)
        })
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
        self.with_client_texture(unit.wrapping_sub(gl::TEXTURE0), |context| {
            context.tex_coord_pointer(size, ty, stride, pointer)
        })
    }

    fn set_client_state_indexed(&mut self, array: GLenum, index: u32, enabled: bool) -> GlResult {
        ensure!(array == gl::TEXTURE_COORD_ARRAY, InvalidEnum, "array must be GL_TEXTURE_COORD_ARRAY");
        self.with_client_texture(index, |context| context.set_client_state(array, enabled))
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
        self.with_vertex_array(subject, |context| match array.wrapping_sub(gl::TEXTURE0) {
            unit if (unit as usize) < MAX_TEXTURE_COORDS => {
                context.set_client_state_indexed(gl::TEXTURE_COORD_ARRAY, unit, enabled)
            }
            _ => context.set_client_state(array, enabled),
        })
    }

    /// `glEnableVertexArrayEXT`.
    pub fn enable_vertex_array(&mut self, subject: Subject, array: GLenum) -> GlResult {
        self.set_array_state(subject, array, true)
    }

    /// `glDisableVertexArrayEXT`.
    pub fn disable_vertex_array(&mut self, subject: Subject, array: GLenum) -> GlResult {
        self.set_array_state(subject, array, false)
    }

    fn write_array_state(&self, name: GLenum, out: Out<i32>) -> GlResult {
        let value = (self.legacy_array_value(name))
            .or_else(|| self.client_state(name).map(Into::into))
            .or_else(|| self.legacy_array_pointer(name).map(|pointer| (pointer as i32).into()));
        value.map(|value| value.write(out)).ok_or_else(|| GlError::bad_enum("pname", name))
    }

    /// `glGetVertexArrayIntegervEXT`.
    pub fn get_vertex_array_integer(&mut self, subject: Subject, name: GLenum, out: Out<i32>) -> GlResult {
        self.with_vertex_array(subject, |context| context.write_array_state(name, out))
    }

    /// `glGetVertexArrayIntegeri_vEXT`.
    pub fn get_vertex_array_integer_indexed(
        &mut self,
        subject: Subject,
        index: u32,
        name: GLenum,
        out: Out<i32>,
    ) -> GlResult {
        self.with_vertex_array(subject, |context| match context.arrays.bound.array_value(name, index) {
            Ok(value) => {
                value.write(out);
                Ok(())
            }
            Err(_) => context.with_unit_state(name, index, |context| context.write_array_state(name, out)),
        })
    }

    /// `glGetVertexArrayPointervEXT`.
    pub fn get_vertex_array_pointer(&mut self, subject: Subject, name: GLenum, out: Out<usize>) -> GlResult {
        let pointer = self.with_vertex_array(subject, |context| Ok(context.legacy_array_pointer(name)))?;
        out.set(0, pointer.ok_or_else(|| GlError::bad_enum("pname", name))?);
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
        self.with_vertex_array(subject, |context| match name {
            gl::VERTEX_ATTRIB_ARRAY_POINTER => context.get_vertex_attrib_pointer(index, name, out),
            _ => context.get_pointer_indexed(name, index, out),
        })
    }

    /// `glClientAttribDefaultEXT`.
    pub fn client_attrib_default(&mut self, mask: u32) -> GlResult {
        if mask & gl::CLIENT_PIXEL_STORE_BIT != 0 {
            (self.pack, self.unpack, self.buffers.pixel_pack, self.buffers.pixel_unpack) = Default::default();
        }
        if mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0 {
            *self.edited_arrays()? = *super::VertexArray::new(self.arrays.bound.name);
            (self.buffers.array, self.arrays.restart, self.arrays.client_texture) = Default::default();
        }
        Ok(())
    }

    /// `glPushClientAttribDefaultEXT`.
    pub fn push_client_attrib_default(&mut self, mask: u32) -> GlResult {
        self.push_client_attrib(mask)?;
        self.client_attrib_default(mask)
    }
}
