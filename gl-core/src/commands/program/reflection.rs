//! The queries that each serve one kind of variable (GL 4.6 §7.6, §11.1.1, §11.1.2.1, §15.2.3).

use shader_ir::Stage;

use crate::abi::{In, InList, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::interface_kinds::Interface;
use crate::objects::program::not_negative;
use crate::{GlError, GlResult};

impl Context {
    fn get_active(
        &self,
        (program, interface, index): (u32, Interface, u32),
        name: (i32, Out<i32>, Out<u8>),
        (size, ty): (Out<i32>, Out<GLenum>),
    ) -> GlResult {
        self.get_resource_name(program, interface, index, name)?;
        let executable = self.linked_or_empty(program)?;
        let resource = executable.resource(interface, index)?;
        size.set(0, resource.value(gl::ARRAY_SIZE));
        ty.set(0, resource.value(gl::TYPE) as GLenum);
        Ok(())
    }

    /// `glGetActiveUniform`.
    pub fn get_active_uniform(
        &mut self,
        program: u32,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<GLenum>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_active((program, Interface::Uniforms, index), (capacity, length, name), (size, ty))
    }

    /// `glGetActiveAttrib`.
    pub fn get_active_attrib(
        &mut self,
        program: u32,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<GLenum>,
        name: Out<u8>,
    ) -> GlResult {
        let interface = self.linked_or_empty(program)?.attributes();
        let interface = interface.ok_or_else(|| gl_error!(InvalidValue, "the program has no linked vertex shader"))?;
        self.get_active((program, interface, index), (capacity, length, name), (size, ty))
    }

    /// `glGetTransformFeedbackVarying`.
    pub fn get_transform_feedback_varying(
        &mut self,
        program: u32,
        index: u32,
        capacity: i32,
        length: Out<i32>,
        size: Out<i32>,
        ty: Out<GLenum>,
        name: Out<u8>,
    ) -> GlResult {
        self.get_active((program, Interface::Captures, index), (capacity, length, name), (size, ty))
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
        self.get_resource_name(program, Interface::Uniforms, index, (capacity, length, name))
    }

    /// `glGetUniformIndices`.
    pub fn get_uniform_indices(&mut self, program: u32, count: i32, names: InList, indices: Out<u32>) -> GlResult {
        let (executable, count) = (self.linked_or_empty(program)?, not_negative(count, "uniformCount")?);
        indices.fill(names.iter(count).map(|name| executable.resource_index(Interface::Uniforms, name)));
        Ok(())
    }

    /// `glGetActiveUniformsiv`.
    pub fn get_active_uniforms(
        &mut self,
        program: u32,
        count: i32,
        indices: In<u32>,
        name: GLenum,
        values: Out<i32>,
    ) -> GlResult {
        let (executable, count) = (self.linked_or_empty(program)?, not_negative(count, "uniformCount")?);
        let property = match name {
            gl::UNIFORM_TYPE => gl::TYPE,
            gl::UNIFORM_SIZE => gl::ARRAY_SIZE,
            gl::UNIFORM_NAME_LENGTH => gl::NAME_LENGTH,
            gl::UNIFORM_BLOCK_INDEX => gl::BLOCK_INDEX,
            gl::UNIFORM_OFFSET => gl::OFFSET,
            gl::UNIFORM_ARRAY_STRIDE => gl::ARRAY_STRIDE,
            gl::UNIFORM_MATRIX_STRIDE => gl::MATRIX_STRIDE,
            gl::UNIFORM_IS_ROW_MAJOR => gl::IS_ROW_MAJOR,
            gl::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX => gl::ATOMIC_COUNTER_BUFFER_INDEX,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        let value = |index: u32| Ok(executable.resource(Interface::Uniforms, index)?.value(property));
        values.fill(indices.iter(count).map(value).collect::<GlResult<Vec<i32>>>()?);
        Ok(())
    }

    /// `glGetUniformLocation`.
    pub fn get_uniform_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        Ok(self.state.linked(program)?.resource_location(Interface::Uniforms, name))
    }

    /// `glGetAttribLocation`.
    pub fn get_attrib_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        let executable = self.state.linked(program)?;
        Ok(executable.attributes().map_or(-1, |interface| executable.resource_location(interface, name)))
    }

    /// `glGetFragDataLocation`.
    pub fn get_frag_data_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        let executable = self.state.linked(program)?;
        Ok(executable.code(Stage::Fragment).map_or(-1, |_| executable.resource_location(Interface::Outputs, name)))
    }

    /// `glGetFragDataIndex`.
    pub fn get_frag_data_index(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        Ok(self.state.linked(program)?.output_index(name))
    }
}
