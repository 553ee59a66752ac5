//! Tests that use the built libraries through their C ABI. They are one binary, to keep link time down.
#![allow(clippy::undocumented_unsafe_blocks, reason = "each block calls the C API as its specification describes")]

mod bindless;
mod blob_cache;
mod buffers;
mod core_profile;
mod determinism;
mod egl_debug;
mod egl_images;
mod errors;
mod es;
mod es1;
mod extensions;
mod feedback;
mod fixed_function;
mod foreign;
mod foreign_memory;
mod framebuffers;
mod host;
mod immediate;
mod indexed_draws;
mod loading;
mod multiview;
mod osmesa;
mod pixels;
mod program_objects;
mod programs;
mod recorded_draws;
mod resets;
mod shader_storage;
mod shaders;
mod spirv;
mod texture_storage;
mod textures;
mod ways_in;
mod window_extensions;
mod x11;
