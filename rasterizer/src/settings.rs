//! What the next draw or dispatch will read, as it is set now.

use std::sync::Arc;

use shader_ir::{Space, Stage, attribute};
use shader_vm::{Bindings, Resources};

use crate::Attribute;

/// A value, and a number that grows whenever it may have changed.
#[derive(Default)]
pub struct Versioned<T> {
    value: T,
    version: u64,
}

impl<T> Versioned<T> {
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn change(&mut self) -> &mut T {
        self.version += 1;
        &mut self.value
    }
}

impl<T> std::ops::Deref for Versioned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

#[derive(Clone, Default)]
pub struct StageData {
    /// A bank may be cut off after the last word that the shader reads.
    pub constants: [Vec<u32>; Space::BANKS],
    pub resources: Arc<Resources>,
}

impl StageData {
    pub fn bindings(&self) -> Bindings<'_> {
        Bindings { constants: self.constants.each_ref().map(Vec::as_slice), resources: &self.resources }
    }
}

pub struct Settings {
    pub stages: [Versioned<StageData>; Stage::COUNT],
    /// For each stage, a number that grows whenever its resources, or the code that uses them, may have changed.
    pub resource_versions: [u64; Stage::COUNT],
    pub attributes: Versioned<[Attribute; attribute::COUNT]>,
}

impl Default for Settings {
    fn default() -> Self {
        let value = std::array::from_fn(|_| Attribute::Constant([0; 4]));
        let (stages, resource_versions) = Default::default();
        Self { stages, resource_versions, attributes: Versioned { value, version: 0 } }
    }
}

impl Settings {
    /// Another program reads other parts of them all.
    pub fn change_all(&mut self) {
        self.stages.iter_mut().for_each(|stage| _ = stage.change());
        self.resource_versions.iter_mut().for_each(|version| *version += 1);
        self.attributes.change();
    }
}
