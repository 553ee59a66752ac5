//! Transform feedback objects (GL 4.6 §13.3.1).

pub(crate) mod recording;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::gl::GLenum;

gl_enum! {
    pub enum FeedbackTarget { Feedback = TRANSFORM_FEEDBACK }
}

impl Context {
    /// `glGenTransformFeedbacks`.
    pub fn gen_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.gen_transform_feedbacks(count, names)
    }

    /// `glCreateTransformFeedbacks`.
    pub fn create_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.create_transform_feedbacks(count, names)
    }

    /// `glIsTransformFeedback`.
    pub fn is_transform_feedback(&mut self, name: u32) -> bool {
        self.state.feedback().objects.get(name).is_some()
    }

    /// `glDeleteTransformFeedbacks`.
    pub fn delete_transform_feedbacks(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_transform_feedbacks(count, names)
    }

    /// `glBindTransformFeedback`.
    pub fn bind_transform_feedback(&mut self, _target: FeedbackTarget, name: u32) -> GlResult {
        self.state.check_not_recording()?;
        self.state.bind_transform_feedback(name)
    }

    /// `glTransformFeedbackBufferBase`.
    pub fn transform_feedback_buffer_base(&mut self, object: u32, index: u32, buffer: u32) -> GlResult {
        self.state.set_feedback_range(object, index, buffer, None)
    }

    /// `glTransformFeedbackBufferRange`.
    pub fn transform_feedback_buffer_range(
        &mut self,
        object: u32,
        index: u32,
        buffer: u32,
        range: [isize; 2],
    ) -> GlResult {
        self.state.set_feedback_range(object, index, buffer, Some(range))
    }

    /// `glGetTransformFeedbackiv`.
    pub fn get_transform_feedback(&mut self, object: u32, name: GLenum, out: Out<u32>) -> GlResult {
        self.state.get_transform_feedback(object, name, out)
    }

    /// `glGetTransformFeedback{i,i64}_v`.
    pub fn get_transform_feedback_indexed<T: Scalar>(
        &mut self,
        object: u32,
        name: GLenum,
        index: u32,
        out: Out<T>,
    ) -> GlResult {
        self.state.get_transform_feedback_indexed(object, name, index, out)
    }
}
