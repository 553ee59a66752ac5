//! A context's resident handles.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rasterizer::Resident;

use crate::GlResult;
use crate::objects::dirty::Dirty;
use crate::objects::texture::bindless::{HandleEntry, View};
use crate::objects::texture::object::TextureHandle;
use crate::state::GlState;

/// A context's resident handles.
#[derive(Debug, Default)]
pub struct Residency {
    pub by_slot: BTreeMap<u32, Arc<HandleEntry>>,
    /// As draws take them.
    listed: OnceLock<Arc<Resident>>,
}

impl Residency {
    fn change(&mut self) -> &mut BTreeMap<u32, Arc<HandleEntry>> {
        self.listed.take();
        &mut self.by_slot
    }

    fn list(&self) -> Resident {
        let mut resident = Resident::default();
        for (&slot, entry) in &self.by_slot {
            match &entry.view {
                View::Texture(view) => {
                    resident.textures.resize(slot as usize, None);
                    resident.textures.push(Some(Arc::clone(view)));
                }
                View::Image(surface) => {
                    resident.images.resize(slot as usize, None);
                    resident.images.push(surface.clone());
                }
            }
        }
        resident
    }
}

impl GlState {
    /// The handles of a deleted texture stop being resident here, and last while they are resident elsewhere.
    pub(super) fn forget_handles(&mut self, texture: &TextureHandle) {
        if texture.lock().handles.is_held() {
            self.shared.handles.lock().of_textures.remove(&texture.name);
            self.textures.resident.change().retain(|_, entry| entry.texture.as_ptr() != Arc::as_ptr(texture));
        }
    }

    pub(crate) fn set_residency(&mut self, handle: u64, is_image: bool, is_resident: bool) -> GlResult {
        let (entry, resident) = (self.shared.handles.lock().find(handle, is_image)?, self.textures.resident.change());
        let old = if is_resident { resident.insert(handle as u32, entry) } else { resident.remove(&(handle as u32)) };
        ensure!(old.is_some() != is_resident, InvalidOperation, "that does not change the residency of {handle:#010x}");
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    pub(crate) fn list_resident(&self) -> Arc<Resident> {
        let residency = &self.textures.resident;
        Arc::clone(residency.listed.get_or_init(|| Arc::new(residency.list())))
    }
}
