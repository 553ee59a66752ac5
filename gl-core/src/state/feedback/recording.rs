//! Recording primitives into buffers (GL 4.6 §13.3.2).

use std::sync::Arc;

use rasterizer::{Feedback, StreamCount};

use crate::GlResult;
use crate::limits::MAX_VERTEX_STREAMS;
use crate::objects::buffer::bindings::RangeBinding;
use crate::objects::dirty::Dirty;
use crate::objects::feedback::{RecordedBuffer, Recording};
use crate::objects::program::executable::Executable;
use crate::state::GlState;

gl_enum! {
    pub enum FeedbackMode { Points = POINTS, Lines = LINES, Triangles = TRIANGLES }
}

/// The renderer reads uniforms once each time that they are bound, and a recording may have written some.
const STOPPED: Dirty = Dirty::PIPELINE.union(Dirty::UNIFORM_BUFFERS);

fn targets(executable: &Executable, bindings: &[RangeBinding]) -> GlResult<Vec<RecordedBuffer>> {
    let (mut targets, mut positions) = (Vec::new(), 0..);
    for layout in executable.interface.feedback_buffers.iter().filter(|layout| !layout.words.is_empty()) {
        let binding = bindings[layout.binding as usize].clone();
        let Some(buffer) = binding.buffer.clone() else {
            bail!(InvalidOperation, "no buffer is bound to transform feedback point {}", layout.binding)
        };
        let words = layout.words.iter().map(|word| word.and_then(|_| positions.next())).collect();
        targets.push(RecordedBuffer { buffer, binding, stream: layout.stream as usize, words });
    }
    Ok(targets)
}

impl GlState {
    pub(crate) fn begin_transform_feedback(&mut self, mode: FeedbackMode) -> GlResult {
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

    pub(crate) fn end_transform_feedback(&mut self) -> GlResult {
        let feedback = &mut self.feedback.bound;
        let Some(recording) = feedback.recording.take() else {
            bail!(InvalidOperation, "transform feedback is not active")
        };
        feedback.recorded = Some(recording.vertices);
        self.dirty |= STOPPED;
        Ok(())
    }

    pub(crate) fn pause_transform_feedback(&mut self) -> GlResult {
        match &mut self.feedback.bound.recording {
            Some(recording) if !recording.is_paused => recording.is_paused = true,
            _ => bail!(InvalidOperation, "transform feedback is not active, or is paused already"),
        }
        self.dirty |= STOPPED;
        Ok(())
    }

    pub(crate) fn resume_transform_feedback(&mut self) -> GlResult {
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
        feedback.targets = recording.targets.iter().map(RecordedBuffer::lower).collect::<GlResult<_>>()?;
        let written = |target: &RecordedBuffer| {
            (StreamCount::VerticesWritten, target.stream, Arc::clone(&recording.vertices[target.stream]))
        };
        let streams = (0..MAX_VERTEX_STREAMS)
            .filter_map(|stream| recording.targets.iter().find(|target| target.stream == stream));
        feedback.counters.extend(streams.map(written));
        Ok(Some(Arc::new(feedback)))
    }
}
