//! The pixels that suit each internal format.

use texel::Kind;

use super::format::{Base, InternalFormat};
use crate::gl::{self, GLenum};

impl InternalFormat {
    /// The format and type of pixels that lose nothing of it, and mostly need no conversion.
    pub fn client_format(&self) -> [GLenum; 2] {
        let format = match (self.base, self.is_integer()) {
            _ if self.is_bgra() => gl::BGRA,
            (Base::Intensity, false) => gl::RED,
            (base, false) => base as GLenum,
            (Base::Rg, _) => gl::RG_INTEGER,
            (Base::Rgb, _) => gl::RGB_INTEGER,
            (Base::Rgba, _) => gl::RGBA_INTEGER,
            (Base::Alpha, _) => gl::ALPHA_INTEGER,
            (Base::LuminanceAlpha, _) => gl::LUMINANCE_ALPHA_INTEGER_EXT,
            _ => gl::RED_INTEGER,
        };
        let bits = self.storage.channels.iter().map(|channel| channel.bits).max().unwrap_or(0);
        let ty = match (self.storage.kind(), bits) {
            (Kind::Float, _) if self.base == Base::DepthStencil => gl::FLOAT_32_UNSIGNED_INT_24_8_REV,
            _ if self.base == Base::DepthStencil => gl::UNSIGNED_INT_24_8,
            (_, 4) => gl::UNSIGNED_SHORT_4_4_4_4,
            (_, 5) => gl::UNSIGNED_SHORT_5_5_5_1,
            (_, 6) => gl::UNSIGNED_SHORT_5_6_5,
            (Kind::Float, 9) => gl::UNSIGNED_INT_5_9_9_9_REV,
            (Kind::Float, 11) => gl::UNSIGNED_INT_10F_11F_11F_REV,
            (Kind::Float, 16) => gl::HALF_FLOAT,
            (Kind::Float, _) => gl::FLOAT,
            (_, 10) if self.base == Base::Rgba => gl::UNSIGNED_INT_2_10_10_10_REV,
            (Kind::Snorm | Kind::Sint, 8) => gl::BYTE,
            (Kind::Snorm | Kind::Sint, 16) => gl::SHORT,
            (Kind::Snorm | Kind::Sint, _) => gl::INT,
            (_, 8) => gl::UNSIGNED_BYTE,
            (_, ..=16) => gl::UNSIGNED_SHORT,
            _ => gl::UNSIGNED_INT,
        };
        [format, ty]
    }

    /// The second format and type of `glReadPixels`, for a colour buffer (ES 3.2 §16.1.2).
    pub(crate) fn read_format(&self) -> [GLenum; 2] {
        let [format, ty] = self.client_format();
        match self.name {
            gl::RGB10 => [gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV],
            // A window's buffer has no sized name.
            _ if matches!(ty, gl::UNSIGNED_INT_10F_11F_11F_REV | gl::UNSIGNED_SHORT_5_6_5) => [gl::RGB, ty],
            // Three channels are stored in the room of four.
            _ if self.base == Base::Rgb || self.base.is_legacy() => {
                [if self.is_integer() { gl::RGBA_INTEGER } else { gl::RGBA }, ty]
            }
            _ => [format, ty],
        }
    }

    pub fn image_class(&self) -> GLenum {
        const BY_CHANNELS: [GLenum; 3] = [gl::IMAGE_CLASS_4_X_32, gl::IMAGE_CLASS_2_X_32, gl::IMAGE_CLASS_1_X_32];
        // The classes of 16 and of 8 bits follow those of 32 in the same order.
        let class = BY_CHANNELS[usize::from(self.base != Base::Rgba) + usize::from(self.base == Base::Red)];
        match self.storage.channels[0].bits {
            11 => gl::IMAGE_CLASS_11_11_10,
            10 => gl::IMAGE_CLASS_10_10_10_2,
            bits => class + 3 * (32 / bits).ilog2(),
        }
    }
}
