//! The wide SIMD shader interpreter.
//!
//! [`Code`] runs a batch of 128 or 256 invocations at once. A register holds one word for each of them.
//!
//! - What depends only on uniforms is computed once for a draw, by [`Code::bind`], and stays scalar.
//! - Arithmetic runs on an accumulator that fills half of the CPU's registers. An expression of any shape is thus
//!   fused: it loads each operand once and stores only what is used again.
//! - Lookups, transcendental functions and indexing are single steps over the whole batch.
//! - Divergent flow keeps a mask of active lanes, and skips whatever has none.
//!
//! A shader that has done enough work is compiled again, to a second tier. There, whole loops and branches become
//! regions of native code, and the interpreter is left with the steps that need a whole batch.

mod code;
mod compile;
mod hot;
mod interface;
mod resources;
mod run;
mod tiering;

pub use code::Register;
pub use hot::{Compile, Hot, native_code_is_refused};
pub use interface::Code;
pub use lanes::MAX_GROUPS;
pub use resources::{Bindings, BufferRange, Hazard, Location, MemoryAccess, Reporter, Resident, Resources};
pub use run::{Bound, DEFAULT_BUDGET, GroupMasks, Host, Machine, NoHost, SharedMemory, Stop, first_lanes, set_budget};
pub use tiering::{NativeCode, NativeMode, NativeSettings, configure_native_code};
