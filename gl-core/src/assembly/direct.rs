//! The commands of `EXT_direct_state_access` that name an assembly program.

use std::sync::Arc;

use super::{ProgramFormat, ProgramTarget};
use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlResult};

impl Context {
    /// Runs `command` with the program bound.
    fn with_assembly_program(
        &mut self,
        name: u32,
        target: ProgramTarget,
        command: impl FnOnce(&mut Self) -> GlResult,
    ) -> GlResult {
        let bound = Arc::clone(&self.assembly.unit(target).bound);
        self.bind_assembly_program(target, name)?;
        let (result, unit) = (command(self), self.assembly.unit_mut(target));
        unit.assembled = bound.assembled.lock().clone();
        unit.bound = bound;
        self.dirty |= Dirty::PROGRAM;
        result
    }

    /// `glNamedProgramStringEXT`.
    pub fn named_program_string(
        &mut self,
        name: u32,
        target: ProgramTarget,
        format: ProgramFormat,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        self.with_assembly_program(name, target, |context| context.program_string(target, format, length, text))
    }

    /// `glNamedProgramLocalParameter4{f,d}{,v}EXT`.
    pub fn named_program_parameter<T: Scalar>(
        &mut self,
        name: u32,
        target: ProgramTarget,
        index: u32,
        value: [T; 4],
    ) -> GlResult {
        self.with_assembly_program(name, target, |context| context.program_local_parameter(target, index, value))
    }

    /// `glNamedProgramLocalParameters4fvEXT`.
    pub fn named_program_parameters(
        &mut self,
        name: u32,
        target: ProgramTarget,
        index: u32,
        count: i32,
        values: In<[f32; 4]>,
    ) -> GlResult {
        self.with_assembly_program(name, target, |context| {
            context.program_local_parameters(target, index, count, values)
        })
    }

    /// `glGetNamedProgramLocalParameter{f,d}vEXT`.
    pub fn get_named_program_parameter<T: Scalar>(
        &mut self,
        name: u32,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        self.with_assembly_program(name, target, |context| context.get_program_local_parameter(target, index, values))
    }

    /// `glGetNamedProgramivEXT`.
    pub fn get_named_program(
        &mut self,
        name: u32,
        target: ProgramTarget,
        property: GLenum,
        value: Out<i32>,
    ) -> GlResult {
        if property == gl::PROGRAM_BINDING_ARB {
            return self.get_assembly_parameter(target, property, value);
        }
        self.with_assembly_program(name, target, |context| context.get_assembly_parameter(target, property, value))
    }

    /// `glGetNamedProgramStringEXT`.
    pub fn get_named_program_string(
        &mut self,
        name: u32,
        target: ProgramTarget,
        property: GLenum,
        text: Out<u8>,
    ) -> GlResult {
        self.with_assembly_program(name, target, |context| context.get_program_string(target, property, text))
    }
}
