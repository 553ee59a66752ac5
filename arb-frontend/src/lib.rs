//! Turns `ARB_vertex_program` and `ARB_fragment_program` text into IR.
//!
//! The languages have no control flow, so one pass reads each statement and adds its IR, and a register is just the
//! four values that were last written to it.
#![forbid(unsafe_code)]

#[macro_use]
mod tokens;

mod arithmetic;
mod assembler;
mod bindings;
mod instructions;
mod operands;
mod options;

use shader_ir::{Shader, Stage, StateVector, TextureShape};

/// The most of each resource that a program can use.
pub const LIMITS: Counts = Counts {
    instructions: 1 << 20,
    alu_instructions: 1 << 20,
    texture_instructions: 1 << 20,
    texture_indirections: 1 << 20,
    temporaries: 4096,
    parameters: 4096,
    attributes: 32,
    address_registers: 16,
};
/// Of `program.env`, and of `program.local`.
pub const PARAMETER_COUNT: usize = 4096;
pub const TEXTURE_UNITS: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub instructions: usize,
    pub alu_instructions: usize,
    pub texture_instructions: usize,
    pub texture_indirections: usize,
    pub temporaries: usize,
    pub parameters: usize,
    pub attributes: usize,
    pub address_registers: usize,
}

/// Four words of `Space::PROGRAM_BANK`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Environment(usize),
    Local(usize),
    Constant([f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texture {
    pub unit: u8,
    pub shape: TextureShape,
    pub shadow: bool,
}

#[derive(Debug)]
pub struct Program {
    pub shader: Shader,
    /// The contents of `Space::PROGRAM_BANK`.
    pub parameters: Vec<Parameter>,
    /// The contents of `Space::STATE_BANK`.
    pub state: Vec<StateVector>,
    pub textures: Vec<Texture>,
    /// Whether the first fragment colour is meant for every draw buffer.
    pub broadcasts_color: bool,
    pub counts: Counts,
}

#[derive(Debug)]
pub struct Error {
    /// The offset of the byte at fault.
    pub position: usize,
    /// `0:line(column): error: reason`.
    pub message: String,
}

/// `stage` is the vertex or the fragment stage.
pub fn assemble(stage: Stage, source: &[u8]) -> Result<Program, Error> {
    assembler::Assembler::new(stage, source)?.run()
}
