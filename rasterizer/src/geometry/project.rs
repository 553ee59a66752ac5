//! Takes shaded vertices out of their registers, and projects them onto the window.

use lanes::{F32, I32, Isa, LANES, Lanes, each, kernel};
use shader_vm::Register;

use super::Words;
use crate::SUBPIXEL_BITS;
use crate::pipeline::Pipeline;
use crate::program::{Export, MAX_CLIP_DISTANCES, Program};

pub const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;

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
    pub guard_band: [f32; 2],
}

impl Projection {
    pub fn new(pipeline: &Pipeline) -> Self {
        let (viewport, clipping) = (&pipeline.viewport, pipeline.state.clipping);
        let ([x, y], [near, far]) = (viewport.origin, viewport.depth_range);
        let [width, height] = viewport.size.map(|size| size * 0.5);
        let depth =
            if clipping.depth_from_zero { (far - near, near) } else { ((far - near) * 0.5, (far + near) * 0.5) };
        Self {
            scale: [width, if clipping.flip_y { -height } else { height }, depth.0],
            offset: [x + width, y + height, depth.1],
            guard_band: pipeline.guard_band,
        }
    }

    fn unclamped(&self, clip: [f32; 4]) -> [f32; 3] {
        std::array::from_fn(|axis| clip[axis] * (1.0 / clip[3]) * self.scale[axis] + self.offset[axis])
    }

    /// Gives the same bits as the vector form in `project`, so that clipped triangles meet their neighbours.
    pub fn apply(&self, clip: [f32; 4]) -> Window {
        let ([x, y, z], inverse_w) = (self.unclamped(clip), 1.0 / clip[3]);
        let [least, most] = self.guard_band;
        let snap = |value: f32| (value.clamp(least, most) * SUBPIXELS).round_ties_even() as i32;
        Window { position: [snap(x), snap(y)], z, inverse_w }
    }
}

/// What the last shader before rasterization gave, besides the varyings.
#[derive(Default)]
pub struct Shaded {
    pub window: Vec<Window>,
    /// For each group of sixteen vertices.
    groups: Vec<Group>,
    /// As `groups`, if any clip distance is on.
    distances: Vec<[Lanes; MAX_CLIP_DISTANCES]>,
    /// As `groups`, if the shader writes a layer or a viewport.
    routes: Vec<[Lanes; 2]>,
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

    pub fn layer_and_viewport(&self, vertex: u32) -> [u32; 2] {
        self.routes[vertex as usize / LANES].map(|lanes| lanes.0[vertex as usize % LANES])
    }

    /// Forgets all vertices. The varyings of the next ones go at the end of `varyings`.
    pub fn begin(&mut self, program: &Program, varyings: &[Words]) {
        self.window.clear();
        self.groups.clear();
        self.distances.clear();
        self.routes.clear();
        (self.first_row, self.rows, self.needs_clipping) = (varyings.len(), program.rows.len(), false);
    }

    /// Moves some vertices to another viewport.
    pub fn project_again(&mut self, pipeline: &Pipeline, vertices: &[u32]) {
        let (projection, [least, most]) = (Projection::new(pipeline), pipeline.guard_band);
        for &vertex in vertices {
            let clip = self.clip(vertex);
            let is_within = |axis: usize| (least..=most).contains(&projection.unclamped(clip)[axis]);
            let is_guarded = is_within(0) && is_within(1) && clip[3] > 0.0;
            let code = &mut self.groups[vertex as usize / LANES].codes.0[vertex as usize % LANES];
            *code = if is_guarded { *code & !outside::GUARD } else { *code | outside::GUARD };
            self.needs_clipping |= !is_guarded;
            self.window[vertex as usize] = projection.apply(clip);
        }
    }
}

/// One vector of a batch's outputs.
struct Outputs<'a> {
    registers: &'a [Lanes],
    sources: &'a [Register],
}

impl Outputs<'_> {
    #[inline(always)]
    fn read<S: Isa>(&self, export: Export) -> F32<S> {
        match export {
            Some(export) => self.registers[self.sources[export]].float(),
            None => F32::default(),
        }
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
    /// Adds sixteen vertices for each vector that has an active lane. `sources` has the register of each output.
    pub fn project<S>(
        pipeline: &Pipeline,
        registers: &[Lanes],
        sources: &[Register],
        active: &[u16],
        shaded: &mut Shaded,
        varyings: &mut Vec<Words>,
    ) {
        let (stage, rows, clipping) = (&pipeline.program.exports, &pipeline.program.rows, pipeline.state.clipping);
        let Projection { scale, offset, guard_band } = Projection::new(pipeline);
        let (first_vertex, first_row) = (shaded.window.len(), varyings.len());
        let vectors = active.iter().zip(0..).filter(|&(&active, _)| active != 0);
        shaded.window.resize(first_vertex + vectors.clone().count() * LANES, Window::default());
        varyings.resize(first_row + (shaded.window.len() - first_vertex) * rows.len(), [0; 4]);

        for (group, (&active, vector)) in vectors.enumerate() {
            let outputs = Outputs { registers: &registers[vector..], sources };
            let clip = each!(axis in 4 => outputs.read::<S>(stage.position[axis]));
            let (w, inverse_w) = (clip[3], clip[3].recip());
            let window = each!(axis in 3 => clip[axis] * inverse_w * scale[axis] + offset[axis]);
            let clamped = each!(axis in 2 => window[axis].clamp(guard_band[0], guard_band[1]));
            let [x, y] = each!(axis in 2 => (clamped[axis] * SUBPIXELS).round_to_int());
            let target = bytemuck::cast_slice_mut(&mut shaded.window[first_vertex + group * LANES..]);
            scatter_rows(target, 1, [x, y, window[2].bits(), inverse_w.bits()]);

            let is_guarded = clamped[0].equal(window[0]) & clamped[1].equal(window[1]) & w.greater(0.0);
            let mut codes = is_guarded.select(0, I32::splat(outside::GUARD));
            let [x, y] = each!(axis in 2 => {
                clip[axis].less(-w).select(1 << (2 * axis), 0) | clip[axis].greater(w).select(2 << (2 * axis), 0)
            });
            codes |= x | y;
            if !clipping.depth_clamp {
                let near = if clipping.depth_from_zero { F32::default() } else { -w };
                codes |= clip[2].greater_equal(near).select(0, I32::splat(outside::NEAR));
                codes |= clip[2].less_equal(w).select(0, I32::splat(outside::FAR));
            }
            if clipping.distances != 0 {
                let mut distances = [Lanes::ZERO; MAX_CLIP_DISTANCES];
                for plane in lanes::set_bits(clipping.distances) {
                    let distance = outputs.read::<S>(stage.clip_distances[plane]);
                    codes |=
                        distance.greater_equal(0.0).select(0, 1 << (outside::FIRST_CLIP_DISTANCE as usize + plane));
                    distances[plane] = distance.into();
                }
                shaded.distances.push(distances);
            }
            for (plane, &export) in stage.cull_distances.iter().enumerate() {
                codes |= outputs
                    .read::<S>(Some(export))
                    .less(0.0)
                    .select(1 << (outside::FIRST_CULL_DISTANCE as usize + plane), 0);
            }
            if stage.has_routes() {
                shaded.routes.push([outputs.read::<S>(stage.layer).into(), outputs.read::<S>(stage.viewport).into()]);
            }
            shaded.needs_clipping |= codes.greater(I32::splat(outside::SIDES)).bits() & active != 0;
            shaded.groups.push(Group {
                clip: each!(axis in 4 => clip[axis].into()),
                codes: codes.into(),
                point_sizes: outputs.read::<S>(stage.point_size).into(),
                hidden_edges: if stage.edge_flag.is_some() {
                    outputs.read::<S>(stage.edge_flag).equal(0.0).bits()
                } else {
                    0
                },
            });

            for (position, row) in rows.iter().enumerate() {
                let words = each!(word in 4 => outputs.read::<S>(row.sources[word]).bits());
                scatter_rows(&mut varyings[first_row + group * LANES * rows.len() + position..], rows.len(), words);
            }
        }
    }
}
