//! Query objects and conditional rendering (GL 4.6 §4.2, §4.3 and §10.9).

use std::sync::Arc;
use std::time::Instant;

use once_cell::sync::Lazy;
use rasterizer::{Counter, Fence};
use smallvec::SmallVec;

use crate::abi::{In, Out, Scalar};
use crate::context::object;
use crate::gl::{self, GLenum};
use crate::{Context, Dirty, GlError, GlResult, NameTable};

gl_enum! {
    pub enum QueryTarget {
        Samples = SAMPLES_PASSED, AnySamples = ANY_SAMPLES_PASSED, TimeElapsed = TIME_ELAPSED, Timestamp = TIMESTAMP,
    }
}

#[derive(Clone, Debug)]
enum Measure {
    /// The fence is made when the result is first asked for, so that ending a query does not break up the work.
    Samples(Arc<Counter>, Option<Fence>),
    Nanoseconds(u64),
}

#[derive(Clone, Debug)]
struct Query {
    target: QueryTarget,
    measure: Measure,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    objects: NameTable<Query>,
    /// The occlusion query and the timer query that are running, with their names. A deleted one's name is zero.
    active: [Option<(u32, Query)>; 2],
    /// Whether draws pass, during conditional rendering.
    condition: Option<bool>,
}

/// `GL_TIMESTAMP`, in nanoseconds.
pub(crate) fn now() -> u64 {
    static START: Lazy<Instant> = Lazy::new(Instant::now);
    START.elapsed().as_nanos() as u64
}

impl QueryTarget {
    /// Its place among the active queries.
    fn slot(self) -> GlResult<usize> {
        ensure!(self != Self::Timestamp, InvalidEnum, "a timestamp has no beginning and end");
        Ok(usize::from(self == Self::TimeElapsed))
    }
}

impl State {
    pub fn occlusion_counters(&self) -> SmallVec<[Arc<Counter>; 1]> {
        match &self.active[0] {
            Some((_, Query { measure: Measure::Samples(counter, _), .. })) => [Arc::clone(counter)].into(),
            _ => SmallVec::new(),
        }
    }

    fn check_idle(&self, name: u32) -> GlResult {
        let is_active = self.active.iter().flatten().any(|(active, _)| *active == name);
        ensure!(name != 0 && !is_active, InvalidOperation, "query {name} is active or is zero");
        Ok(())
    }
}

impl Context {
    #[inline]
    pub(crate) fn condition_passes(&self) -> bool {
        self.queries.condition != Some(false)
    }

    /// The time at which all the work so far is done.
    fn time_after_work(&mut self) -> u64 {
        self.renderer.flush().wait();
        now()
    }

    fn check_query_name(&self, name: u32, target: QueryTarget) -> GlResult {
        self.queries.check_idle(name)?;
        let objects = &self.queries.objects;
        ensure!(objects.contains(name) || self.binds_any_name(), InvalidOperation, "{name} is not a generated name");
        ensure!(
            objects.get(name).is_none_or(|query| query.target == target),
            InvalidOperation,
            "query {name} has another target"
        );
        Ok(())
    }

    /// `None` if the work is not done and `waits` is not set.
    fn query_result(&mut self, name: u32, waits: bool) -> GlResult<Option<u64>> {
        self.queries.check_idle(name)?;
        let Some(query) = self.queries.objects.get_mut(name) else { bail!(InvalidOperation, "{name} is not a query") };
        Ok(match &mut query.measure {
            Measure::Nanoseconds(time) => Some(*time),
            Measure::Samples(counter, fence) => {
                // A program that asks twice is polling, and its thread is better spent on the work.
                let is_polling = fence.is_some();
                let fence = fence.get_or_insert_with(|| self.renderer.flush());
                if waits || is_polling {
                    fence.wait();
                }
                let limit = if query.target == QueryTarget::Samples { u64::MAX } else { 1 };
                fence.is_done().then(|| counter.get().min(limit))
            }
        })
    }

    /// `glGenQueries`.
    pub fn gen_queries(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.queries.objects.generate(count, names)
    }

    /// `glIsQuery`.
    pub fn is_query(&mut self, name: u32) -> bool {
        self.queries.objects.get(name).is_some()
    }

    /// `glDeleteQueries`. An active query runs on without its name (GL 4.6 §5.1.3).
    pub fn delete_queries(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            self.queries.objects.remove(name);
            self.queries.active.iter_mut().flatten().filter(|active| active.0 == name).for_each(|active| active.0 = 0);
        }
        Ok(())
    }

    /// `glBeginQuery`.
    pub fn begin_query(&mut self, target: QueryTarget, name: u32) -> GlResult {
        let slot = target.slot()?;
        let is_free = self.queries.active[slot].as_ref().is_none_or(|active| active.0 == 0);
        ensure!(is_free, InvalidOperation, "a query of this kind is active already");
        self.check_query_name(name, target)?;
        let measure = match target {
            QueryTarget::TimeElapsed => Measure::Nanoseconds(self.time_after_work()),
            _ => Measure::Samples(Arc::default(), None),
        };
        let query = Query { target, measure };
        self.queries.objects.insert(name, query.clone());
        self.queries.active[slot] = Some((name, query));
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glEndQuery`.
    pub fn end_query(&mut self, target: QueryTarget) -> GlResult {
        let Some((name, query)) = self.queries.active[target.slot()?].take_if(|active| active.1.target == target)
        else {
            bail!(InvalidOperation, "no query of this target is active");
        };
        if let (Measure::Nanoseconds(start), 1..) = (query.measure, name) {
            let measure = Measure::Nanoseconds(self.time_after_work() - start);
            self.queries.objects.insert(name, Query { target, measure });
        }
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glQueryCounter`.
    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> GlResult {
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "target must be GL_TIMESTAMP");
        ensure!(self.queries.objects.contains(name), InvalidOperation, "{name} is not a generated name");
        self.check_query_name(name, target)?;
        let measure = Measure::Nanoseconds(self.time_after_work());
        self.queries.objects.insert(name, Query { target, measure });
        Ok(())
    }

    /// `glGetQueryiv`.
    pub fn get_query(&mut self, target: QueryTarget, name: GLenum, out: Out<u32>) -> GlResult {
        let mut active = self.queries.active.iter().flatten();
        let value = match name {
            gl::CURRENT_QUERY => active.find(|active| active.1.target == target).map_or(0, |active| active.0),
            gl::QUERY_COUNTER_BITS if target == QueryTarget::AnySamples => 1,
            gl::QUERY_COUNTER_BITS => u64::BITS,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.set(0, value);
        Ok(())
    }

    /// `glGetQueryObject{i,ui,i64,ui64}v`.
    pub fn get_query_object<T: Scalar>(&mut self, query: u32, name: GLenum, out: Out<T>) -> GlResult {
        let value = match name {
            gl::QUERY_RESULT => self.query_result(query, true)?.unwrap_or(0),
            gl::QUERY_RESULT_AVAILABLE => self.query_result(query, false)?.is_some().into(),
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.set(0, T::from_f64(value as f64));
        Ok(())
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
        ensure!(matches!(query.measure, Measure::Samples(..)), InvalidOperation, "query {name} does not count samples");
        self.queries.condition = Some((self.query_result(name, true)? != Some(0)) != is_inverted);
        Ok(())
    }

    /// `glEndConditionalRender`.
    pub fn end_conditional_render(&mut self) -> GlResult {
        ensure!(self.queries.condition.take().is_some(), InvalidOperation, "conditional rendering is not active");
        Ok(())
    }
}
