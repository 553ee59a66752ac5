//! Transform feedback objects (GL 4.6 §13.3.1).

use std::sync::Arc;

use rasterizer::{Counter, FeedbackTarget};

use super::buffer::BufferHandle;
use super::buffer::bindings::RangeBinding;
use super::dirty::Dirty;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_VERTEX_STREAMS};

#[derive(Default)]
pub(crate) struct FeedbackObject {
    pub ranges: [RangeBinding; MAX_TRANSFORM_FEEDBACK_BUFFERS],
    pub recording: Option<Recording>,
    /// How many vertices of each stream the last finished recording wrote.
    pub recorded: Option<[Arc<Counter>; MAX_VERTEX_STREAMS]>,
}

impl FeedbackObject {
    pub fn check_inactive(&self) -> GlResult {
        ensure!(self.recording.is_none(), InvalidOperation, "transform feedback is active");
        Ok(())
    }

    /// The recording, unless it is paused.
    #[inline]
    pub fn running(&self) -> Option<&Recording> {
        self.recording.as_ref().filter(|recording| !recording.is_paused)
    }

    pub fn value(&self, name: GLenum) -> Option<bool> {
        match name {
            gl::TRANSFORM_FEEDBACK_ACTIVE => Some(self.recording.is_some()),
            gl::TRANSFORM_FEEDBACK_PAUSED => Some(self.recording.as_ref().is_some_and(|recording| recording.is_paused)),
            _ => None,
        }
    }

    pub fn range(&mut self, index: u32) -> GlResult<&mut RangeBinding> {
        self.ranges.get_mut(index as usize).ok_or_else(|| gl_error!(InvalidValue, "there is no binding point {index}"))
    }
}

/// One buffer that is being written.
pub struct RecordedBuffer {
    pub buffer: BufferHandle,
    pub binding: RangeBinding,
    pub stream: usize,
    /// For each word of a vertex, its position among the captured outputs. `None` leaves the word as it is.
    pub words: Arc<[Option<usize>]>,
}

pub struct Recording {
    pub is_paused: bool,
    pub corners: usize,
    pub program: u32,
    pub targets: Vec<RecordedBuffer>,
    /// How many of each stream have been written since the recording began.
    pub vertices: [Arc<Counter>; MAX_VERTEX_STREAMS],
}

impl RecordedBuffer {
    pub fn lower(&self) -> GlResult<FeedbackTarget> {
        let (mut buffer, RangeBinding { offset, size, .. }) = (self.buffer.lock(), &self.binding);
        buffer.users |= Dirty::PIPELINE;
        buffer.check_unmapped()?;
        let capacity =
            buffer.memory.len().saturating_sub(*offset).min(size.unwrap_or(usize::MAX)) / (4 * self.words.len());
        let (memory, words) = (Arc::clone(&buffer.memory), Arc::clone(&self.words));
        Ok(FeedbackTarget { memory, offset: *offset, capacity, stream: self.stream, words })
    }
}
