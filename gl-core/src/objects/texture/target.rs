//! The kinds of texture, and the targets that name their images.

use texel::Region;

use crate::gl::{self, GLenum};
use crate::limits::{
    MAX_3D_TEXTURE_SIZE, MAX_ARRAY_TEXTURE_LAYERS, MAX_CUBE_MAP_TEXTURE_SIZE, MAX_TEXTURE_BUFFER_SIZE, MAX_TEXTURE_SIZE,
};
use crate::{GlError, GlResult};

gl_enum! {
    pub enum TextureTarget {
        D1 = TEXTURE_1D, D2 = TEXTURE_2D, D3 = TEXTURE_3D, Cube = TEXTURE_CUBE_MAP, Rectangle = TEXTURE_RECTANGLE,
        D1Array = TEXTURE_1D_ARRAY, D2Array = TEXTURE_2D_ARRAY, CubeArray = TEXTURE_CUBE_MAP_ARRAY,
        Buffer = TEXTURE_BUFFER, Multisample = TEXTURE_2D_MULTISAMPLE, MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY,
        External = TEXTURE_EXTERNAL_OES,
    }
}

impl TextureTarget {
    /// That of the lookups that can read it.
    pub fn shape(self) -> shader_ir::TextureShape {
        use shader_ir::Dimension;
        let dimension = match self {
            Self::D1 | Self::D1Array => Dimension::D1,
            Self::D2 | Self::D2Array | Self::External => Dimension::D2,
            Self::D3 => Dimension::D3,
            Self::Cube | Self::CubeArray => Dimension::Cube,
            Self::Rectangle => Dimension::Rectangle,
            Self::Buffer => Dimension::Buffer,
            Self::Multisample | Self::MultisampleArray => Dimension::Multisample,
        };
        shader_ir::TextureShape { dimension, array: self.is_array() }
    }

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

    pub(crate) fn of_type(ty: glsl_frontend::TextureType) -> Self {
        if ty.external { Self::External } else { Self::of_shape(ty.shape) }
    }

    /// Its place in `TARGETS`.
    #[inline]
    pub fn position(self) -> usize {
        match self {
            Self::D1 => 0,
            Self::D2 => 1,
            Self::D3 => 2,
            Self::Cube => 3,
            Self::Rectangle => 4,
            Self::D1Array => 5,
            Self::D2Array => 6,
            Self::CubeArray => 7,
            Self::Buffer => 8,
            Self::Multisample => 9,
            Self::MultisampleArray => 10,
            Self::External => 11,
        }
    }

    /// How many axes shrink from one level to the next. The axis after them, if any, counts layers.
    pub(crate) fn axes(self) -> usize {
        match self {
            Self::D1 | Self::D1Array | Self::Buffer => 1,
            Self::D3 => 3,
            _ => 2,
        }
    }

    pub(crate) fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::CubeArray | Self::MultisampleArray)
    }

    /// The number in the name of the commands that specify its images.
    pub(crate) fn dimensions(self) -> usize {
        self.axes() + usize::from(self.is_array())
    }

    pub(crate) fn has_layers(self) -> bool {
        self.is_array() || matches!(self, Self::D3 | Self::Cube)
    }

    pub(crate) fn is_multisample(self) -> bool {
        matches!(self, Self::Multisample | Self::MultisampleArray)
    }

    pub(crate) fn faces(self) -> u32 {
        if self == Self::Cube { 6 } else { 1 }
    }

    /// The largest size of level zero.
    pub(crate) fn max_size(self) -> [u32; 3] {
        let side = match self {
            Self::D3 => MAX_3D_TEXTURE_SIZE,
            Self::Cube | Self::CubeArray => MAX_CUBE_MAP_TEXTURE_SIZE,
            Self::Buffer => MAX_TEXTURE_BUFFER_SIZE,
            _ => MAX_TEXTURE_SIZE,
        };
        let beyond = |axis: usize| if axis < self.dimensions() { MAX_ARRAY_TEXTURE_LAYERS } else { 1 };
        std::array::from_fn(|axis| if axis < self.axes() { side } else { beyond(axis) })
    }

    pub(crate) fn max_levels(self) -> usize {
        let has_mipmaps = !self.is_multisample() && !matches!(self, Self::Rectangle | Self::Buffer | Self::External);
        if has_mipmaps { self.max_size()[0].ilog2() as usize + 1 } else { 1 }
    }

    pub(crate) fn check_level(self, level: i32) -> GlResult<usize> {
        ensure!((level as usize) < self.max_levels(), InvalidValue, "level ({level}) is out of range");
        Ok(level as usize)
    }

    /// The size of the level that is `steps` below one of `size`.
    pub fn minified(self, size: [u32; 3], steps: usize) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < self.axes() { (size[axis] >> steps).max(1) } else { size[axis] })
    }

    /// How many levels a whole mipmap of this size has.
    pub fn level_count(self, size: [u32; 3]) -> usize {
        let longest = size[..self.axes()].iter().fold(1, |longest, &side| side.max(longest));
        (longest.ilog2() as usize + 1).min(self.max_levels())
    }

    /// From the API's axes to an image's, where a 1D array's layers are along the third.
    pub fn image_axes<T>(self, [x, y, z]: [T; 3]) -> [T; 3] {
        if self == Self::D1Array { [x, z, y] } else { [x, y, z] }
    }

    pub fn image_region(self, region: Region) -> Region {
        Region { origin: self.image_axes(region.origin), size: self.image_axes(region.size) }
    }
}

/// Each target, its proxy, and the query of its binding.
pub const TARGETS: [(TextureTarget, Option<GLenum>, GLenum); 12] = {
    use TextureTarget::*;
    [
        (D1, Some(gl::PROXY_TEXTURE_1D), gl::TEXTURE_BINDING_1D),
        (D2, Some(gl::PROXY_TEXTURE_2D), gl::TEXTURE_BINDING_2D),
        (D3, Some(gl::PROXY_TEXTURE_3D), gl::TEXTURE_BINDING_3D),
        (Cube, Some(gl::PROXY_TEXTURE_CUBE_MAP), gl::TEXTURE_BINDING_CUBE_MAP),
        (Rectangle, Some(gl::PROXY_TEXTURE_RECTANGLE), gl::TEXTURE_BINDING_RECTANGLE),
        (D1Array, Some(gl::PROXY_TEXTURE_1D_ARRAY), gl::TEXTURE_BINDING_1D_ARRAY),
        (D2Array, Some(gl::PROXY_TEXTURE_2D_ARRAY), gl::TEXTURE_BINDING_2D_ARRAY),
        (CubeArray, Some(gl::PROXY_TEXTURE_CUBE_MAP_ARRAY), gl::TEXTURE_BINDING_CUBE_MAP_ARRAY),
        (Buffer, None, gl::TEXTURE_BINDING_BUFFER),
        (Multisample, Some(gl::PROXY_TEXTURE_2D_MULTISAMPLE), gl::TEXTURE_BINDING_2D_MULTISAMPLE),
        (MultisampleArray, Some(gl::PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY), gl::TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY),
        (External, None, gl::TEXTURE_BINDING_EXTERNAL_OES),
    ]
};

/// The `target` of a command that works on images.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ImageTarget {
    pub texture: TextureTarget,
    /// Which side of a cube map it names, if it names one.
    pub face: Option<u32>,
    pub is_proxy: bool,
}

impl ImageTarget {
    /// Any target, face or proxy that `accepts` agrees to.
    pub fn parse(raw: GLenum, accepts: impl Fn(Self) -> bool) -> GlResult<Self> {
        let face = Some(raw.wrapping_sub(gl::TEXTURE_CUBE_MAP_POSITIVE_X)).filter(|&face| face < 6);
        let whole = if face.is_some() { gl::TEXTURE_CUBE_MAP } else { raw };
        let row = TARGETS.iter().find(|row| row.0 as GLenum == whole || row.1 == Some(whole));
        let target = row.map(|row| Self { texture: row.0, face, is_proxy: row.1 == Some(whole) });
        target.filter(|&target| accepts(target)).ok_or_else(|| GlError::bad_enum("target", raw))
    }

    /// Whether it names one image, and not all the faces of a cube map.
    pub fn is_single(self) -> bool {
        self.texture != TextureTarget::Cube || self.face.is_some() || self.is_proxy
    }

    /// Whether pixels can be transferred to and from its images.
    pub fn holds_pixels(self) -> bool {
        !self.texture.is_multisample() && !matches!(self.texture, TextureTarget::Buffer | TextureTarget::External)
    }

    /// The number in the name of the commands that transfer its pixels. The faces of a whole cube map are layers.
    pub fn dimensions(self) -> usize {
        self.texture.dimensions() + usize::from(!self.is_single())
    }

    pub fn face(self) -> u32 {
        self.face.unwrap_or(0)
    }
}
