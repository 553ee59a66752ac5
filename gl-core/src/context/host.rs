//! What the window system lends to a context.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use texel::{Memory, OutOfMemory};

use crate::Context;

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
}

impl Context {
    pub fn host_mut(&mut self) -> &mut Host {
        &mut self.host
    }
}
