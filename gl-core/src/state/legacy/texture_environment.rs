//! Texture environments (GL 2.1 §3.8.13, `ATI_texture_env_combine3`, `NV_texture_env_combine4`).

use super::coordinate_unit;
use super::parameters::Parameter;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_TEXTURE_COORDS};
use crate::objects::dirty::Dirty;
use crate::state::GlState;

gl_enum! {
    pub enum Mode {
        Replace = REPLACE, Modulate = MODULATE, Decal = DECAL, Blend = BLEND, Add = ADD,
        Combine = COMBINE, Combine4 = COMBINE4_NV,
    }
}

gl_enum! {
    pub enum Function {
        Replace = REPLACE, Modulate = MODULATE, Add = ADD, AddSigned = ADD_SIGNED, Interpolate = INTERPOLATE,
        Subtract = SUBTRACT, Dot3Rgb = DOT3_RGB, Dot3Rgba = DOT3_RGBA,
        UnscaledDot3Rgb = DOT3_RGB_EXT, UnscaledDot3Rgba = DOT3_RGBA_EXT,
        ModulateAdd = MODULATE_ADD_ATI, ModulateSignedAdd = MODULATE_SIGNED_ADD_ATI,
        ModulateSubtract = MODULATE_SUBTRACT_ATI,
    }
}

impl Function {
    pub(crate) fn is_dot(self) -> bool {
        matches!(self, Self::Dot3Rgb | Self::Dot3Rgba | Self::UnscaledDot3Rgb | Self::UnscaledDot3Rgba)
    }
}

/// Sources and operands are the low halves of their `GLenum`s, to keep shader keys small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Combiner {
    pub function: Function,
    pub sources: [u16; 4],
    pub operands: [u16; 4],
    pub scale: u8,
}

#[derive(Clone, Copy)]
pub(crate) struct Environment {
    pub mode: Mode,
    /// For colour, then for alpha.
    pub combiners: [Combiner; 2],
    pub color: [f32; 4],
}

#[derive(Clone)]
pub(crate) struct Environments {
    pub units: [Environment; MAX_TEXTURE_COORDS],
    lod_biases: [f32; MAX_COMBINED_TEXTURE_IMAGE_UNITS],
    /// A bit for each unit whose coordinates a point sprite replaces.
    pub sprite_coordinates: u8,
}

impl Default for Environments {
    fn default() -> Self {
        let combiner = |plain: GLenum| Combiner {
            function: Function::Modulate,
            sources: [gl::TEXTURE, gl::PREVIOUS, gl::CONSTANT, gl::ZERO].map(|source| source as u16),
            operands: [plain, plain, gl::SRC_ALPHA, plain + 1].map(|operand| operand as u16),
            scale: 1,
        };
        let unit = Environment {
            mode: Mode::Modulate,
            combiners: [gl::SRC_COLOR, gl::SRC_ALPHA].map(combiner),
            color: [0.0; 4],
        };
        Self {
            units: [unit; MAX_TEXTURE_COORDS],
            lod_biases: [0.0; MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            sprite_coordinates: 0,
        }
    }
}

/// The combiner and the argument that a `GL_SRCn_…` or `GL_OPERANDn_…` name refers to.
fn argument(name: GLenum) -> (usize, usize) {
    (name as usize >> 3 & 1, name as usize & 3)
}

impl Environment {
    fn set(&mut self, parameter: Parameter) -> GlResult {
        let (name, symbol) = (parameter.name, parameter.symbol());
        let (combiner, index) = argument(name);
        match name {
            // `EXT_texture` has a number of its own for it.
            gl::TEXTURE_ENV_MODE if symbol == gl::REPLACE_EXT => self.mode = Mode::Replace,
            gl::TEXTURE_ENV_MODE => self.mode = Mode::parse(symbol, "param")?,
            gl::TEXTURE_ENV_COLOR => self.color = parameter.color,
            gl::COMBINE_RGB => self.combiners[0].function = Function::parse(symbol, "param")?,
            gl::COMBINE_ALPHA => {
                let function = Function::parse(symbol, "param")?;
                ensure!(!function.is_dot(), InvalidEnum, "a dot product cannot combine alpha");
                self.combiners[1].function = function;
            }
            gl::RGB_SCALE | gl::ALPHA_SCALE => {
                ensure!([1.0, 2.0, 4.0].contains(&parameter.float()), InvalidValue, "the scale must be 1, 2 or 4");
                self.combiners[usize::from(name == gl::ALPHA_SCALE)].scale = parameter.float() as u8;
            }
            gl::SRC0_RGB..=gl::SOURCE3_RGB_NV | gl::SRC0_ALPHA..=gl::SOURCE3_ALPHA_NV => {
                if !(gl::TEXTURE0..gl::TEXTURE0 + MAX_TEXTURE_COORDS as GLenum).contains(&symbol) {
                    parameter.one_of(&[
                        gl::TEXTURE,
                        gl::CONSTANT,
                        gl::PRIMARY_COLOR,
                        gl::PREVIOUS,
                        gl::ZERO,
                        gl::ONE,
                    ])?;
                }
                self.combiners[combiner].sources[index] = symbol as u16;
            }
            gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV | gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => {
                let operands = [gl::SRC_COLOR, gl::ONE_MINUS_SRC_COLOR, gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA];
                self.combiners[combiner].operands[index] = parameter.one_of(&operands[2 * combiner..])? as u16;
            }
            _ => return Err(parameter.unknown()),
        }
        Ok(())
    }

    pub fn get(&self, name: GLenum) -> Option<GLenum> {
        let (combiner, index) = argument(name);
        Some(match name {
            gl::TEXTURE_ENV_MODE => self.mode as GLenum,
            gl::COMBINE_RGB | gl::COMBINE_ALPHA => {
                self.combiners[usize::from(name == gl::COMBINE_ALPHA)].function as GLenum
            }
            gl::RGB_SCALE | gl::ALPHA_SCALE => self.combiners[usize::from(name == gl::ALPHA_SCALE)].scale.into(),
            gl::SRC0_RGB..=gl::SOURCE3_RGB_NV | gl::SRC0_ALPHA..=gl::SOURCE3_ALPHA_NV => {
                self.combiners[combiner].sources[index].into()
            }
            gl::OPERAND0_RGB..=gl::OPERAND3_RGB_NV | gl::OPERAND0_ALPHA..=gl::OPERAND3_ALPHA_NV => {
                self.combiners[combiner].operands[index].into()
            }
            _ => return None,
        })
    }
}

gl_enum! {
    pub enum EnvironmentTarget { Environment = TEXTURE_ENV, Filter = TEXTURE_FILTER_CONTROL, Sprite = POINT_SPRITE }
}

impl GlState {
    pub(crate) fn set_environment(&mut self, unit: usize, target: EnvironmentTarget, parameter: Parameter) -> GlResult {
        match (target, parameter.name) {
            (EnvironmentTarget::Environment, _) => {
                let unit = coordinate_unit(unit)?;
                self.legacy.environments.units[unit].set(parameter)?;
            }
            (EnvironmentTarget::Filter, gl::TEXTURE_LOD_BIAS) => {
                self.legacy.environments.lod_biases[unit] = parameter.float();
                self.dirty |= Dirty::TEXTURES;
            }
            (EnvironmentTarget::Sprite, gl::COORD_REPLACE) => {
                let unit = coordinate_unit(unit)?;
                ensure!([0.0, 1.0].contains(&parameter.float()), InvalidValue, "param is not a boolean");
                let replaced = &mut self.legacy.environments.sprite_coordinates;
                *replaced = *replaced & !(1 << unit) | u8::from(parameter.flag()) << unit;
            }
            _ => return Err(parameter.unknown()),
        }
        self.touch_fixed_function();
        Ok(())
    }

    pub(crate) fn unit_lod_bias(&self, unit: usize) -> f32 {
        self.legacy.environments.lod_biases[unit]
    }
}
