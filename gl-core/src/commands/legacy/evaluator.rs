//! Evaluators (GL 2.1 §5.1).

use std::array::from_fn;

use rasterizer::Topology;
use shader_ir::attribute;

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::legacy::evaluator::{ControlPoint, FIRST_TARGETS, Map, parse_target};
use crate::state::pipeline::groups::FillMode;
use crate::value::Value;
use crate::{GlError, GlResult};

/// The maps that can give each attribute, with the one that takes precedence last.
const SOURCES: [(u8, std::ops::Range<usize>); 3] =
    [(attribute::COLOR, 0..1), (attribute::NORMAL, 2..3), (attribute::TEX_COORD, 3..7)];

const VERTEX_MAPS: std::ops::Range<usize> = 7..9;

fn surface_normal([position, along_u, along_v]: [ControlPoint; 3]) -> ControlPoint {
    // The quotient rule, without the common divisor, covers rational patches.
    let [a, b] = [along_u, along_v]
        .map(|slope| from_fn::<_, 3, _>(|axis| slope[axis] * position[3] - slope[3] * position[axis]));
    let [x, y, z] = from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
    let length = (x * x + y * y + z * z).sqrt().max(f32::MIN_POSITIVE);
    [x / length, y / length, z / length, 1.0]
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
        self.state.define_map(target, &[([start.to_f32(), end.to_f32()], stride, order)], points)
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
        self.state.define_map(target, &[u, ([v_start.to_f32(), v_end.to_f32()], v_stride, v_order)], points)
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
        let map = self.state.legacy().evaluators.maps[kind][offset].clone().unwrap_or_else(|| Map::initial(offset));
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
        self.state.set_map_grid1(steps, range);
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
        self.state.set_map_grid2(u_steps, u_start, u_end, v_steps, v_range);
        Ok(())
    }

    /// `glEvalCoord{1,2}{f,d}{,v}`.
    pub fn eval_coord<T: Scalar, const N: usize>(&mut self, at: [T; N]) {
        self.evaluate(N - 1, [at[0].to_f32(), at[N - 1].to_f32()]);
    }

    /// `glEvalPoint1`.
    pub fn eval_point1(&mut self, step: i32) {
        self.evaluate(0, [self.state.legacy().evaluators.grids[0].at(step), 0.0]);
    }

    /// `glEvalPoint2`.
    pub fn eval_point2(&mut self, u_step: i32, v_step: i32) {
        let [_, u, v] = self.state.legacy().evaluators.grids;
        self.evaluate(1, [u.at(u_step), v.at(v_step)]);
    }

    /// Makes a vertex, and leaves the current values as they were.
    pub(crate) fn evaluate(&mut self, kind: usize, at: [f32; 2]) {
        let evaluate = |offsets: std::ops::Range<usize>| {
            let offset = offsets
                .rev()
                .find(|&offset| self.state.legacy().enables.has(FIRST_TARGETS[kind] + offset as GLenum))?;
            let map = self.state.legacy().evaluators.maps[kind][offset].as_ref();
            Some(map.map_or_else(|| Map::initial(offset).evaluate(at), |map| map.evaluate(at)))
        };
        let Some(vertex) = evaluate(VERTEX_MAPS).filter(|_| self.is_inside_primitive()) else { return };
        let mut values = SOURCES
            .map(|(slot, offsets)| (slot, evaluate(offsets).map(|found| found[0]), self.state.current_attribute(slot)));
        if kind == 1 && self.state.legacy().enables.has(gl::AUTO_NORMAL) {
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
