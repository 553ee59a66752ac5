//! The parallel tile pipeline. It trusts its input, and knows nothing of OpenGL's enums or errors.
//!
//! A [`Renderer`] records draws into a pass over one framebuffer. The `geometry` stage turns batches of them into
//! binned triangles, in parallel and while recording goes on. When the pass closes, the `tile` stage draws each tile
//! from all the bins in order. Both, and `transfer`s between images, are jobs for the work queue.

mod command;
mod compute;
mod fault;
mod feedback;
mod geometry;
mod indices;
mod job;
mod pipeline;
mod program;
mod recording;
mod renderer;
mod samples;
mod settings;
mod state;
mod tile;
mod transfer;

pub use command::{Attribute, Blit, Clear, Draw, IndexType, PixelLayout, Topology, Vertices};
pub use compute::ComputeProgram;
pub use fault::Fault;
pub use feedback::{Feedback, FeedbackTarget, StreamCount};
pub use geometry::{Traced, TracedVertex};
pub use indices::VertexBounds;
pub use job::configure;
pub use lanes::Level as SimdLevel;
pub use program::{CodeCache, Program};
pub use renderer::{MapIntent, Renderer};
pub use samples::{MAX_SAMPLES, sample_position};
pub use shader_vm::{
    BufferRange, DEFAULT_BUDGET, Hazard, Location, MemoryAccess, NativeCode, NativeMode, NativeSettings, Reporter,
    Resident, Resources, configure_native_code, native_code_is_refused, set_budget,
};
pub use state::*;
pub use work_queue::{Fence, trace_to};
