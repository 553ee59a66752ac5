//! What the window system lends to a context.

use std::sync::{Arc, OnceLock};

use texel::Memory;

use super::Context;
use crate::caps::HostService;
use crate::objects::buffer::MappedFile;

/// The program's own store of values, which may outlast the process (`EGL_ANDROID_blob_cache`).
pub trait BlobCache: Send + Sync {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>>;
    fn set(&self, key: &[u8], value: &[u8]);
}

/// Maps this many bytes of a descriptor, and closes it. If it cannot, it says why and leaves the descriptor open.
pub type FileMapper = fn(i32, usize) -> Result<Arc<dyn MappedFile>, String>;

#[derive(Clone, Default)]
pub struct Host {
    /// The program may fill it after the context is made.
    pub blob_cache: Arc<OnceLock<Box<dyn BlobCache>>>,
    pub map_file: Option<FileMapper>,
    /// Gives the kilobytes of memory that the system has, and how many of them are available.
    pub measure_memory: Option<fn() -> Option<[u32; 2]>>,
}

impl Host {
    pub(crate) fn has(&self, service: HostService) -> bool {
        match service {
            HostService::MapsFiles => self.map_file.is_some(),
            HostService::MeasuresMemory => self.measure_memory.is_some(),
        }
    }
}

impl Context {
    pub fn host_mut(&mut self) -> &mut Host {
        &mut self.host
    }

    /// The kilobytes that the system has, and those available. Its memory is the only pool, and nothing is evicted from
    /// it.
    pub(super) fn system_memory(&self) -> [u32; 2] {
        self.host.measure_memory.and_then(|measure| measure()).unwrap_or_default()
    }

    /// As `ATI_meminfo` reports it.
    pub(super) fn free_memory(&self) -> [u32; 4] {
        let [_, available] = self.system_memory();
        [available, available.min((Memory::MAX_BYTES >> 10) as u32), 0, 0]
    }
}
