//! The state and logs of shader and program objects (GL 4.6 §7.14).

use shader_ir::Stage;

use crate::GlResult;
use crate::abi::Out;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::not_negative;
use crate::objects::program::queries::layout_of;

impl Context {
    /// `glGetShaderiv`.
    pub fn get_shader_parameter(&mut self, shader: u32, name: GLenum, value: Out<i32>) -> GlResult {
        let mut objects = self.state.program_objects();
        objects.shader(shader)?;
        objects.object(shader)?.parameter(name).map(|found| value.set(0, found))
    }

    /// `glGetProgramiv`.
    pub fn get_program_parameter(&mut self, program: u32, name: GLenum, value: Out<i32>) -> GlResult {
        let mut objects = self.state.program_objects();
        let executable = &objects.program(program)?.executable;
        if name == gl::COMPUTE_WORK_GROUP_SIZE {
            value.fill(
                layout_of(&executable.clone().unwrap_or_default(), Stage::Compute)?.local_size.map(u32::cast_signed),
            );
            return Ok(());
        }
        objects.object(program)?.parameter(name).map(|found| value.set(0, found))
    }

    /// `glGetShaderInfoLog`.
    pub fn get_shader_info_log(&mut self, shader: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> GlResult {
        self.state.program_objects().shader(shader)?;
        self.get_info_log(shader, capacity, length, log)
    }

    /// `glGetProgramInfoLog`.
    pub fn get_program_info_log(&mut self, program: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> GlResult {
        self.state.program_objects().program(program)?;
        self.get_info_log(program, capacity, length, log)
    }

    /// `glGetAttachedShaders`, `glGetAttachedObjectsARB`.
    pub fn get_attached_shaders(
        &mut self,
        program: u32,
        capacity: i32,
        count: Out<i32>,
        shaders: Out<u32>,
    ) -> GlResult {
        let (mut objects, capacity) = (self.state.program_objects(), not_negative(capacity, "maxCount")?);
        let attached = &objects.program(program)?.shaders;
        shaders.fill(attached.iter().copied().take(capacity));
        count.set(0, attached.len().min(capacity) as i32);
        Ok(())
    }
}
