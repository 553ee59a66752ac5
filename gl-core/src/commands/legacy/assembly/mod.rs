//! `ARB_vertex_program` and `ARB_fragment_program`: program objects, and the stages that they supply.

pub(crate) mod direct;
pub(crate) mod parameters;
pub(crate) mod queries;

use std::sync::Arc;

use crate::GlResult;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::objects::legacy::assembly::ProgramTarget;

gl_enum! {
    pub enum ProgramFormat { Ascii = PROGRAM_FORMAT_ASCII_ARB }
}

impl Context {
    /// `glGenProgramsARB`.
    pub fn generate_assembly_programs(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.shared().assembly.programs.lock().generate(count, names)
    }

    /// `glDeleteProgramsARB`.
    pub fn delete_assembly_programs(&mut self, count: i32, names: In<u32>) -> GlResult {
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        for name in names.iter(count as usize) {
            let removed = self.state.shared().assembly.programs.lock().remove(name);
            if let Some(program) =
                removed.filter(|program| Arc::ptr_eq(program, &self.state.assembly().unit(program.target).bound))
            {
                self.state.bind_assembly_program(program.target, 0)?;
            }
        }
        Ok(())
    }

    /// `glIsProgramARB`.
    pub fn is_assembly_program(&mut self, name: u32) -> bool {
        self.state.shared().assembly.programs.lock().get(name).is_some()
    }

    /// `glBindProgramARB`.
    pub fn bind_assembly_program(&mut self, target: ProgramTarget, name: u32) -> GlResult {
        self.state.bind_assembly_program(target, name)
    }

    /// `glProgramStringARB`.
    pub fn program_string(
        &mut self,
        target: ProgramTarget,
        _format: ProgramFormat,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        self.state.load_assembly_program(&Arc::clone(&self.state.assembly().unit(target).bound), length, text)
    }
}
