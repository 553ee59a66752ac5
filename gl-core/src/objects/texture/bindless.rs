//! Handles by which shaders name textures and images without a unit (`ARB_bindless_texture`).
//!
//! A handle's low word is its slot, which is used again once the handle is gone. Its high word is a serial number,
//! which tells the handles of one slot apart and is never zero.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use texel::Surface;

use super::object::{Texture, TextureHandle};
use crate::GlResult;
use crate::gl::GLenum;
use crate::objects::freeze::{Freeze, FreezeHold};
use crate::objects::object::Object;

/// What sets the handles of one texture apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HandleKind {
    /// With the name of a sampler, or zero.
    Texture(u32),
    /// With a level, a layer unless it has them all, and a format.
    Image(usize, Option<u32>, GLenum),
}

/// It can be worked out once, since a texture that has a handle keeps its storage and its parameters.
#[derive(Debug)]
pub enum View {
    Texture(Arc<texel::Texture>),
    Image(Option<Surface>),
}

#[derive(Debug)]
pub struct HandleEntry {
    pub handle: u64,
    pub texture: Weak<Object<Texture>>,
    pub kind: HandleKind,
    pub view: View,
    _holds: Vec<FreezeHold>,
    free_slots: Arc<Mutex<Vec<u32>>>,
}

#[derive(Default)]
pub(crate) struct HandleTable {
    slots: Vec<Weak<HandleEntry>>,
    free_slots: Arc<Mutex<Vec<u32>>>,
    last_serial: u32,
    /// By texture name. Once its texture or sampler is deleted, a handle lives only while it is resident.
    pub of_textures: FxHashMap<u32, Vec<Arc<HandleEntry>>>,
    pub samplers: FxHashMap<u32, Freeze>,
}

impl Drop for HandleEntry {
    fn drop(&mut self) {
        self.free_slots.lock().push(self.handle as u32);
    }
}

impl HandleTable {
    pub fn find(&self, handle: u64, is_image: bool) -> GlResult<Arc<HandleEntry>> {
        let entry = self.slots.get(handle as u32 as usize).and_then(Weak::upgrade);
        let fits = |entry: &Arc<HandleEntry>| {
            entry.handle == handle && matches!(entry.kind, HandleKind::Image(..)) == is_image
        };
        entry.filter(fits).ok_or_else(|| gl_error!(InvalidOperation, "{handle:#010x} is not a handle of this kind"))
    }

    pub fn handle_of(&mut self, texture: &TextureHandle, kind: HandleKind, view: View) -> u64 {
        let entries = self.of_textures.entry(texture.name).or_default();
        if let Some(known) = entries.iter().find(|known| known.kind == kind) {
            return known.handle;
        }
        let mut holds = texture.lock().freeze();
        if let HandleKind::Texture(sampler @ 1..) = kind {
            holds.push(self.samplers.entry(sampler).or_default().hold());
        }
        let slot = self.free_slots.lock().pop().unwrap_or(self.slots.len() as u32);
        self.last_serial = self.last_serial.checked_add(1).unwrap_or(1);
        let handle = u64::from(self.last_serial) << 32 | u64::from(slot);
        let (texture, free_slots) = (Arc::downgrade(texture), Arc::clone(&self.free_slots));
        let entry = Arc::new(HandleEntry { handle, texture, kind, view, _holds: holds, free_slots });
        self.slots.resize(self.slots.len().max(slot as usize + 1), Weak::new());
        self.slots[slot as usize] = Arc::downgrade(&entry);
        entries.push(entry);
        handle
    }

    pub fn forget_sampler(&mut self, name: u32) {
        if self.samplers.remove(&name).is_some() {
            self.of_textures
                .values_mut()
                .for_each(|entries| entries.retain(|entry| entry.kind != HandleKind::Texture(name)));
        }
    }

    pub fn freezes_sampler(&self, name: u32) -> bool {
        self.samplers.get(&name).is_some_and(Freeze::is_held)
    }
}

impl Texture {
    fn freeze(&mut self) -> Vec<FreezeHold> {
        let buffer = self.buffer.as_ref().and_then(|(_, range)| range.buffer.as_ref());
        buffer.map(|buffer| buffer.lock().handles.hold()).into_iter().chain([self.handles.hold()]).collect()
    }
}
