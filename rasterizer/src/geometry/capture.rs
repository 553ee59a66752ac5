//! Hands the outputs of each primitive's vertices back to the caller, before clipping.

use super::Words;
use super::flow::Primitives;
use super::project::Shaded;
use crate::MAX_STREAMS;

/// A run of whole primitives, for each stream.
#[derive(Debug, Default)]
pub struct Captured {
    /// The corners that each primitive has.
    pub corners: usize,
    pub primitives: [usize; MAX_STREAMS],
    /// All the program's `kept` outputs, for each corner of each primitive in turn.
    pub words: [Vec<u32>; MAX_STREAMS],
}

impl Captured {
    pub(super) fn add(
        &mut self,
        kept: &[usize],
        stream: usize,
        primitives: Primitives<'_>,
        shaded: &Shaded,
        varyings: &[Words],
    ) {
        self.corners = primitives.size;
        self.primitives[stream] += primitives.len();
        for &vertex in primitives.corners.iter().filter(|_| !kept.is_empty()) {
            let outputs = varyings[shaded.row(vertex) as usize..].as_flattened();
            self.words[stream].extend(kept.iter().map(|&word| outputs[word]));
        }
    }
}
