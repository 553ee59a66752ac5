//! The implementation's limits.

/// Units that fixed function can use, each with its coordinates and matrix.
pub const MAX_TEXTURE_COORDS: usize = 8;
/// For each shader stage.
pub const MAX_TEXTURE_IMAGE_UNITS: usize = 32;
pub const MAX_COMBINED_TEXTURE_IMAGE_UNITS: usize = 192;
pub const MAX_IMAGE_UNITS: usize = 192;
pub const MAX_TEXTURE_SIZE: u32 = rasterizer::MAX_DIMENSION;
/// The six faces of a level share one allocation of under 2 GiB, so only the smallest formats reach this size.
pub const MAX_CUBE_MAP_TEXTURE_SIZE: u32 = MAX_TEXTURE_SIZE;
pub const MAX_3D_TEXTURE_SIZE: u32 = 2048;
pub const MAX_ARRAY_TEXTURE_LAYERS: u32 = 2048;
pub const MAX_TEXTURE_BUFFER_SIZE: u32 = 1 << 27;
pub const TEXTURE_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const MAX_TEXTURE_LOD_BIAS: f32 = 16.0;
pub const MAX_ANISOTROPY: f32 = 16.0;
pub const MAX_VERTEX_ATTRIBS: usize = shader_ir::attribute::GENERIC_COUNT as usize;
pub const MAX_VERTEX_ATTRIB_STRIDE: u32 = 2048;
pub const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: u32 = 2047;
/// Only advice: larger draws are as fast.
pub const MAX_ADVISED_ELEMENTS: u32 = 1 << 24;
pub const MIN_MAP_BUFFER_ALIGNMENT: u32 = 64;
pub const MAX_CLIP_PLANES: usize = 8;
pub const MAX_DRAW_BUFFERS: usize = rasterizer::MAX_COLOR_TARGETS;
pub const MAX_COLOR_ATTACHMENTS: usize = rasterizer::MAX_COLOR_TARGETS;
pub const MAX_UNIFORM_BUFFER_BINDINGS: usize = 90;
pub const MAX_SHADER_STORAGE_BUFFER_BINDINGS: usize = 96;
pub const MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: usize = 16;
pub const SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: usize = 4;
pub const MAX_VERTEX_STREAMS: usize = 4;
pub const MAX_VIEWPORTS: usize = 16;
pub const VIEWPORT_BOUNDS: [f32; 2] = [-32768.0, 32767.0];
pub const MAX_PATCH_VERTICES: u32 = 32;
pub const MAX_PIXEL_MAP_TABLE: usize = 256;

/// For every format, in textures and renderbuffers alike.
pub fn max_samples() -> u32 {
    crate::settings::get().max_samples
}
