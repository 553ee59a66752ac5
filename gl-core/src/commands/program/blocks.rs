//! Uniform blocks, storage blocks and atomic counter buffers (GL 4.6 §7.6.2, §7.7, §7.8).

use shader_ir::Stage;

use super::referenced_by;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::LIMITS;
use crate::objects::program::interface_kinds::Interface;
use crate::{GlError, GlResult};

/// A name for uniform blocks, one for atomic counter buffers, and the property that both stand for.
fn parameters() -> [[GLenum; 3]; 10] {
    use gl::*;
    [
        [UNIFORM_BLOCK_BINDING, ATOMIC_COUNTER_BUFFER_BINDING, BUFFER_BINDING],
        [UNIFORM_BLOCK_DATA_SIZE, ATOMIC_COUNTER_BUFFER_DATA_SIZE, BUFFER_DATA_SIZE],
        [UNIFORM_BLOCK_ACTIVE_UNIFORMS, ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, NUM_ACTIVE_VARIABLES],
        [UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, ACTIVE_VARIABLES],
        [
            UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
            referenced_by(Stage::Vertex),
        ],
        [
            UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER,
            referenced_by(Stage::TessControl),
        ],
        [
            UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER,
            referenced_by(Stage::TessEvaluation),
        ],
        [
            UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER,
            referenced_by(Stage::Geometry),
        ],
        [
            UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
            referenced_by(Stage::Fragment),
        ],
        [
            UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
            ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER,
            referenced_by(Stage::Compute),
        ],
    ]
}

impl Context {
    fn get_block_parameter(
        &self,
        program: u32,
        interface: Interface,
        index: u32,
        name: GLenum,
        values: Out<i32>,
    ) -> GlResult {
        let (executable, column) =
            (self.linked_or_empty(program)?, usize::from(interface == Interface::CounterBuffers));
        let block = executable.resource(interface, index)?;
        let property = match parameters().into_iter().find(|row| row[column] == name) {
            Some([.., property]) => property,
            None if name == gl::UNIFORM_BLOCK_NAME_LENGTH && interface.has_names() => gl::NAME_LENGTH,
            None => return Err(GlError::bad_enum("pname", name)),
        };
        values.fill(block.values(property));
        Ok(())
    }

    /// `glGetActiveUniformBlockiv`.
    pub fn get_active_uniform_block(&mut self, program: u32, index: u32, name: GLenum, values: Out<i32>) -> GlResult {
        self.get_block_parameter(program, Interface::UniformBlocks, index, name, values)
    }

    /// `glGetActiveAtomicCounterBufferiv`.
    pub fn get_active_counter_buffer(&mut self, program: u32, index: u32, name: GLenum, values: Out<i32>) -> GlResult {
        self.get_block_parameter(program, Interface::CounterBuffers, index, name, values)
    }

    /// `glGetUniformBlockIndex`.
    pub fn get_uniform_block_index(&mut self, program: u32, name: In<u8>) -> GlResult<u32> {
        Ok(self.linked_or_empty(program)?.resource_index(Interface::UniformBlocks, name))
    }

    /// `glGetActiveUniformBlockName`.
    pub fn get_active_uniform_block_name(
        &mut self,
        program: u32,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_resource_name(program, Interface::UniformBlocks, index, (capacity, length, name))
    }

    fn bind_block(&mut self, program: u32, interface: Interface, index: u32, binding: u32) -> GlResult {
        let executable = self.linked_or_empty(program)?;
        executable.resource(interface, index)?;
        let bindings = &mut *executable.bindings.lock();
        let (list, count) = match interface {
            Interface::UniformBlocks => (&mut bindings.uniform, LIMITS.uniform_bindings),
            _ => (&mut bindings.storage, LIMITS.storage_bindings),
        };
        ensure!(binding < count, InvalidValue, "there is no binding point {binding}");
        list[index as usize] = binding as u8;
        self.state.note_block_bound();
        Ok(())
    }

    /// `glUniformBlockBinding`.
    pub fn uniform_block_binding(&mut self, program: u32, index: u32, binding: u32) -> GlResult {
        self.bind_block(program, Interface::UniformBlocks, index, binding)
    }

    /// `glShaderStorageBlockBinding`.
    pub fn shader_storage_block_binding(&mut self, program: u32, index: u32, binding: u32) -> GlResult {
        self.bind_block(program, Interface::StorageBlocks, index, binding)
    }
}
