//! The OpenGL state machine: objects, validation, errors and queries.
//!
//! A command is a public method of [`Context`] whose doc comment begins with the names of the entry points that it
//! serves. It checks everything before it changes anything, and marks what the next draw must look at again.
#![allow(clippy::too_many_arguments, reason = "commands take their parameters in the order of the C API")]

#[macro_use]
pub mod error;
#[macro_use]
pub mod abi;

mod assembly;
mod buffer;
mod caps;
pub mod command;
mod context;
mod debug;
mod draw;
mod es;
mod feedback;
mod framebuffer;
mod get;
pub mod gl;
mod legacy;
mod limits;
mod memory_object;
mod pixel;
mod program;
mod query;
pub mod settings;
mod shading;
mod state;
mod texture;
mod vertex_array;

pub use caps::Api;
pub use context::{BlobCache, Context, ContextConfig, FileMapper, Host, MappedFile, ShareGroup};
pub(crate) use context::{Dirty, NameTable};
pub use debug::DebugCallback;
pub use error::{ErrorCode, GlError, GlResult};
pub use framebuffer::{Drawable, DrawableConfig, Window};
pub use rasterizer::{MAX_FRAMEBUFFER_SIDE, PixelLayout, Rect};
pub use reserve;
pub use texel::{Format, Kind, Memory, OutOfMemory};
pub use texture::{ExportedImage, ImageError, ImageSource, ProcessLocks};
