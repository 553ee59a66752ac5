//! `EXT_vertex_array`, whose pointers also say how many elements will not change. Only queries use that.

use crate::GlResult;
use crate::abi::In;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::value::Value;

impl Context {
    pub(crate) fn array_count_value(&self, name: GLenum) -> Option<Value> {
        let array = match name {
            gl::VERTEX_ARRAY_COUNT_EXT => gl::VERTEX_ARRAY,
            gl::NORMAL_ARRAY_COUNT_EXT => gl::NORMAL_ARRAY,
            gl::COLOR_ARRAY_COUNT_EXT => gl::COLOR_ARRAY,
            gl::INDEX_ARRAY_COUNT_EXT => gl::INDEX_ARRAY,
            gl::TEXTURE_COORD_ARRAY_COUNT_EXT => gl::TEXTURE_COORD_ARRAY,
            gl::EDGE_FLAG_ARRAY_COUNT_EXT => gl::EDGE_FLAG_ARRAY,
            _ => return None,
        };
        Some(
            self.state.arrays().bound.arrays
                [self.state.slot_of_array(self.state.arrays().client_texture, array).ok()?]
            .given_count
            .into(),
        )
    }

    /// `glVertexPointerEXT`.
    pub fn counted_vertex_pointer(
        &mut self,
        size: i32,
        ty: GLenum,
        stride: i32,
        count: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.state.set_counted(gl::VERTEX_ARRAY, size, ty, stride, count, pointer)
    }

    /// `glNormalPointerEXT`.
    pub fn counted_normal_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.state.set_counted(gl::NORMAL_ARRAY, 3, ty, stride, count, pointer)
    }

    /// `glColorPointerEXT`.
    pub fn counted_color_pointer(
        &mut self,
        size: i32,
        ty: GLenum,
        stride: i32,
        count: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.state.set_counted(gl::COLOR_ARRAY, size, ty, stride, count, pointer)
    }

    /// `glIndexPointerEXT`.
    pub fn counted_index_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.state.set_counted(gl::INDEX_ARRAY, 1, ty, stride, count, pointer)
    }

    /// `glTexCoordPointerEXT`.
    pub fn counted_tex_coord_pointer(
        &mut self,
        size: i32,
        ty: GLenum,
        stride: i32,
        count: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.state.set_counted(gl::TEXTURE_COORD_ARRAY, size, ty, stride, count, pointer)
    }

    /// `glEdgeFlagPointerEXT`.
    pub fn counted_edge_flag_pointer(&mut self, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.state.set_counted(gl::EDGE_FLAG_ARRAY, 1, gl::UNSIGNED_BYTE, stride, count, pointer)
    }
}
