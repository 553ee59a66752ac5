//! A context's transform feedback objects, and which is bound.

pub(crate) mod recording;

use std::sync::Arc;

use rasterizer::Counter;

use super::GlState;
use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::MAX_VERTEX_STREAMS;
use crate::objects::buffer::bindings::{IndexedTarget, RangeBinding};
use crate::objects::feedback::FeedbackObject;
use crate::objects::names::NameTable;
use crate::objects::object;
use crate::value::Value;
use crate::{GlError, GlResult};

#[derive(Default)]
pub(crate) struct FeedbackObjects {
    /// The bound object is moved out of `objects`, or out of `default`, so that draws reach it directly.
    pub bound: FeedbackObject,
    pub bound_name: u32,
    pub objects: NameTable<FeedbackObject>,
    pub default: FeedbackObject,
}

impl FeedbackObjects {
    pub fn get_mut(&mut self, name: u32) -> Option<&mut FeedbackObject> {
        match name {
            _ if name == self.bound_name => Some(&mut self.bound),
            0 => Some(&mut self.default),
            _ => self.objects.get_mut(name),
        }
    }

    pub fn get(&self, name: u32) -> Option<&FeedbackObject> {
        match name {
            _ if name == self.bound_name => Some(&self.bound),
            0 => Some(&self.default),
            _ => self.objects.get(name),
        }
    }

    fn find(&mut self, name: u32) -> GlResult<&mut FeedbackObject> {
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

    pub fn all(&self) -> impl Iterator<Item = &FeedbackObject> {
        self.objects.objects().chain([&self.bound, &self.default])
    }

    /// How many vertices `glDrawTransformFeedbackStream` draws.
    pub fn recorded_vertices(&self, name: u32, stream: u32) -> GlResult<Arc<Counter>> {
        let Some(feedback) = self.get(name) else { bail!(InvalidValue, "{name} is not a transform feedback object") };
        ensure!((stream as usize) < MAX_VERTEX_STREAMS, InvalidValue, "there is no stream {stream}");
        let Some(recorded) = &feedback.recorded else { bail!(InvalidOperation, "object {name} has recorded nothing") };
        Ok(Arc::clone(&recorded[stream as usize]))
    }
}

impl GlState {
    #[inline]
    pub(crate) fn gen_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.feedback.objects.generate(count, names)
    }

    #[inline]
    pub(crate) fn create_transform_feedbacks(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.feedback.objects.create(count, names, |_| Some(FeedbackObject::default()))
    }

    pub(crate) fn delete_transform_feedbacks(&mut self, count: i32, names: In<u32>) -> GlResult {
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

    pub(crate) fn bind_transform_feedback(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.feedback.objects.get_or_create(name, false, FeedbackObject::default)?;
        }
        self.feedback.bind(name);
        Ok(())
    }

    pub(crate) fn set_feedback_range(
        &mut self,
        object: u32,
        index: u32,
        buffer: u32,
        range: Option<[isize; 2]>,
    ) -> GlResult {
        let buffer = self.existing_buffer(buffer);
        let feedback = self.feedback.find(object)?;
        let buffer = buffer.map_err(|error| gl_error!(InvalidValue, "{}", error.reason()))?;
        feedback.check_inactive()?;
        *feedback.range(index)? = RangeBinding::new(IndexedTarget::Feedback, buffer, range)?;
        Ok(())
    }

    #[inline]
    pub(crate) fn get_transform_feedback(&mut self, object: u32, name: GLenum, out: Out<u32>) -> GlResult {
        out.set(0, self.feedback.find(object)?.value(name).ok_or_else(|| GlError::bad_enum("pname", name))?.into());
        Ok(())
    }

    pub(crate) fn get_transform_feedback_indexed<T: Scalar>(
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
