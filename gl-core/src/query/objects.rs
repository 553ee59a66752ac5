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
        Generated = PRIMITIVES_GENERATED, Written = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN,
    }
}

/// The places of the active queries.
const OCCLUSION: usize = 0;
const TIMER: usize = 1;
const GENERATED: usize = 2;
const WRITTEN: usize = 3;

#[derive(Clone, Debug)]
enum Measure {
    /// The fence is made when the result is first asked for, so that ending a query does not break up the work.
    Samples(Arc<Counter>, Option<Fence>),
    /// Nanoseconds or primitives.
    Total(u64),
}

#[derive(Clone, Debug)]
struct Query {
    target: QueryTarget,
    measure: Measure,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    objects: NameTable<Query>,
    /// The query of each kind that is running, with its name.
    active: [Option<(u32, Query)>; 4],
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
        Ok(match self {
            Self::Samples | Self::AnySamples => OCCLUSION,
            Self::TimeElapsed => TIMER,
            Self::Generated => GENERATED,
            Self::Written => WRITTEN,
            Self::Timestamp => bail!(InvalidEnum, "a timestamp has no beginning and end"),
        })
    }
}

impl State {
    pub fn occlusion_counters(&self) -> SmallVec<[Arc<Counter>; 1]> {
        match &self.active[OCCLUSION] {
            Some((_, Query { measure: Measure::Samples(counter, _), .. })) => [Arc::clone(counter)].into(),
            _ => SmallVec::new(),
        }
    }

    #[inline]
    pub fn counts_primitives(&self) -> bool {
        self.active[GENERATED].is_some()
    }

    pub fn count_primitives(&mut self, generated: u64, written: u64) {
        for (slot, count) in [(GENERATED, generated), (WRITTEN, written)] {
            if let Some((_, Query { measure: Measure::Total(total), .. })) = &mut self.active[slot] {
                *total += count;
            }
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
            Measure::Total(time) => Some(*time),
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

    /// `glDeleteQueries`. An active query ends, since nothing could read its result.
    pub fn delete_queries(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            self.queries.objects.remove(name);
            for active in &mut self.queries.active {
                if active.take_if(|active| active.0 == name).is_some() {
                    self.dirty |= Dirty::PIPELINE;
                }
            }
        }
        Ok(())
    }

    /// `glBeginQuery`.
    pub fn begin_query(&mut self, target: QueryTarget, name: u32) -> GlResult {
        let slot = target.slot()?;
        ensure!(self.queries.active[slot].is_none(), InvalidOperation, "a query of this kind is active already");
        self.check_query_name(name, target)?;
        let measure = match target {
            QueryTarget::TimeElapsed => Measure::Total(self.time_after_work()),
            QueryTarget::Generated | QueryTarget::Written => Measure::Total(0),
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
        let Some((name, mut query)) = self.queries.active[target.slot()?].take_if(|active| active.1.target == target)
        else {
            bail!(InvalidOperation, "no query of this target is active");
        };
        if let (QueryTarget::TimeElapsed, Measure::Total(start)) = (target, &query.measure) {
            query.measure = Measure::Total(self.time_after_work() - start);
        }
        self.queries.objects.insert(name, query);
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glQueryCounter`.
    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> GlResult {
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "target must be GL_TIMESTAMP");
        ensure!(self.queries.objects.contains(name), InvalidOperation, "{name} is not a generated name");
        self.check_query_name(name, target)?;
        let measure = Measure::Total(self.time_after_work());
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
