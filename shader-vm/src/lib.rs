//! The wide SIMD shader interpreter.
//!
//! [`Code`] runs a batch of 128 or 256 invocations at once. A register holds one word for each of them.
//!
//! - What depends only on uniforms is computed once for a draw, by [`Code::bind`], and stays scalar.
//! - Arithmetic runs on an accumulator that fills half of the CPU's registers. An expression of any shape is thus
//!   fused: it loads each operand once and stores only what is used again.
//! - Lookups, transcendental functions and indexing are single steps over the whole batch.
//! - Divergent flow keeps a mask of active lanes, and skips whatever has none.

mod code;
mod compile;
mod resources;
mod run;

pub use code::{Code, Register};
pub use lanes::MAX_GROUPS;
pub use resources::{Bindings, BufferRange, Resident, Resources};
pub use run::{Bound, DEFAULT_BUDGET, GroupMasks, Host, Machine, NoHost, SharedMemory, Stop, first_lanes, set_budget};
