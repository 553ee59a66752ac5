//! Tests that use the built libraries through their C ABI. They are one binary, to keep link time down.
#![allow(clippy::undocumented_unsafe_blocks, reason = "each block calls the C API as its specification describes")]

mod buffers;
mod determinism;
mod errors;
mod fixed_function;
mod framebuffers;
mod immediate;
mod indexed_draws;
mod loading;
mod pixels;
mod programs;
mod shaders;
mod textures;
mod x11;
