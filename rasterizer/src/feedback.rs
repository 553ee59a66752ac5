//! Transform feedback: the job that stores what the geometry stage has captured.
//!
//! How far each stream has got is a [`Counter`], so that the caller need not know what a draw will make.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use texel::Memory;
use work_queue::{Access, Extent, Use};

use crate::geometry::Captured;
use crate::job::{Job, WorkerScratch};
use crate::{Counter, MAX_STREAMS};

/// One range of a buffer that is being written.
#[derive(Clone, Debug)]
pub struct FeedbackTarget {
    pub memory: Arc<Memory>,
    pub offset: usize,
    /// The vertices that fit.
    pub capacity: usize,
    pub stream: usize,
    /// For each word of a vertex, its position among the program's kept outputs. `None` leaves the word as it is.
    pub words: Arc<[Option<usize>]>,
}

/// What a counter can count of one stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamCount {
    PrimitivesGenerated,
    PrimitivesWritten,
    PrimitivesThatDidNotFit,
    /// It also says where the next vertex goes, and each stream that has a target needs one.
    VerticesWritten,
}

/// Where primitives go before they are clipped, and what counts them.
#[derive(Debug, Default)]
pub struct Feedback {
    pub targets: Vec<FeedbackTarget>,
    pub counters: Vec<(StreamCount, usize, Arc<Counter>)>,
}

impl FeedbackTarget {
    fn bytes_of(&self, vertices: std::ops::Range<usize>) -> std::ops::Range<usize> {
        let start_of = |vertex: usize| self.offset + vertex * 4 * self.words.len();
        start_of(vertices.start)..start_of(vertices.end)
    }

    /// Writes vertices of `outputs` words each.
    fn store(&self, captured: &[u32], outputs: usize, bytes: &mut [u8]) {
        if self.words.iter().copied().eq((0..outputs).map(Some)) {
            return bytes.copy_from_slice(bytemuck::cast_slice(captured));
        }
        for (vertex, words) in bytes.chunks_mut(4 * self.words.len()).zip(captured.chunks(outputs)) {
            for (word, position) in vertex.as_chunks_mut().0.iter_mut().zip(&*self.words) {
                *word = position.map_or(*word, |position| words[position].to_ne_bytes());
            }
        }
    }
}

impl Feedback {
    pub(crate) fn uses(&self) -> SmallVec<[Use<'_>; 8]> {
        let extent = |target: &FeedbackTarget| Extent::bytes(target.bytes_of(0..target.capacity));
        let targets = self.targets.iter().map(|target| target.memory.used(Access::Write, extent(target)));
        targets.chain(self.counters.iter().map(|(.., counter)| counter.used(Access::Write))).collect()
    }

    /// Whether two targets share bytes, as only a faulty program's do.
    fn overlaps_itself(&self) -> bool {
        let uses = self.uses();
        (0..self.targets.len()).any(|target| uses[..target].iter().any(|other| other.conflicts_with(&uses[target])))
    }

    fn counters_of(&self, kind: StreamCount, stream: usize) -> impl Iterator<Item = &Counter> {
        self.counters.iter().filter(move |counter| (counter.0, counter.1) == (kind, stream)).map(|counter| &*counter.2)
    }

    /// Counts a batch's primitives of one stream, and gives the vertices that it writes: those of as many primitives as
    /// fit in every one of the stream's targets.
    fn place(&self, captured: &Captured, stream: usize) -> std::ops::Range<usize> {
        let count = |kind, amount: usize| self.counters_of(kind, stream).for_each(|counter| counter.add(amount as u64));
        let generated = captured.primitives[stream];
        count(StreamCount::PrimitivesGenerated, generated);
        let capacity = self.targets.iter().filter(|target| target.stream == stream).map(|target| target.capacity).min();
        let Some(capacity) = capacity.filter(|_| generated > 0) else { return 0..0 };
        let first = self.counters_of(StreamCount::VerticesWritten, stream).next().map_or(0, Counter::get) as usize;
        let written = generated.min(capacity.saturating_sub(first) / captured.corners);
        count(StreamCount::PrimitivesWritten, written);
        count(StreamCount::PrimitivesThatDidNotFit, generated - written);
        count(StreamCount::VerticesWritten, written * captured.corners);
        first..first + written * captured.corners
    }
}

type Places = [std::ops::Range<usize>; MAX_STREAMS];

/// It comes after the geometry job that fills `batches`.
pub struct StoreCaptured {
    feedback: Arc<Feedback>,
    batches: Arc<[OnceLock<Captured>]>,
    batches_in_item: usize,
    /// For each batch. The first item to run works them out, in order.
    places: OnceLock<Vec<Places>>,
}

impl StoreCaptured {
    pub fn new(feedback: Arc<Feedback>, batches: Arc<[OnceLock<Captured>]>) -> Self {
        let batches_in_item = if feedback.targets.is_empty() || feedback.overlaps_itself() { batches.len() } else { 1 };
        Self { feedback, batches, batches_in_item, places: OnceLock::new() }
    }
}

impl Job for StoreCaptured {
    const NAME: &'static str = "store captured";

    fn items(&self) -> usize {
        self.batches.len() / self.batches_in_item
    }

    fn run(&self, item: usize, _: &mut WorkerScratch) {
        let place = |batch: &OnceLock<Captured>| {
            std::array::from_fn(|stream| batch.get().map_or(0..0, |captured| self.feedback.place(captured, stream)))
        };
        let places = self.places.get_or_init(|| self.batches.iter().map(place).collect());
        for (batch, places) in self.batches.iter().zip(places).skip(item).take(self.batches_in_item) {
            for target in self.feedback.targets.iter().filter(|target| !places[target.stream].is_empty()) {
                let (Some(captured), vertices) = (batch.get(), places[target.stream].clone()) else { continue };
                let words = &captured.words[target.stream];
                let outputs = words.len() / (captured.primitives[target.stream] * captured.corners);
                if outputs > 0 {
                    // SAFETY: the job has claimed the target's range, and no other item has these bytes of it.
                    let bytes = unsafe { target.memory.slice_mut(target.bytes_of(vertices.clone())) };
                    target.store(&words[..vertices.len() * outputs], outputs, bytes);
                }
            }
        }
    }
}
