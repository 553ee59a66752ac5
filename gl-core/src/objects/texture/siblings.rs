//! The EGL images of the process.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::object::{ImageDefinition, Level, Texture, single_layer};

/// By the handle that the window system gave each.
static IMAGES: Mutex<BTreeMap<usize, Level>> = Mutex::new(BTreeMap::new());

/// The lock is the standard library's, which a forked child can release.
pub fn images() -> MutexGuard<'static, BTreeMap<usize, Level>> {
    IMAGES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Every lock that contexts of different share groups can wait for. A fork holds them, so that its child inherits none.
pub struct ProcessLocks {
    _reserve: reserve::Held,
    _images: MutexGuard<'static, BTreeMap<usize, Level>>,
}

impl ProcessLocks {
    /// The thread must not allocate until it has dropped them.
    pub fn take() -> Self {
        Self { _images: images(), _reserve: reserve::hold() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageError {
    /// It is not an object of that kind, or is incomplete, multisampled or compressed.
    BadSource,
    NoSuchLevel,
    /// Its storage belongs to an image already.
    AlreadyShared,
}

impl Texture {
    pub fn export(&mut self, level: usize, layer: u32) -> Result<Level, ImageError> {
        let missing = if level == 0 { ImageError::BadSource } else { ImageError::NoSuchLevel };
        let found = self.whole_level(level.min(self.target.max_levels())).ok_or(missing)?;
        if layer >= found.surface.layers || found.blocks.is_some() {
            return Err(ImageError::BadSource);
        }
        let [width, height, _] = found.definition.size;
        let definition = ImageDefinition::new(found.definition.format, [width, height, 1]);
        let image = Level { definition, surface: single_layer(found.surface.clone(), layer), blocks: None };
        self.has_siblings = true;
        Ok(image)
    }
}
