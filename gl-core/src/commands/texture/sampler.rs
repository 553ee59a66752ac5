//! How a texture is filtered, and the sampler objects that hold the same settings (GL 4.6 §8.2).

use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS;
use crate::objects::object::Object;
use crate::objects::texture::parameters::ParameterArgument;
use crate::objects::texture::sampler::SamplerState;
use crate::state::buffer::bindings::bind_each;

impl Context {
    /// `glGenSamplers`, `glCreateSamplers`.
    pub fn gen_samplers(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state
            .shared()
            .samplers
            .lock()
            .create(count, names, |name| Some(Object::new(name, SamplerState::default())))
    }

    /// `glIsSampler`.
    pub fn is_sampler(&mut self, name: u32) -> bool {
        self.state.shared().samplers.lock().contains(name)
    }

    /// `glDeleteSamplers`.
    pub fn delete_samplers(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_samplers(count, names)
    }

    /// `glBindSampler`.
    pub fn bind_sampler(&mut self, unit: u32, name: u32) -> GlResult {
        ensure!((unit as usize) < MAX_COMBINED_TEXTURE_IMAGE_UNITS, InvalidValue, "there is no unit {unit}");
        self.state.bind_sampler(unit, name)
    }

    /// `glBindSamplers`.
    pub fn bind_samplers(&mut self, first: u32, count: i32, names: In<u32>) -> GlResult {
        bind_each(first, count, MAX_COMBINED_TEXTURE_IMAGE_UNITS, |unit, at| {
            self.bind_sampler(unit as u32, names.get(at).unwrap_or(0))
        })
    }

    pub(super) fn check_wrap_offered(&self, name: GLenum, argument: &ParameterArgument) -> GlResult {
        let is_wrap = matches!(name, gl::TEXTURE_WRAP_S | gl::TEXTURE_WRAP_T | gl::TEXTURE_WRAP_R);
        if is_wrap { self.state.caps().check_enum(argument.word()) } else { Ok(()) }
    }

    fn set_sampler_parameter(&mut self, sampler: u32, name: GLenum, argument: &ParameterArgument) -> GlResult {
        ensure!(
            !self.state.shared().handles.lock().freezes_sampler(sampler),
            InvalidOperation,
            "the sampler has a handle"
        );
        self.check_wrap_offered(name, argument)?;
        self.state.sampler(sampler)?.lock().set(name, argument)?;
        self.state.note_sampling_changed();
        Ok(())
    }

    /// `glSamplerParameter{f,i}`.
    pub fn sampler_parameter<T: Scalar>(&mut self, sampler: u32, name: GLenum, value: T) -> GlResult {
        self.set_sampler_parameter(sampler, name, &ParameterArgument::scalar(value))
    }

    /// `glSamplerParameter{f,i}v`.
    pub fn sampler_parameter_vector<T: Scalar>(&mut self, sampler: u32, name: GLenum, values: In<T>) -> GlResult {
        self.set_sampler_parameter(sampler, name, &ParameterArgument::vector(name, values, false)?)
    }

    /// `glSamplerParameterI{i,ui}v`.
    pub fn sampler_parameter_raw<T: Scalar>(&mut self, sampler: u32, name: GLenum, values: In<T>) -> GlResult {
        self.set_sampler_parameter(sampler, name, &ParameterArgument::vector(name, values, true)?)
    }

    /// `glGetSamplerParameter{f,i}v`.
    pub fn get_sampler_parameter<T: Scalar>(&mut self, sampler: u32, name: GLenum, out: Out<T>) -> GlResult {
        self.state.sampler(sampler)?.lock().get::<T>(name, false).map(|value| value.write(out))
    }

    /// `glGetSamplerParameterI{i,ui}v`.
    pub fn get_sampler_parameter_raw<T: Scalar>(&mut self, sampler: u32, name: GLenum, out: Out<T>) -> GlResult {
        self.state.sampler(sampler)?.lock().get::<T>(name, true).map(|value| value.write(out))
    }
}
