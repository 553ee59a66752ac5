//! Shader and program objects (GL 4.6 §7).

pub(crate) mod binary;
pub(crate) mod executable;
pub(crate) mod interface_kinds;
pub(crate) mod named_strings;
pub(crate) mod objects;
pub(crate) mod pipelines;
pub(crate) mod queries;
pub(crate) mod resources;
pub(crate) mod stage_code;
pub(crate) mod type_names;
pub(crate) mod uniforms;

use std::sync::Arc;

use glsl_frontend::Limits;
use parking_lot::Mutex;
use shader_ir::Stage;
use spirv_frontend::Specialization;

use self::executable::Executable;
use self::interface_kinds::Interface;
use self::named_strings::NamedStrings;
use self::objects::GlslObjects;
use crate::GlResult;
use crate::caps::Api;
use crate::limits::{
    MAX_CLIP_PLANES, MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_DRAW_BUFFERS, MAX_TEXTURE_COORDS, MAX_TEXTURE_IMAGE_UNITS,
    MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_UNIFORM_BUFFER_BINDINGS, MAX_VERTEX_ATTRIBS,
};

pub const LIMITS: Limits = Limits {
    texture_coordinates: MAX_TEXTURE_COORDS as u32,
    clip_distances: MAX_CLIP_PLANES as u32,
    vertex_attributes: MAX_VERTEX_ATTRIBS as u32,
    draw_buffers: MAX_DRAW_BUFFERS as u32,
    stage_textures: MAX_TEXTURE_IMAGE_UNITS as u32,
    combined_textures: MAX_COMBINED_TEXTURE_IMAGE_UNITS as u32,
    uniform_bindings: MAX_UNIFORM_BUFFER_BINDINGS as u32,
    feedback_buffers: MAX_TRANSFORM_FEEDBACK_BUFFERS as u32,
    ..Limits::DEFAULT
};

#[derive(Default)]
pub(crate) struct SharedPrograms {
    pub objects: Arc<Mutex<GlslObjects>>,
    pub named_strings: NamedStrings,
}

/// A count or a buffer size from the API.
pub fn not_negative(value: i32, parameter: &str) -> GlResult<usize> {
    usize::try_from(value).map_err(|_| gl_error!(InvalidValue, "{parameter} ({value}) is negative"))
}

/// The size of a buffer for a string and its NUL, or zero for an empty string.
pub fn string_size(text: &[u8]) -> usize {
    text.len() + usize::from(!text.is_empty())
}

impl Executable {
    /// The inputs, if they are vertex attributes.
    pub fn attributes(&self) -> Option<Interface> {
        self.code(Stage::Vertex).map(|_| Interface::Inputs)
    }
}

gl_enum! {
    pub enum ShaderKind {
        Vertex = VERTEX_SHADER, TessControl = TESS_CONTROL_SHADER, TessEvaluation = TESS_EVALUATION_SHADER,
        Geometry = GEOMETRY_SHADER, Fragment = FRAGMENT_SHADER, Compute = COMPUTE_SHADER,
    }
}

/// All that goes into a compile.
#[derive(Clone)]
pub struct ShaderSource {
    pub stage: Stage,
    /// GLSL, or with a specialization SPIR-V.
    pub code: Arc<[u8]>,
    pub specialization: Option<Specialization>,
    /// The name and the text that each `#include` gave, in order.
    pub includes: Vec<(String, Arc<[u8]>)>,
}

pub struct Compiled {
    pub source: ShaderSource,
    pub code: glsl_frontend::Shader,
    /// That of the context that compiled it, which decides what the source means.
    pub api: Api,
}

impl ShaderKind {
    pub fn stage(self) -> Stage {
        match self {
            Self::Vertex => Stage::Vertex,
            Self::TessControl => Stage::TessControl,
            Self::TessEvaluation => Stage::TessEvaluation,
            Self::Compute => Stage::Compute,
            Self::Geometry => Stage::Geometry,
            Self::Fragment => Stage::Fragment,
        }
    }
}

/// A program that a context or a pipeline uses. It keeps a deleted program alive, and so must not be dropped while
/// the objects are locked.
pub struct Held {
    /// It outlasts a later link that fails.
    pub executable: Arc<Executable>,
    pub objects: Arc<Mutex<GlslObjects>>,
}

impl Drop for Held {
    fn drop(&mut self) {
        self.objects.lock().release(self.executable.name);
    }
}
