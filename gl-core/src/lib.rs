//! The OpenGL state machine: objects, validation, errors and queries.
//!
//! A command is a public method of [`Context`] whose doc comment begins with the names of the entry points that it
//! serves. It checks everything before it changes anything, and applies through the setters of the state.
//!
//! The layers are `caps`, `objects`, `state`, `draw` and `commands`. Each imports only from those before it.
#![allow(clippy::too_many_arguments, reason = "commands take their parameters in the order of the C API")]

#[macro_use]
pub mod error;
#[macro_use]
pub mod abi;

mod caps;
mod commands;
mod draw;
pub mod gl;
mod limits;
mod log;
mod objects;
pub mod settings;
mod state;
mod value;

/// What the generated entry points call.
pub mod command {
    pub use crate::commands::dispatch::Command;
    pub use crate::commands::dispatch::Listing;
    pub use crate::commands::dispatch::payload::Payload;
    pub use crate::commands::dispatch::read_array;
    pub use crate::commands::dispatch::word::Word;
}

pub use caps::Api;
pub use commands::Context;
pub use commands::ShareGroup;
pub use commands::host::BlobCache;
pub use commands::host::FileMapper;
pub use commands::host::Host;
pub use commands::program::cache::CachedLink;
pub use commands::program::cache::FinishedLink;
pub use commands::texture::siblings::ExportedImage;
pub use commands::texture::siblings::ImageSource;
pub use error::{ErrorCode, GlError, GlResult};
pub use objects::buffer::MappedFile;
pub use objects::framebuffer::drawable::Drawable;
pub use objects::framebuffer::drawable::DrawableConfig;
pub use objects::framebuffer::drawable::Window;
pub use objects::texture::siblings::ImageError;
pub use objects::texture::siblings::ProcessLocks;
pub use rasterizer::{MAX_FRAMEBUFFER_SIDE, PixelLayout, Rect};
pub use reserve;
pub use state::ContextConfig;
pub use state::debug::callback::DebugCallback;
pub use texel::{Format, Kind, Memory, OutOfMemory};
