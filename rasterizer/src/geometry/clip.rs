//! Clips primitives, culls polygons, and applies their polygon mode (GL 4.6 §13.7, §14.6).

use shader_ir::Interpolation;
use smallvec::SmallVec;

use super::Words;
use super::assemble::Detail;
use super::flow::Primitives;
use super::project::{Projection, SUBPIXELS, Shaded, Window, outside};
use super::setup::FLOAT_DEPTH_UNIT;
use crate::PolygonMode;
use crate::pipeline::Pipeline;

/// Keeps what is left of a primitive in front of the eye, where the near plane does not.
const MIN_W: f32 = 1e-20;

/// A vertex that is ready to draw.
#[derive(Clone, Copy)]
pub struct Corner {
    pub window: Window,
    /// Where its varyings start.
    pub row: u32,
}

/// What the points, lines and polygons that come from one primitive have in common.
#[derive(Clone, Copy)]
pub struct Origin {
    pub id: u32,
    pub is_back: bool,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub shader_size: f32,
    /// Its centre is beside the viewport, so it shows only within that.
    pub is_beside: bool,
}

/// Takes what is left after clipping. `window` is the list of vertices that setup reads.
pub trait Sink {
    /// Whether it keeps points and filled polygons to the viewport itself, so that only the guard band cuts them.
    const SCISSORS_POLYGONS: bool;

    fn point(&mut self, window: &mut Vec<Window>, corner: Corner, point: Point, origin: Origin);
    fn line(&mut self, window: &mut Vec<Window>, ends: [Corner; 2], is_first: bool, origin: Origin);
    /// A convex polygon to fill.
    fn polygon(&mut self, window: &mut Vec<Window>, corners: &[Corner], origin: Origin);
    /// Offers a whole triangle that is not culled yet. If it is not taken, it comes as a polygon.
    fn take_triangle(&mut self, vertices: [u32; 3], rows: [u32; 3], id: u32) -> bool;
}

/// A point of a primitive, as a blend of the primitive's own vertices.
#[derive(Clone, Copy)]
struct Blend {
    clip: [f32; 4],
    weights: [f32; 3],
    /// Whether the edge from here to the next point is drawn in line mode.
    has_edge: bool,
}

impl Blend {
    fn toward(self, other: Self, amount: f32) -> Self {
        let mix = |from: f32, to: f32| from + (to - from) * amount;
        Self {
            clip: std::array::from_fn(|axis| mix(self.clip[axis], other.clip[axis])),
            weights: std::array::from_fn(|corner| mix(self.weights[corner], other.weights[corner])),
            has_edge: self.has_edge,
        }
    }
}

#[derive(Clone, Copy)]
enum Plane {
    /// Inside where the dot product with the clip coordinates is at least the given value.
    Fixed([f32; 4], f32),
    Distance(usize),
}

type Outline = SmallVec<[Blend; 8]>;

struct Clipper<'a, T> {
    pipeline: &'a Pipeline,
    projection: Projection,
    shaded: &'a mut Shaded,
    varyings: &'a mut Vec<Words>,
    sink: &'a mut T,
    has_edge_flags: bool,
}

pub fn run<T: Sink>(
    pipeline: &Pipeline,
    primitives: Primitives<'_>,
    shaded: &mut Shaded,
    varyings: &mut Vec<Words>,
    sink: &mut T,
) {
    let has_edge_flags = primitives.has_edge_flags;
    let mut clipper =
        Clipper { pipeline, projection: Projection::new(pipeline), shaded, varyings, sink, has_edge_flags };
    let is_cropped = match primitives.size {
        // GL 4.6 §13.7 would drop a point by its centre, but Khronos's must-pass lists want it cut, as llvmpipe has it.
        1 => T::SCISSORS_POLYGONS,
        2 => pipeline.state.lines.width > 1.0 && pipeline.state.clipping.crops_points_and_lines,
        _ => false,
    };
    let counted = if is_cropped { !outside::SIDES } else { !0 };
    for (number, vertices) in primitives.corners.chunks_exact(primitives.size).enumerate() {
        let codes = vertices.iter().map(|&vertex| clipper.shaded.code(vertex));
        let (all, any) = codes.fold((counted, 0), |(all, any), code| (all & code, any | code & counted));
        let crossed = any & ((1 << outside::FIRST_CULL_DISTANCE) - 1);
        let detail = primitives.details.get(number).copied().unwrap_or(Detail::WHOLE);
        match *vertices {
            _ if all & !outside::GUARD != 0 => {}
            [vertex] if crossed == 0 => {
                let (corner, size) = (clipper.unclipped(vertex), clipper.shaded.point_size(vertex));
                let is_beside = clipper.shaded.code(vertex) & outside::SIDES != 0;
                let origin = Origin { id: detail.id, is_back: false };
                clipper.sink.point(&mut clipper.shaded.window, corner, Point { shader_size: size, is_beside }, origin);
            }
            [from, to] => clipper.line([from, to], crossed, !is_cropped, detail),
            [a, b, c] => clipper.triangle([a, b, c], crossed, detail),
            _ => {}
        }
    }
}

impl<T: Sink> Clipper<'_, T> {
    fn unclipped(&self, vertex: u32) -> Corner {
        Corner { window: self.shaded.window[vertex as usize], row: self.shaded.row(vertex) }
    }

    /// The planes to cut by, for a primitive whose vertices have these codes between them.
    fn planes(&self, codes: u32, keeps_to_view: bool) -> SmallVec<[Plane; 8]> {
        let mut planes = SmallVec::new();
        let near_w = if self.pipeline.state.clipping.depth_from_zero { 0.0 } else { 1.0 };
        planes.extend((codes & outside::NEAR != 0).then_some(Plane::Fixed([0.0, 0.0, 1.0, near_w], 0.0)));
        planes.extend((codes & outside::FAR != 0).then_some(Plane::Fixed([0.0, 0.0, -1.0, 1.0], 0.0)));
        planes.extend(lanes::set_bits(codes >> outside::FIRST_CLIP_DISTANCE).map(Plane::Distance));
        if codes & outside::GUARD != 0 || (keeps_to_view && codes & outside::SIDES != 0) {
            for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let (sign, mut plane) = ([1.0, -1.0][side], [0.0, 0.0, 0.0, 1.0]);
                plane[axis] = sign;
                if !keeps_to_view {
                    plane[axis] *= self.projection.scale[axis];
                    plane[3] = sign * (self.projection.offset[axis] - self.projection.guard_band[side]);
                }
                planes.push(Plane::Fixed(plane, 0.0));
            }
            planes.push(Plane::Fixed([0.0, 0.0, 0.0, 1.0], MIN_W));
        }
        planes
    }

    fn distance(&self, plane: Plane, point: &Blend, vertices: &[u32]) -> f32 {
        match plane {
            Plane::Fixed(plane, least) => plane.iter().zip(point.clip).map(|(a, b)| a * b).sum::<f32>() - least,
            Plane::Distance(plane) => vertices
                .iter()
                .zip(point.weights)
                .map(|(&vertex, weight)| self.shaded.distance(vertex, plane) * weight)
                .sum(),
        }
    }

    fn outline(&self, vertices: &[u32], edges: u8) -> Outline {
        let blend = |(corner, &vertex): (usize, &u32)| Blend {
            clip: self.shaded.clip(vertex),
            weights: std::array::from_fn(|other| f32::from(other == corner)),
            has_edge: edges >> corner & 1 != 0 && !(self.has_edge_flags && self.shaded.hides_edge(vertex)),
        };
        vertices.iter().enumerate().map(blend).collect()
    }

    /// Makes a vertex at `point`, with the flat values of the whole primitive.
    fn corner(&mut self, point: &Blend, vertices: &[u32]) -> Corner {
        let row = self.varyings.len() as u32;
        let provoking = vertices[if self.pipeline.state.first_vertex_provokes { 0 } else { vertices.len() - 1 }];
        for (position, layout) in self.pipeline.program.rows.iter().enumerate() {
            let words_of = |vertex: u32| self.varyings[self.shaded.row(vertex) as usize + position];
            let first = words_of(vertices[0]).map(f32::from_bits);
            let mut blended = first;
            for (&vertex, mut weight) in vertices.iter().zip(point.weights).skip(1) {
                if layout.interpolation == Interpolation::Linear {
                    weight *= self.shaded.clip(vertex)[3] / point.clip[3];
                }
                let other = words_of(vertex).map(f32::from_bits);
                blended = std::array::from_fn(|word| blended[word] + (other[word] - first[word]) * weight);
            }
            let words = if layout.interpolation == Interpolation::Flat {
                words_of(provoking)
            } else {
                blended.map(f32::to_bits)
            };
            self.varyings.push(words);
        }
        Corner { window: self.projection.apply(point.clip), row }
    }

    fn line(&mut self, vertices: [u32; 2], codes: u32, keeps_to_view: bool, detail: Detail) {
        let mut ends = vertices.map(|vertex| self.unclipped(vertex));
        if codes != 0 {
            let mut points = self.outline(&vertices, 0);
            for plane in self.planes(codes, keeps_to_view) {
                let distances = [0, 1].map(|end| self.distance(plane, &points[end], &vertices));
                let Some(kept) = distances.iter().position(|&distance| distance >= 0.0) else { return };
                let (inside, other) = (distances[kept], distances[1 - kept]);
                if other < 0.0 || other.is_nan() {
                    points[1 - kept] = points[kept].toward(points[1 - kept], inside / (inside - other));
                }
            }
            if !points.iter().all(is_finite) {
                return;
            }
            ends = [0, 1].map(|end| self.corner(&points[end], &vertices));
        }
        self.sink.line(&mut self.shaded.window, ends, detail.is_first, Origin { id: detail.id, is_back: false });
    }

    fn cut(&self, outline: &Outline, plane: Plane, vertices: &[u32]) -> Outline {
        let mut kept = Outline::new();
        for (position, &from) in outline.iter().enumerate() {
            let to = outline[(position + 1) % outline.len()];
            let (here, there) = (self.distance(plane, &from, vertices), self.distance(plane, &to, vertices));
            // A crossing is always found from the inside, so that both triangles on an edge find the same one.
            if here >= 0.0 {
                kept.push(from);
                kept.extend((there < 0.0).then(|| Blend { has_edge: true, ..from.toward(to, here / (here - there)) }));
            } else if there > 0.0 {
                kept.push(Blend { has_edge: from.has_edge, ..to.toward(from, there / (there - here)) });
            }
        }
        kept
    }

    fn triangle(&mut self, vertices: [u32; 3], codes: u32, detail: Detail) {
        let polygons = &self.pipeline.state.polygons;
        let is_filled = polygons.mode == [PolygonMode::Fill; 2];
        let rows = vertices.map(|vertex| self.shaded.row(vertex));
        if is_filled && codes & !outside::SIDES == 0 && self.sink.take_triangle(vertices, rows, detail.id) {
            return;
        }
        let mut outline = self.outline(&vertices, detail.edges);
        for plane in self.planes(codes, !(is_filled && T::SCISSORS_POLYGONS)) {
            outline = self.cut(&outline, plane, &vertices);
        }
        if outline.len() < 3 || !outline.iter().all(is_finite) {
            return;
        }
        let mut corners: SmallVec<[Corner; 8]> = outline.iter().map(|point| self.corner(point, &vertices)).collect();
        let (area, slope) = area_and_slope(&corners);
        let is_back = (area < 0.0) != (polygons.front_is_clockwise != self.pipeline.state.clipping.flip_y);
        if polygons.cull[usize::from(is_back)] {
            return;
        }
        let (mode, origin) = (polygons.mode[usize::from(is_back)], Origin { id: detail.id, is_back });
        if mode == PolygonMode::Fill {
            return self.sink.polygon(&mut self.shaded.window, &corners, origin);
        }
        if polygons.offset.enabled[mode as usize] {
            let farthest = corners.iter().fold(0.0, |farthest, corner| corner.window.z.max(farthest));
            let unit =
                self.pipeline.depth_unit.unwrap_or(f32::from_bits(farthest.to_bits() & 0x7f80_0000) * FLOAT_DEPTH_UNIT);
            let [least, most] = polygons.offset.range();
            let offset = (slope * polygons.offset.factor + unit * polygons.offset.units).max(least).min(most);
            corners.iter_mut().for_each(|corner| corner.window.z += offset);
        }
        let mut is_first = detail.is_first;
        for (position, point) in outline.iter().enumerate().filter(|(_, point)| point.has_edge) {
            if mode == PolygonMode::Line {
                let ends = [corners[position], corners[(position + 1) % corners.len()]];
                self.sink.line(&mut self.shaded.window, ends, std::mem::take(&mut is_first), origin);
            } else if let Some(corner) = point.weights.iter().position(|&weight| weight == 1.0) {
                let size = self.shaded.point_size(vertices[corner]);
                self.sink.point(
                    &mut self.shaded.window,
                    corners[position],
                    Point { shader_size: size, is_beside: false },
                    origin,
                );
            }
        }
    }
}

fn is_finite(point: &Blend) -> bool {
    point.clip.iter().all(|value| value.is_finite()) && point.clip[3] > 0.0
}

/// Twice a polygon's signed area, and the most that its depth changes over one pixel along x or y.
fn area_and_slope(corners: &[Corner]) -> (f64, f32) {
    let first = corners[0].window;
    let from_first = |corner: &Corner| {
        let along = |axis: usize| f64::from(corner.window.position[axis] - first.position[axis]);
        [along(0), along(1), f64::from(corner.window.z - first.z)]
    };
    let mut normal = [0.0; 3];
    for pair in corners[1..].windows(2) {
        let (a, b) = (from_first(&pair[0]), from_first(&pair[1]));
        normal = std::array::from_fn(|axis| {
            normal[axis] + a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]
        });
    }
    let slope = if normal[2] == 0.0 { 0.0 } else { normal[0].abs().max(normal[1].abs()) / normal[2].abs() };
    (normal[2], slope as f32 * SUBPIXELS)
}
