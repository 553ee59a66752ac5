//! Extensions of the shading languages and of program objects.

pub const EVERY_PROFILE: &[&str] = &[
    "GL_ARB_explicit_attrib_location",
    "GL_ARB_fragment_coord_conventions",
    "GL_ARB_fragment_shader",
    "GL_ARB_shader_objects",
    "GL_ARB_shader_texture_lod",
    "GL_ARB_shading_language_100",
    "GL_ARB_vertex_shader",
    "GL_ARB_uniform_buffer_object",
];

pub const COMPATIBILITY: &[&str] = &[
    "GL_ARB_fragment_program",
    "GL_ARB_fragment_program_shadow",
    "GL_ARB_vertex_program",
    "GL_EXT_gpu_program_parameters",
];
