//! Handles by which shaders name textures and images without a unit (`ARB_bindless_texture`).
//!
//! A handle's low word is its slot, which is used again once the handle is gone. Its high word is a serial number, which
//! tells the handles of one slot apart and is never zero.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;
use rasterizer::Resident;
use rustc_hash::FxHashMap;
use texel::Surface;

use super::image_units::ImageUnit;
use super::{InternalFormat, SamplerState, Texture, TextureHandle, TextureTarget};
use crate::context::object::Object;
use crate::context::{Freeze, FreezeHold};
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlError, GlResult};

/// What sets the handles of one texture apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// With the name of a sampler, or zero.
    Texture(u32),
    /// With a level, a layer unless it has them all, and a format.
    Image(usize, Option<u32>, GLenum),
}

/// It can be worked out once, since a texture that has a handle keeps its storage and its parameters.
#[derive(Debug)]
enum View {
    Texture(Arc<texel::Texture>),
    Image(Option<Surface>),
}

#[derive(Debug)]
pub(super) struct Entry {
    handle: u64,
    texture: Weak<Object<Texture>>,
    kind: Kind,
    view: View,
    _holds: Vec<FreezeHold>,
    free_slots: Arc<Mutex<Vec<u32>>>,
}

/// A context's resident handles.
#[derive(Debug, Default)]
pub(super) struct Residency {
    by_slot: BTreeMap<u32, Arc<Entry>>,
    /// As draws take them.
    listed: OnceLock<Arc<Resident>>,
}

impl Residency {
    fn change(&mut self) -> &mut BTreeMap<u32, Arc<Entry>> {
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

#[derive(Default)]
pub(crate) struct HandleTable {
    slots: Vec<Weak<Entry>>,
    free_slots: Arc<Mutex<Vec<u32>>>,
    last_serial: u32,
    /// By texture name. Once its texture or sampler is deleted, a handle lives only while it is resident.
    of_textures: FxHashMap<u32, Vec<Arc<Entry>>>,
    samplers: FxHashMap<u32, Freeze>,
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.free_slots.lock().push(self.handle as u32);
    }
}

impl HandleTable {
    fn find(&self, handle: u64, is_image: bool) -> GlResult<Arc<Entry>> {
        let entry = self.slots.get(handle as u32 as usize).and_then(Weak::upgrade);
        let fits = |entry: &Arc<Entry>| entry.handle == handle && matches!(entry.kind, Kind::Image(..)) == is_image;
        entry.filter(fits).ok_or_else(|| gl_error!(InvalidOperation, "{handle:#010x} is not a handle of this kind"))
    }

    fn handle_of(&mut self, texture: &TextureHandle, kind: Kind, view: View) -> u64 {
        let entries = self.of_textures.entry(texture.name).or_default();
        if let Some(known) = entries.iter().find(|known| known.kind == kind) {
            return known.handle;
        }
        let mut holds = texture.lock().freeze();
        if let Kind::Texture(sampler @ 1..) = kind {
            holds.push(self.samplers.entry(sampler).or_default().hold());
        }
        let slot = self.free_slots.lock().pop().unwrap_or(self.slots.len() as u32);
        self.last_serial = self.last_serial.checked_add(1).unwrap_or(1);
        let handle = u64::from(self.last_serial) << 32 | u64::from(slot);
        let (texture, free_slots) = (Arc::downgrade(texture), Arc::clone(&self.free_slots));
        let entry = Arc::new(Entry { handle, texture, kind, view, _holds: holds, free_slots });
        self.slots.resize(self.slots.len().max(slot as usize + 1), Weak::new());
        self.slots[slot as usize] = Arc::downgrade(&entry);
        entries.push(entry);
        handle
    }

    pub(super) fn forget_sampler(&mut self, name: u32) {
        if self.samplers.remove(&name).is_some() {
            self.of_textures.values_mut().for_each(|entries| entries.retain(|entry| entry.kind != Kind::Texture(name)));
        }
    }

    pub(super) fn freezes_sampler(&self, name: u32) -> bool {
        self.samplers.get(&name).is_some_and(Freeze::is_held)
    }
}

impl Texture {
    fn freeze(&mut self) -> Vec<FreezeHold> {
        let buffer = self.buffer.as_ref().and_then(|(_, range)| range.buffer.as_ref());
        buffer.map(|buffer| buffer.lock().handles.hold()).into_iter().chain([self.handles.hold()]).collect()
    }
}

/// Black or white, and clear or opaque.
fn is_plain_border([red, green, blue, alpha]: [u32; 4], is_integer: bool) -> bool {
    let values = [0, if is_integer { 1 } else { 1f32.to_bits() }];
    [green, blue] == [red; 2] && values.contains(&red) && values.contains(&alpha)
}

impl Context {
    /// The handles of a deleted texture stop being resident here, and last while they are resident elsewhere.
    pub(super) fn forget_handles(&mut self, texture: &TextureHandle) {
        if texture.lock().handles.is_held() {
            self.shared.handles.lock().of_textures.remove(&texture.name);
            self.textures.resident.change().retain(|_, entry| entry.texture.as_ptr() != Arc::as_ptr(texture));
        }
    }

    fn complete_view(&self, texture: &Texture, sampler: &SamplerState) -> GlResult<texel::Texture> {
        let view = self.unbound_view(texture, sampler);
        ensure!(!view.levels().is_empty(), InvalidOperation, "the texture is not complete");
        Ok(view)
    }

    fn texture_handle(&mut self, texture: u32, sampler: Option<(u32, SamplerState)>) -> GlResult<u64> {
        let texture = self.valued_texture(texture)?;
        let (name, state) = sampler.unwrap_or_else(|| (0, texture.lock().parameters.sampler));
        let view = self.complete_view(&texture.lock(), &state)?;
        let is_plain = is_plain_border(view.sampler().border, view.levels()[0].format.kind().is_integer());
        ensure!(is_plain, InvalidOperation, "the border colour must be black or white, and clear or opaque");
        Ok(self.shared.handles.lock().handle_of(&texture, Kind::Texture(name), View::Texture(Arc::new(view))))
    }

    /// `glGetTextureHandleARB`.
    pub fn get_texture_handle(&mut self, texture: u32) -> GlResult<u64> {
        self.texture_handle(texture, None)
    }

    /// `glGetTextureSamplerHandleARB`.
    pub fn get_texture_sampler_handle(&mut self, texture: u32, sampler: u32) -> GlResult<u64> {
        let state = self.shared.samplers.lock().get(sampler).map(|found| *found.lock());
        let state = state.ok_or_else(|| gl_error!(InvalidValue, "{sampler} is not the name of a sampler"))?;
        self.texture_handle(texture, Some((sampler, state)))
    }

    /// `glGetImageHandleARB`.
    pub fn get_image_handle(
        &mut self,
        texture: u32,
        level: i32,
        is_layered: bool,
        layer: i32,
        format: GLenum,
    ) -> GlResult<u64> {
        let (handle, level) = (self.valued_texture(texture)?, level as usize);
        let texture = handle.lock();
        ensure!(level < texture.target.max_levels(), InvalidValue, "the level is out of range");
        self.complete_view(&texture, &texture.parameters.sampler)?;
        let layers = match texture.target {
            TextureTarget::Buffer => Some(1),
            _ => texture.whole_level(level).map(|level| level.surface.layers),
        };
        let layers = layers.ok_or_else(|| gl_error!(InvalidValue, "the texture has no image at that level"))?;
        let layer = (!is_layered).then_some(layer as u32);
        ensure!(layer.is_none_or(|layer| layer < layers), InvalidValue, "the image has no such layer");
        let suits = InternalFormat::find(format).is_some_and(InternalFormat::suits_image_units);
        ensure!(suits, InvalidValue, "an image cannot have the format {format:#06x}");
        ensure!(!is_layered || texture.target.has_layers(), InvalidOperation, "the texture has no layers");
        drop(texture);
        let view = View::Image(ImageUnit::of(Arc::clone(&handle), level, layer, format).surface());
        Ok(self.shared.handles.lock().handle_of(&handle, Kind::Image(level, layer, format), view))
    }

    fn set_residency(&mut self, handle: u64, is_image: bool, is_resident: bool) -> GlResult {
        let (entry, resident) = (self.shared.handles.lock().find(handle, is_image)?, self.textures.resident.change());
        let old = if is_resident { resident.insert(handle as u32, entry) } else { resident.remove(&(handle as u32)) };
        ensure!(old.is_some() != is_resident, InvalidOperation, "that does not change the residency of {handle:#010x}");
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    fn is_resident(&self, handle: u64, is_image: bool) -> GlResult<bool> {
        self.shared.handles.lock().find(handle, is_image)?;
        Ok(self.textures.resident.by_slot.contains_key(&(handle as u32)))
    }

    pub(crate) fn list_resident(&self) -> Arc<Resident> {
        let residency = &self.textures.resident;
        Arc::clone(residency.listed.get_or_init(|| Arc::new(residency.list())))
    }

    /// `glMakeTextureHandleResidentARB`.
    pub fn make_texture_handle_resident(&mut self, handle: u64) -> GlResult {
        self.set_residency(handle, false, true)
    }

    /// `glMakeTextureHandleNonResidentARB`.
    pub fn make_texture_handle_non_resident(&mut self, handle: u64) -> GlResult {
        self.set_residency(handle, false, false)
    }

    /// `glMakeImageHandleResidentARB`.
    pub fn make_image_handle_resident(&mut self, handle: u64, access: GLenum) -> GlResult {
        if !(gl::READ_ONLY..=gl::READ_WRITE).contains(&access) {
            return Err(GlError::bad_enum("access", access));
        }
        self.set_residency(handle, true, true)
    }

    /// `glMakeImageHandleNonResidentARB`.
    pub fn make_image_handle_non_resident(&mut self, handle: u64) -> GlResult {
        self.set_residency(handle, true, false)
    }

    /// `glIsTextureHandleResidentARB`.
    pub fn is_texture_handle_resident(&mut self, handle: u64) -> GlResult<bool> {
        self.is_resident(handle, false)
    }

    /// `glIsImageHandleResidentARB`.
    pub fn is_image_handle_resident(&mut self, handle: u64) -> GlResult<bool> {
        self.is_resident(handle, true)
    }
}
