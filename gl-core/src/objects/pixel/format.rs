//! The `format` and `type` of pixels in the program's memory (GL 4.6 tables 8.2 to 8.5).

use texel::{Channel, Encoding, Format, Kind};

use crate::gl::{self, GLenum};
use crate::objects::texture::format::{Base, InternalFormat};
use crate::{GlError, GlResult};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Color,
    Integer,
    ColorIndex,
    Depth,
    Stencil,
    DepthStencil,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ClientFormat {
    pub content: Content,
    /// Luminance is in red, and an index of either kind is where stencil would be.
    pub texel: Format,
    pub is_luminance: bool,
    /// Each pixel is one bit. `texel` describes the byte that it widens to.
    pub is_bitmap: bool,
    /// The size of the units whose bytes are swapped, and to which buffer offsets are aligned.
    pub element: usize,
}

/// Each format, its integer form, and its channels in memory.
#[rustfmt::skip]
const COLOR_FORMATS: [(GLenum, Option<GLenum>, &[usize]); 12] = [
    (gl::RGBA, Some(gl::RGBA_INTEGER), &[0, 1, 2, 3]), (gl::BGRA, Some(gl::BGRA_INTEGER), &[2, 1, 0, 3]),
    (gl::RGB, Some(gl::RGB_INTEGER), &[0, 1, 2]), (gl::BGR, Some(gl::BGR_INTEGER), &[2, 1, 0]),
    (gl::RG, Some(gl::RG_INTEGER), &[0, 1]), (gl::ABGR_EXT, None, &[3, 2, 1, 0]),
    (gl::RED, Some(gl::RED_INTEGER), &[0]), (gl::GREEN, Some(gl::GREEN_INTEGER), &[1]),
    (gl::BLUE, Some(gl::BLUE_INTEGER), &[2]), (gl::ALPHA, Some(gl::ALPHA_INTEGER), &[3]),
    (gl::LUMINANCE, Some(gl::LUMINANCE_INTEGER_EXT), &[0]),
    (gl::LUMINANCE_ALPHA, Some(gl::LUMINANCE_ALPHA_INTEGER_EXT), &[0, 3]),
];

/// Each type, its reversed form, and the bits of each component. The first component is the most significant, or
/// the least in the reversed form.
const PACKED_TYPES: [(GLenum, GLenum, &[u8]); 6] = [
    (gl::UNSIGNED_BYTE_3_3_2, gl::UNSIGNED_BYTE_2_3_3_REV, &[3, 3, 2]),
    (gl::UNSIGNED_SHORT_5_6_5, gl::UNSIGNED_SHORT_5_6_5_REV, &[5, 6, 5]),
    (gl::UNSIGNED_SHORT_4_4_4_4, gl::UNSIGNED_SHORT_4_4_4_4_REV, &[4, 4, 4, 4]),
    (gl::UNSIGNED_SHORT_5_5_5_1, gl::UNSIGNED_SHORT_1_5_5_5_REV, &[5, 5, 5, 1]),
    (gl::UNSIGNED_INT_8_8_8_8, gl::UNSIGNED_INT_8_8_8_8_REV, &[8, 8, 8, 8]),
    (gl::UNSIGNED_INT_10_10_10_2, gl::UNSIGNED_INT_2_10_10_10_REV, &[10, 10, 10, 2]),
];

/// The kind and bits of a type that holds one component.
fn scalar(ty: GLenum, is_integer: bool) -> Option<(Kind, u8)> {
    let (unsigned, signed) = if is_integer { (Kind::Uint, Kind::Sint) } else { (Kind::Unorm, Kind::Snorm) };
    Some(match ty {
        gl::UNSIGNED_BYTE | gl::BITMAP => (unsigned, 8),
        gl::BYTE => (signed, 8),
        gl::UNSIGNED_SHORT => (unsigned, 16),
        gl::SHORT => (signed, 16),
        gl::UNSIGNED_INT => (unsigned, 32),
        gl::INT => (signed, 32),
        gl::HALF_FLOAT => (Kind::Float, 16),
        gl::FLOAT => (Kind::Float, 32),
        _ => return None,
    })
}

/// The layout of a type that holds a whole pixel, or `None` if it does not go with the format.
fn packed(format: GLenum, ty: GLenum, content: Content, order: &[usize]) -> GlResult<Option<Format>> {
    Ok(match ty {
        gl::UNSIGNED_INT_24_8 => (format == gl::DEPTH_STENCIL).then_some(Format::DEPTH24_STENCIL8),
        gl::FLOAT_32_UNSIGNED_INT_24_8_REV => (format == gl::DEPTH_STENCIL).then_some(Format::DEPTH32F_STENCIL8),
        gl::UNSIGNED_INT_10F_11F_11F_REV => (format == gl::RGB).then_some(Format::RG11B10F),
        gl::UNSIGNED_INT_5_9_9_9_REV => (format == gl::RGB).then_some(Format::RGB9E5),
        _ => {
            let row = PACKED_TYPES.iter().find(|row| row.0 == ty || row.1 == ty);
            let &(forward, _, bits) = row.ok_or_else(|| GlError::bad_enum("type", ty))?;
            let mut fields: Vec<(usize, u8)> = order.iter().copied().zip(bits.iter().copied()).collect();
            if ty == forward {
                fields.reverse();
            }
            let kind = if content == Content::Integer { Kind::Uint } else { Kind::Unorm };
            (order.len() == bits.len() && order != [2, 1, 0]).then(|| Format::packed(kind, &fields))
        }
    })
}

impl Content {
    /// The channels of an image that these pixels replace.
    pub fn write_mask(self) -> [bool; 4] {
        match self {
            Self::Depth => [true, false, false, false],
            Self::Stencil => [false, true, false, false],
            _ => [true; 4],
        }
    }

    pub fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Integer | Self::ColorIndex)
    }

    pub fn of_image(format: &InternalFormat) -> Self {
        match format.base {
            Base::Depth => Self::Depth,
            Base::Stencil => Self::Stencil,
            Base::DepthStencil => Self::DepthStencil,
            _ if format.is_integer() => Self::Integer,
            _ => Self::Color,
        }
    }
}

impl ClientFormat {
    pub fn is_integer_format(format: GLenum) -> bool {
        COLOR_FORMATS.iter().any(|row| row.1 == Some(format))
    }

    pub fn new(format: GLenum, ty: GLenum) -> GlResult<Self> {
        let color = COLOR_FORMATS.iter().find(|row| row.0 == format || row.1 == Some(format));
        let (content, order): (Content, &[usize]) = match (format, color) {
            (_, Some(row)) => (if row.0 == format { Content::Color } else { Content::Integer }, row.2),
            (gl::COLOR_INDEX, _) => (Content::ColorIndex, &[1]),
            (gl::STENCIL_INDEX, _) => (Content::Stencil, &[1]),
            (gl::DEPTH_COMPONENT, _) => (Content::Depth, &[0]),
            (gl::DEPTH_STENCIL, _) => (Content::DepthStencil, &[]),
            _ => return Err(GlError::bad_enum("format", format)),
        };
        let is_index = matches!(content, Content::ColorIndex | Content::Stencil);
        let is_bitmap = ty == gl::BITMAP;
        ensure!(is_index || !is_bitmap, InvalidEnum, "GL_BITMAP needs a format of indices");

        let holds_both = matches!(ty, gl::UNSIGNED_INT_24_8 | gl::FLOAT_32_UNSIGNED_INT_24_8_REV);
        ensure!(
            content != Content::DepthStencil || holds_both,
            InvalidEnum,
            "GL_DEPTH_STENCIL needs a type that packs both"
        );
        let (texel, element) = match scalar(ty, is_index || content == Content::Integer) {
            Some((kind, bits)) => {
                ensure!(content != Content::Integer || kind != Kind::Float, InvalidEnum, "integers cannot be floats");
                let encoding = if color.is_some() { Encoding::Linear } else { Encoding::DepthStencil };
                (Format::array(kind, bits, order).encoded(encoding), usize::from(bits / 8))
            }
            None => {
                let Some(texel) = packed(format, ty, content, order)? else {
                    bail!(InvalidOperation, "type ({ty:#06x}) does not go with format ({format:#06x})");
                };
                (texel, texel.size().min(4))
            }
        };
        let is_luminance = color.is_some_and(|row| matches!(row.0, gl::LUMINANCE | gl::LUMINANCE_ALPHA));
        Ok(Self { content, texel, is_luminance, is_bitmap, element })
    }

    /// The layout to read with, in which luminance gives red, green and blue alike.
    pub fn spread(&self) -> Format {
        let [red, _, _, alpha] = self.texel.channels;
        if self.is_luminance { Format { channels: [red, red, red, alpha], ..self.texel } } else { self.texel }
    }

    fn index_bytes(&self) -> (Channel, std::ops::Range<usize>) {
        let channel = self.texel.channels[1];
        (channel, usize::from(channel.offset / 8)..usize::from((channel.offset + channel.bits) / 8))
    }

    pub fn indices(&self, row: &[u8]) -> impl Iterator<Item = i32> {
        row.chunks(self.texel.size()).map(|pixel| self.load_index(pixel))
    }

    fn load_index(&self, pixel: &[u8]) -> i32 {
        let (channel, range) = self.index_bytes();
        let mut word = [0; 4];
        if channel.kind == Kind::Float {
            texel::convert(self.texel.only(1), pixel, Format::RGBA32F.only(0).padded(4), &mut word);
            return f32::from_le_bytes(word) as i32;
        }
        word[4 - range.len()..].copy_from_slice(&pixel[range]);
        let (word, unused) = (u32::from_le_bytes(word), 32 - u32::from(channel.bits));
        if channel.kind == Kind::Sint { word as i32 >> unused } else { (word >> unused) as i32 }
    }

    /// GL 4.6 table 18.1: an index is masked to fit, not clamped.
    pub fn store_index(&self, index: i32, pixel: &mut [u8]) {
        let (channel, range) = self.index_bytes();
        if channel.kind == Kind::Float {
            let float = Format::RGBA32F.only(0).padded(4);
            return texel::convert(float, &(index as f32).to_le_bytes(), self.texel.only(1), pixel);
        }
        let mask = u32::MAX >> (32 - channel.bits + u8::from(channel.kind == Kind::Sint));
        pixel[range.clone()].copy_from_slice(&(index as u32 & mask).to_le_bytes()[..range.len()]);
    }
}
