//! Generates typed GL bindings with a third party's generator, so that the tests share no code with the driver.

use std::fs::File;
use std::path::PathBuf;

use gl_generator::{Api, Fallbacks, GlobalGenerator, Profile, Registry};

const EXTENSIONS: &[&str] = &[
    "GL_AMD_gpu_shader_int64",
    "GL_AMD_pinned_memory",
    "GL_ARB_bindless_texture",
    "GL_ARB_fragment_program",
    "GL_ARB_sample_locations",
    "GL_ARB_vertex_program",
    "GL_ATI_fragment_shader",
    "GL_ATI_meminfo",
    "GL_EXT_compiled_vertex_array",
    "GL_EXT_depth_bounds_test",
    "GL_EXT_direct_state_access",
    "GL_EXT_framebuffer_object",
    "GL_EXT_memory_object",
    "GL_EXT_memory_object_fd",
    "GL_EXT_texture_compression_s3tc",
    "GL_EXT_texture_sRGB",
    "GL_IBM_rasterpos_clip",
    "GL_KHR_blend_equation_advanced",
    "GL_KHR_texture_compression_astc_ldr",
    "GL_MESA_window_pos",
    "GL_NVX_gpu_memory_info",
    "GL_NV_light_max_exponent",
    "GL_NV_primitive_restart",
    "GL_OVR_multiview",
];

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let path = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default()).join("gl.rs");
    let registry = Registry::new(Api::Gl, (4, 6), Profile::Compatibility, Fallbacks::None, EXTENSIONS);
    registry.write_bindings(GlobalGenerator, &mut File::create(path)?)
}
