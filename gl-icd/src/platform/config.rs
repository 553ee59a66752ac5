//! The sets of buffers that a surface can have. Colour is always 8 bits a channel.

use gl_core::{DrawableConfig, Format};

/// The largest width or height of a surface.
pub const MAX_SIDE: i32 = 16384;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Config {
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

impl From<Config> for DrawableConfig {
    fn from(config: Config) -> Self {
        Self {
            color: if config.alpha_bits > 0 { Format::BGRA8 } else { Format::BGRX8 },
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
