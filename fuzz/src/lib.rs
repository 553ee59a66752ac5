//! The bodies of the fuzz targets. Each takes any bytes, panics only on a bug in the driver, and tells whether the
//! input was accepted. docs/robustness.md says how to run them.

mod calls;
mod dispatch;
mod languages;
#[allow(non_snake_case, reason = "the entry points have OpenGL's names")]
#[path = "../../gl-icd/src/generated/shims.rs"]
#[rustfmt::skip]
mod shims;

pub use calls::{binary, calls};
pub use languages::{assembly, glsl, spirv};
