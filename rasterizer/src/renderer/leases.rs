//! Gathers the leases that recorded work needs.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shader_vm::{Code, Resources};
use texel::{Access, Lease, Memory};

/// All the storage that `code` can use through its resources, textures aside, and how.
fn buffers_and_images<'a>(resources: &'a Resources, code: &Code) -> impl Iterator<Item = (&'a Arc<Memory>, Access)> {
    let access = if code.writes_memory() { Access::Write } else { Access::Read };
    let uniforms = resources.uniform_buffers.iter().flatten().map(|range| (&range.memory, Access::Read));
    uniforms.chain(resources.writable().map(move |memory| (memory, access)))
}

/// All the storage that `code` can use through its resources, and how.
pub fn uses<'a>(resources: &'a Resources, code: &Code) -> impl Iterator<Item = (&'a Arc<Memory>, Access)> {
    let levels = resources.textures.iter().flat_map(|texture| texture.levels());
    levels.map(|level| (level.image.memory(), Access::Read)).chain(buffers_and_images(resources, code))
}

/// One lease on each piece of storage.
#[derive(Default)]
pub struct Leases {
    held: FxHashMap<(usize, Access), Lease>,
    /// The addresses of the textures whose levels are all held. The recorded work keeps those alive.
    textures: FxHashSet<usize>,
    /// The version of the vertex attributes whose buffers are held.
    attributes: Option<u64>,
}

impl Leases {
    #[inline]
    pub fn add(&mut self, memory: &Arc<Memory>, access: Access) {
        self.held.entry((Arc::as_ptr(memory).addr(), access)).or_insert_with(|| Lease::new(memory, access));
    }

    #[inline]
    pub fn add_attributes<'a>(&mut self, version: u64, buffers: impl Iterator<Item = &'a Arc<Memory>>) {
        if self.attributes.replace(version) != Some(version) {
            buffers.for_each(|buffer| self.add(buffer, Access::Read));
        }
    }

    #[inline]
    pub fn add_resources(&mut self, resources: &Resources, code: &Code) {
        for texture in &resources.textures {
            if self.textures.insert(Arc::as_ptr(texture).addr()) {
                texture.levels().iter().for_each(|level| self.add(level.image.memory(), Access::Read));
            }
        }
        buffers_and_images(resources, code).for_each(|(memory, access)| self.add(memory, access));
    }

    /// Whether the work that holds these must run before `memory` is used in this way.
    pub fn block(&self, memory: &Memory, access: Access) -> bool {
        let holds = |held: Access| self.held.contains_key(&(std::ptr::from_ref(memory).addr(), held));
        holds(Access::Write) || (access == Access::Write && holds(Access::Read))
    }

    pub fn take(&mut self) -> Vec<Lease> {
        self.textures.clear();
        self.attributes = None;
        self.held.drain().map(|(_, lease)| lease).collect()
    }
}
