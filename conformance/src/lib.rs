//! Uses the built driver as a program does: the harness of the C ABI tests, the piglit runner and the benchmarks.

pub mod bench;
pub mod cts;
mod expectations;
pub mod features;
pub mod harness;
pub mod picture;
pub mod piglit;
pub mod process;
pub mod screenshot;

/// Every command and constant of OpenGL 4.6, loaded by the first [`harness::Context`].
#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, reason = "generated")]
pub mod gl {
    include!(concat!(env!("OUT_DIR"), "/gl.rs"));
}
