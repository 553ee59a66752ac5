//! A texture as a shader sees it.

use crate::Surface;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    /// Clamps the coordinate to 0..=1, so that a linear filter blends the edge with the border.
    Clamp,
    MirrorClampToEdge,
    MirrorClampToBorder,
    MirrorClamp,
}

/// A test of an incoming value against a stored one. Bits 0, 1 and 2 pass less, equal and greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    #[default]
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    /// How to go between levels, if more than the first is used.
    pub mipmap: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// The bits of four floats, or of four integers for an integer format. It stands in for a texel: it is clamped
    /// to the format's range, loses the channels that the format lacks, and is then swizzled.
    pub border: [u32; 4],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// One or less turns anisotropic filtering off.
    pub max_anisotropy: f32,
    /// Shadow lookups give the result of this test in red, before the swizzle.
    pub compare: Option<Compare>,
    pub seamless_cube: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    /// The levels that may be read, from the base level down, all in one format. With none, the texture is
    /// incomplete and reads as (0, 0, 0, 1). The faces of a cube are the layers +x, -x, +y, -y, +z, -z.
    pub levels: Vec<Surface>,
    pub swizzle: [Swizzle; 4],
    pub sampler: Sampler,
}

impl Texture {
    pub fn incomplete() -> Self {
        Self { levels: Vec::new(), swizzle: Swizzle::IDENTITY, sampler: Sampler::default() }
    }
}
