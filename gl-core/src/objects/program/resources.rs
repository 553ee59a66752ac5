//! The lists of a program's active resources, with their names and properties (GL 4.6 §7.3.1).

use std::borrow::Cow;

use glsl_frontend::{Block, Capture, InterfaceVariable, StageSet, SubroutineUniform, Uniform, UniformStorage};
use shader_ir::Stage;
use smallvec::{SmallVec, smallvec};

use super::executable::Executable;
use super::interface_kinds::{Interface, stage_referenced_by};
use super::type_names::type_name;
use crate::GlResult;
use crate::abi::In;
use crate::gl::{self, GLenum};

#[derive(Clone, Copy)]
enum ResourceEntry<'a> {
    Uniform(&'a Uniform),
    /// With its present binding.
    Block(&'a Block, u32),
    Variable(&'a InterfaceVariable),
    Capture(&'a Capture),
    FeedbackBuffer(&'a glsl_frontend::FeedbackBuffer),
    Subroutine(&'a str),
    SubroutineUniform(&'a SubroutineUniform),
}

#[derive(Clone, Copy)]
pub struct Resource<'a> {
    executable: &'a Executable,
    pub index: u32,
    entry: ResourceEntry<'a>,
}

impl Executable {
    pub fn resource_count(&self, interface: Interface) -> usize {
        let program = &self.interface;
        match interface {
            Interface::Uniforms => program.uniforms.len(),
            Interface::BufferVariables => program.buffer_variables.len(),
            Interface::UniformBlocks => program.uniform_blocks.len(),
            Interface::StorageBlocks => program.storage_blocks.len(),
            Interface::CounterBuffers => program.counter_buffers.len(),
            Interface::Inputs => program.inputs.len(),
            Interface::Outputs => program.outputs.len(),
            Interface::Captures => program.captures.len(),
            Interface::FeedbackBuffers => program.feedback_buffers.len(),
            Interface::Subroutines(stage) => program.subroutines[stage as usize].functions.len(),
            Interface::SubroutineUniforms(stage) => program.subroutines[stage as usize].uniforms.len(),
        }
    }

    /// A subroutine's index may differ from its position, since a shader can choose it.
    fn resource_at(&self, interface: Interface, at: usize) -> Resource<'_> {
        let (program, mut index) = (&self.interface, at as u32);
        let entry = match interface {
            Interface::Uniforms => ResourceEntry::Uniform(&program.uniforms[at]),
            Interface::BufferVariables => ResourceEntry::Uniform(&program.buffer_variables[at]),
            Interface::UniformBlocks => {
                ResourceEntry::Block(&program.uniform_blocks[at], self.bindings.lock().uniform[at].into())
            }
            Interface::StorageBlocks => {
                ResourceEntry::Block(&program.storage_blocks[at], self.bindings.lock().storage[at].into())
            }
            Interface::CounterBuffers => {
                ResourceEntry::Block(&program.counter_buffers[at], program.counter_buffers[at].binding)
            }
            Interface::Inputs => ResourceEntry::Variable(&program.inputs[at]),
            Interface::Outputs => ResourceEntry::Variable(&program.outputs[at]),
            Interface::Captures => ResourceEntry::Capture(&program.captures[at]),
            Interface::FeedbackBuffers => ResourceEntry::FeedbackBuffer(&program.feedback_buffers[at]),
            Interface::Subroutines(stage) => {
                let function = &program.subroutines[stage as usize].functions[at];
                index = function.1;
                ResourceEntry::Subroutine(&function.0)
            }
            Interface::SubroutineUniforms(stage) => {
                ResourceEntry::SubroutineUniform(&program.subroutines[stage as usize].uniforms[at])
            }
        };
        Resource { executable: self, index, entry }
    }

    pub fn resources(&self, interface: Interface) -> impl Iterator<Item = Resource<'_>> {
        (0..self.resource_count(interface)).map(move |at| self.resource_at(interface, at))
    }

    pub fn resource(&self, interface: Interface, index: u32) -> GlResult<Resource<'_>> {
        let found = match interface {
            Interface::Subroutines(_) => self.resources(interface).find(|resource| resource.index == index),
            _ => {
                ((index as usize) < self.resource_count(interface)).then(|| self.resource_at(interface, index as usize))
            }
        };
        found.ok_or_else(|| gl_error!(InvalidValue, "the program has nothing at index {index} among its {interface:?}"))
    }

    /// The largest value of a property, or zero if there is no resource.
    pub fn largest(&self, interface: Interface, property: GLenum) -> i32 {
        self.resources(interface).map(|resource| resource.value(property)).max().unwrap_or(0)
    }

    /// The resource that `name` names, and the element of it.
    fn find_element(&self, interface: Interface, name: In<u8>) -> Option<(Resource<'_>, u32)> {
        let name = std::str::from_utf8(name.c_string()).ok().filter(|name| !name.is_empty())?;
        let find = |name: &str| match interface {
            Interface::Uniforms => Some(self.resource_at(interface, *self.uniforms_by_name.get(name)? as usize)),
            _ => self.resources(interface).find(|resource| resource.bare_name().0 == name),
        };
        let whole = || find(name).or_else(|| find(&format!("{name}[0]")).filter(|found| found.bare_name().1.is_none()));
        let element = || {
            let (array, index) = split_subscript(name)?;
            find(array)
                .filter(|found| found.bare_name().1.is_some_and(|len| index < len.max(1)))
                .map(|found| (found, index))
        };
        whole().map(|resource| (resource, 0)).or_else(element)
    }

    pub fn resource_index(&self, interface: Interface, name: In<u8>) -> u32 {
        let found = self.find_element(interface, name).filter(|&(_, element)| element == 0);
        let is_marker =
            |resource: &Resource| matches!(resource.entry, ResourceEntry::Capture(Capture { ty: None, .. }));
        found
            .map(|(resource, _)| resource)
            .filter(|resource| !is_marker(resource))
            .map_or(gl::INVALID_INDEX, |resource| resource.index)
    }

    pub fn resource_location(&self, interface: Interface, name: In<u8>) -> i32 {
        let Some((resource, element)) = self.find_element(interface, name) else { return -1 };
        let stride =
            if let ResourceEntry::Variable(variable) = resource.entry { variable.element_locations } else { 1 };
        match resource.value(gl::LOCATION) {
            -1 => -1,
            first => first + (element * stride) as i32,
        }
    }

    /// Which input of blending a fragment output is.
    pub fn output_index(&self, name: In<u8>) -> i32 {
        self.find_element(Interface::Outputs, name).map_or(-1, |(resource, _)| resource.value(gl::LOCATION_INDEX))
    }
}

/// Splits `name[3]`. The subscript is in decimal, with no sign, blank or leading zero.
fn split_subscript(name: &str) -> Option<(&str, u32)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    digits.parse().ok().filter(|index: &u32| index.to_string() == digits).map(|index| (array, index))
}

fn is_referenced(stages: StageSet, property: GLenum) -> Option<u32> {
    stage_referenced_by(property).map(|stage| stages.contains(stage).into())
}

fn uniform_property(uniform: &Uniform, property: GLenum) -> Option<u32> {
    use UniformStorage::*;
    Some(match (property, uniform.storage) {
        (gl::TYPE, _) => type_name(uniform.ty),
        (gl::LOCATION, Default { location, .. }) => location,
        (gl::BLOCK_INDEX, Block { block, .. }) => block,
        (gl::OFFSET, Block { offset, .. } | Counter { offset, .. }) => offset,
        (gl::ARRAY_STRIDE, Block { array_stride, .. }) => array_stride,
        (gl::ARRAY_STRIDE, Counter { .. }) => 4 * u32::from(uniform.array_len.is_some()),
        (gl::MATRIX_STRIDE, Block { matrix_stride, .. }) => matrix_stride,
        (gl::MATRIX_STRIDE, Counter { .. }) => 0,
        (gl::IS_ROW_MAJOR, storage) => matches!(storage, Block { row_major: true, .. }).into(),
        (gl::TOP_LEVEL_ARRAY_SIZE, Block { top_level, .. }) => top_level[0],
        (gl::TOP_LEVEL_ARRAY_STRIDE, Block { top_level, .. }) => top_level[1],
        (gl::ATOMIC_COUNTER_BUFFER_INDEX, Counter { buffer, .. }) => buffer,
        _ => return is_referenced(uniform.stages, property),
    })
}

fn variable_property(variable: &InterfaceVariable, property: GLenum) -> Option<u32> {
    match property {
        gl::TYPE => Some(type_name(variable.ty)),
        gl::LOCATION => variable.location,
        gl::LOCATION_INDEX => variable.location.filter(|_| variable.stage == Stage::Fragment).map(|_| variable.index),
        gl::LOCATION_COMPONENT => Some(variable.component),
        gl::IS_PER_PATCH => Some(variable.is_per_patch.into()),
        _ => is_referenced(StageSet::of(variable.stage), property),
    }
}

impl<'a> Resource<'a> {
    /// The name without the `[0]` of an array, and the array's size.
    fn bare_name(self) -> (&'a str, Option<u32>) {
        match self.entry {
            ResourceEntry::Uniform(Uniform { name, array_len, .. })
            | ResourceEntry::Variable(InterfaceVariable { name, array_len, .. })
            | ResourceEntry::SubroutineUniform(SubroutineUniform { name, array_len, .. }) => (name, *array_len),
            ResourceEntry::Block(Block { name, .. }, _) | ResourceEntry::Capture(Capture { name, .. }) => (name, None),
            ResourceEntry::Subroutine(name) => (name, None),
            ResourceEntry::FeedbackBuffer(_) => ("", None),
        }
    }

    /// It is empty for a resource from SPIR-V.
    pub fn name(self) -> Cow<'a, str> {
        match self.bare_name() {
            (name, Some(_)) if !name.is_empty() => format!("{name}[0]").into(),
            (name, _) => name.into(),
        }
    }

    /// The members of a block or a buffer, or the subroutines that a uniform can select.
    fn members(self) -> SmallVec<[i32; 4]> {
        match self.entry {
            ResourceEntry::Block(block, _) => block.members.iter().map(|&index| index as i32).collect(),
            ResourceEntry::SubroutineUniform(uniform) => uniform.compatible.iter().map(|&index| index as i32).collect(),
            ResourceEntry::FeedbackBuffer(buffer) => {
                let captures = self.executable.interface.captures.iter().zip(0..);
                captures
                    .filter(|(capture, _)| capture.buffer == buffer.binding && capture.ty.is_some())
                    .map(|(_, index)| index)
                    .collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// A property that is one number. It is -1 where it does not apply.
    pub fn value(self, property: GLenum) -> i32 {
        let value = match (property, self.entry) {
            (gl::NAME_LENGTH, _) => Some(self.name().len() as u32 + 1),
            (gl::NUM_ACTIVE_VARIABLES | gl::NUM_COMPATIBLE_SUBROUTINES, _) => Some(self.members().len() as u32),
            (gl::ARRAY_SIZE, ResourceEntry::Capture(capture)) => Some(capture.len),
            (gl::ARRAY_SIZE, _) => Some(self.bare_name().1.unwrap_or(1)),
            (_, ResourceEntry::Uniform(uniform)) => uniform_property(uniform, property),
            (_, ResourceEntry::Variable(variable)) => variable_property(variable, property),
            (gl::BUFFER_BINDING, ResourceEntry::Block(_, binding)) => Some(binding),
            (gl::BUFFER_DATA_SIZE, ResourceEntry::Block(block, _)) => Some(block.bytes),
            (_, ResourceEntry::Block(block, _)) => is_referenced(block.stages, property),
            (gl::TYPE, ResourceEntry::Capture(capture)) => Some(capture.ty.map_or(gl::NONE, type_name)),
            (gl::OFFSET, ResourceEntry::Capture(capture)) => capture.ty.map(|_| capture.offset),
            (gl::TRANSFORM_FEEDBACK_BUFFER_INDEX, ResourceEntry::Capture(capture)) => {
                let mut buffers = self.executable.interface.feedback_buffers.iter();
                capture.ty.and(buffers.position(|buffer| buffer.binding == capture.buffer)).map(|at| at as u32)
            }
            (gl::BUFFER_BINDING, ResourceEntry::FeedbackBuffer(buffer)) => Some(buffer.binding),
            (gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE, ResourceEntry::FeedbackBuffer(buffer)) => {
                Some(4 * buffer.words.len() as u32)
            }
            (gl::LOCATION, ResourceEntry::SubroutineUniform(uniform)) => Some(uniform.location),
            _ => None,
        };
        value.map_or(-1, u32::cast_signed)
    }

    /// Any property.
    pub fn values(self, property: GLenum) -> SmallVec<[i32; 4]> {
        match property {
            gl::ACTIVE_VARIABLES | gl::COMPATIBLE_SUBROUTINES => self.members(),
            _ => smallvec![self.value(property)],
        }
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
