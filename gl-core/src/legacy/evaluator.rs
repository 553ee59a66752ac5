//! Evaluators (GL 2.1 §5.1).

use std::array::from_fn;

use rasterizer::Topology;
use shader_ir::attribute;
use smallvec::SmallVec;

use crate::abi::{In, Out, Scalar};
use crate::command::{MAX_EVAL_ORDER, map_components};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::state::FillMode;
use crate::{Context, GlError, GlResult};

type Point = [f32; 4];

/// A patch. A curve is one whose second order is 1.
#[derive(Clone)]
struct Map {
    domains: [[f32; 2]; 2],
    orders: [usize; 2],
    /// With v running fastest.
    points: Vec<Point>,
}

/// The steps along one axis, and the range that they cover.
#[derive(Clone, Copy)]
pub(super) struct Grid(pub i32, pub [f32; 2]);

pub(super) struct Evaluators {
    /// For curves and for patches, by the offset of the target from its `…_COLOR_4`.
    maps: [[Option<Map>; 9]; 2],
    /// The curve grid, then the two axes of the patch grid.
    pub grids: [Grid; 3],
}

impl Default for Evaluators {
    fn default() -> Self {
        Self { maps: Default::default(), grids: [Grid(1, [0.0, 1.0]); 3] }
    }
}

const FIRST_TARGETS: [GLenum; 2] = [gl::MAP1_COLOR_4, gl::MAP2_COLOR_4];
/// The maps that can give each attribute, with the one that takes precedence last.
const SOURCES: [(u8, std::ops::Range<usize>); 3] =
    [(attribute::COLOR, 0..1), (attribute::NORMAL, 2..3), (attribute::TEX_COORD, 3..7)];
const VERTEX_MAPS: std::ops::Range<usize> = 7..9;

impl Grid {
    /// The last step lands exactly on the end, so that meshes meet.
    fn at(self, step: i32) -> f32 {
        let Self(steps, [start, end]) = self;
        if step == steps { end } else { start + step as f32 * ((end - start) / steps as f32) }
    }
}

/// The value of a Bézier curve and its derivative, by de Casteljau's algorithm.
fn bezier(points: impl Iterator<Item = Point>, t: f32) -> [Point; 2] {
    let mut points: SmallVec<[Point; 8]> = points.collect();
    let (degree, mut slope) = (points.len() - 1, [0.0; 4]);
    for last in (1..=degree).rev() {
        slope = from_fn(|axis| (points[1][axis] - points[0][axis]) * degree as f32);
        for index in 0..last {
            points[index] = from_fn(|axis| points[index][axis] * (1.0 - t) + points[index + 1][axis] * t);
        }
    }
    [points[0], slope]
}

impl Map {
    fn initial(offset: usize) -> Self {
        let point = match offset {
            0 => [1.0; 4],
            1 => [1.0, 0.0, 0.0, 1.0],
            2 => [0.0, 0.0, 1.0, 1.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        Self { domains: [[0.0, 1.0]; 2], orders: [1; 2], points: vec![point] }
    }

    /// The value, and its derivatives along u and v.
    fn evaluate(&self, at: [f32; 2]) -> [Point; 3] {
        let spans = self.domains.map(|[start, end]| end - start);
        let [u, v] = from_fn(|axis| (at[axis] - self.domains[axis][0]) / spans[axis]);
        let rows: SmallVec<[[Point; 2]; 8]> =
            self.points.chunks(self.orders[1]).map(|row| bezier(row.iter().copied(), v)).collect();
        let [value, along_u] = bezier(rows.iter().map(|row| row[0]), u);
        let [along_v, _] = bezier(rows.iter().map(|row| row[1]), u);
        [value, along_u.map(|part| part / spans[0]), along_v.map(|part| part / spans[1])]
    }
}

fn surface_normal([position, along_u, along_v]: [Point; 3]) -> Point {
    // The quotient rule, without the common divisor, covers rational patches.
    let [a, b] = [along_u, along_v]
        .map(|slope| from_fn::<_, 3, _>(|axis| slope[axis] * position[3] - slope[3] * position[axis]));
    let [x, y, z] = from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
    let length = (x * x + y * y + z * z).sqrt().max(f32::MIN_POSITIVE);
    [x / length, y / length, z / length, 1.0]
}

/// Whether it is a patch, the offset of its map, and the size of a point.
fn parse_target(target: GLenum) -> GlResult<(usize, usize, usize)> {
    let components = map_components(target).ok_or_else(|| GlError::bad_enum("target", target))?;
    let kind = usize::from(target >= gl::MAP2_COLOR_4);
    Ok((kind, (target - FIRST_TARGETS[kind]) as usize, components))
}

impl Context {
    /// `glMap1{f,d}`.
    pub fn map1<T: Scalar>(
        &mut self,
        target: GLenum,
        start: T,
        end: T,
        stride: i32,
        order: i32,
        points: In<T>,
    ) -> GlResult {
        self.define_map(target, &[([start.to_f32(), end.to_f32()], stride, order)], points)
    }

    /// `glMap2{f,d}`.
    pub fn map2<T: Scalar>(
        &mut self,
        target: GLenum,
        u_start: T,
        u_end: T,
        u_stride: i32,
        u_order: i32,
        v_start: T,
        v_end: T,
        v_stride: i32,
        v_order: i32,
        points: In<T>,
    ) -> GlResult {
        let u = ([u_start.to_f32(), u_end.to_f32()], u_stride, u_order);
        self.define_map(target, &[u, ([v_start.to_f32(), v_end.to_f32()], v_stride, v_order)], points)
    }

    /// Takes the domain, the stride and the order along each axis.
    fn define_map<T: Scalar>(&mut self, target: GLenum, axes: &[([f32; 2], i32, i32)], points: In<T>) -> GlResult {
        let (kind, offset, components) = parse_target(target)?;
        ensure!(kind + 1 == axes.len(), InvalidEnum, "target ({target:#06x}) has another number of dimensions");
        let (mut map, mut strides) = (Map::initial(offset), [0; 2]);
        for (axis, &(domain, stride, order)) in axes.iter().enumerate() {
            ensure!(domain[0] != domain[1], InvalidValue, "the domain is empty");
            ensure!(stride >= components as i32, InvalidValue, "a stride ({stride}) is less than a point");
            ensure!((1..=MAX_EVAL_ORDER as i32).contains(&order), InvalidValue, "an order ({order}) is out of range");
            (map.domains[axis], map.orders[axis], strides[axis]) = (domain, order as usize, stride as usize);
        }
        ensure!(!points.is_null(), InvalidValue, "points is null");
        ensure!(self.active_texture == 0, InvalidOperation, "the active texture unit is not the first");
        let point = |index: usize| {
            let first = index / map.orders[1] * strides[0] + index % map.orders[1] * strides[1];
            let read = |axis: usize| (axis < components).then(|| points.get(first + axis)).flatten();
            from_fn(|axis| read(axis).map_or(f32::from(axis == 3), T::to_f32))
        };
        map.points = (0..map.orders[0] * map.orders[1]).map(point).collect();
        self.legacy.evaluators.maps[kind][offset] = Some(map);
        Ok(())
    }

    /// `glGetMap{f,d,i}v`.
    pub fn get_map<T: Scalar>(&mut self, target: GLenum, query: GLenum, out: Out<T>) -> GlResult {
        self.get_map_bounded(target, query, i32::MAX, out)
    }

    /// `glGetnMap{f,d,i}v{,ARB}`.
    pub fn get_map_bounded<T: Scalar>(
        &mut self,
        target: GLenum,
        query: GLenum,
        capacity: i32,
        out: Out<T>,
    ) -> GlResult {
        let (kind, offset, components) = parse_target(target)?;
        let map = self.legacy.evaluators.maps[kind][offset].clone().unwrap_or_else(|| Map::initial(offset));
        let values: Vec<f32> = match query {
            gl::COEFF => map.points.iter().flat_map(|point| &point[..components]).copied().collect(),
            gl::ORDER => map.orders[..=kind].iter().map(|&order| order as f32).collect(),
            gl::DOMAIN => map.domains[..=kind].as_flattened().to_vec(),
            _ => return Err(GlError::bad_enum("query", query)),
        };
        let needed = values.len() * size_of::<T>();
        ensure!(needed <= capacity.max(0) as usize, InvalidOperation, "bufSize ({capacity}) is less than {needed}");
        Value::list(values).write(out);
        Ok(())
    }

    /// `glMapGrid1{f,d}`.
    pub fn map_grid1<T: Scalar>(&mut self, steps: i32, range: [T; 2]) -> GlResult {
        ensure!(steps > 0, InvalidValue, "un ({steps}) is not positive");
        self.legacy.evaluators.grids[0] = Grid(steps, range.map(T::to_f32));
        Ok(())
    }

    /// `glMapGrid2{f,d}`.
    pub fn map_grid2<T: Scalar>(
        &mut self,
        u_steps: i32,
        u_start: T,
        u_end: T,
        v_steps: i32,
        v_range: [T; 2],
    ) -> GlResult {
        ensure!(u_steps > 0 && v_steps > 0, InvalidValue, "un ({u_steps}) and vn ({v_steps}) must be positive");
        self.legacy.evaluators.grids[1] = Grid(u_steps, [u_start, u_end].map(T::to_f32));
        self.legacy.evaluators.grids[2] = Grid(v_steps, v_range.map(T::to_f32));
        Ok(())
    }

    /// `glEvalCoord{1,2}{f,d}{,v}`.
    pub fn eval_coord<T: Scalar, const N: usize>(&mut self, at: [T; N]) {
        self.evaluate(N - 1, [at[0].to_f32(), at[N - 1].to_f32()]);
    }

    /// `glEvalPoint1`.
    pub fn eval_point1(&mut self, step: i32) {
        self.evaluate(0, [self.legacy.evaluators.grids[0].at(step), 0.0]);
    }

    /// `glEvalPoint2`.
    pub fn eval_point2(&mut self, u_step: i32, v_step: i32) {
        let [_, u, v] = self.legacy.evaluators.grids;
        self.evaluate(1, [u.at(u_step), v.at(v_step)]);
    }

    /// Makes a vertex, and leaves the current values as they were.
    fn evaluate(&mut self, kind: usize, at: [f32; 2]) {
        let evaluate = |offsets: std::ops::Range<usize>| {
            let offset =
                offsets.rev().find(|&offset| self.legacy.enables.has(FIRST_TARGETS[kind] + offset as GLenum))?;
            let map = self.legacy.evaluators.maps[kind][offset].as_ref();
            Some(map.map_or_else(|| Map::initial(offset).evaluate(at), |map| map.evaluate(at)))
        };
        let Some(vertex) = evaluate(VERTEX_MAPS).filter(|_| self.is_inside_primitive()) else { return };
        let mut values = SOURCES
            .map(|(slot, offsets)| (slot, evaluate(offsets).map(|found| found[0]), self.current_attribute(slot)));
        if kind == 1 && self.legacy.enables.has(gl::AUTO_NORMAL) {
            values[1].1 = Some(surface_normal(vertex));
        }
        for (slot, value, old) in values {
            self.apply_attribute(slot, value.map_or(old, |value| value.map(f32::to_bits)), 4);
        }
        self.apply_attribute(attribute::POSITION, vertex[0].map(f32::to_bits), 4);
        for (slot, _, old) in values {
            self.apply_attribute(slot, old, 4);
        }
    }

    fn draw_evaluated<S>(
        &mut self,
        topology: Topology,
        steps: impl Iterator<Item = S>,
        point: fn(&mut Self, S),
    ) -> GlResult {
        self.apply_begin(topology)?;
        steps.for_each(|step| point(self, step));
        self.apply_end()
    }

    /// `glEvalMesh1`.
    pub fn eval_mesh1(&mut self, mode: FillMode, first: i32, last: i32) -> GlResult {
        ensure!(mode != FillMode::Fill, InvalidEnum, "a curve cannot be filled");
        let topology = if mode == FillMode::Point { Topology::Points } else { Topology::LineStrip };
        self.draw_evaluated(topology, first..=last, Self::eval_point1)
    }

    /// `glEvalMesh2`.
    pub fn eval_mesh2(&mut self, mode: FillMode, u_first: i32, u_last: i32, v_first: i32, v_last: i32) -> GlResult {
        let point = |context: &mut Self, (u, v): (i32, i32)| context.eval_point2(u, v);
        let row = |v: i32| (u_first..=u_last).map(move |u| (u, v));
        match mode {
            FillMode::Point => self.draw_evaluated(Topology::Points, (v_first..=v_last).flat_map(row), point),
            FillMode::Line => {
                (v_first..=v_last).try_for_each(|v| self.draw_evaluated(Topology::LineStrip, row(v), point))?;
                let column = |u: i32| (v_first..=v_last).map(move |v| (u, v));
                (u_first..=u_last).try_for_each(|u| self.draw_evaluated(Topology::LineStrip, column(u), point))
            }
            FillMode::Fill => (v_first..v_last).try_for_each(|v| {
                self.draw_evaluated(Topology::QuadStrip, row(v).flat_map(|(u, v)| [(u, v), (u, v + 1)]), point)
            }),
        }
    }
}
