//! The implementation's limits.

/// Units that fixed function can use, each with its coordinates and matrix.
pub const MAX_TEXTURE_COORDS: usize = 8;
/// For each shader stage.
pub const MAX_TEXTURE_IMAGE_UNITS: usize = 32;
pub const MAX_COMBINED_TEXTURE_IMAGE_UNITS: usize = 96;
pub const MAX_TEXTURE_SIZE: u32 = rasterizer::MAX_DIMENSION;
pub const MAX_TEXTURE_LEVELS: usize = MAX_TEXTURE_SIZE.ilog2() as usize + 1;
pub const MAX_3D_TEXTURE_SIZE: u32 = 2048;
pub const MAX_ARRAY_TEXTURE_LAYERS: u32 = 2048;
pub const MAX_TEXTURE_BUFFER_SIZE: u32 = 1 << 26;
pub const MAX_TEXTURE_LOD_BIAS: f32 = 16.0;
pub const MAX_ANISOTROPY: f32 = 16.0;
pub const MAX_VERTEX_ATTRIBS: usize = shader_ir::attribute::GENERIC_COUNT as usize;
pub const MAX_VERTEX_ATTRIB_STRIDE: u32 = 2048;
pub const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: u32 = 2047;
pub const MAX_CLIP_PLANES: usize = 8;
pub const MAX_DRAW_BUFFERS: usize = rasterizer::MAX_COLOR_TARGETS;
pub const MAX_COLOR_ATTACHMENTS: usize = rasterizer::MAX_COLOR_TARGETS;
pub const MAX_SAMPLES: u32 = 16;
pub const MAX_UNIFORM_BUFFER_BINDINGS: usize = 84;
pub const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;
pub const MAX_PIXEL_MAP_TABLE: usize = 256;
