//! `EXT_vertex_array`, whose pointers also say how many elements will not change. The driver has no use for that.

use crate::abi::In;
use crate::gl::GLenum;
use crate::{Context, GlResult};

fn check_count(count: i32) -> GlResult {
    ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
    Ok(())
}

impl Context {
    /// `glVertexPointerEXT`.
    pub fn counted_vertex_pointer(
        &mut self,
        size: i32,
        ty: GLenum,
        stride: i32,
        count: i32,
        pointer: In<u8>,
    ) -> GlResult {
        check_count(count)?;
        self.vertex_pointer(size, ty, stride, pointer)
    }

    /// `glNormalPointerEXT`.
    pub fn counted_normal_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        check_count(count)?;
        self.normal_pointer(ty, stride, pointer)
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
        check_count(count)?;
        self.color_pointer(size, ty, stride, pointer)
    }

    /// `glIndexPointerEXT`.
    pub fn counted_index_pointer(&mut self, ty: GLenum, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        check_count(count)?;
        self.index_pointer(ty, stride, pointer)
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
        check_count(count)?;
        self.tex_coord_pointer(size, ty, stride, pointer)
    }

    /// `glEdgeFlagPointerEXT`.
    pub fn counted_edge_flag_pointer(&mut self, stride: i32, count: i32, pointer: In<u8>) -> GlResult {
        check_count(count)?;
        self.edge_flag_pointer(stride, pointer)
    }
}
