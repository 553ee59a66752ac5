//! The attribute commands of `NV_half_float`.

use texel::{Format, Kind};

use crate::GlResult;
use crate::abi::In;
use crate::commands::Context;
use crate::gl::GLenum;

fn widen<const N: usize>(halves: [u16; N]) -> [f32; N] {
    let ([half, float], mut floats) = ([16, 32].map(|bits| Format::array(Kind::Float, bits, &[0])), [0.0; N]);
    texel::convert(half, bytemuck::cast_slice(&halves), float, bytemuck::cast_slice_mut(&mut floats));
    floats
}

impl Context {
    /// `glVertex{2,3,4}h{,v}NV`.
    pub fn vertex_half<const N: usize>(&mut self, position: [u16; N]) {
        self.vertex(widen(position));
    }

    /// `glNormal3h{,v}NV`.
    pub fn normal_half(&mut self, normal: [u16; 3]) {
        self.normal(widen(normal));
    }

    /// `glColor{3,4}h{,v}NV`.
    pub fn color_half<const N: usize>(&mut self, color: [u16; N]) {
        self.color(widen(color));
    }

    /// `glSecondaryColor3h{,v}NV`.
    pub fn secondary_color_half(&mut self, color: [u16; 3]) {
        self.secondary_color(widen(color));
    }

    /// `glTexCoord{1,2,3,4}h{,v}NV`.
    pub fn tex_coord_half<const N: usize>(&mut self, coordinates: [u16; N]) {
        self.tex_coord(widen(coordinates));
    }

    /// `glMultiTexCoord{1,2,3,4}h{,v}NV`.
    pub fn multi_tex_coord_half<const N: usize>(&mut self, unit: GLenum, coordinates: [u16; N]) -> GlResult {
        self.multi_tex_coord(unit, widen(coordinates))
    }

    /// `glFogCoordh{,v}NV`.
    pub fn fog_coord_half(&mut self, coordinate: [u16; 1]) {
        self.fog_coord(widen(coordinate));
    }

    /// `glVertexAttrib{1,2,3,4}h{,v}NV`.
    pub fn vertex_attrib_half<const N: usize>(&mut self, index: u32, values: [u16; N]) -> GlResult {
        self.vertex_attrib(index, widen(values))
    }

    /// `glVertexAttribs{1,2,3,4}hvNV`. They go from the last down, since attribute 0 ends a vertex.
    pub fn vertex_attribs_half<const N: usize>(&mut self, first: u32, count: i32, values: In<[u16; N]>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        (0..count as u32).rev().try_for_each(|at| match values.get(at as usize) {
            Some(values) => self.vertex_attrib_half(first.saturating_add(at), values),
            None => Ok(()),
        })
    }
}
