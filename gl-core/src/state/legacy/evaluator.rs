//! The maps and grids of evaluators.

use std::array::from_fn;

use smallvec::SmallVec;

use super::parameters::{MAX_EVAL_ORDER, map_components};
use crate::abi::{In, Scalar};
use crate::gl::{self, GLenum};
use crate::state::GlState;
use crate::{GlError, GlResult};

pub type ControlPoint = [f32; 4];

/// A patch. A curve is one whose second order is 1.
#[derive(Clone)]
pub struct Map {
    pub domains: [[f32; 2]; 2],
    pub orders: [usize; 2],
    /// With v running fastest.
    pub points: Vec<ControlPoint>,
}

/// The steps along one axis, and the range that they cover.
#[derive(Clone, Copy)]
pub struct Grid(pub i32, pub [f32; 2]);

pub struct Evaluators {
    /// For curves and for patches, by the offset of the target from its `…_COLOR_4`.
    pub maps: [[Option<Map>; 9]; 2],
    /// The curve grid, then the two axes of the patch grid.
    pub grids: [Grid; 3],
}

impl Default for Evaluators {
    fn default() -> Self {
        Self { maps: Default::default(), grids: [Grid(1, [0.0, 1.0]); 3] }
    }
}

pub const FIRST_TARGETS: [GLenum; 2] = [gl::MAP1_COLOR_4, gl::MAP2_COLOR_4];

impl Grid {
    /// The last step lands exactly on the end, so that meshes meet.
    pub fn at(self, step: i32) -> f32 {
        let Self(steps, [start, end]) = self;
        if step == steps { end } else { start + step as f32 * ((end - start) / steps as f32) }
    }
}

/// The value of a Bézier curve and its derivative, by de Casteljau's algorithm.
fn bezier(points: impl Iterator<Item = ControlPoint>, t: f32) -> [ControlPoint; 2] {
    let mut points: SmallVec<[ControlPoint; 8]> = points.collect();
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
    pub fn initial(offset: usize) -> Self {
        let point = match offset {
            0 => [1.0; 4],
            1 => [1.0, 0.0, 0.0, 1.0],
            2 => [0.0, 0.0, 1.0, 1.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        Self { domains: [[0.0, 1.0]; 2], orders: [1; 2], points: vec![point] }
    }

    /// The value, and its derivatives along u and v.
    pub fn evaluate(&self, at: [f32; 2]) -> [ControlPoint; 3] {
        let spans = self.domains.map(|[start, end]| end - start);
        let [u, v] = from_fn(|axis| (at[axis] - self.domains[axis][0]) / spans[axis]);
        let rows: SmallVec<[[ControlPoint; 2]; 8]> =
            self.points.chunks(self.orders[1]).map(|row| bezier(row.iter().copied(), v)).collect();
        let [value, along_u] = bezier(rows.iter().map(|row| row[0]), u);
        let [along_v, _] = bezier(rows.iter().map(|row| row[1]), u);
        [value, along_u.map(|part| part / spans[0]), along_v.map(|part| part / spans[1])]
    }
}

/// Whether it is a patch, the offset of its map, and the size of a point.
pub fn parse_target(target: GLenum) -> GlResult<(usize, usize, usize)> {
    let components = map_components(target).ok_or_else(|| GlError::bad_enum("target", target))?;
    let kind = usize::from(target >= gl::MAP2_COLOR_4);
    Ok((kind, (target - FIRST_TARGETS[kind]) as usize, components))
}

impl GlState {
    /// Takes the domain, the stride and the order along each axis.
    pub(crate) fn define_map<T: Scalar>(
        &mut self,
        target: GLenum,
        axes: &[([f32; 2], i32, i32)],
        points: In<T>,
    ) -> GlResult {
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

    #[inline]
    pub(crate) fn set_map_grid1<T: Scalar>(&mut self, steps: i32, range: [T; 2]) {
        self.legacy.evaluators.grids[0] = Grid(steps, range.map(T::to_f32));
    }

    pub(crate) fn set_map_grid2<T: Scalar>(
        &mut self,
        u_steps: i32,
        u_start: T,
        u_end: T,
        v_steps: i32,
        v_range: [T; 2],
    ) {
        self.legacy.evaluators.grids[1] = Grid(u_steps, [u_start, u_end].map(T::to_f32));
        self.legacy.evaluators.grids[2] = Grid(v_steps, v_range.map(T::to_f32));
    }
}
