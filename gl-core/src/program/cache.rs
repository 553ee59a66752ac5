//! Keeps linked programs in the host's blob cache. docs/shaders.md gives the form of an entry.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use glsl_frontend::{Outcome, Program};

use super::executable::Linkage;
use super::shaders::Compiled;
use crate::BlobCache;

const KEY_PREFIX: &str = concat!("FerroGL ", env!("CARGO_PKG_VERSION"), " ", env!("FERROGL_COMPILER_BUILD"));

/// An entry repeats all that went into its link, so two links whose keys collide cannot be confused.
fn read(entry: &[u8], inputs: &[u8]) -> Option<Program> {
    let (summed, checksum) = entry.split_last_chunk()?;
    let stored = summed.strip_prefix(inputs).filter(|_| crc32fast::hash(summed) == u32::from_le_bytes(*checksum))?;
    Program::from_bytes(stored)
}

/// The cached result of linking `shaders`, or else that of `link`, which is then cached.
pub(super) fn link_through(
    cache: &dyn BlobCache,
    shaders: &[Arc<Compiled>],
    linkage: &Linkage,
    link: impl FnOnce() -> Outcome<Program>,
) -> Outcome<Program> {
    let mut entry = [KEY_PREFIX.as_bytes(), &linkage.to_binary()].concat();
    entry.extend(shaders.iter().map(|shader| shader.api as u8));
    entry.push(crate::limits::max_samples() as u8);
    entry.extend(format!("{:?} {:?}", super::workarounds::get(), crate::caps::overrides::get()).bytes());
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
