//! Uniform blocks, and where their members lie (GL 4.6 §7.6.2).

use glsl_frontend::{Block, Uniform, UniformStorage};
use shader_ir::Stage;

use super::language::LIMITS;
use super::reflection::Active;
use super::{Executable, not_negative};
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlError, GlResult};

gl_enum! {
    pub enum UniformProperty {
        Type = UNIFORM_TYPE, Size = UNIFORM_SIZE, NameLength = UNIFORM_NAME_LENGTH, Block = UNIFORM_BLOCK_INDEX,
        Offset = UNIFORM_OFFSET, ArrayStride = UNIFORM_ARRAY_STRIDE, MatrixStride = UNIFORM_MATRIX_STRIDE,
        IsRowMajor = UNIFORM_IS_ROW_MAJOR,
    }
}

impl UniformProperty {
    fn of(self, uniform: &Uniform) -> i32 {
        let value = match (self, uniform.storage) {
            (Self::Type, _) => uniform.size_and_type().1,
            (Self::Size, _) => uniform.size_and_type().0,
            (Self::NameLength, _) => uniform.name().len() as u32 + 1,
            (Self::Block, UniformStorage::Block { block, .. }) => block,
            (Self::Offset, UniformStorage::Block { offset, .. } | UniformStorage::Counter { offset, .. }) => offset,
            (Self::ArrayStride, UniformStorage::Block { array_stride, .. }) => array_stride,
            (Self::MatrixStride, UniformStorage::Block { matrix_stride, .. }) => matrix_stride,
            (Self::IsRowMajor, storage) => matches!(storage, UniformStorage::Block { row_major: true, .. }).into(),
            _ => return -1,
        };
        value as i32
    }
}

fn block_at(executable: Option<&Executable>, index: u32) -> GlResult<(&Executable, &Block)> {
    let found =
        executable.and_then(|executable| Some((executable, executable.interface.uniform_blocks.get(index as usize)?)));
    found.ok_or_else(|| gl_error!(InvalidValue, "the program has no uniform block {index}"))
}

impl Context {
    /// `glGetUniformIndices`.
    pub fn get_uniform_indices(&mut self, program: u32, count: i32, names: In<In<u8>>, indices: Out<u32>) -> GlResult {
        let (executable, count) = (self.last_link(program)?, not_negative(count, "uniformCount")?);
        let find = |name: In<u8>| executable.as_ref()?.find_uniform(name).filter(|&(_, element)| element == 0);
        indices.fill(names.iter(count).map(|name| find(name).map_or(gl::INVALID_INDEX, |(index, _)| index)));
        Ok(())
    }

    /// `glGetActiveUniformName`.
    pub fn get_active_uniform_name(
        &mut self,
        program: u32,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_active::<Uniform>(program, index, (capacity, length, name), Default::default())
    }

    /// `glGetActiveUniformsiv`.
    pub fn get_active_uniforms(
        &mut self,
        program: u32,
        count: i32,
        indices: In<u32>,
        property: UniformProperty,
        values: Out<i32>,
    ) -> GlResult {
        let (executable, count) = (self.last_link(program)?, not_negative(count, "uniformCount")?);
        let uniforms = executable.as_ref().map_or(&[][..], |executable| &executable.interface.uniforms);
        let found: Option<Vec<&Uniform>> = indices.iter(count).map(|index| uniforms.get(index as usize)).collect();
        let found = found.ok_or_else(|| gl_error!(InvalidValue, "an index is not below {}", uniforms.len()))?;
        values.fill(found.into_iter().map(|uniform| property.of(uniform)));
        Ok(())
    }

    /// `glGetUniformBlockIndex`.
    pub fn get_uniform_block_index(&mut self, program: u32, name: In<u8>) -> GlResult<u32> {
        let (executable, name) = (self.last_link(program)?, name.c_string());
        let is_named = |block: &Block| {
            [&block.name, block.name.trim_end_matches("[0]")].iter().any(|known| known.as_bytes() == name)
        };
        let index = executable.and_then(|executable| executable.interface.uniform_blocks.iter().position(is_named));
        Ok(index.map_or(gl::INVALID_INDEX, |index| index as u32))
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
        let (executable, capacity) = (self.last_link(program)?, not_negative(capacity, "bufSize")?);
        name.set_string(block_at(executable.as_deref(), index)?.1.name.as_bytes(), capacity, length);
        Ok(())
    }

    /// `glGetActiveUniformBlockiv`.
    pub fn get_active_uniform_block(&mut self, program: u32, index: u32, name: GLenum, values: Out<i32>) -> GlResult {
        let executable = self.last_link(program)?;
        let (executable, block) = block_at(executable.as_deref(), index)?;
        let value = match name {
            gl::UNIFORM_BLOCK_BINDING => executable.block_bindings.lock()[index as usize].into(),
            gl::UNIFORM_BLOCK_DATA_SIZE => block.bytes as i32,
            gl::UNIFORM_BLOCK_NAME_LENGTH => block.name.len() as i32 + 1,
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => block.members.len() as i32,
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => {
                values.fill(block.members.clone().map(u32::cast_signed));
                return Ok(());
            }
            gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER => block.stages.contains(Stage::Vertex).into(),
            gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER => block.stages.contains(Stage::Geometry).into(),
            gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER => block.stages.contains(Stage::Fragment).into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        values.set(0, value);
        Ok(())
    }

    /// `glUniformBlockBinding`.
    pub fn uniform_block_binding(&mut self, program: u32, index: u32, binding: u32) -> GlResult {
        let executable = self.last_link(program)?;
        let (executable, _) = block_at(executable.as_deref(), index)?;
        ensure!(binding < LIMITS.uniform_bindings, InvalidValue, "there is no binding point {binding}");
        executable.block_bindings.lock()[index as usize] = binding as u8;
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }
}
