//! Gathers draws into batches and batches into a pass, and submits them.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use work_queue::{Access, Needs, Ticket, Timeline, Use};

use super::Renderer;
use super::ordering::Urgency;
use super::subdraws::Cost;
use super::uses::Uses;
use crate::Feedback;
use crate::feedback::StoreCaptured;
use crate::geometry::{self, Captured, Output};
use crate::job::{Job, WorkerScratch};
use crate::pipeline::{Attachment, Layout, Pipeline};
use crate::recording::{RecordedDraws, Recording, Subdraw};
use crate::settings::Settings;
use crate::tile::{DrawTiles, GeometryBatch, PassCommand, TILE, TileRange};

/// The work in a full batch, counted in vertices. Its vertices and triangles fit the second-level cache.
pub const BATCH_WEIGHT: usize = 3072;
/// The most full batches that are held back to make one job, while the workers have others to get on with.
const MOST_BATCHES_HELD: usize = 16;
/// What a subdraw costs besides its vertices.
const SUBDRAW_WEIGHT: usize = 24;
/// A pass is closed at this weight, which is about 10 MB of vertices and triangles, so that they are still in the
/// last-level cache when they are drawn.
const PASS_WEIGHT: usize = 1 << 18;
/// Or at this many subdraws, whose settings are then about as large as a plane of the frame.
const PASS_SUBDRAWS: usize = 4096;
/// What a unit of weight typically takes in memory.
const BYTES_FOR_WEIGHT: usize = 40;
/// Recorded work is submitted, and so put in the ledger, once it holds this much new storage.
const MOST_NEW_BYTES: usize = Timeline::LEDGER_CAP / 4;
/// Once a pass's geometry could take this much memory, recording waits to see how much it does.
const MOST_UNMEASURED: usize = 768 << 20;
/// A pass of at most this many tiles, with less than a batch of geometry, is quicker drawn than handed to a worker.
const TINY_PASS_TILES: usize = 4;
const TINY_PASS_BYTES: usize = 1 << 20;

/// About three times what it costs to load and store one plane of a tile, which each further pass does again.
const TIME_FOR_PLANE: Duration = Duration::from_micros(3);

impl Layout {
    /// Every tile of every layer looks at each batch, so many layers get fewer and larger batches.
    #[inline]
    pub(super) fn batch_weight(&self) -> usize {
        BATCH_WEIGHT * (self.framebuffer.size[2] as usize / 16).clamp(1, 4)
    }
}

#[derive(Default)]
pub struct OpenPass {
    pub layout: Arc<Layout>,
    commands: Vec<PassCommand>,
    /// All that its scissors and viewports let it touch.
    reach: TileRange,
    /// When its first full batch was submitted.
    started: Option<Instant>,
    weight: usize,
    subdraws: usize,
    /// The most bytes that its geometry can take, beyond what has been measured.
    unmeasured: usize,
    /// What the tile stage will use beside its attachments, and whether its shaders write any of it.
    pub uses: Uses,
    pub writes_memory: bool,
    /// Its geometry jobs that were queued.
    geometry: Vec<Ticket>,

    /// The batch that is being filled.
    recording: Recording,
    batch_weight: usize,
    /// Batches whose geometry is not submitted yet, and what they use.
    batches: Vec<(RecordedDraws, Arc<GeometryBatch>)>,
    pub geometry_uses: Uses,
    pub geometry_writes_memory: bool,
    pub feedback: Option<Arc<Feedback>>,
}

impl OpenPass {
    fn close_batch(&mut self) {
        if !self.recording.is_empty() {
            let Recording { draws, shadings, .. } = self.recording.take();
            let batch = Arc::new(GeometryBatch { shadings, output: OnceLock::new() });
            self.batches.push((draws, Arc::clone(&batch)));
            self.commands.push(PassCommand::Draws(batch));
            self.batch_weight = 0;
        }
    }

    #[inline]
    pub fn reach_as_far_as(&mut self, tiles: &TileRange) {
        if self.reach != *tiles {
            self.reach = self.reach.hull(*tiles);
        }
    }

    pub fn add(&mut self, subdraw: Subdraw, cost: Cost, pipeline: &Arc<Pipeline>, settings: &Settings) {
        let positions = subdraw.positions.len() * subdraw.instances.len();
        let weight = positions * cost.weight + SUBDRAW_WEIGHT;
        self.unmeasured = self.unmeasured.saturating_add(positions.saturating_mul(cost.most_bytes));
        if self.batch_weight + weight > self.layout.batch_weight() {
            self.close_batch();
        }
        let constants = self.recording.constant_bytes();
        self.recording.add(subdraw, pipeline, settings);
        self.batch_weight += weight;
        self.subdraws += 1;
        self.weight += weight + (self.recording.constant_bytes() - constants) / BYTES_FOR_WEIGHT;
    }

    pub fn add_clear(&mut self, clear: PassCommand) {
        self.close_batch();
        self.reach_as_far_as(&clear.reach(&self.layout));
        self.commands.push(clear);
        self.weight += SUBDRAW_WEIGHT;
    }

    /// Whether its tile stage must run before `used` may.
    #[inline]
    pub fn blocks(&self, used: &Use<'_>) -> bool {
        let is_drawn = |Attachment { surface, .. }: &Attachment| {
            std::ptr::eq(surface.image.memory().resource(), used.resource)
                && surface.extent_of(self.reach.pixels()).overlaps(&used.extent)
        };
        self.uses.blocks(used) || self.layout.attachments.iter().any(is_drawn)
    }

    /// The same for the geometry that is not submitted yet.
    #[inline]
    pub fn geometry_blocks(&self, used: &Use<'_>) -> bool {
        let stores = |feedback: &Arc<Feedback>| feedback.uses().iter().any(|own| own.conflicts_with(used));
        self.geometry_uses.blocks(used) || self.feedback.as_ref().is_some_and(stores)
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.weight >= PASS_WEIGHT
            || self.subdraws >= PASS_SUBDRAWS
            || self.unmeasured >= MOST_UNMEASURED
            || self.uses.new_bytes >= MOST_NEW_BYTES
    }

    fn is_light(&self) -> bool {
        self.weight < BATCH_WEIGHT && self.unmeasured < TINY_PASS_BYTES
    }
}

/// The geometry stage of some batches.
struct ShadeGeometry {
    draws: Arc<Vec<RecordedDraws>>,
    batches: Vec<Arc<GeometryBatch>>,
    /// For each batch, if there is feedback.
    captured: Option<Arc<[OnceLock<Captured>]>>,
    writes_memory: bool,
}

impl Job for ShadeGeometry {
    const NAME: &'static str = "geometry";

    fn items(&self) -> usize {
        self.batches.len()
    }

    fn starts_in_order(&self) -> bool {
        self.writes_memory
    }

    fn run(&self, item: usize, WorkerScratch { geometry, machine, .. }: &mut WorkerScratch) {
        let GeometryBatch { shadings, output } = &*self.batches[item];
        let mut captured = self.captured.as_ref().map(|_| Captured::default());
        output.get_or_init(|| geometry::run(&self.draws[item], shadings, geometry, machine, captured.as_mut()));
        if let Some((places, captured)) = self.captured.as_ref().zip(captured) {
            places[item].get_or_init(|| captured);
        }
    }
}

impl Renderer {
    /// Waits for the pass's geometry, and counts what it made.
    fn measure_pass(&mut self) {
        let cause = "a pass's size must be measured";
        self.submit_geometry(Urgency::Now, cause);
        self.pass.geometry.drain(..).for_each(|ticket| self.timeline.wait_for_ticket(&ticket, cause));
        let outputs = self.pass.commands.iter().filter_map(|command| match command {
            PassCommand::Draws(batch) => batch.output.get(),
            PassCommand::Clear(..) => None,
        });
        (self.pass.weight, self.pass.unmeasured) =
            (self.pass.weight.max(outputs.map(Output::bytes).sum::<usize>() / BYTES_FOR_WEIGHT), 0);
    }

    /// Makes the open pass one on the current framebuffer, with room for more.
    #[inline]
    pub(super) fn open_pass(&mut self) {
        if self.pass.weight == 0 || !Arc::ptr_eq(&self.pass.layout, &self.layout) || self.pass.is_full() {
            self.start_pass();
        }
    }

    fn start_pass(&mut self) {
        if self.pass.unmeasured >= MOST_UNMEASURED {
            self.measure_pass();
        }
        if !Arc::ptr_eq(&self.pass.layout, &self.layout) {
            self.close_pass(Urgency::Later, "the framebuffer changed");
            self.pass.layout = Arc::clone(&self.layout);
        } else if self.pass.is_full() {
            self.close_pass(Urgency::Later, "the pass is full");
        }
        self.pass.weight = self.pass.weight.max(1);
    }

    /// Submits the full batches. Where the workers keep up with a slow recording, they get the pass's tiles too.
    #[inline]
    pub(super) fn submit_batches(&mut self) {
        let batches = self.pass.batches.len();
        let may_wait = batches == 0 || batches < (self.timeline.jobs_behind() / 2).min(MOST_BATCHES_HELD);
        if may_wait && self.pass.geometry_uses.new_bytes < MOST_NEW_BYTES {
            return;
        }
        let worthwhile = TIME_FOR_PLANE.saturating_mul((self.pass.reach.len() * self.pass.layout.planes) as u32);
        let is_old = self.pass.started.get_or_insert_with(Instant::now).elapsed() > worthwhile;
        if is_old && self.timeline.is_idle() && self.timeline.has_workers() {
            self.close_pass(Urgency::Later, "the workers are idle");
        } else if batches == 0 {
            self.submit_geometry(Urgency::Now, "much storage is new");
        } else {
            self.submit_geometry(Urgency::Later, "a batch is full");
        }
    }

    /// Starts the geometry stage on all that is recorded.
    pub(super) fn submit_geometry(&mut self, urgency: Urgency, cause: &'static str) {
        self.pass.close_batch();
        while self.spent.front().is_some_and(|(ticket, _)| ticket.is_done()) {
            self.spent.pop_front();
        }
        let mut uses = std::mem::take(&mut self.pass.geometry_uses);
        let (draws, batches): (Vec<_>, Vec<_>) = self.pass.batches.drain(..).unzip();
        let writes_memory = std::mem::take(&mut self.pass.geometry_writes_memory);
        let feedback = self.pass.feedback.take();
        if !batches.is_empty() {
            let captured = feedback.as_ref().map(|_| batches.iter().map(|_| OnceLock::new()).collect::<Arc<[_]>>());
            let (draws, is_small) = (Arc::new(draws), urgency == Urgency::Now && batches.len() == 1);
            let job = ShadeGeometry { draws: Arc::clone(&draws), batches, captured: captured.clone(), writes_memory };
            let needs = Needs { uses: &uses.list(), after: &[], bytes: uses.new_bytes, cause };
            let ticket = self.hand_in(job, needs, is_small);
            if let Some((feedback, captured)) = feedback.zip(captured) {
                let new_bytes: usize = feedback.targets.iter().map(|target| target.memory.take_new_bytes()).sum();
                let bytes = new_bytes + self.pass.unmeasured.min(Timeline::LEDGER_CAP / 4);
                let needs = Needs { uses: &feedback.uses(), after: ticket.as_slice(), bytes, cause };
                self.hand_in(StoreCaptured::new(Arc::clone(&feedback), captured), needs, is_small);
            }
            if let Some(ticket) = ticket {
                self.pass.geometry.push(ticket.clone());
                self.spent.push_back((ticket, draws));
            }
        }
        uses.clear();
        self.pass.geometry_uses = uses;
    }

    pub(super) fn close_pass(&mut self, urgency: Urgency, cause: &'static str) {
        if self.pass.weight == 0 {
            return;
        }
        let is_light = self.pass.is_light() && urgency > Urgency::Later;
        let is_tiny = is_light && self.pass.reach.len() <= TINY_PASS_TILES;
        self.submit_geometry(if is_tiny || urgency == Urgency::Now { Urgency::Now } else { Urgency::Later }, cause);

        let pass = &mut self.pass;
        let (mut uses, mut after) = (std::mem::take(&mut pass.uses), std::mem::take(&mut pass.geometry));
        let job = DrawTiles::new(Arc::clone(&pass.layout), std::mem::take(&mut pass.commands), pass.reach);
        // The pixels are not kept alive by the job. They count so that the caller gets only a few large passes ahead.
        let pixel_bytes = (job.items() * pass.layout.planes * TILE * TILE * 4).min(Timeline::LEDGER_CAP / 4);
        let own_bytes = (pass.weight * BYTES_FOR_WEIGHT).max(pixel_bytes);
        (pass.weight, pass.subdraws, pass.unmeasured, pass.started, pass.reach, pass.writes_memory) =
            Default::default();

        for attachment in &pass.layout.attachments {
            let surface = &attachment.surface;
            uses.add(surface.image.memory(), Access::Write, surface.extent_of(job.tiles.pixels()));
        }
        let is_small = is_light && job.items() <= TINY_PASS_TILES;
        self.hand_in(
            job,
            Needs { uses: &uses.list(), after: &after, bytes: own_bytes + uses.new_bytes, cause },
            is_small,
        );
        uses.clear();
        after.clear();
        (self.pass.uses, self.pass.geometry) = (uses, after);
    }
}
