//! The tile stage: draws all of a pass into one tile, which stays in the cache meanwhile.
//!
//! A tile is 16x16 blocks of 4x4 pixels, and a block is one vector of four 2x2 quads. `cover` finds the covered
//! pixels, `depth` tests them, and `painter` drops the hidden ones. `fragments` packs the surviving quads of many
//! triangles into a batch, which `interpolate` feeds to the shader and `merge` writes out.

mod advanced_blend;
mod batch;
mod blend;
mod bytes;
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
mod rows;
mod solid;
mod stencil;
mod storage;

use std::sync::{Arc, OnceLock};

use shader_vm::Machine;
use smallvec::SmallVec;

pub use self::bytes::ByteTarget;
use self::coverage::Coverage;
use self::painter::Painter;
use self::planes::Planes;
pub use self::stencil::Stencil;
use self::storage::Tile;
use crate::Rect;
use crate::geometry::Output;
use crate::pipeline::Layout;
use crate::recording::Shadings;

/// The width and height of a tile, in pixels.
pub const TILE: usize = 64;
const BLOCKS_ACROSS: usize = TILE / 4;
const BLOCKS: usize = BLOCKS_ACROSS * BLOCKS_ACROSS;

#[derive(Default)]
pub struct Scratch {
    planes: Planes,
    coverage: Coverage,
}

/// Some pieces of draws, and what the geometry stage makes of them.
pub struct Batch {
    pub shadings: Shadings,
    pub output: OnceLock<Output>,
}

impl Drop for Batch {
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

pub enum Segment {
    Clear(Rect, SmallVec<[Fill; 2]>),
    Draws(Arc<Batch>),
}

/// All that is drawn to one framebuffer, in order.
pub struct Pass {
    pub layout: Arc<Layout>,
    pub segments: Vec<Segment>,
}

impl Pass {
    fn grid(layout: &Layout) -> [usize; 3] {
        let [width, height, layers] = layout.framebuffer.size.map(|size| size as usize);
        [width.div_ceil(TILE), height.div_ceil(TILE), layers.max(1)]
    }

    pub fn tiles_in(layout: &Layout) -> usize {
        Self::grid(layout).iter().product()
    }

    pub fn draw_tile(&self, number: usize, scratch: &mut Scratch, machine: &mut Machine) {
        let [columns, rows, _] = Self::grid(&self.layout);
        let (position, layer) = ([number % columns, number / columns % rows], number / (columns * rows));
        let touches = |segment: &Segment| match segment {
            Segment::Clear(..) => true,
            Segment::Draws(batch) => batch.output.get().is_some_and(|output| output.touches(position)),
        };
        let Some(first) = self.segments.iter().position(touches) else { return };
        let tile = Tile::new(&self.layout, position, layer as u32, &mut scratch.planes);
        let mut painter = Painter::new(tile, machine, &mut scratch.coverage);
        // Each run is drawn only once the next is found, whose triangles are loaded meanwhile.
        let mut waiting = None;
        for segment in &self.segments[first..] {
            match segment {
                Segment::Clear(rect, fills) => {
                    painter.draw_any(waiting.take());
                    painter.shade();
                    fills.iter().for_each(|fill| painter.tile.clear(*rect, fill));
                }
                Segment::Draws(batch) => {
                    let Some(output) = batch.output.get() else { continue };
                    for (run, numbers) in output.in_tile(position, layer as u32) {
                        cover::prefetch_first(&output.primitives, numbers);
                        let shading = batch.shadings.get(run.shading, run.viewport);
                        painter.draw_any(waiting.replace((shading, output, numbers)));
                    }
                }
            }
        }
        painter.draw_any(waiting);
        painter.shade();
        painter.tile.finish();
    }
}
