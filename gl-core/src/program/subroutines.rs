//! Subroutine uniforms, whose values belong to the context and not to the program (GL 4.6 §7.10).

use glsl_frontend::{SubroutineUniform, Subroutines};
use shader_ir::Stage;

use super::State;
use super::interface_kinds::Interface;
use super::shaders::ShaderKind;
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlError, GlResult};

/// Each location that is in use, with its uniform and its word.
fn elements(subroutines: &Subroutines) -> impl Iterator<Item = (usize, &SubroutineUniform, usize)> {
    subroutines.uniforms.iter().flat_map(|uniform| {
        (0..uniform.array_len.unwrap_or(1))
            .map(move |at| ((uniform.location + at) as usize, uniform, (uniform.word + at) as usize))
    })
}

impl State {
    /// Shows `read` the words of a stage's `Space::PROGRAM_BANK`, with this context's choice of subroutines.
    #[inline]
    pub fn read_uniforms<R>(&self, stage: Stage, read: impl FnOnce(&[u32]) -> R) -> Option<R> {
        let (executable, selections) = (self.executable_for(stage)?, &self.subroutines[stage as usize]);
        let words = executable.words.lock();
        if selections.is_empty() {
            return Some(read(&words));
        }
        let mut words = words.to_vec();
        elements(&executable.interface.subroutines[stage as usize])
            .for_each(|(location, _, word)| words[word] = selections[location]);
        Some(read(&words))
    }

    fn subroutines_in_use(&self, stage: Stage) -> GlResult<&Subroutines> {
        let executable = self
            .executable_for(stage)
            .ok_or_else(|| gl_error!(InvalidOperation, "no program serves the {stage:?} stage"))?;
        Ok(&executable.interface.subroutines[stage as usize])
    }
}

impl Context {
    /// `glUniformSubroutinesuiv`.
    pub fn uniform_subroutines(&mut self, kind: ShaderKind, count: i32, indices: In<u32>) -> GlResult {
        let subroutines = self.program.subroutines_in_use(kind.stage())?;
        let locations = subroutines.locations as usize;
        ensure!(
            usize::try_from(count) == Ok(locations),
            InvalidValue,
            "count ({count}) is not the number of locations, {locations}"
        );
        let selections: Vec<u32> = indices.iter(locations).collect();
        ensure!(selections.len() == locations, InvalidValue, "indices is null");
        for (location, uniform, _) in elements(subroutines) {
            let index = selections[location];
            ensure!(
                subroutines.functions.iter().any(|known| known.1 == index),
                InvalidValue,
                "there is no subroutine {index}"
            );
            ensure!(
                uniform.compatible.contains(&index),
                InvalidOperation,
                "subroutine {index} does not have the type of `{}`",
                uniform.name
            );
        }
        self.program.subroutines[kind.stage() as usize] = selections;
        self.dirty |= Dirty::UNIFORMS;
        Ok(())
    }

    /// `glGetUniformSubroutineuiv`.
    pub fn get_uniform_subroutine(&mut self, kind: ShaderKind, location: i32, index: Out<u32>) -> GlResult {
        let subroutines = self.program.subroutines_in_use(kind.stage())?;
        ensure!(
            location.cast_unsigned() < subroutines.locations,
            InvalidValue,
            "there is no subroutine location {location}"
        );
        let word = elements(subroutines).find(|element| element.0 == location as usize).map(|element| element.2);
        index.set(
            0,
            word.and_then(|word| self.program.read_uniforms(kind.stage(), |words| words[word]))
                .unwrap_or(gl::INVALID_INDEX),
        );
        Ok(())
    }

    /// `glGetSubroutineUniformLocation`.
    pub fn get_subroutine_uniform_location(&mut self, program: u32, kind: ShaderKind, name: In<u8>) -> GlResult<i32> {
        Ok(self.linked(program)?.resource_location(Interface::SubroutineUniforms(kind.stage()), name))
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
