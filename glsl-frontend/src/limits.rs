//! The limits that a context sets on its shaders, and the built-in constants that report them (GLSL 4.60 §7.3).

use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{Gate, NEVER, only_with, since};

/// Counts that the spec gives for each stage are the same for all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub views: u32,
    pub lights: u32,
    pub texture_coordinates: u32,
    pub clip_distances: u32,
    pub vertex_attributes: u32,
    pub draw_buffers: u32,
    pub dual_source_draw_buffers: u32,
    pub uniform_components: u32,
    pub uniform_locations: u32,
    pub varying_components: u32,
    pub patch_components: u32,
    pub stage_textures: u32,
    pub combined_textures: u32,
    pub texel_offsets: [i32; 2],
    pub stage_uniform_blocks: u32,
    pub uniform_bindings: u32,
    pub uniform_block_bytes: u32,
    pub stage_storage_blocks: u32,
    pub storage_bindings: u32,
    pub storage_block_bytes: u32,
    pub subroutines: u32,
    pub subroutine_locations: u32,
    pub image_units: u32,
    pub stage_images: u32,
    pub image_samples: u32,
    pub counter_bindings: u32,
    pub counter_buffer_bytes: u32,
    pub geometry_output_vertices: u32,
    pub geometry_output_components: u32,
    pub geometry_invocations: u32,
    pub vertex_streams: u32,
    pub viewports: u32,
    pub patch_vertices: u32,
    pub tessellation_level: u32,
    pub feedback_buffers: u32,
    pub feedback_components: u32,
    pub work_group_count: [u32; 3],
    pub work_group_size: [u32; 3],
    pub work_group_invocations: u32,
    pub shared_bytes: u32,
}

impl Limits {
    /// What the IR's slots and locations have room for, and at least what OpenGL 4.6 asks.
    pub const DEFAULT: Self = Self {
        views: 16,
        lights: 8,
        texture_coordinates: 8,
        clip_distances: 8,
        vertex_attributes: 16,
        draw_buffers: 8,
        dual_source_draw_buffers: 1,
        uniform_components: 16384,
        uniform_locations: 98304,
        varying_components: 128,
        patch_components: 128,
        stage_textures: 32,
        combined_textures: 192,
        texel_offsets: [-32, 31],
        stage_uniform_blocks: 15,
        uniform_bindings: 90,
        uniform_block_bytes: 65536,
        stage_storage_blocks: 16,
        storage_bindings: 96,
        storage_block_bytes: 1 << 27,
        subroutines: 256,
        subroutine_locations: 1024,
        image_units: 192,
        stage_images: 32,
        image_samples: 16,
        counter_bindings: 16,
        counter_buffer_bytes: 16384,
        geometry_output_vertices: 1024,
        geometry_output_components: 1024,
        geometry_invocations: 32,
        vertex_streams: 4,
        viewports: 16,
        patch_vertices: 32,
        tessellation_level: 64,
        feedback_buffers: 4,
        feedback_components: 64,
        work_group_count: [65535; 3],
        work_group_size: [1024, 1024, 64],
        work_group_invocations: 1024,
        shared_bytes: 32768,
    };

    /// Images, storage blocks and fragment outputs in one program.
    pub const fn output_resources(&self) -> u32 {
        self.combined_images() + self.storage_bindings + self.draw_buffers
    }

    pub const fn combined_images(&self) -> u32 {
        self.stage_images * shader_ir::Stage::COUNT as u32
    }

    /// Atomic counters in one stage, or in a whole program.
    pub const fn counters(&self) -> u32 {
        self.counter_buffer_bytes / 4
    }

    pub const fn combined_counter_buffers(&self) -> u32 {
        self.counter_bindings * shader_ir::Stage::COUNT as u32
    }

    /// The components of the built-in constant of this name, and its gate.
    pub(crate) fn constant(&self, name: &str) -> Option<(Vec<u32>, Gate)> {
        const VECTORS: Gate = since(410, 100);
        const ES_300: Gate = since(NEVER, 300);
        let (value, gate) = match name.strip_prefix("gl_")? {
            "MaxLights" => (self.lights, FIXED_FUNCTION),
            "MaxClipPlanes" => (self.clip_distances, FIXED_FUNCTION),
            "MaxTextureUnits" | "MaxTextureCoords" => (self.texture_coordinates, FIXED_FUNCTION),
            "MaxVertexAttribs" => (self.vertex_attributes, ALWAYS),
            "MaxVertexUniformComponents" | "MaxFragmentUniformComponents" => (self.uniform_components, DESKTOP),
            "MaxVertexUniformVectors" | "MaxFragmentUniformVectors" => (self.uniform_components / 4, VECTORS),
            "MaxVaryingFloats" => (self.varying_components, DESKTOP.deprecated()),
            "MaxVaryingComponents" => (self.varying_components, since(130, NEVER)),
            "MaxVaryingVectors" => (self.varying_components / 4, VECTORS),
            "MaxVertexOutputVectors" | "MaxFragmentInputVectors" => (self.varying_components / 4, ES_300),
            "MaxVertexTextureImageUnits" | "MaxTextureImageUnits" => (self.stage_textures, ALWAYS),
            "MaxCombinedTextureImageUnits" => (self.combined_textures, ALWAYS),
            "MaxDualSourceDrawBuffersEXT" => (self.dual_source_draw_buffers, only_with(EXT_blend_func_extended)),
            "MaxDrawBuffers" => (self.draw_buffers, ALWAYS),
            "MaxClipDistances" => (self.clip_distances, CLIP_DISTANCES),
            "MaxCullDistances" | "MaxCombinedClipAndCullDistances" => (self.clip_distances, CULL_DISTANCES),
            "MinProgramTexelOffset" => (self.texel_offsets[0] as u32, INTEGERS),
            "MaxProgramTexelOffset" => (self.texel_offsets[1] as u32, INTEGERS),
            "MaxVertexOutputComponents"
            | "MaxFragmentInputComponents"
            | "MaxGeometryInputComponents"
            | "MaxGeometryOutputComponents"
            | "MaxGeometryVaryingComponents" => (self.varying_components, GEOMETRY_SHADERS),
            "MaxGeometryTextureImageUnits" => (self.stage_textures, GEOMETRY_SHADERS),
            "MaxGeometryOutputVertices" => (self.geometry_output_vertices, GEOMETRY_SHADERS),
            "MaxGeometryTotalOutputComponents" => (self.geometry_output_components, GEOMETRY_SHADERS),
            "MaxGeometryUniformComponents" => (self.uniform_components, GEOMETRY_SHADERS),
            "MaxViewports" => (self.viewports, VIEWPORTS),
            "MaxPatchVertices" => (self.patch_vertices, TESSELLATION),
            "MaxTessGenLevel" => (self.tessellation_level, TESSELLATION),
            "MaxTessPatchComponents" => (self.patch_components, TESSELLATION),
            "MaxTessControlInputComponents"
            | "MaxTessControlOutputComponents"
            | "MaxTessEvaluationInputComponents"
            | "MaxTessEvaluationOutputComponents" => (self.varying_components, TESSELLATION),
            "MaxTessControlTotalOutputComponents" => (self.varying_components * self.patch_vertices, TESSELLATION),
            "MaxTessControlTextureImageUnits" | "MaxTessEvaluationTextureImageUnits" => {
                (self.stage_textures, TESSELLATION)
            }
            "MaxTessControlUniformComponents" | "MaxTessEvaluationUniformComponents" => {
                (self.uniform_components, TESSELLATION)
            }
            "MaxAtomicCounterBindings" => (self.counter_bindings, ATOMIC_COUNTERS),
            "MaxAtomicCounterBufferSize" => (self.counter_buffer_bytes, ATOMIC_COUNTERS),
            "MaxImageUnits" => (self.image_units, IMAGES),
            "MaxImageSamples" => (self.image_samples, IMAGES),
            "MaxCombinedImageUnitsAndFragmentOutputs" => (self.output_resources(), IMAGES),
            "MaxCombinedShaderOutputResources" => {
                (self.output_resources(), since(430, 310).or(ARB_ES3_1_compatibility))
            }
            "MaxCombinedImageUniforms" => (self.combined_images(), IMAGES),
            "MaxCombinedAtomicCounterBuffers" => (self.combined_counter_buffers(), ATOMIC_COUNTERS),
            "MaxSamples" => (self.image_samples, since(450, 320).or(ARB_ES3_1_compatibility).or(OES_sample_variables)),
            "MaxComputeWorkGroupCount" => return Some((self.work_group_count.to_vec(), COMPUTE_SHADERS)),
            "MaxComputeWorkGroupSize" => return Some((self.work_group_size.to_vec(), COMPUTE_SHADERS)),
            "MaxComputeUniformComponents" => (self.uniform_components, COMPUTE_SHADERS),
            "MaxComputeTextureImageUnits" => (self.stage_textures, COMPUTE_SHADERS),
            "MaxTransformFeedbackBuffers" => (self.feedback_buffers, ENHANCED_LAYOUTS),
            "MaxTransformFeedbackInterleavedComponents" => (self.feedback_components, ENHANCED_LAYOUTS),
            other => {
                let stages = ["Vertex", "TessControl", "TessEvaluation", "Geometry", "Fragment", "Compute", "Combined"];
                let or_compute =
                    |gate: Gate| if other.starts_with("MaxCompute") { gate.or(ARB_compute_shader) } else { gate };
                match stages.iter().find_map(|stage| other.strip_prefix("Max")?.strip_prefix(stage))? {
                    "AtomicCounters" => (self.counters(), or_compute(ATOMIC_COUNTERS)),
                    "AtomicCounterBuffers" => (self.counter_bindings, or_compute(ATOMIC_COUNTERS)),
                    "ImageUniforms" => (self.stage_images, or_compute(IMAGES)),
                    _ => return None,
                }
            }
        };
        Some((vec![value], gate))
    }
}
