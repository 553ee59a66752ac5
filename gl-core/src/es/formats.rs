//! The formats of OpenGL ES, which converts pixels far less freely (ES 3.2 tables 8.2, 8.3 and 8.10).

use texel::Kind;
use texel::compressed::Codec;

use crate::gl::*;
use crate::pixel::ClientFormat;
use crate::texture::{BGRA_FORMATS, Base, InternalFormat, WIDE_UNSIZED};
use crate::{Context, GlResult};

/// A format and a type, what they make of an unsized internal format, and the sized ones that they can fill.
type Row = (GLenum, GLenum, Option<GLenum>, &'static [GLenum]);

#[rustfmt::skip]
const ROWS: &[Row] = &[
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

fn find_row(format: GLenum, ty: GLenum) -> GlResult<&'static Row> {
    ensure!(ROWS.iter().any(|row| row.0 == format), InvalidEnum, "format ({format:#06x}) is not an ES format");
    ensure!(ROWS.iter().any(|row| row.1 == ty), InvalidEnum, "type ({ty:#06x}) is not an ES type");
    let row = ROWS.iter().find(|row| (row.0, row.1) == (format, ty));
    row.ok_or_else(|| gl_error!(InvalidOperation, "type ({ty:#06x}) does not go with format ({format:#06x})"))
}

impl InternalFormat {
    /// The format that an ES context means by `name`.
    pub(crate) fn find_in_es(name: GLenum) -> Option<&'static Self> {
        let is_listed = ROWS.iter().any(|row| row.2 == Some(name) || row.3.contains(&name));
        let bgra = || BGRA_FORMATS.iter().find(|format| format.name == name);
        Self::find(name).filter(|format| is_listed || format.is_compressed_in_es()).or_else(bgra)
    }

    pub(super) fn is_compressed_in_es(&self) -> bool {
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
            && (self.base != Base::Rgb || is_plain_rgb || matches!(self.name, RGB16F | R11F_G11F_B10F))
    }

    /// ES 3.2 §8.14.4. `NV_generate_mipmap_sRGB` adds three channels of sRGB.
    pub(crate) fn has_mipmaps_generated_in_es(&self) -> bool {
        let is_exempt = !self.is_sized() || self.base.is_legacy() || self.name == SRGB8;
        self.base.is_color() && (is_exempt || self.is_renderable_in_es())
    }
}

impl Context {
    /// The type as desktop OpenGL names it.
    pub(crate) fn plain_type(&self, ty: GLenum) -> GLenum {
        if ty == HALF_FLOAT_OES && self.is_es() { HALF_FLOAT } else { ty }
    }

    /// The pixels of a texture. `EXT_texture_type_2_10_10_10_REV` lets RGB come with two bits to spare.
    pub(crate) fn texture_pixels(&self, format: GLenum, ty: GLenum) -> GlResult<ClientFormat> {
        let has_spare_bits = (format, ty) == (RGB, UNSIGNED_INT_2_10_10_10_REV) && self.is_es();
        ClientFormat::new(if has_spare_bits { RGBA } else { format }, ty)
    }

    /// As `plain_type`, for `glReadPixels`. `NV_read_depth` lets depth come in the type that packs it with stencil.
    pub(crate) fn plain_read_type(&self, format: GLenum, ty: GLenum) -> GLenum {
        if (format, ty) == (DEPTH_COMPONENT, UNSIGNED_INT_24_8) && self.is_es() {
            UNSIGNED_INT
        } else {
            self.plain_type(ty)
        }
    }

    /// The internal format of a new image. In ES, its pixels must suit it, and they decide an unsized one.
    pub(crate) fn effective_format(
        &self,
        internal: GLenum,
        format: GLenum,
        ty: GLenum,
    ) -> GlResult<&'static InternalFormat> {
        // Only the S3TC, RGTC and BPTC extensions let ES compress.
        let takes_pixels = |found: &&InternalFormat| {
            use Codec::{Astc, Eac, Etc2, Etc2Alpha, Etc2Punchthrough};
            let is_of_es = matches!(found.codec, Some(Etc2 | Etc2Punchthrough | Etc2Alpha | Eac { .. } | Astc { .. }));
            !(is_of_es && self.is_es()) || internal == ETC1_RGB8_OES
        };
        let found = self.internal_format(internal).filter(takes_pixels).filter(|_| self.caps.has_enum(internal));
        let Some(found) = found else {
            bail!(InvalidValue, "internalformat ({internal:#06x}) is not a texture format")
        };
        if !self.is_es() {
            return Ok(found);
        }
        let &(_, _, for_unsized, sized) = find_row(format, self.plain_type(ty))?;
        let is_unsized =
            internal == format && !found.is_bgra() || matches!((internal, format), (RGB, BGR) | (RGBA, BGRA));
        let effective = match for_unsized {
            // `OES_texture_half_float` has a type of its own for these.
            Some(name) if is_unsized && ty != HALF_FLOAT => {
                WIDE_UNSIZED.iter().find(|row| row.0 == name).map(|row| &row.1).or(InternalFormat::find_in_es(name))
            }
            _ => Some(found).filter(|found| found.codec.is_some() || (!is_unsized && sized.contains(&found.name))),
        };
        effective.ok_or_else(|| {
            gl_error!(InvalidOperation, "internalformat ({internal:#06x}) does not go with format and type")
        })
    }

    /// In ES, the pixels that replace part of an image must be of a kind that could have defined it.
    pub(crate) fn check_es_pixels(&self, image: &InternalFormat, format: GLenum, ty: GLenum) -> GlResult {
        if self.is_es() {
            let &(_, _, for_unsized, sized) = find_row(format, ty)?;
            let is_loose = image.codec.is_some() || (!image.is_sized() && image.base as GLenum == format);
            let suits = is_loose || for_unsized == Some(image.name) || sized.contains(&image.name);
            ensure!(suits, InvalidOperation, "format and type do not go with the image's format ({:#06x})", image.name);
        }
        Ok(())
    }
}
