//! What the window system lends to a context.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use texel::{Memory, OutOfMemory};

use crate::Context;
use crate::caps::HostService;
use crate::get::Value;
use crate::gl::{self, GLenum};

/// The program's own store of values, which may outlast the process (`EGL_ANDROID_blob_cache`).
pub trait BlobCache: Send + Sync {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>>;
    fn set(&self, key: &[u8], value: &[u8]);
}

/// The start of a file, mapped so that all who map it see the same bytes.
pub trait MappedFile: std::fmt::Debug + Send + Sync {
    /// `range` is inside the mapping, and starts at a multiple of 16.
    fn view(self: Arc<Self>, range: Range<usize>) -> Result<Arc<Memory>, OutOfMemory>;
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
    pub(super) fn has(&self, service: HostService) -> bool {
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

    /// `ATI_meminfo` and `NVX_gpu_memory_info`. The system's memory is the only pool, and nothing is evicted from it.
    pub(crate) fn memory_value(&self, name: GLenum) -> Option<Value> {
        let measure = self.host.measure_memory.map(|measure| move || measure().unwrap_or_default())?;
        Some(match name {
            gl::GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX | gl::GPU_MEMORY_INFO_TOTAL_AVAILABLE_MEMORY_NVX => {
                measure()[0].into()
            }
            gl::GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX => measure()[1].into(),
            gl::GPU_MEMORY_INFO_EVICTION_COUNT_NVX | gl::GPU_MEMORY_INFO_EVICTED_MEMORY_NVX => 0.into(),
            gl::VBO_FREE_MEMORY_ATI..=gl::RENDERBUFFER_FREE_MEMORY_ATI => {
                let [_, available] = measure();
                [available, available.min((Memory::MAX_BYTES >> 10) as u32), 0, 0].into()
            }
            _ => return None,
        })
    }
}
