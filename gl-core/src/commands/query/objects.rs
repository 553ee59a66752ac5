//! Query objects, and the commands that start and stop them (GL 4.6 §4.2 and §4.3).

use std::sync::Arc;
use std::time::Instant;

use work_queue::Lazy;

use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::query::{Measure, QueryTarget};
use crate::{GlError, GlResult};

/// `GL_TIMESTAMP`, in nanoseconds.
pub(crate) fn now() -> u64 {
    static START: Lazy<Instant> = Lazy::new(Instant::now);
    START.elapsed().as_nanos() as u64
}

impl Context {
    /// A measure that starts at what `clock` gives once all the work so far is done.
    fn time_after_work(&mut self, clock: fn() -> u64) -> Measure {
        let counter = Arc::default();
        self.backend.renderer.add_time(&counter, clock);
        Measure::Queued(counter, false)
    }

    /// `glGenQueries`.
    pub fn gen_queries(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.state.gen_queries(count, names)
    }

    /// `glCreateQueries`.
    pub fn create_queries(&mut self, target: QueryTarget, count: i32, names: Out<u32>) -> GlResult {
        self.state.create_queries(target, count, names)
    }

    /// `glIsQuery`.
    pub fn is_query(&mut self, name: u32) -> bool {
        self.state.queries().objects.get(name).is_some()
    }

    /// `glDeleteQueries`. An active query ends, since nothing could read its result.
    pub fn delete_queries(&mut self, count: i32, names: In<u32>) -> GlResult {
        self.state.delete_queries(count, names)
    }

    /// `glBeginQuery`.
    pub fn begin_query(&mut self, target: QueryTarget, name: u32) -> GlResult {
        self.begin_query_indexed(target, 0, name)
    }

    /// `glBeginQueryIndexed`.
    pub fn begin_query_indexed(&mut self, target: QueryTarget, index: u32, name: u32) -> GlResult {
        use QueryTarget::{ComputeInvocations, TimeElapsed};
        target.check_has_duration()?;
        let (stream, queries) = (target.stream(index)?, self.state.queries());
        let has_rival = target.is_occlusion() && queries.active.iter().any(|active| active.query.target.is_occlusion());
        let is_free = !has_rival && queries.position(target, stream).is_none();
        ensure!(is_free, InvalidOperation, "a query of this kind is active already");
        queries.check_can_start(name, target, self.state.has_fixed_function())?;
        let measure = match target {
            TimeElapsed => self.time_after_work(|| now().wrapping_neg()),
            ComputeInvocations => Measure::Total(0),
            _ => Measure::Queued(Arc::default(), false),
        };
        self.state.start_query(name, stream, target, measure);
        Ok(())
    }

    /// `glEndQuery`.
    pub fn end_query(&mut self, target: QueryTarget) -> GlResult {
        self.end_query_indexed(target, 0)
    }

    /// `glEndQueryIndexed`.
    pub fn end_query_indexed(&mut self, target: QueryTarget, index: u32) -> GlResult {
        target.check_has_duration()?;
        let Some(position) = self.state.queries().position(target, target.stream(index)?) else {
            bail!(InvalidOperation, "no query of this target is active");
        };
        let query = self.state.stop_query(position);
        if let (QueryTarget::TimeElapsed, Measure::Queued(counter, _)) = (target, &query.measure) {
            self.backend.renderer.add_time(counter, now);
        }

        Ok(())
    }

    /// `glQueryCounter`.
    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> GlResult {
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "target must be GL_TIMESTAMP");
        self.state.queries().check_can_start(name, target, false)?;
        let measure = self.time_after_work(now);
        self.state.issue_query(name, target, measure);
        Ok(())
    }

    /// `glGetQueryiv`.
    pub fn get_query(&mut self, target: QueryTarget, name: GLenum, out: Out<u32>) -> GlResult {
        self.get_query_indexed(target, 0, name, out)
    }

    /// `glGetQueryIndexediv`.
    pub fn get_query_indexed(&mut self, target: QueryTarget, index: u32, name: GLenum, out: Out<u32>) -> GlResult {
        let position = self.state.queries().position(target, target.stream(index)?);
        let value = match name {
            gl::CURRENT_QUERY => position.map_or(0, |position| self.state.queries().active[position].name),
            gl::QUERY_COUNTER_BITS if target.is_boolean() => 1,
            gl::QUERY_COUNTER_BITS => u64::BITS,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.set(0, value);
        Ok(())
    }
}
