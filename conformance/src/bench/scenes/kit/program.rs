//! Programs and their uniforms.

use std::ffi::CStr;

use super::Matrix;
use crate::gl;
use crate::harness::Context;

pub struct Program(u32);

pub trait Uniform {
    /// Sets a uniform of the program in use.
    fn store(&self, location: i32);
}

macro_rules! uniform {
    ($($kind:ty: |$value:ident, $location:ident| $call:expr;)*) => {$(
        impl Uniform for $kind {
            fn store(&self, $location: i32) {
                let $value = self;
                // SAFETY: the command reads one value of this type.
                unsafe { $call }
            }
        }
    )*};
}

uniform! {
    i32: |value, location| gl::Uniform1i(location, *value);
    f32: |value, location| gl::Uniform1f(location, *value);
    [f32; 2]: |value, location| gl::Uniform2fv(location, 1, value.as_ptr());
    [f32; 3]: |value, location| gl::Uniform3fv(location, 1, value.as_ptr());
    [f32; 4]: |value, location| gl::Uniform4fv(location, 1, value.as_ptr());
    Matrix: |value, location| gl::UniformMatrix4fv(location, 1, 0, value.0.as_ptr().cast());
}

impl Program {
    pub fn new(context: &Context, vertex: &str, fragment: &str) -> Self {
        Self::of_stages(context, &[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)])
    }

    /// Links the program and starts to use it.
    pub fn of_stages(context: &Context, stages: &[(u32, &str)]) -> Self {
        Self(context.use_program(stages, &[c"position", c"normal", c"uv", c"place", c"tint"]))
    }

    pub fn bind(&self) -> &Self {
        // SAFETY: the command takes no pointer.
        unsafe { gl::UseProgram(self.0) };
        self
    }

    pub fn set(&self, name: &CStr, value: impl Uniform) -> &Self {
        self.setter(name)(&value);
        self
    }

    /// Looks the name up once, for a uniform that changes between draws.
    pub fn setter<T: Uniform>(&self, name: &CStr) -> impl Fn(&T) + use<T> {
        // SAFETY: the name is a C string.
        let location = unsafe { gl::GetUniformLocation(self.0, name.as_ptr()) };
        move |value| value.store(location)
    }
}
