//! Query objects, and the commands that start and stop them (GL 4.6 §4.2 and §4.3).

use std::sync::Arc;
use std::time::Instant;

use rasterizer::{Condition, Counter, Statistic, StreamCount};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use work_queue::Lazy;

use crate::abi::{In, Out};
use crate::context::object;
use crate::gl::{self, GLenum};
use crate::limits::MAX_VERTEX_STREAMS;
use crate::{Context, Dirty, GlError, GlResult, NameTable};

gl_enum! {
    pub enum QueryTarget {
        Samples = SAMPLES_PASSED, AnySamples = ANY_SAMPLES_PASSED, MaybeSamples = ANY_SAMPLES_PASSED_CONSERVATIVE,
        TimeElapsed = TIME_ELAPSED, Timestamp = TIMESTAMP,
        Generated = PRIMITIVES_GENERATED, Written = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN,
        Overflow = TRANSFORM_FEEDBACK_OVERFLOW, StreamOverflow = TRANSFORM_FEEDBACK_STREAM_OVERFLOW,
        VerticesSubmitted = VERTICES_SUBMITTED, PrimitivesSubmitted = PRIMITIVES_SUBMITTED,
        VertexInvocations = VERTEX_SHADER_INVOCATIONS, ControlPatches = TESS_CONTROL_SHADER_PATCHES,
        EvaluationInvocations = TESS_EVALUATION_SHADER_INVOCATIONS, GeometryInvocations = GEOMETRY_SHADER_INVOCATIONS,
        GeometryPrimitives = GEOMETRY_SHADER_PRIMITIVES_EMITTED, ClippingInput = CLIPPING_INPUT_PRIMITIVES,
        ClippingOutput = CLIPPING_OUTPUT_PRIMITIVES, FragmentInvocations = FRAGMENT_SHADER_INVOCATIONS,
        ComputeInvocations = COMPUTE_SHADER_INVOCATIONS,
    }
}

#[derive(Clone, Debug)]
pub(super) enum Measure {
    /// What queued work counts, and whether the program has asked for it yet. Ending a query does not break up the work.
    Queued(Arc<Counter>, bool),
    /// What the calling thread counts.
    Total(u64),
}

#[derive(Clone, Debug)]
pub(super) struct Query {
    pub target: QueryTarget,
    pub measure: Measure,
    /// Its place in the order in which the context issued queries.
    pub ordinal: u64,
}

#[derive(Debug)]
struct Active {
    name: u32,
    stream: usize,
    query: Query,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    pub(super) objects: NameTable<Query>,
    active: Vec<Active>,
    pub(super) condition: Option<RenderCondition>,
    issued: u64,
    /// For each target, the last ordinal whose result was available. Earlier ones must be too (GL 4.6 §4.2.3).
    pub(super) last_available: FxHashMap<QueryTarget, u64>,
}

#[derive(Debug)]
pub(super) enum RenderCondition {
    /// Whether draws pass.
    Known(bool),
    /// Draws take it along, and the queue decides.
    Pending(Condition),
}

/// `GL_TIMESTAMP`, in nanoseconds.
pub(crate) fn now() -> u64 {
    static START: Lazy<Instant> = Lazy::new(Instant::now);
    START.elapsed().as_nanos() as u64
}

impl QueryTarget {
    pub(super) fn is_occlusion(self) -> bool {
        matches!(self, Self::Samples | Self::AnySamples | Self::MaybeSamples)
    }

    pub(super) fn is_boolean(self) -> bool {
        matches!(self, Self::AnySamples | Self::MaybeSamples | Self::Overflow | Self::StreamOverflow)
    }

    fn statistic(self) -> Option<Statistic> {
        Some(match self {
            Self::VerticesSubmitted => Statistic::VerticesSubmitted,
            Self::PrimitivesSubmitted => Statistic::PrimitivesSubmitted,
            Self::VertexInvocations => Statistic::VertexInvocations,
            Self::ControlPatches => Statistic::ControlPatches,
            Self::EvaluationInvocations => Statistic::EvaluationInvocations,
            Self::GeometryInvocations => Statistic::GeometryInvocations,
            Self::GeometryPrimitives => Statistic::GeometryPrimitives,
            Self::ClippingInput => Statistic::ClippingInput,
            Self::ClippingOutput => Statistic::ClippingOutput,
            Self::FragmentInvocations => Statistic::FragmentInvocations,
            _ => return None,
        })
    }

    fn stream(self, index: u32) -> GlResult<usize> {
        let has_streams = matches!(self, Self::Generated | Self::Written | Self::StreamOverflow);
        let streams = if has_streams { MAX_VERTEX_STREAMS } else { 1 };
        ensure!((index as usize) < streams, InvalidValue, "the target has no index {index}");
        Ok(index as usize)
    }

    fn check_has_duration(self) -> GlResult {
        ensure!(self != Self::Timestamp, InvalidEnum, "a timestamp has no beginning and end");
        Ok(())
    }
}

impl State {
    fn issue(&mut self, target: QueryTarget, measure: Measure) -> Query {
        self.issued += 1;
        Query { target, measure, ordinal: self.issued }
    }

    /// The counters that draws add to.
    fn counters(&self) -> impl Iterator<Item = (QueryTarget, Arc<Counter>)> {
        self.active.iter().filter_map(|Active { query, .. }| match &query.measure {
            Measure::Queued(counter, _) => Some((query.target, Arc::clone(counter))),
            Measure::Total(_) => None,
        })
    }

    pub fn occlusion_counters(&self) -> SmallVec<[Arc<Counter>; 1]> {
        self.counters().filter(|(target, _)| target.is_occlusion()).map(|(_, counter)| counter).collect()
    }

    pub fn statistics(&self) -> Vec<(Statistic, Arc<Counter>)> {
        self.counters().filter_map(|(target, counter)| Some((target.statistic()?, counter))).collect()
    }

    pub fn pending_condition(&self) -> Option<Condition> {
        match &self.condition {
            Some(RenderCondition::Pending(condition)) => Some(condition.clone()),
            _ => None,
        }
    }

    pub fn stream_counters(&self) -> Vec<(StreamCount, usize, Arc<Counter>)> {
        let mut counters = Vec::new();
        for Active { stream, query, .. } in &self.active {
            let (kind, streams) = match query.target {
                QueryTarget::Generated => (StreamCount::PrimitivesGenerated, *stream..stream + 1),
                QueryTarget::Written => (StreamCount::PrimitivesWritten, *stream..stream + 1),
                QueryTarget::StreamOverflow => (StreamCount::PrimitivesThatDidNotFit, *stream..stream + 1),
                QueryTarget::Overflow => (StreamCount::PrimitivesThatDidNotFit, 0..MAX_VERTEX_STREAMS),
                _ => continue,
            };
            if let Measure::Queued(counter, _) = &query.measure {
                counters.extend(streams.map(|stream| (kind, stream, Arc::clone(counter))));
            }
        }
        counters
    }

    pub fn count_compute_invocations(&mut self, invocations: u64) {
        for Active { query, .. } in &mut self.active {
            if let (QueryTarget::ComputeInvocations, Measure::Total(total)) = (query.target, &mut query.measure) {
                *total = total.saturating_add(invocations);
            }
        }
    }

    fn position(&self, target: QueryTarget, stream: usize) -> Option<usize> {
        self.active.iter().position(|active| active.query.target == target && active.stream == stream)
    }

    pub(super) fn check_idle(&self, name: u32) -> GlResult {
        let is_active = self.active.iter().any(|active| active.name == name);
        ensure!(name != 0 && !is_active, InvalidOperation, "query {name} is active or is zero");
        Ok(())
    }

    fn check_can_start(&self, name: u32, target: QueryTarget, any_name: bool) -> GlResult {
        self.check_idle(name)?;
        ensure!(any_name || self.objects.contains(name), InvalidOperation, "{name} is not a generated name");
        let suits = self.objects.get(name).is_none_or(|query| query.target == target);
        ensure!(suits, InvalidOperation, "query {name} has another target");
        Ok(())
    }
}

impl Context {
    /// A measure that starts at what `clock` gives once all the work so far is done.
    fn time_after_work(&mut self, clock: fn() -> u64) -> Measure {
        let counter = Arc::default();
        self.renderer.add_time(&counter, clock);
        Measure::Queued(counter, false)
    }

    /// `glGenQueries`.
    pub fn gen_queries(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.queries.objects.generate(count, names)
    }

    /// `glCreateQueries`.
    pub fn create_queries(&mut self, target: QueryTarget, count: i32, names: Out<u32>) -> GlResult {
        self.queries.objects.create(count, names, |_| Some(Query { target, measure: Measure::Total(0), ordinal: 0 }))
    }

    /// `glIsQuery`.
    pub fn is_query(&mut self, name: u32) -> bool {
        self.queries.objects.get(name).is_some()
    }

    /// `glDeleteQueries`. An active query ends, since nothing could read its result.
    pub fn delete_queries(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            self.queries.objects.remove(name);
            self.queries.active.retain(|active| active.name != name);
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    /// `glBeginQuery`.
    pub fn begin_query(&mut self, target: QueryTarget, name: u32) -> GlResult {
        self.begin_query_indexed(target, 0, name)
    }

    /// `glBeginQueryIndexed`.
    pub fn begin_query_indexed(&mut self, target: QueryTarget, index: u32, name: u32) -> GlResult {
        use QueryTarget::{ComputeInvocations, TimeElapsed};
        target.check_has_duration()?;
        let (stream, queries) = (target.stream(index)?, &self.queries);
        let has_rival = target.is_occlusion() && queries.active.iter().any(|active| active.query.target.is_occlusion());
        let is_free = !has_rival && queries.position(target, stream).is_none();
        ensure!(is_free, InvalidOperation, "a query of this kind is active already");
        queries.check_can_start(name, target, self.has_fixed_function())?;
        let measure = match target {
            TimeElapsed => self.time_after_work(|| now().wrapping_neg()),
            ComputeInvocations => Measure::Total(0),
            _ => Measure::Queued(Arc::default(), false),
        };
        let query = self.queries.issue(target, measure);
        self.queries.objects.insert(name, query.clone());
        self.queries.active.push(Active { name, stream, query });
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glEndQuery`.
    pub fn end_query(&mut self, target: QueryTarget) -> GlResult {
        self.end_query_indexed(target, 0)
    }

    /// `glEndQueryIndexed`.
    pub fn end_query_indexed(&mut self, target: QueryTarget, index: u32) -> GlResult {
        target.check_has_duration()?;
        let Some(position) = self.queries.position(target, target.stream(index)?) else {
            bail!(InvalidOperation, "no query of this target is active");
        };
        let Active { name, query, .. } = self.queries.active.swap_remove(position);
        if let (QueryTarget::TimeElapsed, Measure::Queued(counter, _)) = (target, &query.measure) {
            self.renderer.add_time(counter, now);
        }
        self.queries.objects.insert(name, query);
        self.dirty |= Dirty::PIPELINE;
        Ok(())
    }

    /// `glQueryCounter`.
    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> GlResult {
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "target must be GL_TIMESTAMP");
        self.queries.check_can_start(name, target, false)?;
        let measure = self.time_after_work(now);
        let query = self.queries.issue(target, measure);
        self.queries.objects.insert(name, query);
        Ok(())
    }

    /// `glGetQueryiv`.
    pub fn get_query(&mut self, target: QueryTarget, name: GLenum, out: Out<u32>) -> GlResult {
        self.get_query_indexed(target, 0, name, out)
    }

    /// `glGetQueryIndexediv`.
    pub fn get_query_indexed(&mut self, target: QueryTarget, index: u32, name: GLenum, out: Out<u32>) -> GlResult {
        let position = self.queries.position(target, target.stream(index)?);
        let value = match name {
            gl::CURRENT_QUERY => position.map_or(0, |position| self.queries.active[position].name),
            gl::QUERY_COUNTER_BITS if target.is_boolean() => 1,
            gl::QUERY_COUNTER_BITS => u64::BITS,
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        out.set(0, value);
        Ok(())
    }
}
