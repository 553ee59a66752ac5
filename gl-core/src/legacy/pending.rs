//! Stand-ins for what other modules are about to provide.

use crate::abi::In;
use crate::pixel::PixelStore;
use crate::{Context, GlResult};

pub(crate) struct SavedAttributes;

impl Context {
    pub(crate) fn save_attributes(&self, _: u32) -> SavedAttributes {
        SavedAttributes
    }
    pub(crate) fn restore_attributes(&mut self, _: SavedAttributes) {}
    pub(crate) fn topology(&self, _: u32) -> GlResult<rasterizer::Topology> {
        Ok(rasterizer::Topology::Points)
    }
    pub(crate) fn unpack_bytes(&mut self, data: In<u8>, len: usize) -> GlResult<Vec<u8>> {
        Ok(data.bytes(len).to_vec())
    }
    pub(crate) fn with_client_unpack<T>(&mut self, _: PixelStore, work: impl FnOnce(&mut Self) -> T) -> T {
        work(self)
    }
    pub(crate) fn bitmap(&mut self, _: i32, _: i32, _: f32, _: f32, _: f32, _: f32, _: In<u8>) -> GlResult {
        Ok(())
    }
    pub(crate) fn array_components(&self, _: u8) -> usize {
        4
    }
    pub(crate) fn draw_buffer_count(&self) -> usize {
        1
    }
    pub(crate) fn draws_fixed_point(&self) -> bool {
        true
    }
}

impl PixelStore {
    /// The initial modes, with rows padded only to bytes.
    pub(crate) fn tight() -> Self {
        Self::default()
    }
}
