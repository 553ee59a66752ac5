//! The results of queries, and rendering that depends on them (GL 4.6 §4.2.1 and §10.9).

use rasterizer::Condition;

use crate::abi::{Out, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::BufferHandle;
use crate::objects::query::{Measure, Query, QueryTarget};
use crate::state::query::objects::RenderCondition;
use crate::{GlError, GlResult};

/// What is asked of a query.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Question {
    Result,
    ResultIfAvailable,
    IsAvailable,
    Target,
}

impl Question {
    fn parse(name: GLenum) -> GlResult<Self> {
        Ok(match name {
            gl::QUERY_RESULT => Self::Result,
            gl::QUERY_RESULT_NO_WAIT => Self::ResultIfAvailable,
            gl::QUERY_RESULT_AVAILABLE => Self::IsAvailable,
            gl::QUERY_TARGET => Self::Target,
            _ => return Err(GlError::bad_enum("pname", name)),
        })
    }

    /// `None` if nothing is to be written.
    fn answer<T: Scalar>(self, target: QueryTarget, count: Option<u64>) -> Option<T> {
        let value = match self {
            Self::Result | Self::ResultIfAvailable if target.is_boolean() => count?.min(1),
            Self::Result | Self::ResultIfAvailable => count?,
            Self::IsAvailable => count.is_some().into(),
            Self::Target => target as u64,
        };
        Some(T::from_f64(value as f64))
    }
}

impl Context {
    /// For the commands that cannot take the condition along, and so wait for its query.
    pub(crate) fn condition_passes(&mut self) -> bool {
        if let Some(condition) = self.state.queries().pending_condition() {
            let passes = condition.is_met_by(self.backend.renderer.wait_for_counter(&condition.counter));
            self.state.set_condition(Some(RenderCondition::Known(passes)));
        }
        self.state.draws_may_pass()
    }

    fn ended_query(&self, name: u32) -> GlResult<Query> {
        self.state.queries().check_idle(name)?;
        self.state
            .queries()
            .objects
            .get(name)
            .cloned()
            .ok_or_else(|| gl_error!(InvalidOperation, "{name} is not a query"))
    }

    fn query_value<T: Scalar>(&mut self, query: u32, name: GLenum) -> GlResult<Option<T>> {
        let (Query { target, measure, ordinal }, question) = (self.ended_query(query)?, Question::parse(name)?);
        let is_due = question == Question::Result || self.state.queries().last_available.get(&target) >= Some(&ordinal);
        let count = match measure {
            _ if question == Question::Target => None,
            Measure::Total(total) => Some(total),
            // A program that asks twice is polling, and its thread is better spent on the work.
            Measure::Queued(counter, is_polling) if is_polling || is_due => {
                Some(self.backend.renderer.wait_for_counter(&counter))
            }
            Measure::Queued(counter, _) => {
                let count = self.backend.renderer.poll_counter(&counter);
                self.state.update_query(query, Query { target, measure: Measure::Queued(counter, true), ordinal });
                count
            }
        };
        if count.is_some() {
            self.state.note_available(target, ordinal);
        }
        Ok(question.answer(target, count))
    }

    /// The write comes after the query's work in the order of commands, so the result is always available to it.
    fn store_query_value<T: Scalar>(
        &mut self,
        query: u32,
        buffer: &BufferHandle,
        name: GLenum,
        offset: isize,
    ) -> GlResult {
        ensure!(offset >= 0, InvalidValue, "offset ({offset}) is negative");
        let (Query { target, measure, .. }, question) = (self.ended_query(query)?, Question::parse(name)?);
        let (mut buffer, range) = (buffer.lock(), offset as usize..offset as usize + size_of::<T>());
        ensure!(
            range.end <= buffer.memory.len(),
            InvalidOperation,
            "a result at offset {offset} does not fit in the buffer"
        );
        buffer.check_unmapped()?;
        let answer = move |count: u64| question.answer::<T>(target, Some(count)).unwrap_or_default();
        match measure {
            Measure::Total(total) => self.write_buffer(&mut buffer, range.start, bytemuck::bytes_of(&answer(total)))?,
            Measure::Queued(counter, _) => {
                let encode =
                    move |count: u64, bytes: &mut [u8]| bytes.copy_from_slice(bytemuck::bytes_of(&answer(count)));
                self.backend.renderer.store_counter(&counter, &buffer.memory, range, encode);
                self.state.note_buffer_written(&buffer);
            }
        }
        Ok(())
    }

    /// `glGetQueryObject{i,ui,i64,ui64}v`.
    pub fn get_query_object<T: Scalar>(&mut self, query: u32, name: GLenum, out: Out<T>) -> GlResult {
        match self.state.buffers().query.clone() {
            Some(buffer) => self.store_query_value::<T>(query, &buffer, name, out.offset().signed()),
            None => self.query_value(query, name).map(|value| out.fill(value)),
        }
    }

    /// `glGetQueryBufferObjectiv`.
    pub fn get_query_buffer_i32(&mut self, query: u32, buffer: Subject, name: GLenum, offset: isize) -> GlResult {
        self.store_query_value::<i32>(query, &self.subject_buffer(buffer)?, name, offset)
    }

    /// `glGetQueryBufferObjectuiv`.
    pub fn get_query_buffer_u32(&mut self, query: u32, buffer: Subject, name: GLenum, offset: isize) -> GlResult {
        self.store_query_value::<u32>(query, &self.subject_buffer(buffer)?, name, offset)
    }

    /// `glGetQueryBufferObjecti64v`.
    pub fn get_query_buffer_i64(&mut self, query: u32, buffer: Subject, name: GLenum, offset: isize) -> GlResult {
        self.store_query_value::<i64>(query, &self.subject_buffer(buffer)?, name, offset)
    }

    /// `glGetQueryBufferObjectui64v`.
    pub fn get_query_buffer_u64(&mut self, query: u32, buffer: Subject, name: GLenum, offset: isize) -> GlResult {
        self.store_query_value::<u64>(query, &self.subject_buffer(buffer)?, name, offset)
    }

    /// `glBeginConditionalRender`. Every mode goes by the result, which the specification allows.
    pub fn begin_conditional_render(&mut self, name: u32, mode: GLenum) -> GlResult {
        let is_inverted = match mode {
            gl::QUERY_WAIT..=gl::QUERY_BY_REGION_NO_WAIT => false,
            gl::QUERY_WAIT_INVERTED..=gl::QUERY_BY_REGION_NO_WAIT_INVERTED => true,
            _ => return Err(GlError::bad_enum("mode", mode)),
        };
        ensure!(self.state.queries().condition.is_none(), InvalidOperation, "conditional rendering is active already");
        let Some(query) = self.state.queries().objects.get(name) else { bail!(InvalidValue, "{name} is not a query") };
        let is_condition = query.target.is_occlusion() || query.target.is_boolean();
        ensure!(is_condition, InvalidOperation, "query {name} measures neither samples nor overflow");
        let condition = match self.ended_query(name)?.measure {
            Measure::Total(total) => RenderCondition::Known((total != 0) != is_inverted),
            Measure::Queued(counter, _) => {
                let (total, condition) =
                    (self.backend.renderer.poll_counter(&counter), Condition { counter, is_inverted });

                total
                    .map(|total| condition.is_met_by(total))
                    .map_or(RenderCondition::Pending(condition), RenderCondition::Known)
            }
        };
        self.state.set_condition(Some(condition));
        Ok(())
    }

    /// `glEndConditionalRender`.
    pub fn end_conditional_render(&mut self) -> GlResult {
        ensure!(self.state.queries().condition.is_some(), InvalidOperation, "conditional rendering is not active");
        self.state.set_condition(None);
        Ok(())
    }
}
