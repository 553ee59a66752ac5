//! The tables of the objects that contexts share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

use parking_lot::Mutex;
use rasterizer::Fence;
use rustc_hash::FxHashMap;

use super::buffer::{Buffer, MemoryObject};
use super::framebuffer::{Framebuffer, Renderbuffer};
use super::legacy::assembly::AssemblyPrograms;
use super::legacy::fragment_shader::RegisterShaderTable;
use super::names::NameTable;
use super::object::Objects;
use super::program::SharedPrograms;
use super::texture::bindless::HandleTable;
use super::texture::object::Texture;
use super::texture::sampler::SamplerState;
use crate::gl::GLenum;

/// The objects that contexts share. Each table has its own lock.
#[derive(Default)]
pub struct SharedObjects {
    pub(crate) buffers: Objects<Buffer>,
    pub(crate) textures: Objects<Texture>,
    pub(crate) samplers: Objects<SamplerState>,
    pub(crate) handles: Mutex<HandleTable>,
    pub(crate) renderbuffers: Objects<Renderbuffer>,
    /// Only compatibility contexts share these, as `EXT_framebuffer_object` says. Its commands are aliases of the
    /// core's.
    pub framebuffers: Arc<Objects<Framebuffer>>,
    pub(crate) memory_objects: Objects<MemoryObject>,
    pub(crate) has_imported_memory: AtomicBool,
    pub(crate) fences: Mutex<NameTable<Fence>>,
    pub(crate) labels: Labels,
    pub is_lost: AtomicBool,
    /// Counts the flushes of contexts that share, after each of which the others look at their objects again.
    pub flushes: AtomicU64,
    /// How many contexts have ever belonged to it.
    pub contexts: AtomicU64,

    pub(crate) programs: SharedPrograms,
    pub(crate) assembly: AssemblyPrograms,
    pub(crate) fragment_shaders: RegisterShaderTable,
}

/// By the kind of object and its name. Generated names are not used again, so a deleted object's label is never seen.
pub(crate) type Labels = Mutex<FxHashMap<(GLenum, u32), Vec<u8>>>;
