//! The formats of OpenGL ES, which converts pixels far less freely (ES 3.2 tables 8.2, 8.3 and 8.10).

use texel::compressed::Codec;

use crate::GlResult;
use crate::commands::Context;
use crate::gl::*;
use crate::objects::pixel::format::ClientFormat;
use crate::objects::texture::es_formats::{EsFormatRow, ROWS};
use crate::objects::texture::format::{InternalFormat, WIDE_UNSIZED};

fn find_row(format: GLenum, ty: GLenum) -> GlResult<&'static EsFormatRow> {
    ensure!(ROWS.iter().any(|row| row.0 == format), InvalidEnum, "format ({format:#06x}) is not an ES format");
    ensure!(ROWS.iter().any(|row| row.1 == ty), InvalidEnum, "type ({ty:#06x}) is not an ES type");
    let row = ROWS.iter().find(|row| (row.0, row.1) == (format, ty));
    row.ok_or_else(|| gl_error!(InvalidOperation, "type ({ty:#06x}) does not go with format ({format:#06x})"))
}

impl Context {
    /// The pixels of a texture. `EXT_texture_type_2_10_10_10_REV` lets RGB come with two bits to spare.
    pub(crate) fn texture_pixels(&self, format: GLenum, ty: GLenum) -> GlResult<ClientFormat> {
        let has_spare_bits = (format, ty) == (RGB, UNSIGNED_INT_2_10_10_10_REV) && self.state.is_es();
        ClientFormat::new(if has_spare_bits { RGBA } else { format }, ty)
    }

    /// As `plain_type`, for `glReadPixels`. `NV_read_depth` lets depth come in the type that packs it with stencil.
    pub(crate) fn plain_read_type(&self, format: GLenum, ty: GLenum) -> GLenum {
        if (format, ty) == (DEPTH_COMPONENT, UNSIGNED_INT_24_8) && self.state.is_es() {
            UNSIGNED_INT
        } else {
            self.state.plain_type(ty)
        }
    }

    /// The internal format of a new image. In ES, its pixels must suit it, and they decide an unsized one.
    pub(crate) fn effective_format(
        &self,
        internal: GLenum,
        format: GLenum,
        ty: GLenum,
    ) -> GlResult<&'static InternalFormat> {
        // Desktop OpenGL has no such format, but Khronos's lists for it use one, and llvmpipe takes it.
        let internal = if internal == BGRA && !self.state.is_es() { RGBA } else { internal };
        // Only the S3TC, RGTC and BPTC extensions let ES compress.
        let takes_pixels = |found: &&InternalFormat| {
            use Codec::{Astc, Eac, Etc2, Etc2Alpha, Etc2Punchthrough};
            let is_of_es = matches!(found.codec, Some(Etc2 | Etc2Punchthrough | Etc2Alpha | Eac { .. } | Astc { .. }));
            !(is_of_es && self.state.is_es()) || internal == ETC1_RGB8_OES
        };
        let found =
            self.internal_format(internal).filter(takes_pixels).filter(|_| self.state.caps().has_enum(internal));
        let Some(found) = found else {
            bail!(InvalidValue, "internalformat ({internal:#06x}) is not a texture format")
        };
        // Its `OES_packed_depth_stencil` is for renderbuffers alone, since it has no `OES_depth_texture`.
        ensure!(found.base.is_color() || !self.state.is_es1(), InvalidValue, "ES 1.1 has only colour textures");
        if !self.state.is_es() {
            return Ok(found);
        }
        let &(_, _, for_unsized, sized) = find_row(format, self.state.plain_type(ty))?;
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
        if self.state.is_es() {
            let &(_, _, for_unsized, sized) = find_row(format, ty)?;
            let is_loose = image.codec.is_some() || (!image.is_sized() && image.base as GLenum == format);
            let suits = is_loose || for_unsized == Some(image.name) || sized.contains(&image.name);
            ensure!(suits, InvalidOperation, "format and type do not go with the image's format ({:#06x})", image.name);
        }
        Ok(())
    }
}
