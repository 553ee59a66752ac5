//! The configs that the server is given. It makes two or three visuals of each.
//!
//! The driver has many more, and lets those share the visuals that are nearest to them.

/// The `__DRI_ATTRIB_*` numbers of `dri_interface.h`.
mod name {
    pub const BUFFER_SIZE: u32 = 1;
    pub const COLOR_SIZES: [u32; 4] = [3, 4, 5, 7];
    pub const DEPTH_SIZE: u32 = 9;
    pub const STENCIL_SIZE: u32 = 10;
    pub const ACCUMULATION_SIZES: [u32; 4] = [11, 12, 13, 14];
    pub const SAMPLE_BUFFERS: u32 = 15;
    pub const SAMPLES: u32 = 16;
    pub const RENDER_TYPE: u32 = 17;
    pub const CONFIG_CAVEAT: u32 = 18;
    pub const DOUBLE_BUFFER: u32 = 20;
    pub const TRANSPARENT_TYPE: u32 = 23;
    pub const COLOR_MASKS: [u32; 4] = [30, 31, 32, 33];
    pub const SWAP_METHOD: u32 = 40;
    pub const BIND_TO_TEXTURE_RGB: u32 = 43;
    pub const BIND_TO_TEXTURE_RGBA: u32 = 44;
    pub const BIND_TO_TEXTURE_TARGETS: u32 = 46;
}

const RGBA_BIT: u32 = 1;
const GLX_NONE: u32 = 0x8000;
const SWAP_UNDEFINED: u32 = 0x8063;
/// 1D, 2D and rectangle.
const TEXTURE_TARGETS: u32 = 0b111;

#[derive(Clone, Copy)]
pub struct Config {
    has_alpha: bool,
    is_double_buffered: bool,
    depth_bits: u32,
    stencil_bits: u32,
    accumulation_bits: u32,
    samples: u32,
}

/// The server gives its root window the first that has a back buffer, depth, stencil and alpha.
pub fn all() -> Vec<Config> {
    let mut configs = Vec::new();
    for (samples, accumulation_bits) in [(0, 0), (0, 16), (4, 0)] {
        for (depth_bits, stencil_bits) in [(24, 8), (24, 0), (16, 0), (0, 0), (32, 0)] {
            for (is_double_buffered, has_alpha) in [(true, true), (true, false), (false, true), (false, false)] {
                configs.push(Config {
                    has_alpha,
                    is_double_buffered,
                    depth_bits,
                    stencil_bits,
                    accumulation_bits,
                    samples,
                });
            }
        }
    }
    configs
}

impl Config {
    /// Names and values. The server takes any other to be zero.
    pub fn attributes(self) -> impl Iterator<Item = (u32, u32)> {
        let channels = if self.has_alpha { 4 } else { 3 };
        let for_channels = move |names: [u32; 4], values: [u32; 4]| {
            (0..4).map(move |channel| (names[channel], if channel < channels { values[channel] } else { 0 }))
        };
        [
            (name::BUFFER_SIZE, 8 * channels as u32),
            (name::DEPTH_SIZE, self.depth_bits),
            (name::STENCIL_SIZE, self.stencil_bits),
            (name::SAMPLE_BUFFERS, (self.samples > 0).into()),
            (name::SAMPLES, self.samples),
            (name::RENDER_TYPE, RGBA_BIT),
            (name::CONFIG_CAVEAT, 0),
            (name::DOUBLE_BUFFER, self.is_double_buffered.into()),
            (name::TRANSPARENT_TYPE, GLX_NONE),
            (name::SWAP_METHOD, SWAP_UNDEFINED),
            (name::BIND_TO_TEXTURE_RGB, 1),
            (name::BIND_TO_TEXTURE_RGBA, 1),
            (name::BIND_TO_TEXTURE_TARGETS, TEXTURE_TARGETS),
        ]
        .into_iter()
        .chain(for_channels(name::COLOR_SIZES, [8; 4]))
        .chain(for_channels(name::COLOR_MASKS, [0xff << 16, 0xff << 8, 0xff, 0xff << 24]))
        .chain(for_channels(name::ACCUMULATION_SIZES, [self.accumulation_bits; 4]))
    }
}
