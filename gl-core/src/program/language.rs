//! What a context offers to its shaders, and the `glGet` names that report it.

use glsl_frontend::{Extensions, Limits, Options};

use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Api, Context, limits};

pub const LIMITS: Limits = Limits {
    texture_coordinates: limits::MAX_TEXTURE_COORDS as u32,
    clip_distances: limits::MAX_CLIP_PLANES as u32,
    vertex_attributes: limits::MAX_VERTEX_ATTRIBS as u32,
    draw_buffers: limits::MAX_DRAW_BUFFERS as u32,
    stage_textures: limits::MAX_TEXTURE_IMAGE_UNITS as u32,
    combined_textures: limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS as u32,
    uniform_bindings: limits::MAX_UNIFORM_BUFFER_BINDINGS as u32,
    feedback_buffers: limits::MAX_TRANSFORM_FEEDBACK_BUFFERS as u32,
    ..Limits::DEFAULT
};

impl Context {
    /// The newest version of the context's own shading language, such as 120.
    pub(crate) fn language_version(&self) -> u16 {
        let (major, minor) = self.config.version;
        match (self.config.api, (major * 100 + minor * 10) as u16) {
            (Api::Es, ..300) => 100,
            (Api::Es, version) | (_, version @ 330..) => version,
            (_, version @ 300..) => version - 170,
            _ => 120,
        }
    }

    pub(super) fn language_options(&self) -> Options {
        let version = self.language_version();
        let (max_version, max_es_version) = if self.config.api == Api::Es { (0, version) } else { (version, 100) };
        let extensions = Extensions::matching(|name| self.offers_extension(name));
        Options { max_version, max_es_version, compatibility: self.is_compatibility(), extensions, limits: LIMITS }
    }

    /// The `glGet` names of programs, with the limits of the shading language.
    pub(crate) fn program_value(&self, name: GLenum) -> Option<Value> {
        let has_blocks = self.language_version() >= 140;
        let (has_130, has_geometry) = (self.language_version() >= 130, self.language_version() >= 150);
        let block_components = LIMITS.stage_uniform_blocks * LIMITS.uniform_block_bytes / 4;
        Some(Value::from(match name {
            gl::CURRENT_PROGRAM => self.program.current_name(),
            gl::MAX_VERTEX_UNIFORM_COMPONENTS | gl::MAX_FRAGMENT_UNIFORM_COMPONENTS => LIMITS.uniform_components,
            gl::MAX_VARYING_COMPONENTS => LIMITS.varying_components,
            gl::MAX_VERTEX_UNIFORM_VECTORS | gl::MAX_FRAGMENT_UNIFORM_VECTORS => LIMITS.uniform_components / 4,
            gl::MAX_VARYING_VECTORS => LIMITS.varying_components / 4,
            gl::SHADER_COMPILER => 1,
            gl::NUM_SHADER_BINARY_FORMATS => 0,
            gl::SHADER_BINARY_FORMATS => return Some(Value::list([0_u32; 0])),
            gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS => LIMITS.stage_textures,
            gl::MIN_PROGRAM_TEXEL_OFFSET if has_130 => return Some(LIMITS.texel_offsets[0].into()),
            gl::MAX_PROGRAM_TEXEL_OFFSET if has_130 => return Some(LIMITS.texel_offsets[1].into()),
            gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS if has_130 => LIMITS.feedback_buffers,
            gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS | gl::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS
                if has_130 =>
            {
                LIMITS.feedback_components
            }
            gl::MAX_VERTEX_UNIFORM_BLOCKS | gl::MAX_FRAGMENT_UNIFORM_BLOCKS if has_blocks => {
                LIMITS.stage_uniform_blocks
            }
            gl::MAX_COMBINED_UNIFORM_BLOCKS if has_blocks => LIMITS.uniform_bindings,
            gl::MAX_UNIFORM_BLOCK_SIZE if has_blocks => LIMITS.uniform_block_bytes,
            gl::MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS | gl::MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS if has_blocks => {
                LIMITS.uniform_components + block_components
            }
            _ if !has_geometry => return None,
            gl::MAX_VERTEX_OUTPUT_COMPONENTS | gl::MAX_FRAGMENT_INPUT_COMPONENTS => LIMITS.varying_components,
            gl::MAX_GEOMETRY_INPUT_COMPONENTS | gl::MAX_GEOMETRY_OUTPUT_COMPONENTS => LIMITS.varying_components,
            gl::MAX_GEOMETRY_UNIFORM_COMPONENTS => LIMITS.uniform_components,
            gl::MAX_GEOMETRY_UNIFORM_BLOCKS => LIMITS.stage_uniform_blocks,
            gl::MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS => LIMITS.uniform_components + block_components,
            gl::MAX_GEOMETRY_TEXTURE_IMAGE_UNITS => LIMITS.stage_textures,
            gl::MAX_GEOMETRY_OUTPUT_VERTICES => LIMITS.geometry_output_vertices,
            gl::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS => LIMITS.geometry_output_components,
            _ => return None,
        }))
    }
}
