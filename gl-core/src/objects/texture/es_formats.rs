//! The formats of OpenGL ES, which converts pixels far less freely (ES 3.2 tables 8.2, 8.3 and 8.10).

use texel::Kind;
use texel::compressed::Codec;

use super::format::{BGRA_FORMATS, Base, InternalFormat, WIDE_UNSIZED};
use crate::gl::*;

/// A format and a type, what they make of an unsized internal format, and the sized ones that they can fill.
pub type EsFormatRow = (GLenum, GLenum, Option<GLenum>, &'static [GLenum]);

#[rustfmt::skip]
pub const ROWS: &[EsFormatRow] = &[
    (RGBA, UNSIGNED_BYTE, Some(RGBA), &[RGBA8, RGB5_A1, RGBA4, SRGB8_ALPHA8, BGRA]),
    (RGBA, UNSIGNED_SHORT_4_4_4_4, Some(RGBA), &[RGBA4]),
    (RGBA, UNSIGNED_SHORT_5_5_5_1, Some(RGBA), &[RGB5_A1]),
    (RGBA, UNSIGNED_INT_2_10_10_10_REV, Some(RGB10_A2), &[RGB10_A2, RGB5_A1]),
    (RGBA, BYTE, None, &[RGBA8_SNORM]),
    (RGBA, UNSIGNED_SHORT, None, &[RGBA16]),
    (RGBA, SHORT, None, &[RGBA16_SNORM]),
    (RGBA, HALF_FLOAT, Some(RGBA16F), &[RGBA16F]),
    (RGBA, FLOAT, Some(RGBA32F), &[RGBA32F, RGBA16F]),
    (BGRA, UNSIGNED_BYTE, Some(RGBA), &[BGRA, BGRA8_EXT, RGBA8, SRGB8_ALPHA8]),
    (BGR, UNSIGNED_BYTE, Some(RGB), &[RGB8, SRGB8]),
    (RGB, UNSIGNED_BYTE, Some(RGB), &[RGB8, RGB565, SRGB8]),
    (RGB, UNSIGNED_SHORT_5_6_5, Some(RGB), &[RGB565]),
    (RGB, UNSIGNED_INT_2_10_10_10_REV, Some(RGB10), &[RGB10, RGB8, RGB565]),
    (RGB, BYTE, None, &[RGB8_SNORM]),
    (RGB, UNSIGNED_SHORT, None, &[RGB16]),
    (RGB, SHORT, None, &[RGB16_SNORM]),
    (RGB, UNSIGNED_INT_10F_11F_11F_REV, None, &[R11F_G11F_B10F]),
    (RGB, UNSIGNED_INT_5_9_9_9_REV, None, &[RGB9_E5]),
    (RGB, HALF_FLOAT, Some(RGB16F), &[RGB16F, R11F_G11F_B10F, RGB9_E5]),
    (RGB, FLOAT, Some(RGB32F), &[RGB32F, RGB16F, R11F_G11F_B10F, RGB9_E5]),
    (RG, UNSIGNED_BYTE, Some(RG), &[RG8, SRG8_EXT]),
    (RG, BYTE, None, &[RG8_SNORM]),
    (RG, UNSIGNED_SHORT, None, &[RG16]),
    (RG, SHORT, None, &[RG16_SNORM]),
    (RG, HALF_FLOAT, Some(RG16F), &[RG16F]),
    (RG, FLOAT, Some(RG32F), &[RG32F, RG16F]),
    (RED, UNSIGNED_BYTE, Some(RED), &[R8, SR8_EXT]),
    (RED, BYTE, None, &[R8_SNORM]),
    (RED, UNSIGNED_SHORT, None, &[R16]),
    (RED, SHORT, None, &[R16_SNORM]),
    (RED, HALF_FLOAT, Some(R16F), &[R16F]),
    (RED, FLOAT, Some(R32F), &[R32F, R16F]),
    (LUMINANCE_ALPHA, UNSIGNED_BYTE, Some(LUMINANCE_ALPHA), &[LUMINANCE8_ALPHA8, LUMINANCE4_ALPHA4]),
    (LUMINANCE_ALPHA, HALF_FLOAT, Some(LUMINANCE_ALPHA16F_ARB), &[LUMINANCE_ALPHA16F_ARB]),
    (LUMINANCE_ALPHA, FLOAT, Some(LUMINANCE_ALPHA32F_ARB), &[LUMINANCE_ALPHA32F_ARB]),
    (LUMINANCE, UNSIGNED_BYTE, Some(LUMINANCE), &[LUMINANCE8]),
    (LUMINANCE, HALF_FLOAT, Some(LUMINANCE16F_ARB), &[LUMINANCE16F_ARB]),
    (LUMINANCE, FLOAT, Some(LUMINANCE32F_ARB), &[LUMINANCE32F_ARB]),
    (ALPHA, UNSIGNED_BYTE, Some(ALPHA), &[ALPHA8]),
    (ALPHA, HALF_FLOAT, Some(ALPHA16F_ARB), &[ALPHA16F_ARB]),
    (ALPHA, FLOAT, Some(ALPHA32F_ARB), &[ALPHA32F_ARB]),
    (RGBA_INTEGER, UNSIGNED_BYTE, None, &[RGBA8UI]),
    (RGBA_INTEGER, BYTE, None, &[RGBA8I]),
    (RGBA_INTEGER, UNSIGNED_SHORT, None, &[RGBA16UI]),
    (RGBA_INTEGER, SHORT, None, &[RGBA16I]),
    (RGBA_INTEGER, UNSIGNED_INT, None, &[RGBA32UI]),
    (RGBA_INTEGER, INT, None, &[RGBA32I]),
    (RGBA_INTEGER, UNSIGNED_INT_2_10_10_10_REV, None, &[RGB10_A2UI]),
    (RGB_INTEGER, UNSIGNED_BYTE, None, &[RGB8UI]),
    (RGB_INTEGER, BYTE, None, &[RGB8I]),
    (RGB_INTEGER, UNSIGNED_SHORT, None, &[RGB16UI]),
    (RGB_INTEGER, SHORT, None, &[RGB16I]),
    (RGB_INTEGER, UNSIGNED_INT, None, &[RGB32UI]),
    (RGB_INTEGER, INT, None, &[RGB32I]),
    (RG_INTEGER, UNSIGNED_BYTE, None, &[RG8UI]),
    (RG_INTEGER, BYTE, None, &[RG8I]),
    (RG_INTEGER, UNSIGNED_SHORT, None, &[RG16UI]),
    (RG_INTEGER, SHORT, None, &[RG16I]),
    (RG_INTEGER, UNSIGNED_INT, None, &[RG32UI]),
    (RG_INTEGER, INT, None, &[RG32I]),
    (RED_INTEGER, UNSIGNED_BYTE, None, &[R8UI]),
    (RED_INTEGER, BYTE, None, &[R8I]),
    (RED_INTEGER, UNSIGNED_SHORT, None, &[R16UI]),
    (RED_INTEGER, SHORT, None, &[R16I]),
    (RED_INTEGER, UNSIGNED_INT, None, &[R32UI]),
    (RED_INTEGER, INT, None, &[R32I]),
    (DEPTH_COMPONENT, UNSIGNED_SHORT, Some(DEPTH_COMPONENT), &[DEPTH_COMPONENT16]),
    (DEPTH_COMPONENT, UNSIGNED_INT, Some(DEPTH_COMPONENT), &[DEPTH_COMPONENT24, DEPTH_COMPONENT16]),
    (DEPTH_COMPONENT, FLOAT, None, &[DEPTH_COMPONENT32F]),
    (DEPTH_STENCIL, UNSIGNED_INT_24_8, Some(DEPTH_STENCIL), &[DEPTH24_STENCIL8]),
    (DEPTH_STENCIL, FLOAT_32_UNSIGNED_INT_24_8_REV, None, &[DEPTH32F_STENCIL8]),
    (STENCIL_INDEX, UNSIGNED_BYTE, None, &[STENCIL_INDEX8]),
];

impl InternalFormat {
    /// The format that an ES context means by `name`.
    pub(crate) fn find_in_es(name: GLenum) -> Option<&'static Self> {
        let is_listed = ROWS.iter().any(|row| row.2 == Some(name) || row.3.contains(&name));
        let bgra = || BGRA_FORMATS.iter().find(|format| format.name == name);
        Self::find(name).filter(|format| is_listed || format.is_compressed_in_es()).or_else(bgra)
    }

    pub fn is_compressed_in_es(&self) -> bool {
        self.codec.is_some_and(|codec| codec != Codec::Fxt1) && !self.base.is_legacy()
    }

    /// Of three-channel formats, ES can draw only to the plainest and to the small floats.
    pub(crate) fn is_renderable_in_es(&self) -> bool {
        let is_plain_rgb =
            self.storage.kind() == Kind::Unorm && self.storage.size() == 4 && !matches!(self.name, SRGB8 | RGB10);
        self.is_renderable()
            && !matches!(self.name, SR8_EXT | SRG8_EXT)
            && !self.base.is_legacy()
            && !WIDE_UNSIZED.iter().any(|row| row.1 == *self)
            && (self.base != Base::Rgb || is_plain_rgb || matches!(self.name, RGB565 | RGB16F | R11F_G11F_B10F))
    }

    /// ES 3.2 §8.14.4. `NV_generate_mipmap_sRGB` adds three channels of sRGB.
    pub(crate) fn has_mipmaps_generated_in_es(&self) -> bool {
        let is_exempt = !self.is_sized() || self.base.is_legacy() || self.name == SRGB8;
        self.base.is_color() && (is_exempt || self.is_renderable_in_es())
    }
}
