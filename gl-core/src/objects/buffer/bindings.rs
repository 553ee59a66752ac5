//! A range of a buffer, as an indexed target or a texture holds it.

use super::BufferHandle;
use crate::GlResult;
use crate::limits::{SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, UNIFORM_BUFFER_OFFSET_ALIGNMENT};
use crate::objects::object::name_of;

gl_enum! {
    pub enum IndexedTarget {
        Uniform = UNIFORM_BUFFER, Feedback = TRANSFORM_FEEDBACK_BUFFER,
        Storage = SHADER_STORAGE_BUFFER, Counter = ATOMIC_COUNTER_BUFFER,
    }
}

/// A binding of part of a buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct RangeBinding {
    pub buffer: Option<BufferHandle>,
    pub offset: usize,
    /// `None` for the whole buffer, whatever its size.
    pub size: Option<usize>,
}

impl IndexedTarget {
    pub fn check_alignment(self, offset: usize) -> GlResult {
        let alignment = match self {
            Self::Uniform => UNIFORM_BUFFER_OFFSET_ALIGNMENT,
            Self::Storage => SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
            Self::Feedback | Self::Counter => 4,
        };
        ensure!(offset.is_multiple_of(alignment), InvalidValue, "offset ({offset}) is not a multiple of {alignment}");
        Ok(())
    }
}

impl RangeBinding {
    /// Checks the offset and size, if there are any, against the rules of `target`.
    pub fn new(target: IndexedTarget, buffer: Option<BufferHandle>, range: Option<[isize; 2]>) -> GlResult<Self> {
        let Some([offset, size]) = range.filter(|_| buffer.is_some()) else {
            return Ok(Self { buffer, offset: 0, size: None });
        };
        ensure!(
            offset >= 0 && size > 0,
            InvalidValue,
            "offset ({offset}) is negative or size ({size}) is not positive"
        );
        let (offset, size) = (offset as usize, size as usize);
        target.check_alignment(offset)?;
        let has_whole_words = target != IndexedTarget::Feedback || size.is_multiple_of(4);
        ensure!(has_whole_words, InvalidValue, "size ({size}) is not a multiple of 4");
        Ok(Self { buffer, offset, size: Some(size) })
    }

    /// The name of the buffer, the offset and the size, as queries report them.
    pub fn values(&self) -> [usize; 3] {
        [name_of(&self.buffer) as usize, self.offset, self.size.unwrap_or(0)]
    }
}
