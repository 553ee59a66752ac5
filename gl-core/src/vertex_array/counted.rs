//! `EXT_vertex_array`, whose pointers also say how many elements will not change. Only queries use that.

use crate::abi::In;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlResult};

impl Context {
    fn set_counted(&mut self, array: GLenum, count: i32, set_pointer: impl FnOnce(&mut Self) -> GlResult) -> GlResult {
        ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
        set_pointer(self)?;
        let slot = self.slot_of_array(array)?;
        self.arrays.bound.arrays[slot].given_count = count;
        Ok(())
    }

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
        Some(self.arrays.bound.arrays[self.slot_of_array(array).ok()?].given_count.into())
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
        self.set_counted(gl::VERTEX_ARRAY, count, |context| context.vertex_pointer(size, ty, stride, pointer))
    }

    /// `glNormalPointerEXT`.
    pub fn counted_normal_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.set_counted(gl::NORMAL_ARRAY, count, |context| context.normal_pointer(ty, stride, pointer))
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
        self.set_counted(gl::COLOR_ARRAY, count, |context| context.color_pointer(size, ty, stride, pointer))
    }

    /// `glIndexPointerEXT`.
    pub fn counted_index_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.set_counted(gl::INDEX_ARRAY, count, |context| context.index_pointer(ty, stride, pointer))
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
        self.set_counted(gl::TEXTURE_COORD_ARRAY, count, |context| context.tex_coord_pointer(size, ty, stride, pointer))
    }

    /// `glEdgeFlagPointerEXT`.
    pub fn counted_edge_flag_pointer(&mut self, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        self.set_counted(gl::EDGE_FLAG_ARRAY, count, |context| context.edge_flag_pointer(stride, pointer))
    }
}
