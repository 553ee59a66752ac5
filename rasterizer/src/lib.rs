//! The parallel tile pipeline and its work queue. It trusts its input, and knows nothing of OpenGL's enums or errors.
//!
//! A [`Renderer`] records draws into a pass over one framebuffer. The `geometry` stage turns batches of them into
//! binned triangles, in parallel and while recording goes on. When the pass closes, the `tile` stage draws each tile
//! from all the bins in order. The `queue` runs both, and `transfer`s between images, on every thread.

mod command;
mod compute;
mod fault;
mod geometry;
mod pipeline;
mod process;
mod program;
mod queue;
mod recording;
mod renderer;
mod samples;
mod settings;
mod shares;
mod state;
mod tile;
mod transfer;

pub use command::{Attribute, Blit, Clear, Draw, IndexType, PixelLayout, Topology, Vertices};
pub use compute::ComputeProgram;
pub use fault::Fault;
pub use geometry::{Captured, Traced, TracedVertex};
pub use lanes::Level as SimdLevel;
pub use program::Program;
pub use queue::{Fence, configure};
pub use renderer::Renderer;
pub use samples::sample_position;
pub use shader_vm::{BufferRange, DEFAULT_BUDGET, Resources, set_budget};
pub use state::*;
