//! The environment and local parameters of assembly programs.

use std::sync::Arc;

use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::objects::legacy::assembly::ProgramTarget;

impl Context {
    /// `glProgramEnvParameter4{f,d}{,v}ARB`.
    pub fn program_environment_parameter<T: Scalar>(
        &mut self,
        target: ProgramTarget,
        index: u32,
        value: [T; 4],
    ) -> GlResult {
        self.program_environment_parameters(target, index, 1, In::of(&[value.map(T::to_f32)]))
    }

    /// `glProgramLocalParameter4{f,d}{,v}ARB`.
    pub fn program_local_parameter<T: Scalar>(&mut self, target: ProgramTarget, index: u32, value: [T; 4]) -> GlResult {
        self.program_local_parameters(target, index, 1, In::of(&[value.map(T::to_f32)]))
    }

    /// `glProgramEnvParameters4fvEXT`.
    pub fn program_environment_parameters(
        &mut self,
        target: ProgramTarget,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.state.set_program_environment_parameters(target, index, count, values)
    }

    /// `glProgramLocalParameters4fvEXT`.
    pub fn program_local_parameters(
        &mut self,
        target: ProgramTarget,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.state.set_local_parameters(&Arc::clone(&self.state.assembly().unit(target).bound), index, count, values)
    }

    /// `glGetProgramEnvParameter{f,d}vARB`.
    pub fn get_program_environment_parameter<T: Scalar>(
        &mut self,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        self.state.assembly().unit(target).environment.read(index, values)
    }

    /// `glGetProgramLocalParameter{f,d}vARB`.
    pub fn get_program_local_parameter<T: Scalar>(
        &mut self,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        self.state.assembly().unit(target).bound.locals.lock().read(index, values)
    }
}
