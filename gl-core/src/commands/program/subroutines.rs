//! Subroutine uniforms, whose values belong to the context and not to the program (GL 4.6 §7.10).

use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::ShaderKind;
use crate::objects::program::interface_kinds::Interface;
use crate::state::program::subroutines::elements;
use crate::{GlError, GlResult};

impl Context {
    /// `glUniformSubroutinesuiv`.
    pub fn uniform_subroutines(&mut self, kind: ShaderKind, count: i32, indices: In<u32>) -> GlResult {
        self.state.set_uniform_subroutines(kind, count, indices)
    }

    /// `glGetUniformSubroutineuiv`.
    pub fn get_uniform_subroutine(&mut self, kind: ShaderKind, location: i32, index: Out<u32>) -> GlResult {
        let subroutines = self.state.program().subroutines_in_use(kind.stage())?;
        ensure!(
            location.cast_unsigned() < subroutines.locations,
            InvalidValue,
            "there is no subroutine location {location}"
        );
        let word = elements(subroutines).find(|element| element.0 == location as usize).map(|element| element.2);
        index.set(
            0,
            word.and_then(|word| self.state.program().read_uniforms(kind.stage(), |words| words[word]))
                .unwrap_or(gl::INVALID_INDEX),
        );
        Ok(())
    }

    /// `glGetSubroutineUniformLocation`.
    pub fn get_subroutine_uniform_location(&mut self, program: u32, kind: ShaderKind, name: In<u8>) -> GlResult<i32> {
        Ok(self.state.linked(program)?.resource_location(Interface::SubroutineUniforms(kind.stage()), name))
    }

    /// `glGetSubroutineIndex`.
    pub fn get_subroutine_index(&mut self, program: u32, kind: ShaderKind, name: In<u8>) -> GlResult<u32> {
        Ok(self.linked_or_empty(program)?.resource_index(Interface::Subroutines(kind.stage()), name))
    }

    /// `glGetActiveSubroutineName`.
    pub fn get_active_subroutine_name(
        &mut self,
        program: u32,
        kind: ShaderKind,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_resource_name(program, Interface::Subroutines(kind.stage()), index, (capacity, length, name))
    }

    /// `glGetActiveSubroutineUniformName`.
    pub fn get_active_subroutine_uniform_name(
        &mut self,
        program: u32,
        kind: ShaderKind,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_resource_name(program, Interface::SubroutineUniforms(kind.stage()), index, (capacity, length, name))
    }

    /// `glGetActiveSubroutineUniformiv`.
    pub fn get_active_subroutine_uniform(
        &mut self,
        program: u32,
        kind: ShaderKind,
        index: u32,
        name: GLenum,
        values: Out<i32>,
    ) -> GlResult {
        let executable = self.linked_or_empty(program)?;
        let uniform = executable.resource(Interface::SubroutineUniforms(kind.stage()), index)?;
        values.fill(uniform.values(match name {
            gl::NUM_COMPATIBLE_SUBROUTINES | gl::COMPATIBLE_SUBROUTINES => name,
            gl::UNIFORM_SIZE => gl::ARRAY_SIZE,
            gl::UNIFORM_NAME_LENGTH => gl::NAME_LENGTH,
            _ => return Err(GlError::bad_enum("pname", name)),
        }));
        Ok(())
    }

    /// `glGetProgramStageiv`.
    pub fn get_program_stage(&mut self, program: u32, kind: ShaderKind, name: GLenum, value: Out<i32>) -> GlResult {
        let (executable, stage) = (self.linked_or_empty(program)?, kind.stage());
        let (functions, uniforms) = (Interface::Subroutines(stage), Interface::SubroutineUniforms(stage));
        let found = match name {
            gl::ACTIVE_SUBROUTINES => executable.resource_count(functions) as i32,
            gl::ACTIVE_SUBROUTINE_UNIFORMS => executable.resource_count(uniforms) as i32,
            gl::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => {
                executable.interface.subroutines[stage as usize].locations as i32
            }
            gl::ACTIVE_SUBROUTINE_MAX_LENGTH => executable.largest(functions, gl::NAME_LENGTH),
            gl::ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => executable.largest(uniforms, gl::NAME_LENGTH),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        value.set(0, found);
        Ok(())
    }
}
