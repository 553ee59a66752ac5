//! Shades a piece's vertices, and projects them onto the window.

use std::sync::atomic::Ordering;

use lanes::{F32, I32, Isa, LANES, Lanes, each, kernel};
use shader_ir::System;
use shader_vm::{MAX_GROUPS, Machine, NoHost, Register};

use super::Words;
use super::assemble::Assembly;
use super::fetch::{Elements, fetch};
use crate::pipeline::Pipeline;
use crate::program::MAX_CLIP_DISTANCES;
use crate::snapshot::Piece;
use crate::{MAX_DIMENSION, SUBPIXEL_BITS, Vertices};

pub const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;
/// Window coordinates in this range need no clipping: edges within it fit the rasterizer's integers.
pub const GUARD_BAND: [f32; 2] = [MAX_DIMENSION as f32 * -0.5, MAX_DIMENSION as f32 * 1.5];

/// The bits of a vertex's code. Each says that it is outside one plane.
pub mod outside {
    /// The left, right, bottom and top of the view volume.
    pub const SIDES: u32 = 0b1111;
    pub const NEAR: u32 = 1 << 4;
    pub const FAR: u32 = 1 << 5;
    /// Beyond the guard band, behind the eye, or not a number.
    pub const GUARD: u32 = 1 << 6;
    pub const FIRST_CLIP_DISTANCE: u32 = 8;
    pub const FIRST_CULL_DISTANCE: u32 = 16;
}

/// A vertex on the window.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Window {
    /// In subpixels.
    pub position: [i32; 2],
    pub z: f32,
    pub inverse_w: f32,
}

/// From clip coordinates to the window.
pub struct Projection {
    pub scale: [f32; 3],
    pub offset: [f32; 3],
}

impl Projection {
    pub fn new(pipeline: &Pipeline) -> Self {
        let (viewport, clipping) = (&pipeline.state.viewports[0], pipeline.state.clipping);
        let ([x, y], [near, far]) = (viewport.origin, viewport.depth_range);
        let [width, height] = viewport.size.map(|size| size * 0.5);
        let depth =
            if clipping.depth_from_zero { (far - near, near) } else { ((far - near) * 0.5, (far + near) * 0.5) };
        Self {
            scale: [width, if clipping.flip_y { -height } else { height }, depth.0],
            offset: [x + width, y + height, depth.1],
        }
    }

    /// Gives the same bits as the vector form in `project`, so that clipped triangles meet their neighbours.
    pub fn apply(&self, clip: [f32; 4]) -> Window {
        let inverse_w = 1.0 / clip[3];
        let [x, y, z] = std::array::from_fn(|axis| clip[axis] * inverse_w * self.scale[axis] + self.offset[axis]);
        let snap = |value: f32| (value.clamp(GUARD_BAND[0], GUARD_BAND[1]) * SUBPIXELS).round_ties_even() as i32;
        Window { position: [snap(x), snap(y)], z, inverse_w }
    }
}

/// What the vertex shader gave, besides the varyings.
#[derive(Default)]
pub struct Shaded {
    pub window: Vec<Window>,
    /// For each group of sixteen vertices.
    groups: Vec<Group>,
    /// As `groups`, if any clip distance is on.
    distances: Vec<[Lanes; MAX_CLIP_DISTANCES]>,
    /// Vertex `n`'s varyings start at row `first_row + n * rows`.
    pub first_row: usize,
    pub rows: usize,
    /// Whether any vertex is outside a plane that triangles are cut by.
    pub needs_clipping: bool,
}

#[derive(Clone, Copy, Default)]
struct Group {
    clip: [Lanes; 4],
    codes: Lanes,
    point_sizes: Lanes,
    hidden_edges: u16,
}

impl Shaded {
    fn group(&self, vertex: u32) -> (&Group, usize) {
        (&self.groups[vertex as usize / LANES], vertex as usize % LANES)
    }

    pub fn code(&self, vertex: u32) -> u32 {
        let (group, lane) = self.group(vertex);
        group.codes.0[lane]
    }

    pub fn clip(&self, vertex: u32) -> [f32; 4] {
        let (group, lane) = self.group(vertex);
        std::array::from_fn(|axis| f32::from_bits(group.clip[axis].0[lane]))
    }

    pub fn point_size(&self, vertex: u32) -> f32 {
        let (group, lane) = self.group(vertex);
        f32::from_bits(group.point_sizes.0[lane])
    }

    pub fn hides_edge(&self, vertex: u32) -> bool {
        let (group, lane) = self.group(vertex);
        group.hidden_edges >> lane & 1 != 0
    }

    pub fn distance(&self, vertex: u32, plane: usize) -> f32 {
        f32::from_bits(self.distances[vertex as usize / LANES][plane].0[vertex as usize % LANES])
    }

    pub fn row(&self, vertex: u32) -> u32 {
        (self.first_row + vertex as usize * self.rows) as u32
    }

    /// Shades the assembly's vertices, adding their varyings to `varyings`. It fails if the shader never ends.
    pub fn fill(
        &mut self,
        piece: &Piece,
        assembly: &Assembly,
        machine: &mut Machine,
        varyings: &mut Vec<Words>,
    ) -> bool {
        let (snapshot, draw) = (&*piece.snapshot, &piece.draw);
        let (program, stage) = (&*snapshot.pipeline.program, &snapshot.pipeline.program.vertex);
        self.window.clear();
        self.groups.clear();
        self.distances.clear();
        (self.first_row, self.rows, self.needs_clipping) = (varyings.len(), program.rows.len(), false);

        let batch = stage.code.groups() * LANES;
        let (mut vertices, mut instances) =
            ([Lanes::ZERO; MAX_GROUPS], [Lanes([piece.instances.start; LANES]); MAX_GROUPS]);
        for (number, ids) in assembly.vertex_ids.chunks(batch).enumerate() {
            let groups = ids.len().div_ceil(LANES);
            spread(ids, &mut vertices[..groups]);
            if !assembly.instance_ids.is_empty() {
                spread(&assembly.instance_ids[number * batch..][..ids.len()], &mut instances[..groups]);
            }
            let elements = Elements {
                vertices: &vertices[..groups],
                instances: &instances[..groups],
                base_instance: draw.base_instance,
            };
            let registers = machine.registers(&stage.code);
            for (used, attribute) in stage.attributes.iter().zip(&*snapshot.attributes) {
                fetch(attribute, &elements, &used.targets, registers);
            }
            for &(system, register) in &stage.systems {
                let target = &mut registers[register..register + groups];
                let constant = |word: u32| Lanes([word; LANES]);
                match (system, &draw.vertices) {
                    (System::VertexId, _) => target.copy_from_slice(elements.vertices),
                    (System::InstanceId, _) => target.copy_from_slice(elements.instances),
                    (System::BaseVertex, Vertices::Indexed { base_vertex, .. }) => {
                        target.fill(constant(base_vertex.cast_unsigned()))
                    }
                    (System::BaseInstance, _) => target.fill(constant(draw.base_instance)),
                    (System::DrawId, _) => target.fill(constant(draw.draw_id)),
                    _ => target.fill(Lanes::ZERO),
                }
            }

            let active =
                std::array::from_fn(|group| ((1u32 << ids.len().saturating_sub(group * LANES).min(LANES)) - 1) as u16);
            let bound = snapshot.vertex.bound(&stage.code);
            if program.timed_out.load(Ordering::Relaxed)
                || machine.run(&stage.code, bound, &snapshot.vertex.bindings, active, &mut NoHost).timed_out
            {
                program.timed_out.store(true, Ordering::Relaxed);
                return false;
            }
            project(&snapshot.pipeline, machine.registers(&stage.code), &active[..groups], self, varyings);
        }
        varyings.truncate(self.row(assembly.vertex_ids.len() as u32) as usize);
        true
    }
}

/// Copies `words` into vectors, repeating the last one to fill them.
fn spread(words: &[u32], vectors: &mut [Lanes]) {
    let (given, rest) = bytemuck::cast_slice_mut::<Lanes, u32>(vectors).split_at_mut(words.len());
    given.copy_from_slice(words);
    rest.fill(words[words.len() - 1]);
}

#[inline(always)]
fn read<S: Isa>(registers: &[Lanes], register: Option<Register>, group: usize) -> F32<S> {
    match register {
        Some(register) => registers[register + group].float(),
        None => F32::default(),
    }
}

/// Writes four words for each of sixteen vertices, `stride` rows apart.
#[inline(always)]
pub fn scatter_rows<S: Isa>(rows: &mut [Words], stride: usize, words: [I32<S>; 4]) {
    let transposed = S::transpose_quads(words);
    let rows = &mut rows[..(LANES - 1) * stride + 1];
    for (lane, quads) in transposed.into_iter().enumerate() {
        let quads = quads.to_quads();
        for quad in 0..4 {
            rows[(quad * 4 + lane) * stride] = quads[quad];
        }
    }
}

kernel! {
    fn project<S>(pipeline: &Pipeline, registers: &[Lanes], active: &[u16], shaded: &mut Shaded, varyings: &mut Vec<Words>) {
        let (stage, rows, clipping) = (&pipeline.program.vertex, &pipeline.program.rows, pipeline.state.clipping);
        let Projection { scale, offset } = Projection::new(pipeline);
        let (first_vertex, first_row) = (shaded.window.len(), varyings.len());
        shaded.window.resize(first_vertex + active.len() * LANES, Window::default());
        varyings.resize(first_row + active.len() * LANES * rows.len(), [0; 4]);

        for (group, &active) in active.iter().enumerate() {
            let clip = each!(axis in 4 => read::<S>(registers, stage.position[axis], group));
            let (w, inverse_w) = (clip[3], clip[3].recip());
            let window = each!(axis in 3 => clip[axis] * inverse_w * scale[axis] + offset[axis]);
            let clamped = each!(axis in 2 => window[axis].clamp(GUARD_BAND[0], GUARD_BAND[1]));
            let [x, y] = each!(axis in 2 => (clamped[axis] * SUBPIXELS).round_to_int());
            let target = bytemuck::cast_slice_mut(&mut shaded.window[first_vertex + group * LANES..]);
            scatter_rows(target, 1, [x, y, window[2].bits(), inverse_w.bits()]);

            let is_guarded = clamped[0].equal(window[0]) & clamped[1].equal(window[1]) & w.greater(0.0);
            let mut codes = is_guarded.select(0, I32::splat(outside::GUARD));
            for axis in 0..2 {
                codes |= clip[axis].less(-w).select(1 << (2 * axis), 0) | clip[axis].greater(w).select(2 << (2 * axis), 0);
            }
            if !clipping.depth_clamp {
                let near = if clipping.depth_from_zero { F32::default() } else { -w };
                codes |= clip[2].greater_equal(near).select(0, I32::splat(outside::NEAR));
                codes |= clip[2].less_equal(w).select(0, I32::splat(outside::FAR));
            }
            if clipping.distances != 0 {
                let mut distances = [Lanes::ZERO; MAX_CLIP_DISTANCES];
                for plane in lanes::set_bits(clipping.distances) {
                    let distance = read::<S>(registers, stage.clip_distances[plane], group);
                    codes |= distance.greater_equal(0.0).select(0, 1 << (outside::FIRST_CLIP_DISTANCE as usize + plane));
                    distances[plane] = distance.into();
                }
                shaded.distances.push(distances);
            }
            for (plane, &register) in stage.cull_distances.iter().enumerate() {
                codes |= registers[register + group].float::<S>().less(0.0).select(1 << (outside::FIRST_CULL_DISTANCE as usize + plane), 0);
            }
            shaded.needs_clipping |= codes.greater(I32::splat(outside::SIDES)).bits() & active != 0;
            shaded.groups.push(Group {
                clip: each!(axis in 4 => clip[axis].into()),
                codes: codes.into(),
                point_sizes: read::<S>(registers, stage.point_size, group).into(),
                hidden_edges: if stage.edge_flag.is_some() { read::<S>(registers, stage.edge_flag, group).equal(0.0).bits() } else { 0 },
            });

            for (position, row) in rows.iter().enumerate() {
                let words = each!(word in 4 => read::<S>(registers, row.sources[word], group).bits());
                scatter_rows(&mut varyings[first_row + group * LANES * rows.len() + position..], rows.len(), words);
            }
        }
    }
}
