//! The kinds of resource that a program has, and the properties of each kind (GL 4.6 §7.3.1).

use shader_ir::Stage;

use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    Uniforms,
    BufferVariables,
    UniformBlocks,
    StorageBlocks,
    CounterBuffers,
    Inputs,
    Outputs,
    Captures,
    FeedbackBuffers,
    Subroutines(Stage),
    SubroutineUniforms(Stage),
}

/// In the order of `Stage`: the interfaces of subroutines and of their uniforms, and the property of being used.
pub const BY_STAGE: [[GLenum; 3]; Stage::COUNT] = [
    [gl::VERTEX_SUBROUTINE, gl::VERTEX_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_VERTEX_SHADER],
    [gl::TESS_CONTROL_SUBROUTINE, gl::TESS_CONTROL_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_TESS_CONTROL_SHADER],
    [gl::TESS_EVALUATION_SUBROUTINE, gl::TESS_EVALUATION_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_TESS_EVALUATION_SHADER],
    [gl::GEOMETRY_SUBROUTINE, gl::GEOMETRY_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_GEOMETRY_SHADER],
    [gl::FRAGMENT_SUBROUTINE, gl::FRAGMENT_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_FRAGMENT_SHADER],
    [gl::COMPUTE_SUBROUTINE, gl::COMPUTE_SUBROUTINE_UNIFORM, gl::REFERENCED_BY_COMPUTE_SHADER],
];

fn stage_with(column: usize, name: GLenum) -> Option<Stage> {
    Stage::ALL.into_iter().find(|&stage| BY_STAGE[stage as usize][column] == name)
}

pub fn stage_referenced_by(property: GLenum) -> Option<Stage> {
    stage_with(2, property)
}

impl Interface {
    pub fn parse(name: GLenum) -> GlResult<Self> {
        Ok(match name {
            gl::UNIFORM => Self::Uniforms,
            gl::BUFFER_VARIABLE => Self::BufferVariables,
            gl::UNIFORM_BLOCK => Self::UniformBlocks,
            gl::SHADER_STORAGE_BLOCK => Self::StorageBlocks,
            gl::ATOMIC_COUNTER_BUFFER => Self::CounterBuffers,
            gl::PROGRAM_INPUT => Self::Inputs,
            gl::PROGRAM_OUTPUT => Self::Outputs,
            gl::TRANSFORM_FEEDBACK_VARYING => Self::Captures,
            gl::TRANSFORM_FEEDBACK_BUFFER => Self::FeedbackBuffers,
            _ => (stage_with(0, name).map(Self::Subroutines).or(stage_with(1, name).map(Self::SubroutineUniforms)))
                .ok_or_else(|| GlError::bad_enum("programInterface", name))?,
        })
    }

    pub fn has_names(self) -> bool {
        !matches!(self, Self::CounterBuffers | Self::FeedbackBuffers)
    }

    /// GL 4.6 table 7.2.
    pub fn has_property(self, property: GLenum) -> GlResult<bool> {
        use Interface::*;
        let is_variable = matches!(self, Uniforms | BufferVariables | Inputs | Outputs | Captures);
        let is_block = matches!(self, UniformBlocks | StorageBlocks | CounterBuffers);
        Ok(match property {
            gl::NAME_LENGTH => self.has_names(),
            gl::TYPE => is_variable,
            gl::ARRAY_SIZE => is_variable || matches!(self, SubroutineUniforms(_)),
            gl::OFFSET => matches!(self, Uniforms | BufferVariables | Captures),
            gl::BLOCK_INDEX | gl::ARRAY_STRIDE | gl::MATRIX_STRIDE | gl::IS_ROW_MAJOR => {
                matches!(self, Uniforms | BufferVariables)
            }
            gl::ATOMIC_COUNTER_BUFFER_INDEX => self == Uniforms,
            gl::BUFFER_BINDING | gl::NUM_ACTIVE_VARIABLES | gl::ACTIVE_VARIABLES => is_block || self == FeedbackBuffers,
            gl::BUFFER_DATA_SIZE => is_block,
            gl::NUM_COMPATIBLE_SUBROUTINES | gl::COMPATIBLE_SUBROUTINES => matches!(self, SubroutineUniforms(_)),
            gl::TOP_LEVEL_ARRAY_SIZE | gl::TOP_LEVEL_ARRAY_STRIDE => self == BufferVariables,
            gl::LOCATION => matches!(self, Uniforms | Inputs | Outputs | SubroutineUniforms(_)),
            gl::LOCATION_INDEX => self == Outputs,
            gl::IS_PER_PATCH | gl::LOCATION_COMPONENT => matches!(self, Inputs | Outputs),
            gl::TRANSFORM_FEEDBACK_BUFFER_INDEX => self == Captures,
            gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE => self == FeedbackBuffers,
            _ if stage_referenced_by(property).is_some() => is_block || is_variable && self != Captures,
            _ => return Err(GlError::bad_enum("props", property)),
        })
    }
}
