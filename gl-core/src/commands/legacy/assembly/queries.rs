//! The state and limits of assembly programs.

use arb_frontend::{Counts, LIMITS, PARAMETER_COUNT};

use super::ProgramFormat;
use crate::abi::Out;
use crate::commands::Context;
use crate::gl::*;
use crate::objects::legacy::assembly::{Assembled, AssemblyProgram, ProgramTarget};
use crate::{GlError, GlResult};

/// The names of a count and of its limit, each plain and native; the only target that has it; and the count.
type CountRow = ([GLenum; 2], [GLenum; 2], Option<ProgramTarget>, fn(&Counts) -> usize);

#[rustfmt::skip]
const COUNTS: [CountRow; 8] = [
    ([PROGRAM_INSTRUCTIONS_ARB, PROGRAM_NATIVE_INSTRUCTIONS_ARB],
     [MAX_PROGRAM_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB], None, |counts| counts.instructions),
    ([PROGRAM_TEMPORARIES_ARB, PROGRAM_NATIVE_TEMPORARIES_ARB],
     [MAX_PROGRAM_TEMPORARIES_ARB, MAX_PROGRAM_NATIVE_TEMPORARIES_ARB], None, |counts| counts.temporaries),
    ([PROGRAM_PARAMETERS_ARB, PROGRAM_NATIVE_PARAMETERS_ARB],
     [MAX_PROGRAM_PARAMETERS_ARB, MAX_PROGRAM_NATIVE_PARAMETERS_ARB], None, |counts| counts.parameters),
    ([PROGRAM_ATTRIBS_ARB, PROGRAM_NATIVE_ATTRIBS_ARB],
     [MAX_PROGRAM_ATTRIBS_ARB, MAX_PROGRAM_NATIVE_ATTRIBS_ARB], None, |counts| counts.attributes),
    ([PROGRAM_ADDRESS_REGISTERS_ARB, PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
     [MAX_PROGRAM_ADDRESS_REGISTERS_ARB, MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB], None, |counts| counts.address_registers),
    ([PROGRAM_ALU_INSTRUCTIONS_ARB, PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
     [MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
     Some(ProgramTarget::Fragment), |counts| counts.alu_instructions),
    ([PROGRAM_TEX_INSTRUCTIONS_ARB, PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
     [MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
     Some(ProgramTarget::Fragment), |counts| counts.texture_instructions),
    ([PROGRAM_TEX_INDIRECTIONS_ARB, PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
     [MAX_PROGRAM_TEX_INDIRECTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
     Some(ProgramTarget::Fragment), |counts| counts.texture_indirections),
];

fn count(name: GLenum, target: ProgramTarget, used: Counts) -> Option<usize> {
    let limits = if target == ProgramTarget::Fragment { Counts { address_registers: 0, ..LIMITS } } else { LIMITS };
    let mut rows = COUNTS.iter().filter(|row| row.2.is_none_or(|only| only == target));
    rows.find_map(|(of_program, of_limit, _, pick)| {
        of_program.contains(&name).then_some(&used).or(of_limit.contains(&name).then_some(&limits)).map(pick)
    })
}

pub fn write_parameter(
    program: &AssemblyProgram,
    assembled: Option<&Assembled>,
    name: GLenum,
    value: Out<i32>,
) -> GlResult {
    let found = match name {
        PROGRAM_LENGTH_ARB => assembled.map_or(0, |assembled| assembled.text.len()),
        PROGRAM_FORMAT_ARB => ProgramFormat::Ascii as usize,
        PROGRAM_BINDING_ARB => program.name as usize,
        // The native limits are the limits, and a program that exceeds them does not load.
        PROGRAM_UNDER_NATIVE_LIMITS_ARB => 1,
        MAX_PROGRAM_ENV_PARAMETERS_ARB | MAX_PROGRAM_LOCAL_PARAMETERS_ARB => PARAMETER_COUNT,
        _ => count(name, program.target, assembled.map(|assembled| assembled.counts).unwrap_or_default())
            .ok_or_else(|| GlError::bad_enum("pname", name))?,
    };
    value.set(0, found as i32);
    Ok(())
}

pub fn write_text(assembled: Option<&Assembled>, name: GLenum, text: Out<u8>) -> GlResult {
    if name != PROGRAM_STRING_ARB {
        return Err(GlError::bad_enum("pname", name));
    }
    text.fill(assembled.iter().flat_map(|assembled| assembled.text.iter().copied()));
    Ok(())
}

impl Context {
    /// `glGetProgramivARB`.
    pub fn get_assembly_parameter(&mut self, target: ProgramTarget, name: GLenum, value: Out<i32>) -> GlResult {
        let unit = self.state.assembly().unit(target);
        write_parameter(&unit.bound, unit.assembled.as_deref(), name, value)
    }

    /// `glGetProgramStringARB`.
    pub fn get_program_string(&mut self, target: ProgramTarget, name: GLenum, text: Out<u8>) -> GlResult {
        let unit = self.state.assembly().unit(target);
        write_text(unit.assembled.as_deref(), name, text)
    }
}
