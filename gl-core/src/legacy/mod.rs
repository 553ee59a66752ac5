//! What only the compatibility profile has.

use rasterizer::Draw;

use crate::get::Value;
use crate::gl::GLenum;
use crate::{Context, GlResult};

#[derive(Default)]
pub(crate) struct State {}

#[derive(Default)]
pub(crate) struct Shared {}

impl Context {
    /// The `glGet` names that no other table knows. Capabilities need not be listed.
    pub(crate) fn legacy_value(&self, _name: GLenum) -> GlResult<Option<Value>> {
        Ok(None)
    }

    /// `None` if there is no such capability.
    pub(crate) fn legacy_is_enabled(&self, _capability: GLenum) -> Option<bool> {
        None
    }

    /// The capabilities that no other table knows.
    pub(crate) fn legacy_set_enabled(&mut self, capability: GLenum, _enabled: bool) -> GlResult {
        Err(crate::GlError::bad_enum("cap", capability))
    }

    /// The value that a location has while its array is disabled.
    pub(crate) fn current_attribute(&self, _location: u8) -> [u32; 4] {
        [0, 0, 0, 1f32.to_bits()]
    }

    /// Whether checked array draws go to `divert_draw` and not to the renderer.
    #[inline]
    pub(crate) fn diverts_draws(&self) -> bool {
        false
    }

    pub(crate) fn divert_draw(&mut self, _draw: Draw) -> GlResult {
        Ok(())
    }
}
