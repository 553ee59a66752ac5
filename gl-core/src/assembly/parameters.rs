//! The environment and local parameters of assembly programs.

use std::sync::Arc;

use arb_frontend::{PARAMETER_COUNT, Parameter};
use shader_ir::Stage;

use super::{ProgramTarget, State};
use crate::abi::{In, Out, Scalar};
use crate::{Context, Dirty, GlResult};

/// Those past the end have never been set, and are zero.
#[derive(Default)]
pub(super) struct Parameters(Vec<[f32; 4]>);

impl Parameters {
    fn get(&self, index: usize) -> [f32; 4] {
        self.0.get(index).copied().unwrap_or_default()
    }

    fn read<T: Scalar>(&self, index: u32, values: Out<T>) -> GlResult {
        ensure!((index as usize) < PARAMETER_COUNT, InvalidValue, "there is no parameter {index}");
        values.fill(self.get(index as usize).map(|value| T::from_f64(value.into())));
        Ok(())
    }

    fn write(&mut self, first: u32, count: i32, values: In<[f32; 4]>) -> GlResult {
        let end = usize::try_from(count).ok().map(|count| first as usize + count).filter(|&end| end <= PARAMETER_COUNT);
        let end = end.ok_or_else(|| gl_error!(InvalidValue, "there are no {count} parameters from {first} on"))?;
        self.0.resize(self.0.len().max(end), [0.0; 4]);
        self.0[first as usize..end].iter_mut().zip(values.iter(count as usize)).for_each(|(old, new)| *old = new);
        Ok(())
    }
}

impl State {
    /// The words of the stage's `Space::PROGRAM_BANK`.
    pub fn words(&self, stage: Stage) -> Option<Arc<[u32]>> {
        let unit = self.enabled_unit(stage)?;
        let locals = unit.bound.locals.lock();
        let vectors = unit.assembled.as_ref()?.parameters.iter().map(|parameter| match *parameter {
            Parameter::Environment(index) => unit.environment.get(index),
            Parameter::Local(index) => locals.get(index),
            Parameter::Constant(values) => values,
        });
        Some(vectors.flatten().map(f32::to_bits).collect())
    }
}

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
        self.dirty |= Dirty::UNIFORMS;
        self.assembly.unit_mut(target).environment.write(index, count, values)
    }

    /// `glProgramLocalParameters4fvEXT`.
    pub fn program_local_parameters(
        &mut self,
        target: ProgramTarget,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.dirty |= Dirty::UNIFORMS;
        self.assembly.unit(target).bound.locals.lock().write(index, count, values)
    }

    /// `glGetProgramEnvParameter{f,d}vARB`.
    pub fn get_program_environment_parameter<T: Scalar>(
        &mut self,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        self.assembly.unit(target).environment.read(index, values)
    }

    /// `glGetProgramLocalParameter{f,d}vARB`.
    pub fn get_program_local_parameter<T: Scalar>(
        &mut self,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        self.assembly.unit(target).bound.locals.lock().read(index, values)
    }
}
