//! Which formats can stand in for each other, and which suit buffers and image units (GL 4.6 tables 8.16, 8.22 and
//! 8.26).

use texel::compressed::Codec;
use texel::{Encoding, Format, Kind};

use super::format::{Base, InternalFormat};
use crate::gl::{self, GLenum};

/// Formats that drivers may hold with more bits than their names say, so that no program may rely on their layout.
#[rustfmt::skip]
const LOOSELY_SIZED: [GLenum; 21] = [
    gl::ALPHA4, gl::ALPHA12, gl::LUMINANCE4, gl::LUMINANCE12, gl::LUMINANCE4_ALPHA4, gl::LUMINANCE6_ALPHA2,
    gl::LUMINANCE12_ALPHA4, gl::LUMINANCE12_ALPHA12, gl::INTENSITY4, gl::INTENSITY12,
    gl::R3_G3_B2, gl::RGB2_EXT, gl::RGB4, gl::RGB5, gl::RGB565, gl::RGB10, gl::RGB12, gl::RGBA2, gl::RGBA4, gl::RGB5_A1, gl::RGBA12,
];

/// Each class of compressed formats, with its members.
#[rustfmt::skip]
const COMPRESSED_CLASSES: [(GLenum, [GLenum; 2]); 13] = [
    (gl::VIEW_CLASS_RGTC1_RED, [gl::COMPRESSED_RED_RGTC1, gl::COMPRESSED_SIGNED_RED_RGTC1]),
    (gl::VIEW_CLASS_RGTC2_RG, [gl::COMPRESSED_RG_RGTC2, gl::COMPRESSED_SIGNED_RG_RGTC2]),
    (gl::VIEW_CLASS_BPTC_UNORM, [gl::COMPRESSED_RGBA_BPTC_UNORM, gl::COMPRESSED_SRGB_ALPHA_BPTC_UNORM]),
    (gl::VIEW_CLASS_BPTC_FLOAT, [gl::COMPRESSED_RGB_BPTC_SIGNED_FLOAT, gl::COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT]),
    (gl::VIEW_CLASS_S3TC_DXT1_RGB, [gl::COMPRESSED_RGB_S3TC_DXT1_EXT, gl::COMPRESSED_SRGB_S3TC_DXT1_EXT]),
    (gl::VIEW_CLASS_S3TC_DXT1_RGBA, [gl::COMPRESSED_RGBA_S3TC_DXT1_EXT, gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT]),
    (gl::VIEW_CLASS_S3TC_DXT3_RGBA, [gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT]),
    (gl::VIEW_CLASS_S3TC_DXT5_RGBA, [gl::COMPRESSED_RGBA_S3TC_DXT5_EXT, gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT]),
    (gl::VIEW_CLASS_EAC_R11, [gl::COMPRESSED_R11_EAC, gl::COMPRESSED_SIGNED_R11_EAC]),
    (gl::VIEW_CLASS_EAC_RG11, [gl::COMPRESSED_RG11_EAC, gl::COMPRESSED_SIGNED_RG11_EAC]),
    (gl::VIEW_CLASS_ETC2_RGB, [gl::COMPRESSED_RGB8_ETC2, gl::COMPRESSED_SRGB8_ETC2]),
    (gl::VIEW_CLASS_ETC2_RGBA, [gl::COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, gl::COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2]),
    (gl::VIEW_CLASS_ETC2_EAC_RGBA, [gl::COMPRESSED_RGBA8_ETC2_EAC, gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC]),
];

impl InternalFormat {
    /// Whether it is a colour whose stored channels are just as its name says, with red first.
    fn is_exact_color(&self) -> bool {
        let is_as_named = !LOOSELY_SIZED.contains(&self.name) && !self.is_bgra();
        self.base.is_color() && self.is_sized() && self.codec.is_none() && is_as_named
    }

    /// Its layout with no padding after three channels.
    pub fn in_buffer(&self) -> Format {
        let bits: u8 = self.storage.channels.iter().map(|channel| channel.bits).sum();
        self.storage.padded(bits.div_ceil(8))
    }

    pub fn suits_buffers(&self) -> bool {
        let Format { channels, encoding, .. } = self.storage;
        let is_plain = encoding == Encoding::Linear && channels.iter().all(|channel| channel.bits % 8 == 0);
        let has_layout = self.base != Base::Rgb || channels[0].bits == 32;
        self.is_exact_color() && is_plain && has_layout && self.storage.kind() != Kind::Snorm
    }

    pub fn suits_image_units(&self) -> bool {
        let has_layout = matches!(self.base, Base::Red | Base::Rg | Base::Rgba) || self.name == gl::R11F_G11F_B10F;
        self.is_exact_color() && has_layout && self.storage.encoding == Encoding::Linear
    }

    pub fn view_class(&self) -> Option<GLenum> {
        if let Some(Codec::Astc { .. }) = self.codec {
            // The formats start at a multiple of 16, and the classes are in the same order.
            return Some(gl::VIEW_CLASS_ASTC_4x4_RGBA + self.name % 16);
        } else if self.codec.is_some() {
            return COMPRESSED_CLASSES.iter().find(|class| class.1.contains(&self.name)).map(|class| class.0);
        }
        let class = match self.in_buffer().bytes {
            1 => gl::VIEW_CLASS_8_BITS,
            2 => gl::VIEW_CLASS_16_BITS,
            3 => gl::VIEW_CLASS_24_BITS,
            4 => gl::VIEW_CLASS_32_BITS,
            6 => gl::VIEW_CLASS_48_BITS,
            8 => gl::VIEW_CLASS_64_BITS,
            12 => gl::VIEW_CLASS_96_BITS,
            _ => gl::VIEW_CLASS_128_BITS,
        };
        (self.is_exact_color() && !self.base.is_legacy()).then_some(class)
    }

    /// Whether the bits of an image in this format can be read as `other`.
    pub fn shares_bits_with(&self, other: &Self) -> bool {
        self == other
            || self.is_bgra() && other.is_bgra()
            || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }
}
