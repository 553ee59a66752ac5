//! One description for the layout of every uncompressed texel, client pixel and vertex attribute.

/// How a channel's bits become a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Kind {
    /// 0 to 1.
    #[default]
    Unorm,
    /// -1 to 1, with an exact zero.
    Snorm,
    /// -1 to 1 as `(2c + 1) / (2^b - 1)`, the rule of OpenGL before 4.2.
    SnormOffset,
    /// An integer that stays one.
    Uint,
    Sint,
    /// An integer that becomes a float of the same value.
    Uscaled,
    Sscaled,
    /// Signed 16.16 fixed point.
    Fixed,
    /// 16, 32 or 64 bits with a sign, or 10 or 11 without.
    Float,
}

impl Kind {
    #[inline(always)]
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }
}

/// A run of bits in a little-endian pixel. Only a 64-bit float crosses a 32-bit boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Channel {
    pub offset: u8,
    /// Zero for a channel that is absent. It reads as zero, or as one if it is alpha.
    pub bits: u8,
    pub kind: Kind,
}

impl Channel {
    pub const ABSENT: Self = Self::new(0, 0, Kind::Unorm);

    pub const fn new(offset: u8, bits: u8, kind: Kind) -> Self {
        Self { offset, bits, kind }
    }
}

/// What the channels mean together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Encoding {
    #[default]
    Linear,
    /// Red, green and blue are 8-bit sRGB. Use a `Linear` view of the same bits to skip the conversion.
    Srgb,
    /// Three 9-bit mantissas and a 5-bit exponent.
    SharedExponent,
    /// The first channel is depth and the second is stencil. Either may be absent.
    DepthStencil,
}

/// Luminance and intensity are kept in red, and a texture's swizzle spreads them.
///
/// An [`Image`](crate::Image) that is drawn to has pixels of 1, 2, 4, 8 or 16 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Format {
    pub bytes: u8,
    /// Red, green, blue and alpha, wherever they lie.
    pub channels: [Channel; 4],
    pub encoding: Encoding,
}

/// Runs `$body` with `$format` as a constant where it is one of those listed, so that kernels need not interpret it.
#[macro_export]
macro_rules! with_format {
    ($format:ident = $value:expr, [$($common:ident),*] => $body:expr) => {
        match $value {
            $(found if found == $crate::Format::$common => {
                let $format = $crate::Format::$common;
                $body
            })*
            $format => $body,
        }
    };
}

impl Format {
    pub const RED: usize = 0;
    pub const GREEN: usize = 1;
    pub const BLUE: usize = 2;
    pub const ALPHA: usize = 3;

    pub const RGBA8: Self = Self::array(Kind::Unorm, 8, &[0, 1, 2, 3]);
    pub const BGRA8: Self = Self::array(Kind::Unorm, 8, &[2, 1, 0, 3]);
    pub const RGBX8: Self = Self::array(Kind::Unorm, 8, &[0, 1, 2]).padded(4);
    pub const BGRX8: Self = Self::array(Kind::Unorm, 8, &[2, 1, 0]).padded(4);
    pub const SRGBA8: Self = Self::RGBA8.encoded(Encoding::Srgb);
    pub const RGBA16F: Self = Self::array(Kind::Float, 16, &[0, 1, 2, 3]);
    pub const R32F: Self = Self::array(Kind::Float, 32, &[0]);
    pub const RGBA32F: Self = Self::array(Kind::Float, 32, &[0, 1, 2, 3]);
    pub const RGBA32I: Self = Self::array(Kind::Sint, 32, &[0, 1, 2, 3]);
    pub const RGBA32UI: Self = Self::array(Kind::Uint, 32, &[0, 1, 2, 3]);
    pub const RGB565: Self = Self::packed(Kind::Unorm, &[(2, 5), (1, 6), (0, 5)]);
    pub const RG11B10F: Self = Self::packed(Kind::Float, &[(0, 11), (1, 11), (2, 10)]);
    pub const RGB9E5: Self =
        Self::packed(Kind::Float, &[(0, 9), (1, 9), (2, 9)]).padded(4).encoded(Encoding::SharedExponent);

    pub const DEPTH16: Self = Self::depth_stencil(2, Channel::new(0, 16, Kind::Unorm), None);
    pub const DEPTH24: Self = Self::depth_stencil(4, Channel::new(8, 24, Kind::Unorm), None);
    pub const DEPTH32F: Self = Self::depth_stencil(4, Channel::new(0, 32, Kind::Float), None);
    pub const DEPTH24_STENCIL8: Self = Self::depth_stencil(4, Channel::new(8, 24, Kind::Unorm), Some(0));
    pub const DEPTH32F_STENCIL8: Self = Self::depth_stencil(8, Channel::new(0, 32, Kind::Float), Some(32));
    pub const STENCIL8: Self = Self::depth_stencil(1, Channel::ABSENT, Some(0));

    /// Channels of one size, in the order that `order` lists them in memory.
    pub const fn array(kind: Kind, bits: u8, order: &[usize]) -> Self {
        let mut channels = [Channel::ABSENT; 4];
        let mut position = 0;
        while position < order.len() {
            channels[order[position]] = Channel::new(position as u8 * bits, bits, kind);
            position += 1;
        }
        Self { bytes: order.len() as u8 * (bits / 8), channels, encoding: Encoding::Linear }
    }

    /// Fields of `(channel, bits)`, from the least significant bit up.
    pub const fn packed(kind: Kind, fields: &[(usize, u8)]) -> Self {
        let mut channels = [Channel::ABSENT; 4];
        let (mut position, mut offset) = (0, 0);
        while position < fields.len() {
            let (channel, bits) = fields[position];
            channels[channel] = Channel::new(offset, bits, kind);
            offset += bits;
            position += 1;
        }
        Self { bytes: offset.div_ceil(8), channels, encoding: Encoding::Linear }
    }

    const fn depth_stencil(bytes: u8, depth: Channel, stencil_offset: Option<u8>) -> Self {
        let stencil = match stencil_offset {
            Some(offset) => Channel::new(offset, 8, Kind::Uint),
            None => Channel::ABSENT,
        };
        Self { bytes, channels: [depth, stencil, Channel::ABSENT, Channel::ABSENT], encoding: Encoding::DepthStencil }
    }

    pub const fn padded(self, bytes: u8) -> Self {
        Self { bytes, ..self }
    }

    pub const fn encoded(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// The same pixels with `channel` alone, seen as red: the depth or the stencil of a packed format, say.
    pub const fn only(self, channel: usize) -> Self {
        let channels = [self.channels[channel], Channel::ABSENT, Channel::ABSENT, Channel::ABSENT];
        Self { bytes: self.bytes, channels, encoding: Encoding::Linear }
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        self.bytes.into()
    }

    #[inline(always)]
    pub fn has(self, channel: usize) -> bool {
        self.channels[channel].bits > 0
    }

    pub fn has_depth(self) -> bool {
        self.encoding == Encoding::DepthStencil && self.has(0)
    }

    pub fn has_stencil(self) -> bool {
        self.encoding == Encoding::DepthStencil && self.has(1)
    }

    /// The kind of the first channel that is present.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        let [red, green, blue, alpha] = self.channels;
        if red.bits > 0 {
            red.kind
        } else if green.bits > 0 {
            green.kind
        } else if blue.bits > 0 {
            blue.kind
        } else {
            alpha.kind
        }
    }
}
