//! The results of queries, and rendering that depends on them (GL 4.6 §4.2.1 and §10.9).

use super::objects::{Measure, Query, QueryTarget};
use crate::abi::{Out, Scalar, Subject};
use crate::buffer::BufferHandle;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

impl Context {
    #[inline]
    pub(crate) fn condition_passes(&self) -> bool {
        self.queries.condition != Some(false)
    }

    /// The target, and the result unless the work is not done and `waits` is not set.
    fn query_result(&mut self, name: u32, waits: bool) -> GlResult<(QueryTarget, Option<u64>)> {
        self.queries.check_idle(name)?;
        let Some(Query { target, measure }) = self.queries.objects.get_mut(name) else {
            bail!(InvalidOperation, "{name} is not a query");
        };
        let count = match measure {
            Measure::Total(total) => Some(*total),
            Measure::Queued(counter, fence) => {
                // A program that asks twice is polling, and its thread is better spent on the work.
                let is_polling = fence.is_some();
                let fence = fence.get_or_insert_with(|| self.renderer.flush());
                if waits || is_polling {
                    fence.wait();
                }
                fence.is_done().then(|| counter.get())
            }
        };
        Ok((*target, count.map(|count| if target.is_boolean() { count.min(1) } else { count })))
    }

    /// `None` if nothing is to be written.
    fn query_value<T: Scalar>(&mut self, query: u32, name: GLenum, waits: bool) -> GlResult<Option<T>> {
        let (target, result) = self.query_result(query, waits || name == gl::QUERY_RESULT)?;
        let value = match name {
            gl::QUERY_RESULT | gl::QUERY_RESULT_NO_WAIT => result,
            gl::QUERY_RESULT_AVAILABLE => Some(result.is_some().into()),
            gl::QUERY_TARGET => Some(target as u64),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        Ok(value.map(|value| T::from_f64(value as f64)))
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
        let value = self.query_value::<T>(query, name, true)?.unwrap_or_default();
        let mut buffer = buffer.lock();
        let fits = offset as usize + size_of::<T>() <= buffer.memory.len();
        ensure!(fits, InvalidOperation, "a result at offset {offset} does not fit in the buffer");
        buffer.check_unmapped()?;
        self.write_buffer(&mut buffer, offset as usize, bytemuck::bytes_of(&value))
    }

    /// `glGetQueryObject{i,ui,i64,ui64}v`.
    pub fn get_query_object<T: Scalar>(&mut self, query: u32, name: GLenum, out: Out<T>) -> GlResult {
        match self.buffers.query.clone() {
            Some(buffer) => self.store_query_value::<T>(query, &buffer, name, out.address() as isize),
            None => self.query_value(query, name, false).map(|value| out.fill(value)),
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

    /// `glBeginConditionalRender`. Every mode waits for the result, which the specification allows.
    pub fn begin_conditional_render(&mut self, name: u32, mode: GLenum) -> GlResult {
        let is_inverted = match mode {
            gl::QUERY_WAIT..=gl::QUERY_BY_REGION_NO_WAIT => false,
            gl::QUERY_WAIT_INVERTED..=gl::QUERY_BY_REGION_NO_WAIT_INVERTED => true,
            _ => return Err(GlError::bad_enum("mode", mode)),
        };
        ensure!(self.queries.condition.is_none(), InvalidOperation, "conditional rendering is active already");
        let Some(query) = self.queries.objects.get(name) else { bail!(InvalidValue, "{name} is not a query") };
        let is_condition = query.target.is_occlusion() || query.target.is_boolean();
        ensure!(is_condition, InvalidOperation, "query {name} measures neither samples nor overflow");
        self.queries.condition = Some((self.query_result(name, true)?.1 != Some(0)) != is_inverted);
        Ok(())
    }

    /// `glEndConditionalRender`.
    pub fn end_conditional_render(&mut self) -> GlResult {
        ensure!(self.queries.condition.take().is_some(), InvalidOperation, "conditional rendering is not active");
        Ok(())
    }
}
