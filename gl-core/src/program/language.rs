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
    /// The newest GLSL ES that a desktop context takes.
    fn es_language_version(&self) -> u16 {
        let versions = [
            ("GL_ARB_ES3_2_compatibility", 320),
            ("GL_ARB_ES3_1_compatibility", 310),
            ("GL_ARB_ES3_compatibility", 300),
            ("GL_ARB_ES2_compatibility", 100),
        ];
        versions.into_iter().find(|(extension, _)| self.caps.has_extension(extension)).map_or(0, |(_, version)| version)
    }

    /// What may follow `#version`, from the newest on. The empty string stands for a shader with no directive.
    pub(crate) fn language_versions(&self) -> Vec<String> {
        self.language_options().versions()
    }

    pub(super) fn language_options(&self) -> Options {
        let version = self.caps.language_version();
        let (max_version, max_es_version) =
            if self.caps.api == Api::Es { (0, version) } else { (version, self.es_language_version()) };
        // Khronos's suite expects these of GLSL ES 3.10 in a desktop context, though none lists them.
        let is_lent =
            |name: &str| max_version != 0 && matches!(name, "GL_OES_sample_variables" | "GL_OES_shader_image_atomic");
        let extensions = Extensions::matching(|name| self.caps.has_extension(name) || is_lent(name));
        let limits = Limits { image_samples: limits::max_samples(), ..LIMITS };
        Options {
            max_version,
            max_es_version,
            compatibility: self.has_fixed_function(),
            extensions,
            limits,
            workarounds: super::workarounds::get(),
            is_checked: false,
        }
    }

    /// The `glGet` names of programs, with the limits of the shading language.
    pub(crate) fn program_value(&self, name: GLenum) -> Option<Value> {
        use gl::*;
        let block_components = LIMITS.stage_uniform_blocks * LIMITS.uniform_block_bytes / 4;
        Some(Value::from(match name {
            CURRENT_PROGRAM => self.program.current_name(),
            MAX_SHADER_COMPILER_THREADS_KHR => {
                return Some(self.program.compiler_threads.map_or(-1, u32::cast_signed).into());
            }
            PROGRAM_PIPELINE_BINDING => self.program.bound_pipeline,
            SHADER_COMPILER | NUM_PROGRAM_BINARY_FORMATS => 1,
            PROGRAM_BINARY_FORMATS => super::binary::FORMAT,
            NUM_SHADER_BINARY_FORMATS => self.caps.has_enum(SHADER_BINARY_FORMAT_SPIR_V).into(),
            NUM_SHADING_LANGUAGE_VERSIONS => self.language_versions().len() as u32,
            NUM_SPIR_V_EXTENSIONS => spirv_frontend::EXTENSIONS.len() as u32,
            SHADER_BINARY_FORMATS => {
                return Some(Value::list(
                    Some(SHADER_BINARY_FORMAT_SPIR_V).filter(|&format| self.caps.has_enum(format)),
                ));
            }
            MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB => 4,
            MIN_PROGRAM_TEXEL_OFFSET | MIN_PROGRAM_TEXTURE_GATHER_OFFSET => {
                return Some(LIMITS.texel_offsets[0].into());
            }
            MAX_PROGRAM_TEXEL_OFFSET | MAX_PROGRAM_TEXTURE_GATHER_OFFSET => {
                return Some(LIMITS.texel_offsets[1].into());
            }
            MAX_VERTEX_UNIFORM_COMPONENTS
            | MAX_TESS_CONTROL_UNIFORM_COMPONENTS
            | MAX_TESS_EVALUATION_UNIFORM_COMPONENTS
            | MAX_GEOMETRY_UNIFORM_COMPONENTS
            | MAX_FRAGMENT_UNIFORM_COMPONENTS
            | MAX_COMPUTE_UNIFORM_COMPONENTS => LIMITS.uniform_components,
            MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS
            | MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS
            | MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS
            | MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS
            | MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS
            | MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS => LIMITS.uniform_components + block_components,
            MAX_VERTEX_UNIFORM_VECTORS | MAX_FRAGMENT_UNIFORM_VECTORS => LIMITS.uniform_components / 4,
            MAX_UNIFORM_LOCATIONS => LIMITS.uniform_locations,
            MAX_VERTEX_UNIFORM_BLOCKS
            | MAX_TESS_CONTROL_UNIFORM_BLOCKS
            | MAX_TESS_EVALUATION_UNIFORM_BLOCKS
            | MAX_GEOMETRY_UNIFORM_BLOCKS
            | MAX_FRAGMENT_UNIFORM_BLOCKS
            | MAX_COMPUTE_UNIFORM_BLOCKS => LIMITS.stage_uniform_blocks,
            MAX_COMBINED_UNIFORM_BLOCKS => LIMITS.uniform_bindings,
            MAX_UNIFORM_BLOCK_SIZE => LIMITS.uniform_block_bytes,
            MAX_VERTEX_SHADER_STORAGE_BLOCKS
            | MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS
            | MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS
            | MAX_GEOMETRY_SHADER_STORAGE_BLOCKS
            | MAX_FRAGMENT_SHADER_STORAGE_BLOCKS
            | MAX_COMPUTE_SHADER_STORAGE_BLOCKS => LIMITS.stage_storage_blocks,
            MAX_COMBINED_SHADER_STORAGE_BLOCKS => LIMITS.storage_bindings,
            MAX_SHADER_STORAGE_BLOCK_SIZE => LIMITS.storage_block_bytes,
            MAX_VERTEX_TEXTURE_IMAGE_UNITS
            | MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS
            | MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS
            | MAX_GEOMETRY_TEXTURE_IMAGE_UNITS
            | MAX_COMPUTE_TEXTURE_IMAGE_UNITS => LIMITS.stage_textures,
            MAX_VERTEX_IMAGE_UNIFORMS
            | MAX_TESS_CONTROL_IMAGE_UNIFORMS
            | MAX_TESS_EVALUATION_IMAGE_UNIFORMS
            | MAX_GEOMETRY_IMAGE_UNIFORMS
            | MAX_FRAGMENT_IMAGE_UNIFORMS
            | MAX_COMPUTE_IMAGE_UNIFORMS => LIMITS.stage_images,
            MAX_COMBINED_IMAGE_UNIFORMS => LIMITS.combined_images(),
            MAX_COMBINED_SHADER_OUTPUT_RESOURCES => LIMITS.output_resources(),
            MAX_VERTEX_ATOMIC_COUNTERS
            | MAX_TESS_CONTROL_ATOMIC_COUNTERS
            | MAX_TESS_EVALUATION_ATOMIC_COUNTERS
            | MAX_GEOMETRY_ATOMIC_COUNTERS
            | MAX_FRAGMENT_ATOMIC_COUNTERS
            | MAX_COMPUTE_ATOMIC_COUNTERS
            | MAX_COMBINED_ATOMIC_COUNTERS => LIMITS.counters(),
            MAX_VERTEX_ATOMIC_COUNTER_BUFFERS
            | MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS
            | MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS
            | MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS
            | MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS
            | MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS => LIMITS.counter_bindings,
            MAX_COMBINED_ATOMIC_COUNTER_BUFFERS => LIMITS.combined_counter_buffers(),
            MAX_ATOMIC_COUNTER_BUFFER_SIZE => LIMITS.counter_buffer_bytes,
            MAX_SUBROUTINES => LIMITS.subroutines,
            MAX_SUBROUTINE_UNIFORM_LOCATIONS => LIMITS.subroutine_locations,
            MAX_VARYING_COMPONENTS
            | MAX_VERTEX_OUTPUT_COMPONENTS
            | MAX_TESS_CONTROL_INPUT_COMPONENTS
            | MAX_TESS_CONTROL_OUTPUT_COMPONENTS
            | MAX_TESS_EVALUATION_INPUT_COMPONENTS
            | MAX_TESS_EVALUATION_OUTPUT_COMPONENTS
            | MAX_GEOMETRY_INPUT_COMPONENTS
            | MAX_GEOMETRY_OUTPUT_COMPONENTS
            | MAX_FRAGMENT_INPUT_COMPONENTS => LIMITS.varying_components,
            MAX_VARYING_VECTORS => LIMITS.varying_components / 4,
            MAX_CULL_DISTANCES | MAX_COMBINED_CLIP_AND_CULL_DISTANCES => LIMITS.clip_distances,
            MAX_TESS_PATCH_COMPONENTS => LIMITS.patch_components,
            MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS => LIMITS.varying_components * LIMITS.patch_vertices,
            MAX_TESS_GEN_LEVEL => LIMITS.tessellation_level,
            MAX_GEOMETRY_OUTPUT_VERTICES => LIMITS.geometry_output_vertices,
            MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS => LIMITS.geometry_output_components,
            MAX_GEOMETRY_SHADER_INVOCATIONS => LIMITS.geometry_invocations,
            MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => LIMITS.feedback_buffers,
            MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS | MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => {
                LIMITS.feedback_components
            }
            FRAGMENT_SHADER_DISCARDS_SAMPLES_EXT => 1,
            MAX_COMPUTE_WORK_GROUP_INVOCATIONS | MAX_COMPUTE_VARIABLE_GROUP_INVOCATIONS_ARB => {
                LIMITS.work_group_invocations
            }
            MAX_COMPUTE_SHARED_MEMORY_SIZE => LIMITS.shared_bytes,
            _ => return None,
        }))
    }
}
