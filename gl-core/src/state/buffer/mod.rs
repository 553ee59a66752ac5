//! Buffer bindings (GL 4.6 §6.1).

pub(crate) mod bindings;

use super::GlState;
use crate::GlResult;
use crate::objects::buffer::BufferHandle;
use crate::objects::object;

impl GlState {
    /// A buffer that must exist already, or none for zero.
    pub(crate) fn existing_buffer(&self, name: u32) -> GlResult<Option<BufferHandle>> {
        (name != 0).then(|| object::find(&self.shared.buffers, name, "buffer")).transpose()
    }
}
