//! Keeps the outputs of each primitive's vertices for transform feedback, before clipping.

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
        let (start, words) = (self.words[stream].len(), &mut self.words[stream]);
        words.resize(start + primitives.corners.len() * kept.len(), 0);
        for (target, &vertex) in words[start..].chunks_exact_mut(kept.len().max(1)).zip(primitives.corners) {
            let outputs = varyings[shaded.row(vertex) as usize..].as_flattened();
            target.iter_mut().zip(kept).for_each(|(target, &word)| *target = outputs[word]);
        }
    }
}
