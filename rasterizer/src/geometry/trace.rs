//! Hands primitives back to the caller instead of rasterizing them.

use shader_vm::Machine;

use super::clip::{self, Corner, Origin, Point, Sink};
use super::project::{SUBPIXELS, Window};
use super::{GeometryScratch, Words, flow};
use crate::recording::{Snapshot, Subdraw};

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

/// Each primitive's corners, its origin, and whether it starts the stipple.
#[derive(Default)]
struct Collector(Vec<(Vec<Corner>, Origin, bool)>);

impl Sink for Collector {
    const SCISSORS_POLYGONS: bool = false;

    fn point(&mut self, _: &mut Vec<Window>, corner: Corner, _: Point, origin: Origin) {
        self.0.push((vec![corner], origin, true));
    }

    fn line(&mut self, _: &mut Vec<Window>, ends: [Corner; 2], is_first: bool, origin: Origin) {
        self.0.push((ends.to_vec(), origin, is_first));
    }

    fn polygon(&mut self, _: &mut Vec<Window>, corners: &[Corner], origin: Origin) {
        self.0.push((corners.to_vec(), origin, true));
    }

    fn take_triangle(&mut self, _: [u32; 3], _: [u32; 3], _: u32) -> bool {
        false
    }
}

pub fn trace(
    snapshot: &Snapshot<'_>,
    subdraws: &[Subdraw],
    scratch: &mut GeometryScratch,
    machine: &mut Machine,
) -> Vec<Traced> {
    let (pipeline, mut varyings, mut collector) = (snapshot.pipeline, Vec::<Words>::new(), Collector::default());
    scratch.flow.begin_batch();
    flow::run(
        snapshot,
        subdraws,
        &mut scratch.flow,
        machine,
        &mut varyings,
        &mut |stream, primitives, shaded, varyings| {
            if stream == 0 {
                clip::run(pipeline, primitives, shaded, varyings, &mut collector);
            }
        },
    );
    let vertex = |&Corner { window, row }: &Corner| {
        let [x, y] = window.position.map(|position| position as f32 / SUBPIXELS);
        let words = varyings[row as usize..].as_flattened();
        let outputs = pipeline.program.kept.iter().map(|&word| f32::from_bits(words[word])).collect();
        TracedVertex { position: [x, y, window.z, 1.0 / window.inverse_w], outputs }
    };
    let traced = collector.0.iter().map(|(corners, origin, is_first)| Traced {
        vertices: corners.iter().map(vertex).collect(),
        front_facing: !origin.is_back,
        resets_stipple: *is_first,
    });
    traced.collect()
}
