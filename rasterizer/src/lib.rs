//! The parallel tile pipeline and its work queue. It trusts its input, and knows nothing of OpenGL's enums or errors.
#![allow(dead_code, unused_variables)]

mod command;
mod state;

pub use command::{Attribute, Blit, Clear, Draw, IndexType, PixelLayout, Topology, Vertices};
pub use lanes::Level as SimdLevel;
pub use state::*;

use shader_ir::{Shader, Slot, Stage};
use std::sync::Arc;
use texel::{Access, Memory, OutOfMemory, Region, Surface, Texture};

/// Sets the number of threads that draw, the caller included, and a cap on the instruction set. Only the first
/// call in a process counts. It gives the values in force.
pub fn configure(threads: usize, cap: SimdLevel) -> (usize, SimdLevel) {
    (threads, cap)
}

/// Where a sample lies in its pixel, from the lower left corner.
pub fn sample_position(samples: u32, sample: u32) -> [f32; 2] {
    unimplemented!()
}

/// Shaders that are linked, optimised and compiled for the interpreter.
#[derive(Debug)]
pub struct Program {}

impl Program {
    /// Takes a vertex shader, then any later stages in order. Outputs that no later stage reads are dropped, but for
    /// those in `kept`.
    pub fn link(shaders: Vec<Shader>, kept: &[Slot]) -> Arc<Self> {
        Arc::new(Self {})
    }
    /// A bit for each vertex attribute that is read.
    pub fn attributes(&self) -> u32 {
        !0
    }
    /// The optimised IR of each stage, as text.
    pub fn listing(&self) -> String {
        String::new()
    }
}

/// A part of a buffer.
#[derive(Clone, Debug)]
pub struct BufferRange {
    pub memory: Arc<Memory>,
    pub offset: usize,
    pub len: usize,
}

/// The objects that one stage's instructions name by position.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub textures: Vec<Arc<Texture>>,
    pub uniform_buffers: Vec<Option<BufferRange>>,
}

/// A point in the work queue.
#[derive(Clone, Debug, Default)]
pub struct Fence {}

impl Fence {
    pub fn is_done(&self) -> bool {
        true
    }
    /// Helps with the work until all before the fence is done.
    pub fn wait(&self) {}
}

/// A vertex after clipping.
#[derive(Clone, Debug)]
pub struct TracedVertex {
    /// Window x, y and z, and the clip w.
    pub position: [f32; 4],
    /// The program's `kept` outputs, in their order.
    pub outputs: Vec<f32>,
}

/// A point, a line or a polygon that clipping and culling let through, after its polygon mode is applied.
#[derive(Clone, Debug)]
pub struct Traced {
    pub vertices: Vec<TracedVertex>,
    pub front_facing: bool,
    /// Whether the line stipple starts again here.
    pub resets_stipple: bool,
}

/// Records one context's work. Settings stay until they are set again, and each draw takes a cheap snapshot.
#[derive(Default)]
pub struct Renderer {}

impl Renderer {
    /// Setting an equal framebuffer costs little. Work on the old one is queued only once another is drawn to.
    pub fn set_framebuffer(&mut self, framebuffer: Framebuffer) {}
    pub fn set_state(&mut self, state: State) {}
    pub fn set_program(&mut self, program: Arc<Program>) {}
    /// `bank` is one of `shader_ir::Space`'s.
    pub fn set_constants(&mut self, stage: Stage, bank: u32, words: Arc<[u32]>) {}
    pub fn set_resources(&mut self, stage: Stage, resources: Arc<Resources>) {}
    pub fn set_attribute(&mut self, location: u8, attribute: Attribute) {}
    pub fn draw(&mut self, draw: Draw) {}
    /// Runs a draw's geometry now, and gives the primitives instead of rasterizing them.
    pub fn trace(&mut self, draw: Draw) -> Vec<Traced> {
        Vec::new()
    }
    pub fn clear(&mut self, clear: &Clear) {}
    pub fn blit(&mut self, blit: Blit) {}
    /// Fills `target` with `source` filtered down to its size. With `volume`, layers are filtered too.
    pub fn downsample(&mut self, source: &Surface, target: &Surface, volume: bool) {}
    /// Converts `pixels` into `region`, without waiting for queued work. Channels outside `write_mask` stay.
    pub fn write_image(
        &mut self,
        target: &Surface,
        region: Region,
        pixels: &[u8],
        layout: PixelLayout,
        write_mask: [bool; 4],
    ) -> Result<(), OutOfMemory> {
        Ok(())
    }
    /// Waits for the work that writes `source`, then converts `region` into `pixels` on all threads, resolving
    /// samples as a blit does.
    pub fn read_image(&mut self, source: &Surface, region: Region, pixels: &mut [u8], layout: PixelLayout) {}
    /// Writes `bytes` at `offset` without waiting for queued work. With `may_rename`, `buffer` may be replaced by
    /// new storage, and must then be bound again.
    pub fn write_buffer(
        &mut self,
        buffer: &mut Arc<Memory>,
        offset: usize,
        bytes: &[u8],
        may_rename: bool,
    ) -> Result<(), OutOfMemory> {
        Ok(())
    }
    /// Waits until the caller may use `memory` in this way. It costs one load if nothing is in the way.
    pub fn acquire(&mut self, memory: &Memory, access: Access) {}
    /// Queues everything recorded so far.
    pub fn flush(&mut self) -> Fence {
        Fence {}
    }
    /// Whether any of this renderer's work has panicked since the last call.
    pub fn take_fault(&mut self) -> bool {
        false
    }
}
