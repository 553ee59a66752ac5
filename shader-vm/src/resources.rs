//! The data that a shader's instructions name.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use lanes::Shared;
use shader_ir::{Space, Undefined};
use smallvec::SmallVec;
use texel::{Memory, Surface, Texture};

/// A part of a buffer. Whatever lies beyond the buffer's end is left out.
#[derive(Clone, Debug)]
pub struct BufferRange {
    pub memory: Arc<Memory>,
    pub offset: usize,
    pub len: usize,
}

impl BufferRange {
    fn bytes(&self) -> &[Shared<u8>] {
        let rest = self.memory.bytes().get(self.offset..).unwrap_or_default();
        &rest[..self.len.min(rest.len())]
    }

    pub(crate) fn words(&self) -> &[AtomicU32] {
        let rest = self.memory.words().get(self.offset / 4..).unwrap_or_default();
        &rest[..(self.len / 4).min(rest.len())]
    }
}

/// What a context's resident bindless handles name, by slot. All draws share it until that changes.
#[derive(Debug, Default)]
pub struct Resident {
    pub textures: Vec<Option<Arc<Texture>>>,
    pub images: Vec<Option<Surface>>,
}

/// The objects that one stage's instructions name by position. One that is absent reads as zero and takes no writes.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub textures: SmallVec<[Arc<Texture>; 4]>,
    pub uniform_buffers: Vec<Option<BufferRange>>,
    /// Their offsets are multiples of four.
    pub storage_buffers: Vec<Option<BufferRange>>,
    pub images: Vec<Option<Surface>>,
    /// With the positions of its first slot among the textures and among the images, which are past the stage's own.
    pub resident: Option<(Arc<Resident>, [u32; 2])>,
    pub reporter: Option<Arc<dyn Reporter>>,
}

/// Where in a shader something happened, and in which invocation.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub line: u32,
    pub invocation: [u32; 3],
}

/// The lookups in one texture that would be a fault.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    /// A position among the stage's textures.
    pub texture: u32,
    /// A bit for each level from the base on. A lookup that names none counts as reading the base.
    pub levels: u32,
    /// A fragment may fetch the texel whose coordinates are its own.
    pub spares_own_pixel: bool,
}

/// A vector's use of a storage buffer or an image.
#[derive(Clone, Copy, Debug)]
pub struct MemoryAccess<'a> {
    pub memory: &'a Arc<Memory>,
    pub is_image: bool,
    pub writes: bool,
    /// Where each lane's bytes start in `memory`.
    pub offsets: &'a [usize],
    pub len: usize,
}

/// It is called on any thread. Only the interpreter tells it of lookups and accesses.
pub trait Reporter: std::fmt::Debug + Send + Sync {
    fn report(&self, what: Undefined, location: Location);
    /// Whether any lookup or read could be a fault. If not, their locations are not kept.
    fn minds_locations(&self) -> bool;
    fn hazards(&self) -> &[Hazard];
    /// `hazard` is a position among those.
    fn report_lookup(&self, hazard: usize, location: Option<Location>);
    /// Whether a read of that memory could be a fault. If not, it is not told of any.
    fn minds_reads(&self, memory: &Arc<Memory>, is_image: bool) -> bool;
    /// `locate` takes a position among the offsets.
    fn note_access(&self, access: MemoryAccess<'_>, locate: &dyn Fn(usize) -> Option<Location>);
}

impl Resources {
    #[inline]
    pub(crate) fn texture(&self, index: u32) -> Option<&Arc<Texture>> {
        self.textures.get(index as usize).or_else(|| {
            let (resident, [first, _]) = self.resident.as_ref()?;
            resident.textures.get(index.checked_sub(*first)? as usize)?.as_ref()
        })
    }

    #[inline]
    pub(crate) fn image(&self, index: u32) -> Option<&Surface> {
        let image = self.images.get(index as usize).or_else(|| {
            let (resident, [_, first]) = self.resident.as_ref()?;
            resident.images.get(index.checked_sub(*first)? as usize)
        });
        image?.as_ref()
    }

    /// The storage that a shader can write without a handle.
    pub fn writable(&self) -> impl Iterator<Item = &Arc<Memory>> {
        let images = self.images.iter().flatten().map(|surface| surface.image.memory());
        images.chain(self.storage_buffers.iter().flatten().map(|range| &range.memory))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Bindings<'a> {
    pub constants: [&'a [u32]; Space::BANKS],
    pub resources: &'a Resources,
}

impl Bindings<'_> {
    pub(crate) fn buffer(&self, space: Space, index: u32) -> Option<&BufferRange> {
        match space {
            Space::Uniform => self.resources.uniform_buffers.get(index as usize)?.as_ref(),
            Space::Storage => self.resources.storage_buffers.get(index as usize)?.as_ref(),
            Space::Constants | Space::Shared => None,
        }
    }

    /// The memory at `index`, which is empty if nothing is bound there.
    pub(crate) fn bytes(&self, space: Space, index: u32) -> &[Shared<u8>] {
        let bytes = match space {
            Space::Constants => self.constants.get(index as usize).map(|words| Shared::bytes_of(words)),
            _ => self.buffer(space, index).map(BufferRange::bytes),
        };
        bytes.unwrap_or_default()
    }
}
