//! Compiles regions of a shader to machine code that gives the interpreter's bits.
//!
//! A [`Region`] is a run of statements, whole loops and branches among them, that the interpreter hands over. Its code
//! runs on one strip of lanes after another. A strip is a few of the CPU's vectors, and leaves a loop by itself.
//!
//! 1. `lower` turns the IR into a `program` on whole vectors, with masks in place of divergent flow. It records
//!    transcendental functions and lookups from the source that the interpreter runs.
//! 2. `tidy` removes what is unused, and `schedule` orders each straight run to hide latency.
//! 3. `unroll` repeats the instructions for each vector of the strip.
//! 4. `allocate` gives the vectors registers.
//! 5. `x86` encodes that for AVX2 or AVX-512, or `aarch64` for NEON, and [`Module`] maps and runs it.
//!
//! A [`PixelKernel`] takes the same steps for blending. Until a lookup has native code, or where there can be none,
//! [`Lookups`] interprets the same program that it would be compiled from.

mod aarch64;
mod allocate;
mod frame;
mod lifetimes;
mod lower;
mod module;
mod pixel_kernel;
mod portable;
mod program;
mod region;
mod schedule;
mod target;
mod tidy;
mod unroll;
mod x86;

pub use module::{Module, RegionBatch};
pub use pixel_kernel::{PixelBatch, PixelFunction, PixelKernel, PixelLayout, Plane};
pub use portable::Lookups;
pub use region::{Buffer, Elements, Place, Region, TextureUse, Uniformity, supports};
pub use target::{Refused, Target};
