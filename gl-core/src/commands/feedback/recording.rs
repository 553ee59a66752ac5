//! Recording primitives into buffers (GL 4.6 §13.3.2).

use crate::GlResult;
use crate::commands::Context;
use crate::state::feedback::recording::FeedbackMode;

impl Context {
    /// `glBeginTransformFeedback`.
    pub fn begin_transform_feedback(&mut self, mode: FeedbackMode) -> GlResult {
        self.state.begin_transform_feedback(mode)
    }

    /// `glEndTransformFeedback`.
    pub fn end_transform_feedback(&mut self) -> GlResult {
        self.state.end_transform_feedback()
    }

    /// `glPauseTransformFeedback`.
    pub fn pause_transform_feedback(&mut self) -> GlResult {
        self.state.pause_transform_feedback()
    }

    /// `glResumeTransformFeedback`.
    pub fn resume_transform_feedback(&mut self) -> GlResult {
        self.state.resume_transform_feedback()
    }

    /// GL 4.6 7.3: a program cannot be linked while any object records it, even one that is paused or not bound.
    pub(crate) fn check_not_recording_with(&self, program: u32) -> GlResult {
        let mut recordings = self.state.feedback().all().filter_map(|feedback| feedback.recording.as_ref());
        let is_in_use = recordings.any(|recording| recording.program == program);
        ensure!(!is_in_use, InvalidOperation, "transform feedback is recording program {program}");
        Ok(())
    }
}
