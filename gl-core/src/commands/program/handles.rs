//! The commands of `ARB_shader_objects` that take either a shader or a program.

use crate::abi::{Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::not_negative;
use crate::objects::program::objects::GlslContent;
use crate::{GlError, GlResult};

impl Context {
    /// `glDeleteObjectARB`.
    pub fn delete_object(&mut self, object: u32) -> GlResult {
        if object == 0 { Ok(()) } else { self.state.program_objects().delete(object) }
    }

    /// `glGetHandleARB`.
    pub fn get_handle(&mut self, name: GLenum) -> GlResult<u32> {
        if name == gl::PROGRAM_OBJECT_ARB {
            Ok(self.state.program().current_name())
        } else {
            Err(GlError::bad_enum("pname", name))
        }
    }

    /// `glGetObjectParameter{f,i}vARB`.
    pub fn get_object_parameter<T: Scalar>(&mut self, object: u32, name: GLenum, value: Out<T>) -> GlResult {
        let mut objects = self.state.program_objects();
        let object = objects.object(object)?;
        let found = match (name, &object.content) {
            (gl::OBJECT_TYPE_ARB, GlslContent::Shader(_)) => gl::SHADER_OBJECT_ARB as i32,
            (gl::OBJECT_TYPE_ARB, GlslContent::Program(_)) => gl::PROGRAM_OBJECT_ARB as i32,
            _ => object.parameter(name)?,
        };
        value.set(0, T::from_f64(found.into()));
        Ok(())
    }

    /// `glGetInfoLogARB`.
    pub fn get_info_log(&mut self, object: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> GlResult {
        let capacity = not_negative(capacity, "bufSize")?;
        log.set_string(self.state.program_objects().object(object)?.log.as_bytes(), capacity, length);
        Ok(())
    }
}
