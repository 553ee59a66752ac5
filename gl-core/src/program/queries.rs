//! The state and logs of shader and program objects (GL 4.6 §7.14).

use glsl_frontend::Program;
use shader_ir::{Primitive, Stage};

use super::objects::{Content, Object, ProgramObject};
use super::reflection::Active;
use super::{not_negative, string_size};
use crate::abi::Out;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

/// The size of a buffer for the longest name in a list.
fn longest<T: Active>(list: &[T]) -> usize {
    list.iter().map(|variable| variable.name().len() + 1).max().unwrap_or(0)
}

fn geometry_parameter(program: &ProgramObject, name: GLenum) -> GlResult<GLenum> {
    let code = program.executable.as_ref().and_then(|executable| executable.code(Stage::Geometry));
    let layout =
        code.ok_or_else(|| gl_error!(InvalidOperation, "the program has no linked geometry shader"))?.shader.layout;
    let is_input = name == gl::GEOMETRY_INPUT_TYPE;
    Ok(match if is_input { layout.input } else { layout.output } {
        _ if name == gl::GEOMETRY_VERTICES_OUT => layout.vertices,
        Primitive::Points => gl::POINTS,
        Primitive::Lines if is_input => gl::LINES,
        Primitive::Lines => gl::LINE_STRIP,
        Primitive::LinesAdjacency => gl::LINES_ADJACENCY,
        Primitive::TrianglesAdjacency => gl::TRIANGLES_ADJACENCY,
        _ if is_input => gl::TRIANGLES,
        _ => gl::TRIANGLE_STRIP,
    })
}

fn program_parameter(program: &ProgramObject, name: GLenum) -> GlResult<usize> {
    let (executable, empty) = (program.executable.as_deref(), Program::default());
    let interface = executable.map_or(&empty, |executable| &executable.interface);
    Ok(match name {
        gl::LINK_STATUS => executable.is_some().into(),
        gl::VALIDATE_STATUS => program.is_validated.into(),
        gl::ATTACHED_SHADERS => program.shaders.len(),
        gl::ACTIVE_ATTRIBUTES => interface.attributes.len(),
        gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(&interface.attributes),
        gl::ACTIVE_UNIFORMS => interface.uniforms.len(),
        gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(&interface.uniforms),
        gl::ACTIVE_UNIFORM_BLOCKS => interface.uniform_blocks.len(),
        gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => {
            interface.uniform_blocks.iter().map(|block| block.name.len() + 1).max().unwrap_or(0)
        }
        gl::TRANSFORM_FEEDBACK_VARYINGS => interface.captures.len(),
        gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => longest(&interface.captures),
        gl::TRANSFORM_FEEDBACK_BUFFER_MODE => {
            let is_separate =
                executable.map_or(program.options.separate_captures, |executable| executable.has_separate_captures);
            (if is_separate { gl::SEPARATE_ATTRIBS } else { gl::INTERLEAVED_ATTRIBS }) as usize
        }
        gl::GEOMETRY_VERTICES_OUT | gl::GEOMETRY_INPUT_TYPE | gl::GEOMETRY_OUTPUT_TYPE => {
            geometry_parameter(program, name)? as usize
        }
        _ => return Err(GlError::bad_enum("pname", name)),
    })
}

impl Object {
    pub(super) fn parameter(&self, name: GLenum) -> GlResult<i32> {
        let value = match (name, &self.content) {
            (gl::DELETE_STATUS, _) => self.is_deleted.into(),
            (gl::INFO_LOG_LENGTH, _) => string_size(self.log.as_bytes()),
            (gl::SHADER_TYPE, Content::Shader(shader)) => shader.kind as usize,
            (gl::COMPILE_STATUS, Content::Shader(shader)) => shader.compiled.is_some().into(),
            (gl::SHADER_SOURCE_LENGTH, Content::Shader(shader)) => {
                shader.source.as_ref().map_or(0, |source| source.len() + 1)
            }
            (_, Content::Shader(_)) => return Err(GlError::bad_enum("pname", name)),
            (_, Content::Program(program)) => program_parameter(program, name)?,
        };
        Ok(value as i32)
    }
}

impl Context {
    /// `glGetShaderiv`.
    pub fn get_shader_parameter(&mut self, shader: u32, name: GLenum, value: Out<i32>) -> GlResult {
        let mut objects = self.program_objects();
        objects.shader(shader)?;
        objects.object(shader)?.parameter(name).map(|found| value.set(0, found))
    }

    /// `glGetProgramiv`.
    pub fn get_program_parameter(&mut self, program: u32, name: GLenum, value: Out<i32>) -> GlResult {
        let mut objects = self.program_objects();
        objects.program(program)?;
        objects.object(program)?.parameter(name).map(|found| value.set(0, found))
    }

    /// `glGetShaderInfoLog`.
    pub fn get_shader_info_log(&mut self, shader: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> GlResult {
        self.program_objects().shader(shader)?;
        self.get_info_log(shader, capacity, length, log)
    }

    /// `glGetProgramInfoLog`.
    pub fn get_program_info_log(&mut self, program: u32, capacity: i32, length: Out<i32>, log: Out<u8>) -> GlResult {
        self.program_objects().program(program)?;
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
        let (mut objects, capacity) = (self.program_objects(), not_negative(capacity, "maxCount")?);
        let attached = &objects.program(program)?.shaders;
        shaders.fill(attached.iter().copied().take(capacity));
        count.set(0, attached.len().min(capacity) as i32);
        Ok(())
    }
}
