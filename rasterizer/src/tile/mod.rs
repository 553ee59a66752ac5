//! The tile stage: draws all of a pass into one tile, which stays in the cache meanwhile.
//!
//! A tile is 16x16 blocks of 4x4 pixels, and a block is one vector of four 2x2 quads. `cover` finds the covered
//! pixels of the blocks that `coarse_depth` leaves, `depth` tests them, and `painter` drops the hidden ones. `fragments` packs the surviving quads of many
//! triangles into a batch, which `interpolate` feeds to the shader and `merge` writes out.

mod advanced_blend;
mod batch;
mod blend;
mod bytes;
mod coarse_depth;
mod cover;
mod coverage;
mod depth;
mod edges;
mod formats;
mod fragments;
mod interpolate;
mod merge;
mod painter;
mod planes;
mod range;
mod rows;
mod solid;
mod stencil;
mod storage;

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

pub use self::bytes::ByteTarget;
use self::coarse_depth::CoarseDepth;
use self::coverage::Coverage;
pub use self::formats::{Merger, Mergers};
use self::painter::Painter;
use self::planes::Planes;
pub use self::range::TileRange;
pub use self::stencil::Stencil;
use self::storage::Tile;
use crate::Rect;
use crate::geometry::Output;
use crate::job::{self, Job};
use crate::pipeline::Layout;
use crate::recording::Shadings;

/// The width and height of a tile, in pixels.
pub const TILE: usize = 64;
const BLOCKS_ACROSS: usize = TILE / 4;
const BLOCKS: usize = BLOCKS_ACROSS * BLOCKS_ACROSS;

#[derive(Default)]
pub struct TileScratch {
    planes: Planes,
    coverage: Coverage,
    coarse_depth: CoarseDepth,
}

/// Some subdraws, and what the geometry stage makes of them.
pub struct GeometryBatch {
    pub shadings: Shadings,
    pub output: OnceLock<Output>,
}

impl Drop for GeometryBatch {
    fn drop(&mut self) {
        if let Some(output) = self.output.take() {
            output.recycle();
        }
    }
}

/// Sets the `written` bits of an attachment's pixels to those of `pixel`.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    pub attachment: usize,
    pub pixel: [u32; 4],
    pub written: [u32; 4],
}

pub enum PassCommand {
    Clear(Rect, SmallVec<[Fill; 2]>),
    Draws(Arc<GeometryBatch>),
}

impl PassCommand {
    /// The tiles that it may touch. Until its geometry is done, that is all of them.
    pub fn reach(&self, layout: &Layout) -> TileRange {
        match self {
            Self::Clear(rect, _) => layout.tiles_over(*rect),
            Self::Draws(batch) => batch.output.get().map_or(layout.tiles_over(layout.bounds()), Output::reach),
        }
    }
}

/// The tile stage of a pass: all that is drawn to one framebuffer, in order.
pub struct DrawTiles {
    layout: Arc<Layout>,
    commands: Vec<PassCommand>,
    pub tiles: TileRange,
    /// For each command, side by side, since every tile looks at them all. The first tile to be drawn lists them.
    reaches: OnceLock<Vec<TileRange>>,
}

impl DrawTiles {
    /// Nothing outside `reach` is drawn.
    pub fn new(layout: Arc<Layout>, commands: Vec<PassCommand>, reach: TileRange) -> Self {
        let touched = commands.iter().fold(TileRange::default(), |all, command| all.hull(command.reach(&layout)));
        Self { tiles: touched.intersect(reach), layout, commands, reaches: OnceLock::new() }
    }
}

impl Job for DrawTiles {
    const NAME: &'static str = "tiles";

    /// Even with no tile, the job stands for the end of its pass's geometry.
    fn items(&self) -> usize {
        self.tiles.len().max(1)
    }

    fn run(&self, item: usize, job::WorkerScratch { tile: scratch, machine, .. }: &mut job::WorkerScratch) {
        if item >= self.tiles.len() {
            return;
        }
        let place @ [column, row, layer] = self.tiles.get(item);
        let position = [column as usize, row as usize];
        let reaches =
            self.reaches.get_or_init(|| self.commands.iter().map(|command| command.reach(&self.layout)).collect());
        let near = self.commands.iter().zip(reaches).filter(|(_, reach)| reach.contains(place));
        let is_elsewhere = |command: &&PassCommand| match command {
            PassCommand::Clear(..) => false,
            PassCommand::Draws(batch) => batch.output.get().is_none_or(|output| !output.touches(position, layer)),
        };
        let mut commands = near.map(|(command, _)| command).skip_while(is_elsewhere).peekable();
        if commands.peek().is_none() {
            return;
        }
        let tile = Tile::new(&self.layout, position, layer, &mut scratch.planes);
        let mut painter = Painter::new(tile, machine, &mut scratch.coverage, &mut scratch.coarse_depth);
        // Each run is drawn only once the next is found, whose triangles are loaded meanwhile.
        let mut waiting = None;
        for command in commands {
            match command {
                PassCommand::Clear(rect, fills) => {
                    painter.draw_any(waiting.take());
                    painter.clear(*rect, fills);
                }
                PassCommand::Draws(batch) => {
                    let Some(output) = batch.output.get() else { continue };
                    for (run, numbers) in output.in_tile(position, layer) {
                        cover::prefetch_first(&output.primitives, numbers);
                        let shading = batch.shadings.get(run.shading, run.viewport);
                        if shading.pipeline.has_registers(painter.machine, &shading.pipeline.program.fragment.code) {
                            painter.draw_any(waiting.replace((shading, output, numbers)));
                        }
                    }
                }
            }
        }
        painter.draw_any(waiting);
        painter.shade();
        painter.tile.finish();
    }
}
