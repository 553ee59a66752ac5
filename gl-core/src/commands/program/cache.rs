//! Keeps linked programs in the host's blob cache. docs/shaders.md gives the form of an entry.

use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, OnceLock};

use glsl_frontend::{Outcome, Program};

use super::{linking, workarounds};
use crate::caps::overrides;
use crate::commands::ShareGroup;
use crate::commands::host::BlobCache;
use crate::limits;
use crate::objects::program::Compiled;
use crate::objects::program::executable::{Executable, Linkage};

const KEY_PREFIX: &str = concat!("FerroGL ", env!("CARGO_PKG_VERSION"), " ", env!("FERROGL_COMPILER_BUILD"));

/// An entry repeats all that went into its link, so two links whose keys collide cannot be confused.
fn read(entry: &[u8], inputs: &[u8]) -> Option<Program> {
    let (summed, checksum) = entry.split_last_chunk()?;
    let stored = summed.strip_prefix(inputs).filter(|_| crc32fast::hash(summed) == u32::from_le_bytes(*checksum))?;
    Program::from_bytes(stored)
}

/// The cached result of linking `shaders`, or else that of `link`, which is then cached.
pub fn link_through(
    cache: &dyn BlobCache,
    shaders: &[Arc<Compiled>],
    linkage: &Linkage,
    link: impl FnOnce() -> Outcome<Program>,
) -> Outcome<Program> {
    let mut entry = [KEY_PREFIX.as_bytes(), &linkage.to_binary()].concat();
    entry.extend(shaders.iter().map(|shader| shader.api as u8));
    entry.push(limits::max_samples() as u8);
    entry.extend(format!("{:?} {:?}", workarounds::get(), overrides::get()).bytes());
    let mut hasher = DefaultHasher::new();
    hasher.write(&entry);
    let key = [KEY_PREFIX.as_bytes(), &hasher.finish().to_le_bytes()].concat();
    if let Some(program) = cache.get(&key).and_then(|found| read(&found, &entry)) {
        return Outcome { value: Some(program), log: String::new() };
    }
    let outcome = link();
    if let Some(stored) = outcome.value.as_ref().filter(|_| outcome.log.is_empty()).and_then(Program::to_bytes) {
        entry.extend(stored);
        entry.extend(crc32fast::hash(&entry).to_le_bytes());
        cache.set(&key, &entry);
    }
    outcome
}

/// A link that has passed its checks, and needs no context.
pub struct Link {
    pub program: u32,
    pub shaders: Vec<Arc<Compiled>>,
    pub linkage: Linkage,
}

impl Link {
    pub fn run(self, cache: Option<&dyn BlobCache>) -> Outcome<Arc<Executable>> {
        let Self { program, shaders, linkage } = self;
        let link = || {
            let _mode = lanes::FloatMode::enter_standard();
            linking::link(&shaders, &linkage.options)
        };
        let Outcome { value, log } = match cache {
            Some(cache) => link_through(cache, &shaders, &linkage, link),
            None => link(),
        };
        Outcome { value: value.map(|linked| Arc::new(Executable::new(program, linked, linkage))), log }
    }
}

/// A link that goes through the program's cache, whose callbacks may call GL.
pub struct CachedLink {
    pub(crate) link: Link,
    pub(crate) cache: Arc<OnceLock<Box<dyn BlobCache>>>,
    pub(crate) share_group: Arc<ShareGroup>,
    pub(crate) shader_log: String,
}

pub struct FinishedLink {
    pub(crate) program: u32,
    pub(crate) outcome: Outcome<Arc<Executable>>,
    pub(crate) share_group: Arc<ShareGroup>,
    pub(crate) shader_log: String,
}

impl CachedLink {
    /// Call it with no context borrowed, and give the result to `Context::finish_cached_link`.
    pub fn run(self) -> FinishedLink {
        let Self { link, cache, share_group, shader_log } = self;
        FinishedLink { program: link.program, outcome: link.run(cache.get().map(Box::as_ref)), share_group, shader_log }
    }
}
