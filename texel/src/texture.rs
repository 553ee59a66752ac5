//! A texture as a shader sees it.

use std::sync::OnceLock;

use shader_ir::{TextureOp, TextureShape};

use crate::Surface;
use crate::sampling::Prepared;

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

/// What a filter makes of the texels that have any weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reduction {
    #[default]
    Average,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    /// How to go between levels, if more than the first is used.
    pub mipmap: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// The bits of four floats, or of four integers for an integer format. It stands in for a texel: it is
    /// converted to the texture's format, and then swizzled.
    pub border: [u32; 4],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// One or less turns anisotropic filtering off.
    pub max_anisotropy: f32,
    /// Shadow lookups give the result of this test in red, before the swizzle.
    pub compare: Option<Compare>,
    pub seamless_cube: bool,
    pub reduction: Reduction,
}

#[derive(Debug)]
#[repr(C)]
pub struct Texture {
    sampler: Sampler,
    swizzle: [Swizzle; 4],
    // What lookups read comes last, a cache line away from the count that each binding changes.
    levels: Vec<Surface>,
    only_shape: Option<TextureShape>,
    /// The first thread to look anything up works it out.
    prepared: OnceLock<Option<Box<Prepared>>>,
}

impl Texture {
    /// `levels` are those that may be read, from the base level down, all in one format. The faces of a cube are the
    /// layers +x, -x, +y, -y, +z, -z.
    pub fn new(levels: Vec<Surface>, swizzle: [Swizzle; 4], sampler: Sampler) -> Self {
        Self { levels, swizzle, sampler, only_shape: None, prepared: OnceLock::new() }
    }

    /// For a texture that any lookup can name. It is incomplete to those of another shape.
    pub fn only_as(self, shape: TextureShape) -> Self {
        Self { only_shape: Some(shape), ..self }
    }

    /// It has no levels, and reads as (0, 0, 0, 1).
    pub fn incomplete() -> Self {
        Self::new(Vec::new(), Swizzle::IDENTITY, Sampler::default())
    }

    #[inline]
    pub fn levels(&self) -> &[Surface] {
        &self.levels
    }

    #[inline]
    pub fn sampler(&self) -> &Sampler {
        &self.sampler
    }

    #[inline]
    pub(crate) fn prepared(&self, op: TextureOp) -> Option<&Prepared> {
        if self.only_shape.is_some_and(|only| only != op.shape) {
            return None;
        }
        let prepare = || Prepared::new(&self.levels, self.swizzle, &self.sampler).map(Box::new);
        self.prepared.get_or_init(prepare).as_deref().filter(|prepared| prepared.suits(op))
    }
}
