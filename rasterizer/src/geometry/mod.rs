//! The geometry stage: from a batch of draws to triangles that are sorted by tile.
//!
//! Each piece of a draw is assembled into primitives, and each of its vertices is shaded once. Filled triangles
//! that need no clipping go straight to setup. All else is first turned into `Shape`s, which share that setup.

mod assemble;
mod bins;
mod capture;
mod clip;
mod fetch;
mod lines;
mod points;
mod setup;
mod shapes;
mod trace;
mod vertices;

use parking_lot::Mutex;
use shader_ir::System;
use shader_vm::Machine;

use self::assemble::Assembly;
pub use self::bins::{Bins, Entry};
pub use self::capture::{Captured, capture};
pub use self::setup::{Kind, Primitive};
use self::shapes::{Shape, ShapeSink};
pub use self::trace::{Traced, TracedVertex, trace};
use self::vertices::Shaded;
use crate::PolygonMode;
use crate::snapshot::Piece;

/// Four words of a vertex's varyings.
pub type Words = [u32; 4];

/// The most pieces in a batch.
pub const MAX_PIECES: usize = 128;
/// How many finished batches keep their memory for later ones. Fresh pages cost more than filling them does.
const SPARE_OUTPUTS: usize = 256;

static SPARE: Mutex<Vec<Output>> = Mutex::new(Vec::new());

/// What the tile stage needs of a batch.
#[derive(Default)]
pub struct Output {
    pub primitives: Vec<Primitive>,
    pub varyings: Vec<Words>,
    pub bins: Bins,
}

impl Output {
    pub fn recycle(mut self) {
        self.primitives.clear();
        self.varyings.clear();
        let mut spare = SPARE.lock();
        if spare.len() < SPARE_OUTPUTS {
            spare.push(self);
        }
    }
}

#[derive(Default)]
pub struct Scratch {
    assembly: Assembly,
    shaded: Shaded,
    shapes: Vec<Shape>,
    /// For each piece, where its primitives end.
    piece_ends: Vec<usize>,
}

pub fn run(pieces: &[Piece], scratch: &mut Scratch, machine: &mut Machine) -> Output {
    let mut output = SPARE.lock().pop().unwrap_or_default();
    scratch.piece_ends.clear();
    for piece in pieces {
        run_piece(piece, scratch, machine, &mut output);
        scratch.piece_ends.push(output.primitives.len());
    }
    output.bins.fill(&output.primitives, &scratch.piece_ends);
    output
}

fn run_piece(piece: &Piece, scratch: &mut Scratch, machine: &mut Machine, output: &mut Output) {
    let (pipeline, Scratch { assembly, shaded, shapes, .. }) = (&*piece.snapshot.pipeline, scratch);
    let is_plain = piece.draw.topology.corners() == 3
        && pipeline.state.polygons.mode == [PolygonMode::Fill; 2]
        && !pipeline.program.fragment.reads(System::PrimitiveId);
    assembly.fill(piece, !is_plain);
    let first_row = output.varyings.len();
    if !shaded.fill(piece, assembly, machine, &mut output.varyings) || pipeline.state.discard {
        return output.varyings.truncate(first_row);
    }
    let first_primitive = output.primitives.len();
    if is_plain && !shaded.needs_clipping {
        setup::triangles(pipeline, shaded, &assembly.corners, &mut output.primitives);
    } else {
        shapes.clear();
        clip::run(piece, assembly, shaded, &mut output.varyings, &mut ShapeSink::new(pipeline, shapes));
        setup::shapes(pipeline, shaded, shapes, &mut output.primitives);
    }
    if output.primitives.len() == first_primitive {
        output.varyings.truncate(first_row);
    }
}
