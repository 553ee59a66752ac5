//! The compressed formats that desktop OpenGL lists.

use texel::Kind;

use crate::gl::{self, GLenum};

/// `GL_COMPRESSED_TEXTURE_FORMATS` in desktop OpenGL, which lists only the formats that suit any picture.
pub(crate) const GENERAL_COMPRESSED: [GLenum; 15] = [
    gl::COMPRESSED_RGB_FXT1_3DFX,
    gl::COMPRESSED_RGBA_FXT1_3DFX,
    gl::COMPRESSED_RGB_S3TC_DXT1_EXT,
    gl::COMPRESSED_RGBA_S3TC_DXT3_EXT,
    gl::COMPRESSED_RGBA_S3TC_DXT5_EXT,
    gl::COMPRESSED_RGB8_ETC2,
    gl::COMPRESSED_SRGB8_ETC2,
    gl::COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2,
    gl::COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2,
    gl::COMPRESSED_RGBA8_ETC2_EAC,
    gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC,
    gl::COMPRESSED_R11_EAC,
    gl::COMPRESSED_SIGNED_R11_EAC,
    gl::COMPRESSED_RG11_EAC,
    gl::COMPRESSED_SIGNED_RG11_EAC,
];

/// How queries name the kind of a channel.
pub(crate) fn component_type(kind: Kind) -> GLenum {
    match kind {
        Kind::Snorm => gl::SIGNED_NORMALIZED,
        Kind::Uint => gl::UNSIGNED_INT,
        Kind::Sint => gl::INT,
        Kind::Float => gl::FLOAT,
        _ => gl::UNSIGNED_NORMALIZED,
    }
}
