//! The sets of buffers that a surface can have.

use gl_core::{DrawableConfig, Format};

/// The largest width or height of a surface.
pub const MAX_SIDE: i32 = 16384;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Color {
    #[default]
    Bytes,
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
    pub srgb: bool,
}

/// The linear configs, with the most capable first.
pub fn all() -> impl Iterator<Item = Config> {
    let mut configs = Vec::new();
    for (samples, accumulation_bits) in [(0, 16), (0, 0), (2, 0), (4, 0), (8, 0), (16, 0)] {
        for (depth_bits, stencil_bits) in [(24, 8), (24, 0), (16, 0), (0, 0)] {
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

/// Those that no screen can show, and that only pbuffers have.
pub fn floating() -> impl Iterator<Item = Config> {
    all().filter(|config| (config.samples, config.accumulation_bits) == (0, 0)).map(|config| match config.alpha_bits {
        0 => Config { color: Color::PackedFloats, ..config },
        _ => Config { color: Color::HalfFloats, alpha_bits: 16, ..config },
    })
}

impl Config {
    pub fn is_float(&self) -> bool {
        self.color != Color::Bytes
    }

    /// Of red, green and blue.
    pub fn color_bits(&self) -> [i32; 3] {
        match self.color {
            Color::Bytes => [8; 3],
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
                Color::HalfFloats => Format::RGBA16F,
                Color::PackedFloats => Format::RG11B10F,
                Color::Bytes if config.alpha_bits > 0 => Format::BGRA8,
                Color::Bytes => Format::BGRX8,
            },
            depth_stencil: match (config.depth_bits, config.stencil_bits) {
                (0, _) => None,
                (16, _) => Some(Format::DEPTH16),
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
