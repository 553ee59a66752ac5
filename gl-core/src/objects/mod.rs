//! Buffers, textures, programs and the rest. They know no context, and get what they need of one as arguments.

pub(crate) mod buffer;
pub(crate) mod dirty;
pub(crate) mod feedback;
pub(crate) mod framebuffer;
pub(crate) mod freeze;
pub(crate) mod legacy;
pub(crate) mod names;
pub(crate) mod object;
pub(crate) mod pixel;
pub(crate) mod program;
pub(crate) mod query;
pub(crate) mod shared;
pub(crate) mod texture;
pub(crate) mod vertex_array;
