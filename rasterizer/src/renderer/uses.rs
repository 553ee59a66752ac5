//! Gathers what recorded work will read and write, until it becomes a job.

use std::sync::{Arc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::Stage;
use shader_vm::{BufferRange, Code, Resident};
use smallvec::SmallVec;
use texel::{Memory, Surface};
use work_queue::{Access, Extent, Resource, Use};

use crate::Counter;
use crate::settings::Settings;

/// A resource's extents are kept apart up to this number, which tells the two ends of a ring from its middle.
const MOST_EXTENTS: usize = 4;
/// Extents are joined across a gap of up to this many bytes, as alignment leaves between the entries of a ring.
const BRIDGED_GAP: u64 = 1024;

/// The owner of a resource.
pub trait Tracked: Send + Sync + 'static {
    fn resource(&self) -> &Resource;

    /// What the ledger must count for it.
    fn take_new_bytes(&self) -> usize {
        0
    }
}

impl Tracked for Memory {
    fn resource(&self) -> &Resource {
        self.resource()
    }

    fn take_new_bytes(&self) -> usize {
        self.take_new_bytes()
    }
}

impl Tracked for Counter {
    fn resource(&self) -> &Resource {
        &self.resource
    }
}

struct Held {
    owner: Arc<dyn Tracked>,
    extents: SmallVec<[(Access, Extent); 1]>,
}

impl Held {
    fn add(&mut self, access: Access, extent: Extent) {
        let is_full = self.extents.len() >= MOST_EXTENTS;
        let gap = |known: &Extent| known.hull(&extent).volume().saturating_sub(known.volume() + extent.volume());
        let alike = self.extents.iter_mut().filter(|known| known.0 == access).map(|known| &mut known.1);
        match alike.min_by_key(|known| gap(known)).filter(|known| is_full || gap(known) <= BRIDGED_GAP) {
            Some(nearest) => *nearest = nearest.hull(&extent),
            None => self.extents.push((access, extent)),
        }
    }
}

/// A buffer, all of it.
pub const WHOLE_BUFFER: Extent = Extent { min: [0; 3], max: [u32::MAX, 1, 1] };

#[derive(Default)]
pub struct Uses {
    /// By the address of each resource.
    held: FxHashMap<usize, Held>,
    /// The size of the storage that no work has used before. Once it is replaced, this work alone keeps it alive.
    pub new_bytes: usize,
    /// The addresses of the textures whose levels are all held. The recorded work keeps those alive.
    textures: FxHashSet<usize>,
    /// The lists of resident handles that are held, by address and by whether their images are written.
    resident: FxHashMap<(usize, bool), Weak<Resident>>,
    /// For each stage, the version of the resources that are held.
    stages: [Option<u64>; Stage::COUNT],
    /// The version of the vertex attributes, and the address of the index buffer, if those are held whole.
    pub whole_attributes: Option<u64>,
    pub whole_indices: usize,
}

impl Uses {
    pub fn add(&mut self, owner: &Arc<impl Tracked>, access: Access, extent: Extent) {
        let held = self.held.entry(std::ptr::from_ref(owner.resource()).addr()).or_insert_with(|| {
            self.new_bytes += owner.take_new_bytes();
            Held { owner: Arc::clone(owner) as Arc<dyn Tracked>, extents: SmallVec::new() }
        });
        held.add(access, extent);
    }

    pub fn add_surface(&mut self, surface: &Surface, access: Access) {
        self.add(surface.image.memory(), access, surface.extent());
    }

    /// Adds all that a stage's `code` can use through its resources.
    #[inline]
    pub fn add_resources(&mut self, settings: &Settings, stage: Stage, code: &Code) {
        let version = Some(settings.resource_versions[stage as usize]);
        if std::mem::replace(&mut self.stages[stage as usize], version) != version {
            self.add_changed_resources(settings, stage, code);
        }
    }

    fn add_changed_resources(&mut self, settings: &Settings, stage: Stage, code: &Code) {
        let resources = &*settings.stages[stage as usize].resources;
        for texture in &resources.textures {
            if self.textures.insert(Arc::as_ptr(texture).addr()) {
                texture.levels().iter().for_each(|level| self.add_surface(level, Access::Read));
            }
        }
        let access = if code.writes_memory() { Access::Write } else { Access::Read };
        resources.images.iter().flatten().for_each(|image| self.add_surface(image, access));
        if let Some((resident, _)) = &resources.resident
            && self
                .resident
                .insert((Arc::as_ptr(resident).addr(), code.writes_memory()), Arc::downgrade(resident))
                .is_none()
        {
            let levels = resident.textures.iter().flatten().flat_map(|texture| texture.levels());
            levels.for_each(|level| self.add_surface(level, Access::Read));
            resident.images.iter().flatten().for_each(|image| self.add_surface(image, access));
        }
        for (ranges, access) in [(&resources.uniform_buffers, Access::Read), (&resources.storage_buffers, access)] {
            for BufferRange { memory, offset, len } in ranges.iter().flatten() {
                self.add(memory, access, Extent::bytes(*offset..offset.saturating_add(*len)));
            }
        }
    }

    /// Whether the work must run before `used` may.
    pub fn blocks(&self, used: &Use<'_>) -> bool {
        let held = self.held.get(&std::ptr::from_ref(used.resource).addr());
        let conflicts =
            |(access, extent): &(Access, Extent)| access.conflicts_with(used.access) && extent.overlaps(&used.extent);
        held.is_some_and(|held| held.extents.iter().any(conflicts))
    }

    pub fn list(&self) -> SmallVec<[Use<'_>; 8]> {
        let uses = self.held.values().flat_map(|held| {
            held.extents.iter().map(|&(access, extent)| Use { resource: held.owner.resource(), access, extent })
        });
        uses.collect()
    }

    /// Keeps the room that it has, unless that is so much that walking it would slow every small pass.
    pub fn clear(&mut self) {
        const KEPT_ROOM: usize = 256;
        self.held.clear();
        self.held.shrink_to(KEPT_ROOM);
        self.resident.clear();
        self.textures.clear();
        self.textures.shrink_to(KEPT_ROOM);
        (self.new_bytes, self.stages, self.whole_attributes, self.whole_indices) = Default::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_of_a_ring_stays_free_when_the_draws_wrap_around() {
        let (ring, mut uses) = (Memory::new(1 << 20).unwrap(), Uses::default());
        for start in (900_000..1_000_000).chain(0..100_000).step_by(256) {
            uses.add(&ring, Access::Read, Extent::bytes(start..start + 64));
        }
        let blocks = |access, start| uses.blocks(&ring.used(access, Extent::bytes(start..start + 64)));
        assert_eq!([50_000, 100_256, 950_000].map(|start| blocks(Access::Write, start)), [true, false, true]);
        assert!(!blocks(Access::Read, 50_000));
        assert_eq!(uses.new_bytes, 1 << 20);
    }
}
