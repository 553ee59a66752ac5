//! The names, types and locations of a program's active variables (GL 4.6 §7.3.1).

use glsl_frontend::{Capture, InterfaceVariable, Program, Uniform, UniformStorage};

use super::not_negative;
use super::type_names::{numeric_name, type_name};
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::{Context, GlResult};

/// What the `glGetActive*` commands report.
pub(super) trait Active: Sized {
    fn list(program: &Program) -> &[Self];
    fn name(&self) -> String;
    fn size_and_type(&self) -> (u32, GLenum);
}

fn name_of_array(name: &str, array_len: Option<u32>) -> String {
    [name, if array_len.is_some() { "[0]" } else { "" }].concat()
}

impl Active for Uniform {
    fn list(program: &Program) -> &[Self] {
        &program.uniforms
    }

    fn name(&self) -> String {
        name_of_array(&self.name, self.array_len)
    }

    fn size_and_type(&self) -> (u32, GLenum) {
        (self.array_len.unwrap_or(1), type_name(self.ty))
    }
}

impl Active for InterfaceVariable {
    fn list(program: &Program) -> &[Self] {
        &program.attributes
    }

    fn name(&self) -> String {
        name_of_array(&self.name, self.array_len)
    }

    fn size_and_type(&self) -> (u32, GLenum) {
        (self.array_len.unwrap_or(1), numeric_name(self.ty))
    }
}

impl Active for Capture {
    fn list(program: &Program) -> &[Self] {
        &program.captures
    }

    fn name(&self) -> String {
        self.name.clone()
    }

    fn size_and_type(&self) -> (u32, GLenum) {
        (self.len, self.ty.map_or(gl::NONE, numeric_name))
    }
}

/// Splits `name[3]`. The subscript is in decimal, with no sign, blank or leading zero.
fn split_subscript(name: &str) -> Option<(&str, u32)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    digits.parse().ok().filter(|index: &u32| index.to_string() == digits).map(|index| (array, index))
}

/// The variable that `name` names, and the element of it. `find` gives a variable and its array size.
pub(super) fn find_element<T>(name: In<u8>, find: impl Fn(&str) -> Option<(T, Option<u32>)>) -> Option<(T, u32)> {
    let name = std::str::from_utf8(name.c_string()).ok()?;
    find(name).map(|(variable, _)| (variable, 0)).or_else(|| {
        let (array, index) = split_subscript(name)?;
        find(array).filter(|(_, len)| Some(index) < *len).map(|(variable, _)| (variable, index))
    })
}

/// The location and the index of an attribute or a fragment output.
fn locate(variables: &[InterfaceVariable], name: In<u8>) -> Option<[i32; 2]> {
    let find = |name: &str| {
        variables.iter().find(|variable| variable.name == name).map(|variable| (variable, variable.array_len))
    };
    let (variable, element) = find_element(name, find)?;
    Some([variable.location? + element * u32::from(variable.ty.columns), variable.index].map(u32::cast_signed))
}

impl Context {
    pub(super) fn get_active<T: Active>(
        &self,
        program: u32,
        index: u32,
        (capacity, length, name): (i32, Out<i32>, Out<u8>),
        (size, ty): (Out<i32>, Out<GLenum>),
    ) -> GlResult {
        let (executable, capacity) = (self.last_link(program)?, not_negative(capacity, "bufSize")?);
        let variable = executable.as_ref().and_then(|executable| T::list(&executable.interface).get(index as usize));
        let variable =
            variable.ok_or_else(|| gl_error!(InvalidValue, "the program has no such variable at index {index}"))?;
        name.set_string(variable.name().as_bytes(), capacity, length);
        size.set(0, variable.size_and_type().0 as i32);
        ty.set(0, variable.size_and_type().1);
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
        self.get_active::<Uniform>(program, index, (capacity, length, name), (size, ty))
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
        self.get_active::<InterfaceVariable>(program, index, (capacity, length, name), (size, ty))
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
        self.get_active::<Capture>(program, index, (capacity, length, name), (size, ty))
    }

    /// `glGetUniformLocation`.
    pub fn get_uniform_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        let executable = self.linked(program)?;
        Ok(
            match executable
                .find_uniform(name)
                .map(|(index, element)| (executable.interface.uniforms[index as usize].storage, element))
            {
                Some((UniformStorage::Default { location, .. }, element)) => (location + element) as i32,
                _ => -1,
            },
        )
    }

    /// `glGetAttribLocation`.
    pub fn get_attrib_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        Ok(locate(&self.linked(program)?.interface.attributes, name).map_or(-1, |[location, _]| location))
    }

    /// `glGetFragDataLocation`.
    pub fn get_frag_data_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        Ok(locate(&self.linked(program)?.interface.outputs, name).map_or(-1, |[location, _]| location))
    }

    /// `glGetFragDataIndex`.
    pub fn get_frag_data_index(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        Ok(locate(&self.linked(program)?.interface.outputs, name).map_or(-1, |[_, index]| index))
    }
}

impl super::Executable {
    /// A position in the interface's uniforms, and an element of that uniform.
    pub(super) fn find_uniform(&self, name: In<u8>) -> Option<(u32, u32)> {
        find_element(name, |name| {
            self.uniforms_by_name.get(name).map(|&index| (index, self.interface.uniforms[index as usize].array_len))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::split_subscript;

    #[test]
    fn only_plain_decimal_subscripts_split() {
        assert_eq!(split_subscript("a[1].b[20]"), Some(("a[1].b", 20)));
        for name in ["a", "a[]", "a[01]", "a[+1]", "a[-1]", "a[ 1]", "a[1] ", "a[4294967296]"] {
            assert_eq!(split_subscript(name), None, "{name}");
        }
    }
}
