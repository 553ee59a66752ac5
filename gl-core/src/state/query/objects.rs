//! A context's queries, and which are active.

use std::sync::Arc;

use rasterizer::{Condition, Counter, Statistic, StreamCount};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::GlResult;
use crate::abi::{In, Out};
use crate::limits::MAX_VERTEX_STREAMS;
use crate::objects::dirty::Dirty;
use crate::objects::names::NameTable;
use crate::objects::object;
use crate::objects::query::{Measure, Query, QueryTarget};
use crate::state::GlState;

#[derive(Debug)]
pub struct Active {
    pub name: u32,
    pub stream: usize,
    pub query: Query,
}

#[derive(Debug, Default)]
pub(crate) struct Queries {
    pub objects: NameTable<Query>,
    pub active: Vec<Active>,
    pub condition: Option<RenderCondition>,
    issued: u64,
    /// For each target, the last ordinal whose result was available. Earlier ones must be too (GL 4.6 §4.2.3).
    pub last_available: FxHashMap<QueryTarget, u64>,
}

#[derive(Debug)]
pub enum RenderCondition {
    /// Whether draws pass.
    Known(bool),
    /// Draws take it along, and the queue decides.
    Pending(Condition),
}

impl Queries {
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

    pub fn position(&self, target: QueryTarget, stream: usize) -> Option<usize> {
        self.active.iter().position(|active| active.query.target == target && active.stream == stream)
    }

    pub fn check_idle(&self, name: u32) -> GlResult {
        let is_active = self.active.iter().any(|active| active.name == name);
        ensure!(name != 0 && !is_active, InvalidOperation, "query {name} is active or is zero");
        Ok(())
    }

    pub fn check_can_start(&self, name: u32, target: QueryTarget, any_name: bool) -> GlResult {
        self.check_idle(name)?;
        ensure!(any_name || self.objects.contains(name), InvalidOperation, "{name} is not a generated name");
        let suits = self.objects.get(name).is_none_or(|query| query.target == target);
        ensure!(suits, InvalidOperation, "query {name} has another target");
        Ok(())
    }
}

impl GlState {
    #[inline]
    pub(crate) fn gen_queries(&mut self, count: i32, names: Out<u32>) -> GlResult {
        self.queries.objects.generate(count, names)
    }

    #[inline]
    pub(crate) fn create_queries(&mut self, target: QueryTarget, count: i32, names: Out<u32>) -> GlResult {
        self.queries.objects.create(count, names, |_| Some(Query { target, measure: Measure::Total(0), ordinal: 0 }))
    }

    #[inline]
    pub(crate) fn delete_queries(&mut self, count: i32, names: In<u32>) -> GlResult {
        for name in object::listed_names(count, names)? {
            self.queries.objects.remove(name);
            self.queries.active.retain(|active| active.name != name);
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    pub(crate) fn issue_query(&mut self, name: u32, target: QueryTarget, measure: Measure) -> Query {
        self.queries.issued += 1;
        let query = Query { target, measure, ordinal: self.queries.issued };
        self.queries.objects.insert(name, query.clone());
        query
    }

    pub(crate) fn start_query(&mut self, name: u32, stream: usize, target: QueryTarget, measure: Measure) {
        let query = self.issue_query(name, target, measure);
        self.queries.active.push(Active { name, stream, query });
        self.dirty |= Dirty::PIPELINE;
    }

    /// `position` is among the active queries.
    pub(crate) fn stop_query(&mut self, position: usize) -> Query {
        let Active { name, query, .. } = self.queries.active.swap_remove(position);
        self.queries.objects.insert(name, query.clone());
        self.dirty |= Dirty::PIPELINE;
        query
    }

    pub(crate) fn update_query(&mut self, name: u32, query: Query) {
        self.queries.objects.insert(name, query);
    }

    pub(crate) fn note_available(&mut self, target: QueryTarget, ordinal: u64) {
        let last = self.queries.last_available.entry(target).or_default();
        *last = ordinal.max(*last);
    }

    /// Only a pending condition is part of the renderer's state.
    pub(crate) fn set_condition(&mut self, condition: Option<RenderCondition>) {
        let old = std::mem::replace(&mut self.queries.condition, condition);
        if [&old, &self.queries.condition]
            .iter()
            .any(|condition| matches!(condition, Some(RenderCondition::Pending(_))))
        {
            self.dirty |= Dirty::PIPELINE;
        }
    }

    pub(crate) fn count_compute_invocations(&mut self, invocations: u64) {
        for Active { query, .. } in &mut self.queries.active {
            if let (QueryTarget::ComputeInvocations, Measure::Total(total)) = (query.target, &mut query.measure) {
                *total = total.saturating_add(invocations);
            }
        }
    }
}
