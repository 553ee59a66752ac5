//! Textures (GL 4.6 §8).

use crate::Context;
use crate::gl::GLenum;

gl_enum! {
    pub enum TextureTarget {
        D1 = TEXTURE_1D, D2 = TEXTURE_2D, D3 = TEXTURE_3D, Cube = TEXTURE_CUBE_MAP, Rectangle = TEXTURE_RECTANGLE,
        D1Array = TEXTURE_1D_ARRAY, D2Array = TEXTURE_2D_ARRAY, CubeArray = TEXTURE_CUBE_MAP_ARRAY,
        Buffer = TEXTURE_BUFFER, Multisample = TEXTURE_2D_MULTISAMPLE, MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY,
    }
}

impl TextureTarget {
    pub(crate) fn of_shape(shape: shader_ir::TextureShape) -> Self {
        use shader_ir::Dimension;
        match (shape.dimension, shape.array) {
            (Dimension::D1, false) => Self::D1,
            (Dimension::D1, true) => Self::D1Array,
            (Dimension::D2, false) => Self::D2,
            (Dimension::D2, true) => Self::D2Array,
            (Dimension::D3, _) => Self::D3,
            (Dimension::Cube, false) => Self::Cube,
            (Dimension::Cube, true) => Self::CubeArray,
            (Dimension::Rectangle, _) => Self::Rectangle,
            (Dimension::Buffer, _) => Self::Buffer,
            (Dimension::Multisample, false) => Self::Multisample,
            (Dimension::Multisample, true) => Self::MultisampleArray,
        }
    }
}

/// What a shader reads at one position of its list of textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureUse {
    pub unit: u8,
    pub target: TextureTarget,
    pub shadow: bool,
}

/// What fixed function needs to know of a complete texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureFacts {
    /// `GL_ALPHA`, `GL_LUMINANCE`, `GL_LUMINANCE_ALPHA`, `GL_INTENSITY`, `GL_RGB` or `GL_RGBA`.
    pub base_format: GLenum,
    /// Lookups compare depth.
    pub shadow: bool,
}

impl Context {
    /// `None` if the texture that is bound there is incomplete.
    pub(crate) fn texture_facts(&self, _unit: usize, _target: TextureTarget) -> Option<TextureFacts> {
        None
    }
}
