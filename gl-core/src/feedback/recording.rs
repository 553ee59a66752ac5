//! Recording primitives into buffers (GL 4.6 §13.3.2).

use std::sync::Arc;

use rasterizer::Draw;
use smallvec::SmallVec;
use texel::{Access, Memory};

use crate::buffer::{BufferHandle, RangeBinding};
use crate::limits::MAX_VERTEX_STREAMS;
use crate::program::Executable;
use crate::query::StreamCounts;
use crate::{Context, GlResult};

gl_enum! {
    pub enum FeedbackMode { Points = POINTS, Lines = LINES, Triangles = TRIANGLES }
}

/// One buffer that is being written.
struct Target {
    buffer: BufferHandle,
    binding: RangeBinding,
    stream: usize,
    /// For each word of a vertex, its position among the captured outputs. `None` leaves the word as it is.
    words: Vec<Option<usize>>,
}

pub(super) struct Recording {
    pub is_paused: bool,
    corners: usize,
    program: u32,
    targets: Vec<Target>,
    /// How many of each stream have been written since the recording began.
    vertices: [usize; MAX_VERTEX_STREAMS],
}

impl Target {
    /// How many vertices fit in the bound range of a buffer of `len` bytes.
    fn capacity(&self, len: usize) -> usize {
        len.saturating_sub(self.binding.offset).min(self.binding.size.unwrap_or(usize::MAX)) / (4 * self.words.len())
    }

    /// Writes vertices of `outputs` words each, from vertex `first` of the range on.
    fn write(&self, memory: &Memory, first: usize, captured: &[u32], outputs: usize) {
        let stride = 4 * self.words.len();
        let start = self.binding.offset + first * stride;
        memory.write(start..start + captured.len() / outputs * stride, |bytes| {
            if self.words.iter().copied().eq((0..outputs).map(Some)) {
                return bytes.copy_from_slice(bytemuck::cast_slice(captured));
            }
            for (vertex, words) in bytes.chunks_mut(stride).zip(captured.chunks(outputs)) {
                for (word, position) in vertex.as_chunks_mut().0.iter_mut().zip(&self.words) {
                    *word = position.map_or(*word, |position| words[position].to_ne_bytes());
                }
            }
        });
    }
}

impl Recording {
    /// Writes as many of a stream's primitives as fit in every one of its buffers. `None` if it has no buffers.
    fn append(&mut self, memories: &[Arc<Memory>], stream: usize, primitives: usize, words: &[u32]) -> Option<usize> {
        let targets = self.targets.iter().zip(memories).filter(|(target, _)| target.stream == stream);
        let capacity = targets.clone().map(|(target, memory)| target.capacity(memory.len())).min()?;
        let written = primitives.min(capacity.saturating_sub(self.vertices[stream]) / self.corners);
        let (vertices, outputs) = (written * self.corners, words.len() / (primitives * self.corners));
        for (target, memory) in targets.filter(|_| vertices * outputs > 0) {
            target.write(memory, self.vertices[stream], &words[..vertices * outputs], outputs);
        }
        self.vertices[stream] += vertices;
        Some(written)
    }
}

fn targets(executable: &Executable, bindings: &[RangeBinding]) -> GlResult<Vec<Target>> {
    let (mut targets, mut positions) = (Vec::new(), 0..);
    for layout in executable.interface.feedback_buffers.iter().filter(|layout| !layout.words.is_empty()) {
        let binding = bindings[layout.binding as usize].clone();
        let Some(buffer) = binding.buffer.clone() else {
            bail!(InvalidOperation, "no buffer is bound to transform feedback point {}", layout.binding)
        };
        let words = layout.words.iter().map(|word| word.and_then(|_| positions.next())).collect();
        targets.push(Target { buffer, binding, stream: layout.stream as usize, words });
    }
    Ok(targets)
}

impl Context {
    /// `glBeginTransformFeedback`.
    pub fn begin_transform_feedback(&mut self, mode: FeedbackMode) -> GlResult {
        self.feedback.bound.check_inactive()?;
        let Some(executable) = self.program.vertex_source() else { bail!(InvalidOperation, "no program is in use") };
        let (program, targets) = (executable.name, targets(executable, &self.feedback.bound.ranges)?);
        ensure!(!targets.is_empty(), InvalidOperation, "the program has no outputs to record");
        let corners = match mode {
            FeedbackMode::Points => 1,
            FeedbackMode::Lines => 2,
            FeedbackMode::Triangles => 3,
        };
        self.feedback.bound.recording =
            Some(Recording { is_paused: false, corners, program, targets, vertices: [0; _] });
        Ok(())
    }

    /// `glEndTransformFeedback`.
    pub fn end_transform_feedback(&mut self) -> GlResult {
        let feedback = &mut self.feedback.bound;
        let Some(recording) = feedback.recording.take() else {
            bail!(InvalidOperation, "transform feedback is not active")
        };
        feedback.recorded = Some(recording.vertices);
        Ok(())
    }

    /// `glPauseTransformFeedback`.
    pub fn pause_transform_feedback(&mut self) -> GlResult {
        match &mut self.feedback.bound.recording {
            Some(recording) if !recording.is_paused => recording.is_paused = true,
            _ => bail!(InvalidOperation, "transform feedback is not active, or is paused already"),
        }
        Ok(())
    }

    /// `glResumeTransformFeedback`.
    pub fn resume_transform_feedback(&mut self) -> GlResult {
        let program = self.program.vertex_source().map(|executable| executable.name);
        let Some(recording) = self.feedback.bound.recording.as_mut().filter(|recording| recording.is_paused) else {
            bail!(InvalidOperation, "transform feedback is not paused");
        };
        ensure!(program == Some(recording.program), InvalidOperation, "the program that was recorded is not in use");
        recording.is_paused = false;
        Ok(())
    }

    /// The programs in use cannot change while transform feedback is active and not paused.
    pub(crate) fn check_not_recording(&self) -> GlResult {
        ensure!(self.feedback.bound.running().is_none(), InvalidOperation, "transform feedback is active");
        Ok(())
    }

    /// GL 4.6 §7.3: a program cannot be linked while any object records it, even one that is paused or not bound.
    pub(crate) fn check_not_recording_with(&self, program: u32) -> GlResult {
        let mut recordings = self.feedback.all().filter_map(|feedback| feedback.recording.as_ref());
        let is_in_use = recordings.any(|recording| recording.program == program);
        ensure!(!is_in_use, InvalidOperation, "transform feedback is recording program {program}");
        Ok(())
    }

    /// The number of vertices in each of the primitives that are being recorded.
    #[inline]
    pub(crate) fn recorded_corners(&self) -> Option<usize> {
        self.feedback.bound.running().map(|recording| recording.corners)
    }

    /// Draws, and records and counts the primitives as well.
    pub(crate) fn draw_and_record(&mut self, draw: Draw) -> GlResult {
        let mut recording = self.feedback.bound.recording.as_mut().filter(|recording| !recording.is_paused);
        let mut memories = SmallVec::<[Arc<Memory>; 4]>::new();
        for target in recording.iter().flat_map(|recording| &recording.targets) {
            let buffer = target.buffer.lock();
            buffer.check_unmapped()?;
            self.dirty |= buffer.readers_of_contents();
            self.renderer.acquire(&buffer.memory, Access::Write);
            memories.push(Arc::clone(&buffer.memory));
        }
        let mut counts = [StreamCounts::default(); MAX_VERTEX_STREAMS];
        self.renderer.capture(draw, |captured| {
            let streams = captured.primitives.into_iter().zip(&captured.words).enumerate();
            for (stream, (primitives, words)) in streams.filter(|(_, (primitives, _))| *primitives > 0) {
                let written =
                    recording.as_mut().and_then(|recording| recording.append(&memories, stream, primitives, words));
                counts[stream].generated += primitives as u64;
                counts[stream].written += written.unwrap_or(0) as u64;
                counts[stream].overflows |= written.is_some_and(|written| written < primitives);
            }
        });

        self.queries.count_primitives(&counts);
        Ok(())
    }
}
