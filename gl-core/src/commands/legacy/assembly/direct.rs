//! The commands of `EXT_direct_state_access` that name an assembly program.

use super::ProgramFormat;
use super::queries::{write_parameter, write_text};
use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::legacy::assembly::ProgramTarget;

impl Context {
    /// `glNamedProgramStringEXT`.
    pub fn named_program_string(
        &mut self,
        name: u32,
        target: ProgramTarget,
        _format: ProgramFormat,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        let program = self.state.assembly_program(target, name)?;
        self.state.load_assembly_program(&program, length, text)
    }

    /// `glNamedProgramLocalParameter4{f,d}{,v}EXT`.
    pub fn named_program_parameter<T: Scalar>(
        &mut self,
        name: u32,
        target: ProgramTarget,
        index: u32,
        value: [T; 4],
    ) -> GlResult {
        let program = self.state.assembly_program(target, name)?;
        self.state.set_local_parameters(&program, index, 1, In::of(&[value.map(T::to_f32)]))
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
        let program = self.state.assembly_program(target, name)?;
        self.state.set_local_parameters(&program, index, count, values)
    }

    /// `glGetNamedProgramLocalParameter{f,d}vEXT`.
    pub fn get_named_program_parameter<T: Scalar>(
        &mut self,
        name: u32,
        target: ProgramTarget,
        index: u32,
        values: Out<T>,
    ) -> GlResult {
        let program = self.state.assembly_program(target, name)?;
        program.locals.lock().read(index, values)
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
            return write_parameter(&self.state.assembly().unit(target).bound, None, property, value);
        }
        let program = self.state.assembly_program(target, name)?;
        write_parameter(&program, program.assembled.lock().as_deref(), property, value)
    }

    /// `glGetNamedProgramStringEXT`.
    pub fn get_named_program_string(
        &mut self,
        name: u32,
        target: ProgramTarget,
        property: GLenum,
        text: Out<u8>,
    ) -> GlResult {
        let program = self.state.assembly_program(target, name)?;
        write_text(program.assembled.lock().as_deref(), property, text)
    }
}
