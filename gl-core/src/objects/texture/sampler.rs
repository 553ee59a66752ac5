//! How a texture is filtered, and the sampler objects that hold the same settings (GL 4.6 §8.2).

use texel::{Filter, Reduction, Sampler, Wrap};

use super::Comparison;
use super::parameters::ParameterArgument;
use crate::abi::Scalar;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_ANISOTROPY, MAX_TEXTURE_LOD_BIAS};
use crate::value::Value;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum MinFilter {
        Nearest = NEAREST, Linear = LINEAR,
        NearestNearest = NEAREST_MIPMAP_NEAREST, LinearNearest = LINEAR_MIPMAP_NEAREST,
        NearestLinear = NEAREST_MIPMAP_LINEAR, LinearLinear = LINEAR_MIPMAP_LINEAR,
    }
}

gl_enum! {
    pub enum WrapMode {
        Repeat = REPEAT, MirroredRepeat = MIRRORED_REPEAT,
        ClampToEdge = CLAMP_TO_EDGE, ClampToBorder = CLAMP_TO_BORDER, Clamp = CLAMP,
        MirrorClampToEdge = MIRROR_CLAMP_TO_EDGE, MirrorClampToBorder = MIRROR_CLAMP_TO_BORDER_EXT,
        MirrorClamp = MIRROR_CLAMP_EXT,
    }
}

gl_enum! {
    pub enum ReductionMode { Average = WEIGHTED_AVERAGE_ARB, Min = MIN, Max = MAX }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SamplerState {
    pub minify: MinFilter,
    pub magnify: MinFilter,
    pub wrap: [WrapMode; 3],
    /// The bits of floats, or of integers if a `*ParameterI*` command set it.
    border: [u32; 4],
    lod_range: [f32; 2],
    lod_bias: f32,
    max_anisotropy: f32,
    pub compares: bool,
    comparison: Comparison,
    pub skips_decode: bool,
    is_seamless: bool,
    reduction: ReductionMode,
}

impl Default for SamplerState {
    fn default() -> Self {
        Self {
            minify: MinFilter::NearestLinear,
            magnify: MinFilter::Linear,
            wrap: [WrapMode::Repeat; 3],
            border: [0; 4],
            lod_range: [-1000.0, 1000.0],
            lod_bias: 0.0,
            max_anisotropy: 1.0,
            compares: false,
            comparison: Comparison::LessEqual,
            skips_decode: false,
            is_seamless: false,
            reduction: ReductionMode::Average,
        }
    }
}

impl MinFilter {
    /// The filter within a level, and between levels.
    pub fn parts(self) -> (Filter, Option<Filter>) {
        use Filter::{Linear, Nearest};
        match self {
            Self::Nearest => (Nearest, None),
            Self::Linear => (Linear, None),
            Self::NearestNearest => (Nearest, Some(Nearest)),
            Self::LinearNearest => (Linear, Some(Nearest)),
            Self::NearestLinear => (Nearest, Some(Linear)),
            Self::LinearLinear => (Linear, Some(Linear)),
        }
    }
}

impl From<WrapMode> for Wrap {
    fn from(mode: WrapMode) -> Self {
        match mode {
            WrapMode::Repeat => Self::Repeat,
            WrapMode::MirroredRepeat => Self::MirroredRepeat,
            WrapMode::ClampToEdge => Self::ClampToEdge,
            WrapMode::ClampToBorder => Self::ClampToBorder,
            WrapMode::Clamp => Self::Clamp,
            WrapMode::MirrorClampToEdge => Self::MirrorClampToEdge,
            WrapMode::MirrorClampToBorder => Self::MirrorClampToBorder,
            WrapMode::MirrorClamp => Self::MirrorClamp,
        }
    }
}

impl SamplerState {
    pub fn border_color(&self) -> [f32; 4] {
        self.border.map(f32::from_bits)
    }

    pub fn set(&mut self, name: GLenum, argument: &ParameterArgument) -> GlResult {
        let (word, number) = (argument.word(), argument.number());
        match name {
            gl::TEXTURE_MIN_FILTER => self.minify = MinFilter::parse(word, "param")?,
            gl::TEXTURE_MAG_FILTER => {
                self.magnify =
                    if argument.is_second([gl::NEAREST, gl::LINEAR])? { MinFilter::Linear } else { MinFilter::Nearest };
            }
            gl::TEXTURE_WRAP_S => self.wrap[0] = WrapMode::parse(word, "param")?,
            gl::TEXTURE_WRAP_T => self.wrap[1] = WrapMode::parse(word, "param")?,
            gl::TEXTURE_WRAP_R => self.wrap[2] = WrapMode::parse(word, "param")?,
            gl::TEXTURE_BORDER_COLOR => self.border = argument.color()?,
            gl::TEXTURE_MIN_LOD => self.lod_range[0] = number,
            gl::TEXTURE_MAX_LOD => self.lod_range[1] = number,
            gl::TEXTURE_LOD_BIAS => self.lod_bias = number,
            gl::TEXTURE_MAX_ANISOTROPY => {
                ensure!(number >= 1.0, InvalidValue, "the anisotropy ({number}) is less than one");
                self.max_anisotropy = number.min(MAX_ANISOTROPY);
            }
            gl::TEXTURE_COMPARE_MODE => self.compares = argument.is_second([gl::NONE, gl::COMPARE_REF_TO_TEXTURE])?,
            gl::TEXTURE_CUBE_MAP_SEAMLESS => {
                ensure!(word <= 1, InvalidValue, "param ({number}) is neither true nor false");
                self.is_seamless = word != 0;
            }
            gl::TEXTURE_REDUCTION_MODE_ARB => self.reduction = ReductionMode::parse(word, "param")?,
            gl::TEXTURE_COMPARE_FUNC => self.comparison = Comparison::parse(word, "param")?,
            gl::TEXTURE_SRGB_DECODE_EXT => {
                self.skips_decode = argument.is_second([gl::DECODE_EXT, gl::SKIP_DECODE_EXT])?
            }
            _ => return Err(GlError::bad_enum("pname", name)),
        }
        Ok(())
    }

    /// `T` is the query's type, and `is_raw` says that it is a `*ParameterI*` one.
    pub fn get<T: Scalar>(&self, name: GLenum, is_raw: bool) -> GlResult<Value> {
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => (self.minify as GLenum).into(),
            gl::TEXTURE_MAG_FILTER => (self.magnify as GLenum).into(),
            gl::TEXTURE_WRAP_S => (self.wrap[0] as GLenum).into(),
            gl::TEXTURE_WRAP_T => (self.wrap[1] as GLenum).into(),
            gl::TEXTURE_WRAP_R => (self.wrap[2] as GLenum).into(),
            gl::TEXTURE_BORDER_COLOR if !is_raw => Value::normalized(self.border_color()),
            gl::TEXTURE_BORDER_COLOR if T::IS_SIGNED => self.border.map(u32::cast_signed).into(),
            gl::TEXTURE_BORDER_COLOR => self.border.into(),
            gl::TEXTURE_MIN_LOD => self.lod_range[0].into(),
            gl::TEXTURE_MAX_LOD => self.lod_range[1].into(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias.into(),
            gl::TEXTURE_MAX_ANISOTROPY => self.max_anisotropy.into(),
            gl::TEXTURE_COMPARE_MODE => if self.compares { gl::COMPARE_REF_TO_TEXTURE } else { gl::NONE }.into(),
            gl::TEXTURE_CUBE_MAP_SEAMLESS => self.is_seamless.into(),
            gl::TEXTURE_REDUCTION_MODE_ARB => (self.reduction as GLenum).into(),
            gl::TEXTURE_COMPARE_FUNC => (self.comparison as GLenum).into(),
            gl::TEXTURE_SRGB_DECODE_EXT => if self.skips_decode { gl::SKIP_DECODE_EXT } else { gl::DECODE_EXT }.into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }

    pub fn lower(&self, unit_bias: f32, shadow: bool, seamless_cube: bool) -> Sampler {
        let (minify, mipmap) = self.minify.parts();
        Sampler {
            magnify: self.magnify.parts().0,
            minify,
            mipmap,
            wrap: self.wrap.map(Wrap::from),
            border: self.border,
            lod_bias: (self.lod_bias + unit_bias).clamp(-MAX_TEXTURE_LOD_BIAS, MAX_TEXTURE_LOD_BIAS),
            min_lod: self.lod_range[0],
            max_lod: self.lod_range[1],
            max_anisotropy: self.max_anisotropy,
            compare: (shadow && self.compares).then(|| self.comparison.into()),
            seamless_cube: seamless_cube || self.is_seamless,
            reduction: match self.reduction {
                ReductionMode::Average => Reduction::Average,
                ReductionMode::Min => Reduction::Min,
                ReductionMode::Max => Reduction::Max,
            },
        }
    }
}
