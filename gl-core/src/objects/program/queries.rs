//! The state and logs of shader and program objects (GL 4.6 §7.14).

use shader_ir::{Layout, Primitive, Spacing, Stage};

use super::executable::Executable;
use super::interface_kinds::Interface;
use super::objects::{GlslContent, GlslObject, ProgramObject};
use super::string_size;
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

pub fn layout_of(executable: &Executable, stage: Stage) -> GlResult<Layout> {
    let layout = executable.code(stage).map(|code| code.shader.layout);
    layout.ok_or_else(|| gl_error!(InvalidOperation, "the program has no linked {stage:?} shader"))
}

/// What the shaders' layout qualifiers say.
fn layout_parameter(executable: &Executable, name: GLenum) -> GlResult<GLenum> {
    let layout = |stage: Stage| layout_of(executable, stage);
    Ok(match name {
        gl::GEOMETRY_VERTICES_OUT => layout(Stage::Geometry)?.vertices,
        gl::GEOMETRY_SHADER_INVOCATIONS => layout(Stage::Geometry)?.invocations.max(1),
        gl::GEOMETRY_INPUT_TYPE => match layout(Stage::Geometry)?.input {
            Primitive::Points => gl::POINTS,
            Primitive::Lines => gl::LINES,
            Primitive::LinesAdjacency => gl::LINES_ADJACENCY,
            Primitive::TrianglesAdjacency => gl::TRIANGLES_ADJACENCY,
            Primitive::Triangles | Primitive::Quads => gl::TRIANGLES,
        },
        gl::GEOMETRY_OUTPUT_TYPE => match layout(Stage::Geometry)?.output {
            Primitive::Points => gl::POINTS,
            Primitive::Lines => gl::LINE_STRIP,
            _ => gl::TRIANGLE_STRIP,
        },
        gl::TESS_CONTROL_OUTPUT_VERTICES => layout(Stage::TessControl)?.vertices,
        gl::TESS_GEN_MODE => match layout(Stage::TessEvaluation)?.input {
            Primitive::Lines => gl::ISOLINES,
            Primitive::Quads => gl::QUADS,
            _ => gl::TRIANGLES,
        },
        gl::TESS_GEN_SPACING => match layout(Stage::TessEvaluation)?.spacing {
            Spacing::Equal => gl::EQUAL,
            Spacing::FractionalEven => gl::FRACTIONAL_EVEN,
            Spacing::FractionalOdd => gl::FRACTIONAL_ODD,
        },
        gl::TESS_GEN_VERTEX_ORDER => {
            if layout(Stage::TessEvaluation)?.clockwise {
                gl::CW
            } else {
                gl::CCW
            }
        }
        gl::TESS_GEN_POINT_MODE => layout(Stage::TessEvaluation)?.point_mode.into(),
        _ => return Err(GlError::bad_enum("pname", name)),
    })
}

fn program_parameter(program: &ProgramObject, name: GLenum) -> GlResult<usize> {
    let (linked, executable) = (program.executable.as_deref(), program.executable.clone().unwrap_or_default());
    let count = |interface: Interface| executable.resource_count(interface);
    let longest = |interface: Interface| executable.largest(interface, gl::NAME_LENGTH) as usize;
    Ok(match name {
        gl::LINK_STATUS => linked.is_some().into(),
        gl::VALIDATE_STATUS => program.is_validated.into(),
        gl::ATTACHED_SHADERS => program.shaders.len(),
        gl::PROGRAM_SEPARABLE => (linked.is_some() && program.options.separable).into(),
        gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.has_binary_hint.into(),
        gl::PROGRAM_BINARY_LENGTH => linked.map_or(0, |linked| linked.linkage.to_binary().len()),
        gl::ACTIVE_ATTRIBUTES => executable.attributes().map_or(0, count),
        gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => executable.attributes().map_or(0, longest),
        gl::ACTIVE_UNIFORMS => count(Interface::Uniforms),
        gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(Interface::Uniforms),
        gl::ACTIVE_UNIFORM_BLOCKS => count(Interface::UniformBlocks),
        gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => longest(Interface::UniformBlocks),
        gl::ACTIVE_ATOMIC_COUNTER_BUFFERS => count(Interface::CounterBuffers),
        gl::TRANSFORM_FEEDBACK_VARYINGS => count(Interface::Captures),
        gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => longest(Interface::Captures),
        gl::TRANSFORM_FEEDBACK_BUFFER_MODE => {
            let options = linked.map_or(&program.options, |linked| &linked.linkage.options);
            (if options.separate_captures { gl::SEPARATE_ATTRIBS } else { gl::INTERLEAVED_ATTRIBS }) as usize
        }
        _ => layout_parameter(&executable, name)? as usize,
    })
}

impl GlslObject {
    pub fn parameter(&self, name: GLenum) -> GlResult<i32> {
        let value = match (name, &self.content) {
            (gl::DELETE_STATUS, _) => self.is_deleted.into(),
            (gl::INFO_LOG_LENGTH, _) => string_size(self.log.as_bytes()),
            // Compiles and links finish before their commands return.
            (gl::COMPLETION_STATUS_KHR, _) => 1,
            (gl::SPIR_V_BINARY, GlslContent::Shader(shader)) => shader.module.is_some().into(),
            (gl::SHADER_TYPE, GlslContent::Shader(shader)) => shader.kind as usize,
            (gl::COMPILE_STATUS, GlslContent::Shader(shader)) => shader.compiled.is_some().into(),
            (gl::SHADER_SOURCE_LENGTH, GlslContent::Shader(shader)) => {
                shader.source.as_ref().map_or(0, |source| source.len() + 1)
            }
            (_, GlslContent::Shader(_)) => return Err(GlError::bad_enum("pname", name)),
            (_, GlslContent::Program(program)) => program_parameter(program, name)?,
        };
        Ok(value as i32)
    }
}
