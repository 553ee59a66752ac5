//! The data that a shader's instructions name.

use std::sync::Arc;

use shader_ir::Space;
use texel::{Memory, Texture};

/// A part of a buffer. Whatever lies beyond the buffer's end is left out.
#[derive(Clone, Debug)]
pub struct BufferRange {
    pub memory: Arc<Memory>,
    pub offset: usize,
    pub len: usize,
}

impl BufferRange {
    fn bytes(&self) -> &[u8] {
        let rest = self.memory.bytes().get(self.offset..).unwrap_or_default();
        &rest[..self.len.min(rest.len())]
    }
}

/// The objects that one stage's instructions name by position.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub textures: Vec<Arc<Texture>>,
    pub uniform_buffers: Vec<Option<BufferRange>>,
}

#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub constants: [Arc<[u32]>; Space::BANKS],
    pub resources: Arc<Resources>,
}

impl Bindings {
    /// The read-only memory at `index`, which is empty if nothing is bound there.
    pub(crate) fn bytes(&self, space: Space, index: u32) -> &[u8] {
        let index = index as usize;
        let bytes = match space {
            Space::Constants => self.constants.get(index).map(|words| bytemuck::cast_slice(words)),
            Space::Uniform => {
                self.resources.uniform_buffers.get(index).and_then(Option::as_ref).map(BufferRange::bytes)
            }
            Space::Storage | Space::Shared => None,
        };
        bytes.unwrap_or_default()
    }
}
