//! Attribute values that are packed into one word (GL 4.6 §10.2.1).

use texel::Format;

use crate::GlResult;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::vertex_array::format::{Accepted, AttributeConversion};

const LEGACY: &[GLenum] = &[gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV];
const GENERIC: &[GLenum] = &[gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV, gl::UNSIGNED_INT_10F_11F_11F_REV];

impl Context {
    fn unpack_word<const N: usize>(
        &self,
        types: &'static [GLenum],
        ty: GLenum,
        normalized: bool,
        word: [u32; 1],
    ) -> GlResult<[f32; N]> {
        let conversion = if normalized { AttributeConversion::Normalized } else { AttributeConversion::Scaled };
        let size = if ty == gl::UNSIGNED_INT_10F_11F_11F_REV { 3 } else { 4 };
        let format = self.state.array_format(&Accepted { sizes: &[3, 4], types }, size, ty, conversion)?;
        let mut values = [0.0_f32; 4];
        texel::convert(format.texel, bytemuck::bytes_of(&word), Format::RGBA32F, bytemuck::bytes_of_mut(&mut values));
        Ok(std::array::from_fn(|at| values[at]))
    }

    /// `glVertexAttribP{1,2,3,4}ui{,v}`.
    pub fn vertex_attrib_packed<const N: usize>(
        &mut self,
        index: u32,
        ty: GLenum,
        normalized: bool,
        word: [u32; 1],
    ) -> GlResult {
        self.vertex_attrib(index, self.unpack_word::<N>(if N < 4 { GENERIC } else { LEGACY }, ty, normalized, word)?)
    }

    /// `glVertexP{2,3,4}ui{,v}`.
    pub fn vertex_packed<const N: usize>(&mut self, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.unpack_word::<N>(LEGACY, ty, false, word).map(|position| self.vertex(position))
    }

    /// `glTexCoordP{1,2,3,4}ui{,v}`.
    pub fn tex_coord_packed<const N: usize>(&mut self, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.multi_tex_coord_packed::<N>(gl::TEXTURE0, ty, word)
    }

    /// `glMultiTexCoordP{1,2,3,4}ui{,v}`.
    pub fn multi_tex_coord_packed<const N: usize>(&mut self, unit: GLenum, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.multi_tex_coord(unit, self.unpack_word::<N>(LEGACY, ty, false, word)?)
    }

    /// `glNormalP3ui{,v}`.
    pub fn normal_packed(&mut self, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.unpack_word(LEGACY, ty, true, word).map(|normal| self.normal(normal))
    }

    /// `glColorP{3,4}ui{,v}`.
    pub fn color_packed<const N: usize>(&mut self, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.unpack_word::<N>(LEGACY, ty, true, word).map(|color| self.color(color))
    }

    /// `glSecondaryColorP3ui{,v}`.
    pub fn secondary_color_packed(&mut self, ty: GLenum, word: [u32; 1]) -> GlResult {
        self.unpack_word(LEGACY, ty, true, word).map(|color| self.secondary_color(color))
    }
}
