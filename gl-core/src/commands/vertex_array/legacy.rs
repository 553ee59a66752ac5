//! The arrays of the fixed-function attributes (GL 4.6 compatibility §10.3.2).

use crate::abi::In;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::object::name_of;
use crate::state::vertex_array::ArraySubject;
use crate::value::Value;
use crate::{GlError, GlResult};

/// GL 2.1 table 2.5: the numbers of texture, colour, normal and position components, and the colour's type.
#[rustfmt::skip]
const INTERLEAVED: [(GLenum, [i32; 4], GLenum); 14] = [
    (gl::V2F, [0, 0, 0, 2], gl::FLOAT), (gl::V3F, [0, 0, 0, 3], gl::FLOAT),
    (gl::C4UB_V2F, [0, 4, 0, 2], gl::UNSIGNED_BYTE), (gl::C4UB_V3F, [0, 4, 0, 3], gl::UNSIGNED_BYTE),
    (gl::C3F_V3F, [0, 3, 0, 3], gl::FLOAT), (gl::N3F_V3F, [0, 0, 3, 3], gl::FLOAT),
    (gl::C4F_N3F_V3F, [0, 4, 3, 3], gl::FLOAT), (gl::T2F_V3F, [2, 0, 0, 3], gl::FLOAT),
    (gl::T4F_V4F, [4, 0, 0, 4], gl::FLOAT), (gl::T2F_C4UB_V3F, [2, 4, 0, 3], gl::UNSIGNED_BYTE),
    (gl::T2F_C3F_V3F, [2, 3, 0, 3], gl::FLOAT), (gl::T2F_N3F_V3F, [2, 0, 3, 3], gl::FLOAT),
    (gl::T2F_C4F_N3F_V3F, [2, 4, 3, 3], gl::FLOAT), (gl::T4F_C4F_N3F_V4F, [4, 4, 3, 4], gl::FLOAT),
];

impl Context {
    pub(crate) fn legacy_array_value(&self, subject: ArraySubject, name: GLenum) -> Option<Value> {
        match name {
            0 => return None,
            gl::CLIENT_ACTIVE_TEXTURE => return Some((gl::TEXTURE0 + subject.unit as u32).into()),
            gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => return Some(self.state.arrays().locked[0].into()),
            gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => return Some(self.state.arrays().locked[1].into()),
            _ => {}
        }
        let (kind, query) =
            self.state.kinds().find_map(|kind| Some((kind, kind.queries.iter().position(|&query| query == name)?)))?;
        let array = &self.state.arrays().object(subject.object).arrays[kind.slot_at(subject.unit)];
        let buffer = name_of(&self.state.arrays().object(subject.object).bindings[array.binding].buffer);
        Some(
            [array.format.size.into(), array.format.ty.into(), array.given_stride.into(), Value::from(buffer)][query]
                .clone(),
        )
    }

    pub(crate) fn legacy_array_pointer(&self, subject: ArraySubject, name: GLenum) -> Option<usize> {
        let kind = self.state.kinds().find(|kind| kind.pointer == name)?;
        Some(self.state.arrays().object(subject.object).arrays[kind.slot_at(subject.unit)].given_pointer)
    }

    /// `glEnableClientState`.
    pub fn enable_client_state(&mut self, array: GLenum) -> GlResult {
        self.state.set_client_state(self.state.bound_arrays(), array, true)
    }

    /// `glDisableClientState`.
    pub fn disable_client_state(&mut self, array: GLenum) -> GlResult {
        self.state.set_client_state(self.state.bound_arrays(), array, false)
    }

    /// `glClientActiveTexture`.
    pub fn client_active_texture(&mut self, texture: GLenum) -> GlResult {
        self.state.set_client_active_texture(texture)
    }

    /// `glVertexPointer`.
    pub fn vertex_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::VERTEX_ARRAY, size, ty, stride, pointer)
    }

    /// `glNormalPointer`.
    pub fn normal_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::NORMAL_ARRAY, 3, ty, stride, pointer)
    }

    /// `glColorPointer`.
    pub fn color_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::COLOR_ARRAY, size, ty, stride, pointer)
    }

    /// `glSecondaryColorPointer`.
    pub fn secondary_color_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::SECONDARY_COLOR_ARRAY, size, ty, stride, pointer)
    }

    /// `glTexCoordPointer`.
    pub fn tex_coord_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::TEXTURE_COORD_ARRAY, size, ty, stride, pointer)
    }

    /// `glFogCoordPointer`.
    pub fn fog_coord_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::FOG_COORD_ARRAY, 1, ty, stride, pointer)
    }

    /// `glIndexPointer`.
    pub fn index_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::INDEX_ARRAY, 1, ty, stride, pointer)
    }

    /// `glPointSizePointerOES`.
    pub fn point_size_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::POINT_SIZE_ARRAY_OES, 1, ty, stride, pointer)
    }

    /// `glEdgeFlagPointer`.
    pub fn edge_flag_pointer(&mut self, stride: i32, pointer: In<u8>) -> GlResult {
        self.state.set_legacy_pointer(gl::EDGE_FLAG_ARRAY, 1, gl::UNSIGNED_BYTE, stride, pointer)
    }

    /// `glInterleavedArrays`.
    pub fn interleaved_arrays(&mut self, format: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        ensure!(stride >= 0, InvalidValue, "stride ({stride}) is negative");
        let Some(&(_, sizes, color_type)) = INTERLEAVED.iter().find(|row| row.0 == format) else {
            return Err(GlError::bad_enum("format", format));
        };
        let arrays = [gl::TEXTURE_COORD_ARRAY, gl::COLOR_ARRAY, gl::NORMAL_ARRAY, gl::VERTEX_ARRAY];
        let types = [gl::FLOAT, color_type, gl::FLOAT, gl::FLOAT];
        let bytes = |part: usize| if types[part] == gl::FLOAT { sizes[part] * 4 } else { sizes[part] };
        let stride = if stride == 0 { (0..4).map(bytes).sum() } else { stride };
        for array in [gl::EDGE_FLAG_ARRAY, gl::INDEX_ARRAY, gl::SECONDARY_COLOR_ARRAY, gl::FOG_COORD_ARRAY] {
            self.state.set_client_state(self.state.bound_arrays(), array, false)?;
        }
        let mut offset = 0;
        for part in 0..4 {
            self.state.set_client_state(self.state.bound_arrays(), arrays[part], sizes[part] > 0)?;
            if sizes[part] > 0 {
                self.state.set_legacy_pointer(
                    arrays[part],
                    sizes[part],
                    types[part],
                    stride,
                    pointer.offset_by(offset),
                )?;
            }
            offset += bytes(part) as usize;
        }
        Ok(())
    }

    /// `glLockArraysEXT`. It is a promise that the driver has no use for.
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> GlResult {
        ensure!(
            first >= 0 && count > 0,
            InvalidValue,
            "first ({first}) is negative or count ({count}) is not positive"
        );
        ensure!(self.state.arrays().locked[1] == 0, InvalidOperation, "the arrays are locked already");
        self.state.lock_arrays(first, count);
        Ok(())
    }

    /// `glUnlockArraysEXT`.
    pub fn unlock_arrays(&mut self) -> GlResult {
        ensure!(self.state.arrays().locked[1] != 0, InvalidOperation, "the arrays are not locked");
        self.state.unlock_arrays();
        Ok(())
    }
}
