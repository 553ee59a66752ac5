//! The internal formats of textures and renderbuffers (GL 4.6 §8.5).

use texel::compressed::Codec;
use texel::{Encoding, Format, Kind, Swizzle};
use work_queue::Lazy;

use crate::gl::{self, GLenum};

gl_enum! {
    pub enum Base {
        Alpha = ALPHA, Luminance = LUMINANCE, LuminanceAlpha = LUMINANCE_ALPHA, Intensity = INTENSITY,
        Red = RED, Rg = RG, Rgb = RGB, Rgba = RGBA,
        Depth = DEPTH_COMPONENT, Stencil = STENCIL_INDEX, DepthStencil = DEPTH_STENCIL,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InternalFormat {
    pub name: GLenum,
    pub base: Base,
    /// How images hold it. Small formats that ES lacks are widened to 8 bits a channel, as on most devices.
    pub storage: Format,
    pub codec: Option<Codec>,
    /// It stands in for a generic compressed format.
    pub is_nominally_compressed: bool,
}

/// Formats whose channels all have one kind and size.
macro_rules! plain_formats {
    ($($base:ident, $kind:ident $bits:literal: $($name:ident)+;)*) => {
        &[$($(row(gl::$name, Base::$base, plain(Base::$base, Kind::$kind, $bits))),+),*]
    };
}

const PLAIN: &[InternalFormat] = plain_formats! {
    Alpha, Unorm 8: ALPHA ALPHA4 ALPHA8;
    Alpha, Unorm 16: ALPHA12 ALPHA16;
    Luminance, Unorm 8: LUMINANCE LUMINANCE4 LUMINANCE8;
    Luminance, Unorm 16: LUMINANCE12 LUMINANCE16;
    LuminanceAlpha, Unorm 8: LUMINANCE_ALPHA LUMINANCE4_ALPHA4 LUMINANCE6_ALPHA2 LUMINANCE8_ALPHA8;
    LuminanceAlpha, Unorm 16: LUMINANCE12_ALPHA4 LUMINANCE12_ALPHA12 LUMINANCE16_ALPHA16;
    Intensity, Unorm 8: INTENSITY INTENSITY4 INTENSITY8;
    Intensity, Unorm 16: INTENSITY12 INTENSITY16;
    Red, Unorm 8: RED R8;
    Red, Unorm 16: R16;
    Rg, Unorm 8: RG RG8;
    Rg, Unorm 16: RG16;
    Rgb, Unorm 8: RGB R3_G3_B2 RGB2_EXT RGB4 RGB5 RGB8;
    Rgb, Unorm 16: RGB12 RGB16;
    Rgba, Unorm 8: RGBA RGBA2 RGBA8;
    Rgba, Unorm 16: RGBA12 RGBA16;
    Red, Snorm 8: RED_SNORM R8_SNORM; Rg, Snorm 8: RG_SNORM RG8_SNORM;
    Rgb, Snorm 8: RGB_SNORM RGB8_SNORM; Rgba, Snorm 8: RGBA_SNORM RGBA8_SNORM;
    Alpha, Snorm 8: ALPHA_SNORM ALPHA8_SNORM; Luminance, Snorm 8: LUMINANCE_SNORM LUMINANCE8_SNORM;
    LuminanceAlpha, Snorm 8: LUMINANCE_ALPHA_SNORM LUMINANCE8_ALPHA8_SNORM; Intensity, Snorm 8: INTENSITY_SNORM INTENSITY8_SNORM;
    Red, Snorm 16: R16_SNORM; Rg, Snorm 16: RG16_SNORM;
    Rgb, Snorm 16: RGB16_SNORM; Rgba, Snorm 16: RGBA16_SNORM;
    Alpha, Snorm 16: ALPHA16_SNORM; Luminance, Snorm 16: LUMINANCE16_SNORM;
    LuminanceAlpha, Snorm 16: LUMINANCE16_ALPHA16_SNORM; Intensity, Snorm 16: INTENSITY16_SNORM;
    Red, Float 16: R16F; Rg, Float 16: RG16F; Rgb, Float 16: RGB16F; Rgba, Float 16: RGBA16F;
    Alpha, Float 16: ALPHA16F_ARB; Luminance, Float 16: LUMINANCE16F_ARB;
    LuminanceAlpha, Float 16: LUMINANCE_ALPHA16F_ARB; Intensity, Float 16: INTENSITY16F_ARB;
    Red, Float 32: R32F; Rg, Float 32: RG32F; Rgb, Float 32: RGB32F; Rgba, Float 32: RGBA32F;
    Alpha, Float 32: ALPHA32F_ARB; Luminance, Float 32: LUMINANCE32F_ARB;
    LuminanceAlpha, Float 32: LUMINANCE_ALPHA32F_ARB; Intensity, Float 32: INTENSITY32F_ARB;
    Red, Uint 8: R8UI; Rg, Uint 8: RG8UI; Rgb, Uint 8: RGB8UI; Rgba, Uint 8: RGBA8UI;
    Alpha, Uint 8: ALPHA8UI_EXT; Luminance, Uint 8: LUMINANCE8UI_EXT;
    LuminanceAlpha, Uint 8: LUMINANCE_ALPHA8UI_EXT; Intensity, Uint 8: INTENSITY8UI_EXT;
    Red, Uint 16: R16UI; Rg, Uint 16: RG16UI; Rgb, Uint 16: RGB16UI; Rgba, Uint 16: RGBA16UI;
    Alpha, Uint 16: ALPHA16UI_EXT; Luminance, Uint 16: LUMINANCE16UI_EXT;
    LuminanceAlpha, Uint 16: LUMINANCE_ALPHA16UI_EXT; Intensity, Uint 16: INTENSITY16UI_EXT;
    Red, Uint 32: R32UI; Rg, Uint 32: RG32UI; Rgb, Uint 32: RGB32UI; Rgba, Uint 32: RGBA32UI;
    Alpha, Uint 32: ALPHA32UI_EXT; Luminance, Uint 32: LUMINANCE32UI_EXT;
    LuminanceAlpha, Uint 32: LUMINANCE_ALPHA32UI_EXT; Intensity, Uint 32: INTENSITY32UI_EXT;
    Red, Sint 8: R8I; Rg, Sint 8: RG8I; Rgb, Sint 8: RGB8I; Rgba, Sint 8: RGBA8I;
    Alpha, Sint 8: ALPHA8I_EXT; Luminance, Sint 8: LUMINANCE8I_EXT;
    LuminanceAlpha, Sint 8: LUMINANCE_ALPHA8I_EXT; Intensity, Sint 8: INTENSITY8I_EXT;
    Red, Sint 16: R16I; Rg, Sint 16: RG16I; Rgb, Sint 16: RGB16I; Rgba, Sint 16: RGBA16I;
    Alpha, Sint 16: ALPHA16I_EXT; Luminance, Sint 16: LUMINANCE16I_EXT;
    LuminanceAlpha, Sint 16: LUMINANCE_ALPHA16I_EXT; Intensity, Sint 16: INTENSITY16I_EXT;
    Red, Sint 32: R32I; Rg, Sint 32: RG32I; Rgb, Sint 32: RGB32I; Rgba, Sint 32: RGBA32I;
    Alpha, Sint 32: ALPHA32I_EXT; Luminance, Sint 32: LUMINANCE32I_EXT;
    LuminanceAlpha, Sint 32: LUMINANCE_ALPHA32I_EXT; Intensity, Sint 32: INTENSITY32I_EXT;
};

/// The registry does not have it.
const COMPRESSED_LUMINANCE_ALPHA_3DC_ATI: GLenum = 0x8837;

const RGB10_A2_FIELDS: &[(usize, u8)] = &[(0, 10), (1, 10), (2, 10), (3, 2)];

#[rustfmt::skip]
const SPECIAL: &[InternalFormat] = &[
    row(1, Base::Luminance, bytes(Base::Luminance)),
    row(2, Base::LuminanceAlpha, bytes(Base::LuminanceAlpha)),
    row(3, Base::Rgb, Format::RGBX8),
    row(4, Base::Rgba, Format::RGBA8),
    row(gl::RGB565, Base::Rgb, Format::RGB565),
    row(gl::RGBA4, Base::Rgba, Format::packed(Kind::Unorm, &[(3, 4), (2, 4), (1, 4), (0, 4)])),
    row(gl::RGB5_A1, Base::Rgba, Format::packed(Kind::Unorm, &[(3, 1), (2, 5), (1, 5), (0, 5)])),
    row(gl::RGB10, Base::Rgb, Format::packed(Kind::Unorm, &[(0, 10), (1, 10), (2, 10)])),
    row(gl::RGB10_A2, Base::Rgba, Format::packed(Kind::Unorm, RGB10_A2_FIELDS)),
    row(gl::RGB10_A2UI, Base::Rgba, Format::packed(Kind::Uint, RGB10_A2_FIELDS)),
    row(gl::R11F_G11F_B10F, Base::Rgb, Format::RG11B10F),
    row(gl::RGB9_E5, Base::Rgb, Format::RGB9E5),

    srgb(gl::SR8_EXT, Base::Red), srgb(gl::SRG8_EXT, Base::Rg),
    srgb(gl::SRGB, Base::Rgb), srgb(gl::SRGB8, Base::Rgb),
    srgb(gl::SRGB_ALPHA, Base::Rgba), srgb(gl::SRGB8_ALPHA8, Base::Rgba),
    srgb(gl::SLUMINANCE, Base::Luminance), srgb(gl::SLUMINANCE8, Base::Luminance),
    srgb(gl::SLUMINANCE_ALPHA, Base::LuminanceAlpha), srgb(gl::SLUMINANCE8_ALPHA8, Base::LuminanceAlpha),

    row(gl::DEPTH_COMPONENT, Base::Depth, Format::DEPTH24),
    row(gl::DEPTH_COMPONENT16, Base::Depth, Format::DEPTH16),
    row(gl::DEPTH_COMPONENT24, Base::Depth, Format::DEPTH24),
    row(gl::DEPTH_COMPONENT32, Base::Depth, Format::DEPTH24),
    row(gl::DEPTH_COMPONENT32F, Base::Depth, Format::DEPTH32F),
    row(gl::DEPTH_STENCIL, Base::DepthStencil, Format::DEPTH24_STENCIL8),
    row(gl::DEPTH24_STENCIL8, Base::DepthStencil, Format::DEPTH24_STENCIL8),
    row(gl::DEPTH32F_STENCIL8, Base::DepthStencil, Format::DEPTH32F_STENCIL8),
    row(gl::STENCIL_INDEX, Base::Stencil, Format::STENCIL8),
    row(gl::STENCIL_INDEX1, Base::Stencil, Format::STENCIL8),
    row(gl::STENCIL_INDEX4, Base::Stencil, Format::STENCIL8),
    row(gl::STENCIL_INDEX8, Base::Stencil, Format::STENCIL8),
    row(gl::STENCIL_INDEX16, Base::Stencil, Format::STENCIL8),

    row(gl::COMPRESSED_RGB_S3TC_DXT1_EXT, Base::Rgb, Format::RGBX8).packed_as(Codec::Dxt1),
    row(gl::COMPRESSED_RGBA_S3TC_DXT1_EXT, Base::Rgba, Format::RGBA8).packed_as(Codec::Dxt1),
    row(gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, Base::Rgba, Format::RGBA8).packed_as(Codec::Dxt3),
    row(gl::COMPRESSED_RGBA_S3TC_DXT5_EXT, Base::Rgba, Format::RGBA8).packed_as(Codec::Dxt5),
    srgb(gl::COMPRESSED_SRGB_S3TC_DXT1_EXT, Base::Rgb).packed_as(Codec::Dxt1),
    srgb(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, Base::Rgba).packed_as(Codec::Dxt1),
    srgb(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, Base::Rgba).packed_as(Codec::Dxt3),
    srgb(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, Base::Rgba).packed_as(Codec::Dxt5),
    rgtc(gl::COMPRESSED_RED_RGTC1, Base::Red, false), rgtc(gl::COMPRESSED_SIGNED_RED_RGTC1, Base::Red, true),
    rgtc(gl::COMPRESSED_RG_RGTC2, Base::Rg, false), rgtc(gl::COMPRESSED_SIGNED_RG_RGTC2, Base::Rg, true),
    rgtc(COMPRESSED_LUMINANCE_ALPHA_3DC_ATI, Base::LuminanceAlpha, false),
    rgtc(gl::COMPRESSED_LUMINANCE_LATC1_EXT, Base::Luminance, false),
    rgtc(gl::COMPRESSED_SIGNED_LUMINANCE_LATC1_EXT, Base::Luminance, true),
    rgtc(gl::COMPRESSED_LUMINANCE_ALPHA_LATC2_EXT, Base::LuminanceAlpha, false),
    rgtc(gl::COMPRESSED_SIGNED_LUMINANCE_ALPHA_LATC2_EXT, Base::LuminanceAlpha, true),

    row(gl::COMPRESSED_RGBA_BPTC_UNORM, Base::Rgba, Format::RGBA8).packed_as(Codec::Bptc),
    srgb(gl::COMPRESSED_SRGB_ALPHA_BPTC_UNORM, Base::Rgba).packed_as(Codec::Bptc),
    bptc_float(gl::COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, false), bptc_float(gl::COMPRESSED_RGB_BPTC_SIGNED_FLOAT, true),

    row(gl::ETC1_RGB8_OES, Base::Rgb, Format::RGBX8).packed_as(Codec::Etc2),
    row(gl::COMPRESSED_RGB_FXT1_3DFX, Base::Rgb, Format::RGBX8).packed_as(Codec::Fxt1),
    row(gl::COMPRESSED_RGBA_FXT1_3DFX, Base::Rgba, Format::RGBA8).packed_as(Codec::Fxt1),

    row(gl::COMPRESSED_RGB8_ETC2, Base::Rgb, Format::RGBX8).packed_as(Codec::Etc2),
    row(gl::COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, Base::Rgba, Format::RGBA8).packed_as(Codec::Etc2Punchthrough),
    row(gl::COMPRESSED_RGBA8_ETC2_EAC, Base::Rgba, Format::RGBA8).packed_as(Codec::Etc2Alpha),
    srgb(gl::COMPRESSED_SRGB8_ETC2, Base::Rgb).packed_as(Codec::Etc2),
    srgb(gl::COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, Base::Rgba).packed_as(Codec::Etc2Punchthrough),
    srgb(gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, Base::Rgba).packed_as(Codec::Etc2Alpha),
    eac(gl::COMPRESSED_R11_EAC, Base::Red, false), eac(gl::COMPRESSED_SIGNED_R11_EAC, Base::Red, true),
    eac(gl::COMPRESSED_RG11_EAC, Base::Rg, false), eac(gl::COMPRESSED_SIGNED_RG11_EAC, Base::Rg, true),
];

/// `EXT_texture_format_BGRA8888`, which only ES has. Both names count as sized.
pub(crate) const BGRA_FORMATS: &[InternalFormat] =
    &[row(gl::BGRA, Base::Rgba, Format::BGRA8), row(gl::BGRA8_EXT, Base::Rgba, Format::BGRA8)];

/// What ES makes of unsized formats for wide pixels, each after the sized format with the same storage.
pub(crate) const WIDE_UNSIZED: &[(GLenum, InternalFormat)] = &[
    (gl::RGB32F, row(gl::RGB, Base::Rgb, plain(Base::Rgb, Kind::Float, 32))),
    (gl::RGBA32F, row(gl::RGBA, Base::Rgba, plain(Base::Rgba, Kind::Float, 32))),
    (gl::RGB10, row(gl::RGB, Base::Rgb, Format::packed(Kind::Unorm, &[(0, 10), (1, 10), (2, 10)]))),
    (gl::RGB10_A2, row(gl::RGBA, Base::Rgba, Format::packed(Kind::Unorm, RGB10_A2_FIELDS))),
];

/// In the order of their enums.
#[rustfmt::skip]
const ASTC_BLOCKS: [[u32; 2]; 14] = [
    [4, 4], [5, 4], [5, 5], [6, 5], [6, 6], [8, 5], [8, 6], [8, 8], [10, 5], [10, 6], [10, 8], [10, 10], [12, 10], [12, 12],
];

static ASTC: Lazy<Vec<InternalFormat>> = Lazy::new(|| {
    let pair = |(at, size): (u32, [u32; 2])| {
        [
            row(gl::COMPRESSED_RGBA_ASTC_4x4 + at, Base::Rgba, Format::RGBA8),
            srgb(gl::COMPRESSED_SRGB8_ALPHA8_ASTC_4x4 + at, Base::Rgba),
        ]
        .map(|format| format.packed_as(Codec::Astc { block: size, srgb: format.storage.encoding == Encoding::Srgb }))
    };
    (0..).zip(ASTC_BLOCKS).flat_map(pair).collect()
});

/// A generic compressed format leaves the choice to the driver, and compressing would only lose time and detail.
/// GL 4.6 §8.5: the image then reports its base format.
const GENERIC_COMPRESSED: [(GLenum, InternalFormat); 12] = [
    (gl::COMPRESSED_ALPHA, unsized_as(Base::Alpha, Encoding::Linear)),
    (gl::COMPRESSED_LUMINANCE, unsized_as(Base::Luminance, Encoding::Linear)),
    (gl::COMPRESSED_LUMINANCE_ALPHA, unsized_as(Base::LuminanceAlpha, Encoding::Linear)),
    (gl::COMPRESSED_INTENSITY, unsized_as(Base::Intensity, Encoding::Linear)),
    (gl::COMPRESSED_RED, unsized_as(Base::Red, Encoding::Linear)),
    (gl::COMPRESSED_RG, unsized_as(Base::Rg, Encoding::Linear)),
    (gl::COMPRESSED_RGB, unsized_as(Base::Rgb, Encoding::Linear)),
    (gl::COMPRESSED_RGBA, unsized_as(Base::Rgba, Encoding::Linear)),
    (gl::COMPRESSED_SRGB, unsized_as(Base::Rgb, Encoding::Srgb)),
    (gl::COMPRESSED_SRGB_ALPHA, unsized_as(Base::Rgba, Encoding::Srgb)),
    (gl::COMPRESSED_SLUMINANCE, unsized_as(Base::Luminance, Encoding::Srgb)),
    (gl::COMPRESSED_SLUMINANCE_ALPHA, unsized_as(Base::LuminanceAlpha, Encoding::Srgb)),
];

/// Besides the base formats and the numbers 1 to 4.
#[rustfmt::skip]
const UNSIZED: [GLenum; 12] = [
    gl::SRGB, gl::SRGB_ALPHA, gl::SLUMINANCE, gl::SLUMINANCE_ALPHA, gl::RED_SNORM, gl::RG_SNORM, gl::RGB_SNORM,
    gl::RGBA_SNORM, gl::ALPHA_SNORM, gl::LUMINANCE_SNORM, gl::LUMINANCE_ALPHA_SNORM, gl::INTENSITY_SNORM,
];

const fn row(name: GLenum, base: Base, storage: Format) -> InternalFormat {
    InternalFormat { name, base, storage, codec: None, is_nominally_compressed: false }
}

const fn plain(base: Base, kind: Kind, bits: u8) -> Format {
    match base {
        Base::Alpha => Format::array(kind, bits, &[3]),
        Base::LuminanceAlpha => Format::array(kind, bits, &[0, 3]),
        Base::Rg => Format::array(kind, bits, &[0, 1]),
        Base::Rgb => Format::array(kind, bits, &[0, 1, 2]).padded(bits / 2),
        Base::Rgba => Format::array(kind, bits, &[0, 1, 2, 3]),
        _ => Format::array(kind, bits, &[0]),
    }
}

const fn bytes(base: Base) -> Format {
    plain(base, Kind::Unorm, 8)
}

const fn unsized_as(base: Base, encoding: Encoding) -> InternalFormat {
    InternalFormat { is_nominally_compressed: true, ..row(base as GLenum, base, bytes(base).encoded(encoding)) }
}

const fn srgb(name: GLenum, base: Base) -> InternalFormat {
    row(name, base, bytes(base).encoded(Encoding::Srgb))
}

const fn rgtc(name: GLenum, base: Base, signed: bool) -> InternalFormat {
    let codec = match base {
        Base::Rg => Codec::RedGreen { signed },
        Base::LuminanceAlpha => Codec::RedAlpha { signed },
        _ => Codec::Red { signed },
    };
    row(name, base, plain(base, if signed { Kind::Snorm } else { Kind::Unorm }, 8)).packed_as(codec)
}

const fn bptc_float(name: GLenum, signed: bool) -> InternalFormat {
    row(name, Base::Rgb, plain(Base::Rgb, Kind::Float, 16)).packed_as(Codec::BptcFloat { signed })
}

const fn eac(name: GLenum, base: Base, signed: bool) -> InternalFormat {
    let codec = Codec::Eac { channels: if matches!(base, Base::Red) { 1 } else { 2 }, signed };
    row(name, base, plain(base, if signed { Kind::Snorm } else { Kind::Unorm }, 16)).packed_as(codec)
}

/// The same bits, with no sRGB conversion.
pub(crate) fn without_srgb(format: Format) -> Format {
    if format.encoding == Encoding::Srgb { format.encoded(Encoding::Linear) } else { format }
}

impl Base {
    pub fn is_color(self) -> bool {
        !matches!(self, Self::Depth | Self::Stencil | Self::DepthStencil)
    }

    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    /// How the stored channels become a colour (GL 4.6 compatibility table 16.1).
    pub fn swizzle(self) -> [Swizzle; 4] {
        use Swizzle::{Alpha, Red};
        match self {
            Self::Luminance | Self::LuminanceAlpha => [Red, Red, Red, Alpha],
            Self::Intensity => [Red; 4],
            _ => Swizzle::IDENTITY,
        }
    }
}

impl InternalFormat {
    const fn packed_as(self, codec: Codec) -> Self {
        Self { codec: Some(codec), ..self }
    }

    /// A generic compressed format gives the uncompressed one that stands in for it.
    pub fn find(name: GLenum) -> Option<&'static Self> {
        let generic = || GENERIC_COMPRESSED.iter().find(|pair| pair.0 == name).map(|pair| &pair.1);
        PLAIN.iter().chain(SPECIAL).chain(&*ASTC).find(|format| format.name == name).or_else(generic)
    }

    /// Every specific compressed format.
    pub fn compressed() -> impl Iterator<Item = &'static Self> {
        SPECIAL.iter().chain(&*ASTC).filter(|format| format.codec.is_some())
    }

    pub fn is_bgra(&self) -> bool {
        without_srgb(self.storage) == Format::BGRA8
    }

    /// Whether the name is one of the numbers of components that GL 1.0 took.
    pub fn is_component_count(&self) -> bool {
        self.name <= 4
    }

    pub fn is_sized(&self) -> bool {
        !self.is_component_count() && self.name != self.base as GLenum && !UNSIZED.contains(&self.name)
    }

    pub fn channel_bits(&self) -> [u8; 4] {
        std::array::from_fn(|at| if self.storage.has(at) { self.storage.channels[at].bits } else { 0 })
    }

    pub fn is_integer(&self) -> bool {
        self.base.is_color() && self.storage.kind().is_integer()
    }

    pub fn can_be_encoded(&self) -> bool {
        self.codec.is_none_or(Codec::can_encode)
    }

    pub fn is_renderable(&self) -> bool {
        let is_srgb_luminance = self.storage.encoding == Encoding::Srgb && self.base.is_legacy();
        self.codec.is_none() && self.storage.encoding != Encoding::SharedExponent && !is_srgb_luminance
    }

    /// The channel that holds a component, as a query of sizes and types names it, if the format has that component.
    pub fn channel(&self, component: Component) -> Option<texel::Channel> {
        let is_rgb = self.base.is_color() && !self.base.is_legacy();
        let (applies, position) = match component {
            Component::Color(position @ 0..3) => (is_rgb, position),
            Component::Color(_) => (self.base.is_color(), Format::ALPHA),
            Component::Luminance => (matches!(self.base, Base::Luminance | Base::LuminanceAlpha), 0),
            Component::Intensity => (self.base == Base::Intensity, 0),
            Component::Depth => (!self.base.is_color(), 0),
            Component::Stencil => (!self.base.is_color(), 1),
        };
        // GL 4.6 §8.11.3: a compressed format reports sizes of about the quality that it has.
        let precision = match self.codec {
            Some(Codec::Dxt1 | Codec::Fxt1) => [5, 6, 5, 1],
            Some(Codec::Etc2Punchthrough) => [8, 8, 8, 1],
            Some(Codec::Eac { .. }) => [11; 4],
            Some(Codec::Dxt3) => [5, 6, 5, 4],
            Some(Codec::Dxt5) => [5, 6, 5, 8],
            _ => self.storage.channels.map(|channel| channel.bits),
        };
        let channel = texel::Channel { bits: precision[position], ..self.storage.channels[position] };
        (applies && self.storage.has(position)).then_some(channel)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Component {
    /// Red, green, blue or alpha.
    Color(usize),
    Luminance,
    Intensity,
    Depth,
    Stencil,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_is_listed_once_and_can_be_drawn_to_in_whole_words() {
        for format in PLAIN.iter().chain(SPECIAL) {
            assert_eq!(InternalFormat::find(format.name), Some(format));
            assert!(format.storage.size().is_power_of_two(), "{format:?}");
        }
    }
}
