//! Tests that use the built libraries through their C ABI. They are one binary, to keep link time down.
#![allow(clippy::undocumented_unsafe_blocks, reason = "each block calls the C API as its specification describes")]

mod fixed_function;
mod immediate;
mod loading;
mod programs;
mod x11;
