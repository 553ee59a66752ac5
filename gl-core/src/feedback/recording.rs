//! Recording primitives into buffers (GL 4.6 §13.3.2).

use std::sync::Arc;

use rasterizer::{Counter, Feedback, FeedbackTarget, StreamCount};

use crate::buffer::{BufferHandle, RangeBinding};
use crate::limits::MAX_VERTEX_STREAMS;
use crate::program::Executable;
use crate::{Context, Dirty, GlResult};

gl_enum! {
    pub enum FeedbackMode { Points = POINTS, Lines = LINES, Triangles = TRIANGLES }
}

/// The renderer reads uniforms once each time that they are bound, and a recording may have written some.
const STOPPED: Dirty = Dirty::PIPELINE.union(Dirty::UNIFORM_BUFFERS);

/// One buffer that is being written.
struct Target {
    buffer: BufferHandle,
    binding: RangeBinding,
    stream: usize,
    /// For each word of a vertex, its position among the captured outputs. `None` leaves the word as it is.
    words: Arc<[Option<usize>]>,
}

pub(super) struct Recording {
    pub is_paused: bool,
    corners: usize,
    program: u32,
    targets: Vec<Target>,
    /// How many of each stream have been written since the recording began.
    vertices: [Arc<Counter>; MAX_VERTEX_STREAMS],
}

impl Target {
    fn lower(&self) -> GlResult<FeedbackTarget> {
        let (mut buffer, RangeBinding { offset, size, .. }) = (self.buffer.lock(), &self.binding);
        buffer.users |= Dirty::PIPELINE;
        buffer.check_unmapped()?;
        let capacity =
            buffer.memory.len().saturating_sub(*offset).min(size.unwrap_or(usize::MAX)) / (4 * self.words.len());
        let (memory, words) = (Arc::clone(&buffer.memory), Arc::clone(&self.words));
        Ok(FeedbackTarget { memory, offset: *offset, capacity, stream: self.stream, words })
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
            Some(Recording { is_paused: false, corners, program, targets, vertices: Default::default() });
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glEndTransformFeedback`.
    pub fn end_transform_feedback(&mut self) -> GlResult {
        let feedback = &mut self.feedback.bound;
        let Some(recording) = feedback.recording.take() else {
            bail!(InvalidOperation, "transform feedback is not active")
        };
        feedback.recorded = Some(recording.vertices);
        self.dirty |= STOPPED;
        Ok(())
    }

    /// `glPauseTransformFeedback`.
    pub fn pause_transform_feedback(&mut self) -> GlResult {
        match &mut self.feedback.bound.recording {
            Some(recording) if !recording.is_paused => recording.is_paused = true,
            _ => bail!(InvalidOperation, "transform feedback is not active, or is paused already"),
        }
        self.dirty |= STOPPED;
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
        self.dirty |= Dirty::PIPELINE;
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

    /// Where draws' primitives go, and the queries that count them. Nothing if there is neither.
    pub(crate) fn feedback_state(&self) -> GlResult<Option<Arc<Feedback>>> {
        let (recording, counters) = (self.feedback.bound.running(), self.queries.stream_counters());
        let mut feedback = Feedback { targets: Vec::new(), counters };
        let Some(recording) = recording else {
            let is_counted = feedback.counters.iter().any(|counter| counter.0 == StreamCount::PrimitivesGenerated);
            return Ok(is_counted.then(|| Arc::new(feedback)));
        };
        feedback.targets = recording.targets.iter().map(Target::lower).collect::<GlResult<_>>()?;
        let written = |target: &Target| {
            (StreamCount::VerticesWritten, target.stream, Arc::clone(&recording.vertices[target.stream]))
        };
        let streams = (0..MAX_VERTEX_STREAMS)
            .filter_map(|stream| recording.targets.iter().find(|target| target.stream == stream));
        feedback.counters.extend(streams.map(written));
        Ok(Some(Arc::new(feedback)))
    }
}
