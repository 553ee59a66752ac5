//! Transform feedback objects (GL 4.6 §13.3.1).

mod recording;

use std::sync::Arc;

use rasterizer::Counter;

use self::recording::Recording;
use crate::abi::{In, Out, Scalar};
use crate::buffer::{IndexedTarget, RangeBinding};
use crate::context::object;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_TRANSFORM_FEEDBACK_BUFFERS, MAX_VERTEX_STREAMS};
use crate::{Context, GlError, GlResult, NameTable};

gl_enum! {
    pub enum FeedbackTarget { Feedback = TRANSFORM_FEEDBACK }
}

#[derive(Default)]
pub(crate) struct Feedback {
    pub ranges: [RangeBinding; MAX_TRANSFORM_FEEDBACK_BUFFERS],
    recording: Option<Recording>,
    /// How many vertices of each stream the last finished recording wrote.
    recorded: Option<[Arc<Counter>; MAX_VERTEX_STREAMS]>,
}

#[derive(Default)]
pub(crate) struct State {
    /// The bound object is moved out of `objects`, or out of `default`, so that draws reach it directly.
    pub bound: Feedback,
    bound_name: u32,
    objects: NameTable<Feedback>,
    default: Feedback,
}

impl Feedback {
    pub fn check_inactive(&self) -> GlResult {
        ensure!(self.recording.is_none(), InvalidOperation, "transform feedback is active");
        Ok(())
    }

    /// The recording, unless it is paused.
    #[inline]
    fn running(&self) -> Option<&Recording> {
        self.recording.as_ref().filter(|recording| !recording.is_paused)
    }

    fn value(&self, name: GLenum) -> Option<bool> {
        match name {
            gl::TRANSFORM_FEEDBACK_ACTIVE => Some(self.recording.is_some()),
            gl::TRANSFORM_FEEDBACK_PAUSED => Some(self.recording.as_ref().is_some_and(|recording| recording.is_paused)),
            _ => None,
        }
    }

    fn range(&mut self, index: u32) -> GlResult<&mut RangeBinding> {
        self.ranges.get_mut(index as usize).ok_or_else(|| gl_error!(InvalidValue, "there is no binding point {index}"))
    }
}

impl State {
    fn get_mut(&mut self, name: u32) -> Option<&mut Feedback> {
        match name {
            _ if name == self.bound_name => Some(&mut self.bound),
            0 => Some(&mut self.default),
            _ => self.objects.get_mut(name),
        }
    }

    fn find(&mut self, name: u32) -> GlResult<&mut Feedback> {
        self.get_mut(name).ok_or_else(|| gl_error!(InvalidOperation, "{name} is not a transform feedback object"))
    }

    /// Exchanges the bound object with what stands in its place in the table.
    fn swap_bound(&mut self) {
        std::mem::swap(&mut self.bound, self.objects.get_mut(self.bound_name).unwrap_or(&mut self.default));
    }

    fn bind(&mut self, name: u32) {
        self.swap_bound();
        self.bound_name = name;
        self.swap_bound();
    }

    fn all(&self) -> impl Iterator<Item = &Feedback> {
        self.objects.objects().chain([&self.bound, &self.default])
    }

    /// How many vertices `glDrawTransformFeedbackStream` draws.
    pub fn recorded_vertices(&mut self, name: u32, stream: u32) -> GlResult<Arc<Counter>> {
        let Some(feedback) = self.get_mut(name) else {
            bail!(InvalidValue, "{name} is not a transform feedback object")
        };
        ensure!((stream as usize) < MAX_VERTEX_STREAMS, InvalidValue, "there is no stream {stream}");
        let Some(recorded) = &feedback.recorded else { bail!(InvalidOperation, "object {name} has recorded nothing") };
        Ok(Arc::clone(&recorded[stream as usize]))
    }
}

impl Context {
    pub(crate) fn feedback_value(&self, name: GLenum) -> Option<Value> {
        match name {
            gl::TRANSFORM_FEEDBACK_BINDING => Some(self.feedback.bound_name.into()),
            _ => self.feedback.bound.value(name).map(Value::from),
        }
    }

    /// `glGenTransformFeedbacks`.
    pub fn gen_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.feedback.objects.generate(count, names)
    }

    /// `glCreateTransformFeedbacks`.
    pub fn create_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.feedback.objects.create(count, names, |_| Some(Feedback::default()))
    }

    /// `glIsTransformFeedback`.
    pub fn is_transform_feedback(&mut self, name: u32) -> bool {
        self.feedback.objects.get(name).is_some()
    }

    /// `glDeleteTransformFeedbacks`.
    pub fn delete_transform_feedbacks(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            self.feedback.get_mut(name).map_or(Ok(()), |feedback| feedback.check_inactive())?;
        }
        for name in object::listed_names(count, names)? {
            if name == self.feedback.bound_name {
                self.feedback.bind(0);
            }
            self.feedback.objects.remove(name);
        }
        Ok(())
    }

    /// `glBindTransformFeedback`.
    pub fn bind_transform_feedback(&mut self, _target: FeedbackTarget, name: u32) -> GlResult {
        self.check_not_recording()?;
        if name != 0 {
            self.feedback.objects.get_or_create(name, false, Feedback::default)?;
        }
        self.feedback.bind(name);
        Ok(())
    }

    fn set_feedback_range(&mut self, object: u32, index: u32, buffer: u32, range: Option<[isize; 2]>) -> GlResult {
        let buffer = self.existing_buffer(buffer);
        let feedback = self.feedback.find(object)?;
        let buffer = buffer.map_err(|error| gl_error!(InvalidValue, "{}", error.reason()))?;
        feedback.check_inactive()?;
        *feedback.range(index)? = RangeBinding::new(IndexedTarget::Feedback, buffer, range)?;
        Ok(())
    }

    /// `glTransformFeedbackBufferBase`.
    pub fn transform_feedback_buffer_base(&mut self, object: u32, index: u32, buffer: u32) -> GlResult {
        self.set_feedback_range(object, index, buffer, None)
    }

    /// `glTransformFeedbackBufferRange`.
    pub fn transform_feedback_buffer_range(
        &mut self,
        object: u32,
        index: u32,
        buffer: u32,
        range: [isize; 2],
    ) -> GlResult {
        self.set_feedback_range(object, index, buffer, Some(range))
    }

    /// `glGetTransformFeedbackiv`.
    pub fn get_transform_feedback(&mut self, object: u32, name: GLenum, out: Out<u32>) -> GlResult {
        out.set(0, self.feedback.find(object)?.value(name).ok_or_else(|| GlError::bad_enum("pname", name))?.into());
        Ok(())
    }

    /// `glGetTransformFeedback{i,i64}_v`.
    pub fn get_transform_feedback_indexed<T: Scalar>(
        &mut self,
        object: u32,
        name: GLenum,
        index: u32,
        out: Out<T>,
    ) -> GlResult {
        let [buffer, start, size] = self.feedback.find(object)?.range(index)?.values();
        let value = match (name, size_of::<T>()) {
            (gl::TRANSFORM_FEEDBACK_BUFFER_BINDING, 4) => buffer,
            (gl::TRANSFORM_FEEDBACK_BUFFER_START, 8) => start,
            (gl::TRANSFORM_FEEDBACK_BUFFER_SIZE, 8) => size,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        Value::from(value).write(out);
        Ok(())
    }
}
