//! Gathers draws into batches and batches into a pass, and submits them.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use texel::{Access, Lease};

use super::Renderer;
use super::leases::Leases;
use super::pieces::Cost;
use crate::geometry::{self, Output};
use crate::pipeline::{Layout, Pipeline};
use crate::queue::{Order, Queue, Scratch, Task, Work};
use crate::recording::{Draws, Piece, Recording};
use crate::settings::Settings;
use crate::tile::{Batch, Pass, Segment};

/// The work in a full batch, counted in vertices. Its vertices and triangles fit the second-level cache.
pub const BATCH_WEIGHT: usize = 3072;
/// What a piece costs besides its vertices.
const PIECE_WEIGHT: usize = 24;
/// A pass is closed at this weight, which is about 10 MB of vertices and triangles, so that they are still in the
/// last-level cache when they are drawn.
const PASS_WEIGHT: usize = 1 << 18;
/// What a unit of weight typically takes in memory.
const BYTES_FOR_WEIGHT: usize = 40;
/// Once a pass's geometry could take this much memory, recording waits to see how much it does.
const MOST_UNMEASURED: usize = 768 << 20;
/// A pass of at most this many tiles, with less than a batch of geometry, is drawn by the calling thread.
const TINY_PASS_TILES: usize = 4;
const TINY_PASS_BYTES: usize = 1 << 20;

/// About three times what it costs to load and store one plane of a tile, which each further pass does again.
const TIME_FOR_PLANE: Duration = Duration::from_micros(3);

#[derive(Default)]
pub struct OpenPass {
    pub layout: Arc<Layout>,
    segments: Vec<Segment>,
    /// When its first full batch was submitted.
    started: Option<Instant>,
    weight: usize,
    /// The most bytes that its geometry can take, beyond what has been measured.
    unmeasured: usize,
    /// What the tile stage will use, and whether its shaders write any of it.
    pub leases: Leases,
    pub writes_memory: bool,

    /// The batch that is being filled.
    recording: Recording,
    batch_weight: usize,
    /// Batches whose geometry is not submitted yet, and what they read.
    batches: Vec<(Draws, Arc<Batch>)>,
    pub geometry_leases: Leases,
    /// Whether they read an image, which an earlier pass may still be drawing.
    pub geometry_reads_images: bool,
    pub geometry_writes_memory: bool,
}

impl OpenPass {
    fn close_batch(&mut self) {
        if !self.recording.is_empty() {
            let Recording { draws, shadings, .. } = self.recording.take();
            let batch = Arc::new(Batch { shadings, output: OnceLock::new() });
            self.batches.push((draws, Arc::clone(&batch)));
            self.segments.push(Segment::Draws(batch));
            self.batch_weight = 0;
        }
    }

    pub fn add(&mut self, piece: Piece, cost: Cost, pipeline: &Arc<Pipeline>, settings: &Settings) {
        let positions = piece.positions.len() * piece.instances.len();
        let weight = positions * cost.weight + PIECE_WEIGHT;
        self.unmeasured = self.unmeasured.saturating_add(positions.saturating_mul(cost.most_bytes));
        if self.batch_weight + weight > BATCH_WEIGHT {
            self.close_batch();
        }
        let constants = self.recording.constant_bytes();
        self.recording.add(piece, pipeline, settings);
        self.batch_weight += weight;
        self.weight += weight + (self.recording.constant_bytes() - constants) / BYTES_FOR_WEIGHT;
    }

    /// Adds what has been through the geometry stage.
    pub fn add_finished(&mut self, recording: Recording, output: Output) {
        self.close_batch();
        self.weight += (output.bytes() + recording.constant_bytes()) / BYTES_FOR_WEIGHT + PIECE_WEIGHT;
        self.segments.push(Segment::Draws(Arc::new(Batch { shadings: recording.shadings, output: output.into() })));
    }

    pub fn add_clear(&mut self, clear: Segment) {
        self.close_batch();
        self.segments.push(clear);
        self.weight += PIECE_WEIGHT;
    }

    pub fn is_full(&self) -> bool {
        self.weight >= PASS_WEIGHT || self.unmeasured >= MOST_UNMEASURED
    }

    pub fn has_full_batches(&self) -> bool {
        !self.batches.is_empty()
    }
}

impl Renderer {
    /// Waits for the pass's geometry, and counts what it made.
    fn measure_pass(&mut self) {
        self.submit_geometry(false);
        self.fence.wait();
        let outputs = self.pass.segments.iter().filter_map(|segment| match segment {
            Segment::Draws(batch) => batch.output.get(),
            Segment::Clear(..) => None,
        });
        (self.pass.weight, self.pass.unmeasured) =
            (self.pass.weight.max(outputs.map(Output::bytes).sum::<usize>() / BYTES_FOR_WEIGHT), 0);
    }

    /// Makes the open pass one on the current framebuffer, with room for more.
    pub(super) fn open_pass(&mut self) {
        if self.pass.unmeasured >= MOST_UNMEASURED {
            self.measure_pass();
        }
        if !Arc::ptr_eq(&self.pass.layout, &self.layout) || self.pass.is_full() {
            self.close_pass();
            self.pass.layout = Arc::clone(&self.layout);
        }
        if self.pass.weight == 0 {
            self.pass.weight = 1;
            for attachment in &self.layout.attachments {
                self.pass.leases.add(attachment.surface.image.memory(), Access::Write);
            }
        }
    }

    pub(super) fn submit(
        &mut self,
        items: usize,
        order: Order,
        leases: Vec<Lease>,
        is_tiny: bool,
        task: Box<Task<'static>>,
    ) {
        let queue = Queue::current();
        self.fence = queue.submit(Work { task, items, order, leases, is_tiny, fault: Arc::clone(&self.fault) });
        if is_tiny || !queue.has_workers() {
            self.fence.wait();
        }
    }

    /// Submits the full batches. Where the workers keep up with a slow recording, they get the pass's tiles too.
    pub(super) fn submit_batches(&mut self) {
        let layout = &self.pass.layout;
        let worthwhile = TIME_FOR_PLANE.saturating_mul((Pass::tiles_in(layout) * layout.planes) as u32);
        let is_old = self.pass.started.get_or_insert_with(Instant::now).elapsed() > worthwhile;
        if is_old && self.fence.is_done() && Queue::current().has_workers() {
            self.close_pass();
        } else {
            self.submit_geometry(false);
        }
    }

    /// Starts the geometry stage on all that is recorded.
    pub(super) fn submit_geometry(&mut self, is_tiny: bool) {
        self.pass.close_batch();
        while self.spent.front().is_some_and(|(fence, _)| fence.is_done()) {
            self.spent.pop_front();
        }
        let (draws, batches): (Vec<_>, Vec<_>) = self.pass.batches.drain(..).unzip();
        if batches.is_empty() {
            return;
        }
        let order = match (
            std::mem::take(&mut self.pass.geometry_writes_memory),
            std::mem::take(&mut self.pass.geometry_reads_images),
        ) {
            (true, _) => Order::WritesInTurn,
            (_, true) => Order::Last,
            _ => Order::ReadsBuffersOnly,
        };
        let (leases, draws) = (self.pass.geometry_leases.take(), Arc::new(draws));
        let kept = Arc::clone(&draws);
        self.submit(
            batches.len(),
            order,
            leases,
            is_tiny,
            Box::new(move |item, Scratch { geometry, machine, .. }| {
                let Batch { shadings, output } = &*batches[item];
                output.get_or_init(|| geometry::run(&draws[item], shadings, geometry, machine, None));
            }),
        );
        self.spent.push_back((self.fence.clone(), kept));
    }

    pub(super) fn close_pass(&mut self) {
        if self.pass.weight == 0 {
            return;
        }
        self.pass.close_batch();
        let pass = Pass { layout: Arc::clone(&self.pass.layout), segments: std::mem::take(&mut self.pass.segments) };
        let is_tiny = Pass::tiles_in(&pass.layout) <= TINY_PASS_TILES
            && self.pass.weight < BATCH_WEIGHT
            && self.pass.unmeasured < TINY_PASS_BYTES
            && self.fence.is_done();
        (self.pass.weight, self.pass.unmeasured, self.pass.started) = (0, 0, None);
        self.submit_geometry(is_tiny);
        let order = if std::mem::take(&mut self.pass.writes_memory) { Order::WritesBuffers } else { Order::Last };
        let leases = self.pass.leases.take();
        self.submit(
            Pass::tiles_in(&pass.layout),
            order,
            leases,
            is_tiny,
            Box::new(move |item, scratch| pass.draw_tile(item, &mut scratch.tile, &mut scratch.machine)),
        );
        self.limit_queue();
    }

    /// Waits until no more than a few passes and dispatches are queued.
    pub(super) fn limit_queue(&mut self) {
        self.passes_in_flight[0].wait();
        self.passes_in_flight[0] = self.fence.clone();
        self.passes_in_flight.rotate_left(1);
    }
}
