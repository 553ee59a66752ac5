//! A texture's parameters (GL 4.6 §8.10).

use super::format::Base;
use super::object::Texture;
use super::sampler::{MinFilter, SamplerState, WrapMode};
use super::target::TextureTarget;
use crate::abi::{In, Scalar};
use crate::gl::{self, GLenum};
use crate::value::Value;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum Selector { Red = RED, Green = GREEN, Blue = BLUE, Alpha = ALPHA, Zero = ZERO, One = ONE }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureParameters {
    pub sampler: SamplerState,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Selector; 4],
    /// The colour that a depth value becomes.
    pub depth_mode: Base,
    /// Which half of a depth-stencil texture is read.
    pub reads_stencil: bool,
    pub generates_mipmap: bool,
    pub priority: f32,
    /// Both tilings of a memory object have the same layout.
    is_tiling_linear: bool,
}

/// The value or values given to a parameter, whatever the command's type.
pub struct ParameterArgument {
    numbers: [f64; 4],
    /// The same as a border colour, if the command takes a vector.
    color: Option<[u32; 4]>,
}

impl ParameterArgument {
    pub fn scalar<T: Scalar>(value: T) -> Self {
        Self { numbers: [value.to_f64(); 4], color: None }
    }

    /// With `is_raw`, integers stay integers.
    pub fn vector<T: Scalar>(name: GLenum, values: In<T>, is_raw: bool) -> GlResult<Self> {
        ensure!(!values.is_null(), InvalidValue, "params is null");
        let has_four = matches!(name, gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_SWIZZLE_RGBA);
        let values: [T; 4] =
            std::array::from_fn(|index| values.get(if has_four { index } else { 0 }).unwrap_or_default());
        let bits = |value: T| if is_raw { value.to_f64() as i64 as u32 } else { value.normalized().to_bits() };
        Ok(Self { numbers: values.map(T::to_f64), color: Some(values.map(bits)) })
    }

    pub fn number(&self) -> f32 {
        self.numbers[0] as f32
    }

    pub fn word(&self) -> GLenum {
        i32::from_f64(self.numbers[0]) as GLenum
    }

    /// Which of two enums it is.
    pub fn is_second(&self, choices: [GLenum; 2]) -> GlResult<bool> {
        let word = self.word();
        if choices.contains(&word) { Ok(word == choices[1]) } else { Err(GlError::bad_enum("param", word)) }
    }

    pub fn color(&self) -> GlResult<[u32; 4]> {
        self.color.ok_or_else(|| gl_error!(InvalidEnum, "the parameter takes four values"))
    }

    fn level(&self) -> GlResult<u32> {
        ensure!(self.word() as i32 >= 0, InvalidValue, "the level ({}) is negative", self.number());
        Ok(self.word())
    }
}

impl TextureParameters {
    pub fn new(target: TextureTarget) -> Self {
        let mut sampler = SamplerState::default();
        if matches!(target, TextureTarget::Rectangle | TextureTarget::External) {
            (sampler.minify, sampler.wrap) = (MinFilter::Linear, [WrapMode::ClampToEdge; 3]);
        }
        if target.is_multisample() {
            (sampler.minify, sampler.magnify, sampler.wrap) =
                (MinFilter::Nearest, MinFilter::Nearest, [WrapMode::ClampToEdge; 3]);
        }
        Self {
            sampler,
            base_level: 0,
            max_level: 1000,
            swizzle: [Selector::Red, Selector::Green, Selector::Blue, Selector::Alpha],
            depth_mode: Base::Luminance,
            reads_stencil: false,
            generates_mipmap: false,
            priority: 1.0,
            is_tiling_linear: false,
        }
    }

    pub fn set(
        &mut self,
        target: TextureTarget,
        name: GLenum,
        argument: &ParameterArgument,
        is_legacy: bool,
    ) -> GlResult {
        match name {
            gl::TEXTURE_BASE_LEVEL => {
                self.base_level = argument.level()?;
                ensure!(self.base_level == 0 || target.max_levels() > 1, InvalidOperation, "the target has one level");
            }
            gl::TEXTURE_MAX_LEVEL => self.max_level = argument.level()?,
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize] = Selector::parse(argument.word(), "param")?;
            }
            gl::TEXTURE_SWIZZLE_RGBA => {
                argument.color()?;
                for (selector, number) in self.swizzle.iter_mut().zip(argument.numbers) {
                    *selector = Selector::parse(i32::from_f64(number) as GLenum, "params")?;
                }
            }
            gl::DEPTH_STENCIL_TEXTURE_MODE => {
                self.reads_stencil = argument.is_second([gl::DEPTH_COMPONENT, gl::STENCIL_INDEX])?
            }
            gl::TEXTURE_TILING_EXT => {
                self.is_tiling_linear = argument.is_second([gl::OPTIMAL_TILING_EXT, gl::LINEAR_TILING_EXT])?
            }
            gl::DEPTH_TEXTURE_MODE if is_legacy => {
                self.depth_mode = Base::parse(argument.word(), "param")?;
                let is_mode = matches!(self.depth_mode, Base::Luminance | Base::Intensity | Base::Alpha | Base::Red);
                ensure!(is_mode, InvalidEnum, "{:?} is not a depth texture mode", self.depth_mode);
            }
            gl::GENERATE_MIPMAP if is_legacy => self.generates_mipmap = argument.number() != 0.0,
            gl::TEXTURE_PRIORITY if is_legacy => self.priority = argument.number().clamp(0.0, 1.0),
            _ => {
                ensure!(!target.is_multisample(), InvalidEnum, "a multisample texture has no sampler state");
                self.sampler.set(name, argument)?;
            }
        }
        if target == TextureTarget::External {
            let is_plain = self.sampler.wrap == [WrapMode::ClampToEdge; 3] && self.sampler.minify.parts().1.is_none();
            ensure!(is_plain, InvalidEnum, "an external texture has no mipmaps, and can only clamp to its edge");
        }
        if target == TextureTarget::Rectangle {
            let is_clamp =
                |mode: &WrapMode| matches!(mode, WrapMode::Clamp | WrapMode::ClampToEdge | WrapMode::ClampToBorder);
            ensure!(self.sampler.wrap.iter().all(is_clamp), InvalidEnum, "a rectangle texture can only clamp");
            ensure!(self.sampler.minify.parts().1.is_none(), InvalidEnum, "a rectangle texture has no mipmaps");
        }
        Ok(())
    }
}

impl Texture {
    /// Whether anything changed.
    pub fn set_parameters(&mut self, parameters: TextureParameters) -> bool {
        let changed = self.parameters != parameters;
        if changed {
            (self.parameters, self.view) = (parameters, None);
        }
        changed
    }

    pub fn parameter<T: Scalar>(&self, name: GLenum, is_raw: bool, is_legacy: bool) -> GlResult<Value> {
        let parameters = &self.parameters;
        let swizzle = parameters.swizzle.map(|selector| selector as GLenum);
        Ok(match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => parameters.max_level.into(),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize].into(),
            gl::TEXTURE_SWIZZLE_RGBA => swizzle.into(),
            gl::DEPTH_STENCIL_TEXTURE_MODE => {
                if parameters.reads_stencil { gl::STENCIL_INDEX } else { gl::DEPTH_COMPONENT }.into()
            }
            gl::TEXTURE_TILING_EXT => (gl::OPTIMAL_TILING_EXT + u32::from(parameters.is_tiling_linear)).into(),
            gl::TEXTURE_IMMUTABLE_FORMAT => self.immutable_levels.is_some().into(),
            gl::REQUIRED_TEXTURE_IMAGE_UNITS_OES if self.target == TextureTarget::External => 1_u32.into(),
            gl::SURFACE_COMPRESSION_EXT => gl::SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT.into(),
            gl::TEXTURE_TARGET => (self.target as GLenum).into(),
            gl::TEXTURE_VIEW_MIN_LEVEL => self.first_level.into(),
            gl::TEXTURE_VIEW_MIN_LAYER => self.layer_range()[0].into(),
            gl::TEXTURE_VIEW_NUM_LAYERS => self.layer_range()[1].into(),
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE => gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => self.original_levels.or(self.immutable_levels).unwrap_or(0).into(),
            gl::TEXTURE_VIEW_NUM_LEVELS => self.immutable_levels.unwrap_or(0).into(),
            gl::DEPTH_TEXTURE_MODE if is_legacy => (parameters.depth_mode as GLenum).into(),
            gl::GENERATE_MIPMAP if is_legacy => parameters.generates_mipmap.into(),
            gl::TEXTURE_PRIORITY if is_legacy => Value::normalized([parameters.priority]),
            gl::TEXTURE_RESIDENT if is_legacy => true.into(),
            _ => parameters.sampler.get::<T>(name, is_raw)?,
        })
    }
}
