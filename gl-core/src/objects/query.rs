//! Query objects (GL 4.6 §4.2).

use std::sync::Arc;

use rasterizer::{Counter, Statistic};

use crate::GlResult;
use crate::limits::MAX_VERTEX_STREAMS;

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
pub enum Measure {
    /// What queued work counts, and whether the program has asked for it yet. Ending a query does not break up the
    /// work.
    Queued(Arc<Counter>, bool),
    /// What the calling thread counts.
    Total(u64),
}

#[derive(Clone, Debug)]
pub struct Query {
    pub target: QueryTarget,
    pub measure: Measure,
    /// Its place in the order in which the context issued queries.
    pub ordinal: u64,
}

impl QueryTarget {
    pub fn is_occlusion(self) -> bool {
        matches!(self, Self::Samples | Self::AnySamples | Self::MaybeSamples)
    }

    pub fn is_boolean(self) -> bool {
        matches!(self, Self::AnySamples | Self::MaybeSamples | Self::Overflow | Self::StreamOverflow)
    }

    pub fn statistic(self) -> Option<Statistic> {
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

    pub fn stream(self, index: u32) -> GlResult<usize> {
        let has_streams = matches!(self, Self::Generated | Self::Written | Self::StreamOverflow);
        let streams = if has_streams { MAX_VERTEX_STREAMS } else { 1 };
        ensure!((index as usize) < streams, InvalidValue, "the target has no index {index}");
        Ok(index as usize)
    }

    pub fn check_has_duration(self) -> GlResult {
        ensure!(self != Self::Timestamp, InvalidEnum, "a timestamp has no beginning and end");
        Ok(())
    }
}
