//! Subroutine uniforms, whose values belong to the context and not to the program (GL 4.6 §7.10).

use glsl_frontend::{SubroutineUniform, Subroutines};
use shader_ir::Stage;

use super::usage::ProgramsInUse;
use crate::GlResult;
use crate::abi::In;
use crate::objects::dirty::Dirty;
use crate::objects::program::ShaderKind;
use crate::state::GlState;

/// Each location that is in use, with its uniform and its word.
pub fn elements(subroutines: &Subroutines) -> impl Iterator<Item = (usize, &SubroutineUniform, usize)> {
    subroutines.uniforms.iter().flat_map(|uniform| {
        (0..uniform.array_len.unwrap_or(1))
            .map(move |at| ((uniform.location + at) as usize, uniform, (uniform.word + at) as usize))
    })
}

impl ProgramsInUse {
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

    pub fn subroutines_in_use(&self, stage: Stage) -> GlResult<&Subroutines> {
        let executable = self
            .executable_for(stage)
            .ok_or_else(|| gl_error!(InvalidOperation, "no program serves the {stage:?} stage"))?;
        Ok(&executable.interface.subroutines[stage as usize])
    }
}

impl GlState {
    pub(crate) fn set_uniform_subroutines(&mut self, kind: ShaderKind, count: i32, indices: In<u32>) -> GlResult {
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
}
