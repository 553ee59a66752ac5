//! `glTexParameter` and its queries (GL 4.6 §8.10 and §8.11.2).

use crate::GlResult;
use crate::abi::{In, Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::texture::parameters::ParameterArgument;
use crate::objects::texture::target::TextureTarget;
use crate::value::Value;

fn has_parameters(target: TextureTarget) -> bool {
    target != TextureTarget::Buffer
}

impl Context {
    fn set_texture_parameter(&mut self, subject: Subject, name: GLenum, argument: &ParameterArgument) -> GlResult {
        let handle = self.subject_texture(subject, has_parameters)?;
        let mut texture = handle.lock();
        texture.check_has_no_handle()?;
        self.check_wrap_offered(name, argument)?;
        let target = texture.target;
        let is_of_sampler = target.is_multisample() && texture.parameters.sampler.get::<f32>(name, false).is_ok();
        ensure!(
            !is_of_sampler || !matches!(subject, Subject::Name(_)),
            InvalidOperation,
            "a multisample texture has no sampler state"
        );
        let mut parameters = texture.parameters;
        parameters.set(target, name, argument, self.state.has_fixed_function())?;
        if let Some(last) = texture.immutable_levels.map(|count| count as u32 - 1) {
            match name {
                gl::TEXTURE_TILING_EXT => bail!(InvalidOperation, "the texture's storage is immutable"),
                gl::TEXTURE_BASE_LEVEL => parameters.base_level = parameters.base_level.min(last),
                gl::TEXTURE_MAX_LEVEL => {
                    parameters.max_level = parameters.max_level.max(parameters.base_level).min(last)
                }
                _ => {}
            }
        }
        if texture.set_parameters(parameters) {
            self.state.note_sampling_changed();
        }
        Ok(())
    }

    fn write_texture_parameter<T: Scalar>(
        &mut self,
        subject: Subject,
        name: GLenum,
        is_raw: bool,
        out: Out<T>,
    ) -> GlResult {
        let texture = self.subject_texture(subject, has_parameters)?;
        let mut value = texture.lock().parameter::<T>(name, is_raw, self.state.has_fixed_function())?;
        if name == gl::TEXTURE_BORDER_COLOR && !is_raw && self.state.has_fixed_function() {
            self.refresh_target();
            value = Value::normalized(self.state.as_fragment_color(texture.lock().parameters.sampler.border_color()));
        }
        value.write(out);
        Ok(())
    }

    /// `glTex{,ture}Parameter{f,i}`, `gl{Texture,MultiTex}Parameter{f,i}EXT`.
    pub fn tex_parameter<T: Scalar>(&mut self, subject: Subject, name: GLenum, value: T) -> GlResult {
        self.set_texture_parameter(subject, name, &ParameterArgument::scalar(value))
    }

    /// `glTex{,ture}Parameter{f,i}v`, `gl{Texture,MultiTex}Parameter{f,i}vEXT`.
    pub fn tex_parameter_vector<T: Scalar>(&mut self, subject: Subject, name: GLenum, values: In<T>) -> GlResult {
        self.set_texture_parameter(subject, name, &ParameterArgument::vector(name, values, false)?)
    }

    /// `glTex{,ture}ParameterI{i,ui}v`, `gl{Texture,MultiTex}ParameterI{i,ui}vEXT`.
    pub fn tex_parameter_raw<T: Scalar>(&mut self, subject: Subject, name: GLenum, values: In<T>) -> GlResult {
        self.set_texture_parameter(subject, name, &ParameterArgument::vector(name, values, true)?)
    }

    /// `glGetTex{,ture}Parameter{f,i}v`, `glGet{Texture,MultiTex}Parameter{f,i}vEXT`.
    pub fn get_tex_parameter<T: Scalar>(&mut self, subject: Subject, name: GLenum, out: Out<T>) -> GlResult {
        self.write_texture_parameter(subject, name, false, out)
    }

    /// `glGetTex{,ture}ParameterI{i,ui}v`, `glGet{Texture,MultiTex}ParameterI{i,ui}vEXT`.
    pub fn get_tex_parameter_raw<T: Scalar>(&mut self, subject: Subject, name: GLenum, out: Out<T>) -> GlResult {
        self.write_texture_parameter(subject, name, true, out)
    }
}
