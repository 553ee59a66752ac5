//! The sets of buffers that a surface can have.

use gl_core::{DrawableConfig, Format, Kind};

/// The largest width or height of a pbuffer.
pub const MAX_SIDE: i32 = 16384;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Color {
    #[default]
    Bytes,
    /// 5, 6 and 5 bits.
    Rgb565,
    /// With two bits of alpha, if any.
    TenBits,
    HalfFloats,
    /// 11, 11 and 10 bits, with no sign.
    PackedFloats,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Config {
    pub color: Color,
    pub alpha_bits: i32,
    pub depth_bits: i32,
    pub stencil_bits: i32,
    /// For each channel.
    pub accumulation_bits: i32,
    /// Zero for no multisampling.
    pub samples: i32,
    pub double_buffered: bool,
    /// Whether the program has asked for sRGB, which only OpenGL ES waits for.
    pub srgb: bool,
}

/// The linear configs of 8 bits a channel, with the most useful first.
pub fn all() -> impl Iterator<Item = Config> {
    let mut configs = Vec::new();
    let max_samples = gl_core::settings::get().max_samples as i32;
    let kinds = [(0, 16), (0, 0), (2, 0), (4, 0), (8, 0), (16, 0)];
    for (samples, accumulation_bits) in kinds.into_iter().filter(|&(samples, _)| samples <= max_samples) {
        for (depth_bits, stencil_bits) in [(24, 8), (24, 0), (16, 0), (0, 0), (32, 0)] {
            for (double_buffered, alpha_bits) in [(true, 8), (true, 0), (false, 8), (false, 0)] {
                configs.push(Config {
                    color: Color::Bytes,
                    alpha_bits,
                    depth_bits,
                    stencil_bits,
                    accumulation_bits,
                    samples,
                    double_buffered,
                    srgb: false,
                });
            }
        }
    }
    configs.into_iter()
}

/// Those of [`all`] and their sRGB forms, for the window systems in which the config settles that.
pub fn linear_and_srgb() -> impl Iterator<Item = Config> {
    all().chain(all().map(|config| Config { srgb: true, ..config }))
}

/// Those that only pbuffers have.
pub fn offscreen() -> impl Iterator<Item = Config> {
    let kinds = [
        (Color::HalfFloats, 16),
        (Color::PackedFloats, 0),
        (Color::TenBits, 2),
        (Color::TenBits, 0),
        (Color::Rgb565, 0),
    ];
    kinds.into_iter().flat_map(|(color, alpha_bits)| {
        let plain = all().filter(|config| (config.samples, config.accumulation_bits, config.alpha_bits) == (0, 0, 0));
        plain.map(move |config| Config { color, alpha_bits, ..config })
    })
}

impl Config {
    pub fn is_float(&self) -> bool {
        matches!(self.color, Color::HalfFloats | Color::PackedFloats)
    }

    /// Whether a window or a pixmap can have it.
    pub fn suits_screens(&self) -> bool {
        self.color == Color::Bytes
    }

    /// The depth bits that count where more are preferred. A depth of 32 bits is a float, which resolves far
    /// distances no better than 24 bits do.
    pub fn resolved_depth_bits(&self) -> i32 {
        self.depth_bits.min(24)
    }

    /// Of red, green and blue.
    pub fn color_bits(&self) -> [i32; 3] {
        match self.color {
            Color::Bytes => [8; 3],
            Color::Rgb565 => [5, 6, 5],
            Color::TenBits => [10; 3],
            Color::HalfFloats => [16; 3],
            Color::PackedFloats => [11, 11, 10],
        }
    }

    pub fn pixel_bits(&self) -> i32 {
        self.wanted_bits([true; 4])
    }

    /// The bits of those of red, green, blue and alpha that a program asks for, which configs are sorted by.
    pub fn wanted_bits(&self, wanted: [bool; 4]) -> i32 {
        self.color_bits()
            .into_iter()
            .chain([self.alpha_bits])
            .zip(wanted)
            .filter(|pair| pair.1)
            .map(|pair| pair.0)
            .sum()
    }
}

impl From<Config> for DrawableConfig {
    fn from(config: Config) -> Self {
        Self {
            color: match config.color {
                Color::Rgb565 => Format::RGB565,
                Color::TenBits if config.alpha_bits > 0 => {
                    Format::packed(Kind::Unorm, &[(0, 10), (1, 10), (2, 10), (3, 2)])
                }
                Color::TenBits => Format::packed(Kind::Unorm, &[(0, 10), (1, 10), (2, 10)]),
                Color::HalfFloats => Format::RGBA16F,
                Color::PackedFloats => Format::RG11B10F,
                Color::Bytes if config.alpha_bits > 0 => Format::BGRA8,
                Color::Bytes => Format::BGRX8,
            },
            depth_stencil: match (config.depth_bits, config.stencil_bits) {
                (0, _) => None,
                (16, _) => Some(Format::DEPTH16),
                (32, _) => Some(Format::DEPTH32F),
                (_, 0) => Some(Format::DEPTH24),
                _ => Some(Format::DEPTH24_STENCIL8),
            },
            samples: config.samples as u32,
            double_buffered: config.double_buffered,
            srgb: config.srgb,
            accumulation: config.accumulation_bits > 0,
        }
    }
}
