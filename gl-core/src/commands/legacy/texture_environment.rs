//! Texture environments (GL 2.1 §3.8.13, `ATI_texture_env_combine3`, `NV_texture_env_combine4`).

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::legacy::coordinate_unit;
use crate::state::legacy::parameters::Parameter;
use crate::state::legacy::texture_environment::EnvironmentTarget;
use crate::value::Value;
use crate::{GlError, GlResult};

impl Context {
    /// `glTexEnv{f,i}`.
    pub fn tex_env<T: Scalar>(&mut self, target: EnvironmentTarget, name: GLenum, value: T) -> GlResult {
        self.state.set_environment(*self.state.active_texture(), target, Parameter::scalar(name, value)?)
    }

    /// `glTexEnv{f,i}v`.
    pub fn tex_env_vector<T: Scalar>(&mut self, target: EnvironmentTarget, name: GLenum, values: In<T>) -> GlResult {
        self.state.set_environment(*self.state.active_texture(), target, Parameter::vector(name, values)?)
    }

    /// `glGetTexEnv{f,i}v`.
    pub fn get_tex_env<T: Scalar>(&mut self, target: EnvironmentTarget, name: GLenum, out: Out<T>) -> GlResult {
        self.write_tex_env(*self.state.active_texture(), target, name, out)
    }

    pub(super) fn write_tex_env<T: Scalar>(
        &self,
        unit: usize,
        target: EnvironmentTarget,
        name: GLenum,
        out: Out<T>,
    ) -> GlResult {
        let environments = &self.state.legacy().environments;
        let value = match (target, name) {
            (EnvironmentTarget::Environment, gl::TEXTURE_ENV_COLOR) => {
                Some(Value::normalized(self.state.as_fragment_color(environments.units[coordinate_unit(unit)?].color)))
            }
            (EnvironmentTarget::Environment, _) => {
                environments.units[coordinate_unit(unit)?].get(name).map(Value::from)
            }
            (EnvironmentTarget::Filter, gl::TEXTURE_LOD_BIAS) => Some(self.state.unit_lod_bias(unit).into()),
            (EnvironmentTarget::Sprite, gl::COORD_REPLACE) => {
                Some((environments.sprite_coordinates >> coordinate_unit(unit)? & 1 != 0).into())
            }
            _ => None,
        };
        value.map(|value| value.write(out)).ok_or_else(|| GlError::bad_enum("pname", name))
    }
}
