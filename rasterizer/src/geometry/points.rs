//! The square that a point covers (GL 4.6 §14.4).

use super::clip::{Corner, Origin, Point};
use super::project::{SUBPIXELS, Window};
use super::setup::Kind;
use super::shapes::{Basis, ShapeSink, floor};
use crate::{MAX_WIDTH, Rect, SUBPIXEL_BITS};

const PIXEL: i32 = 1 << SUBPIXEL_BITS;

impl ShapeSink<'_> {
    /// The basis spans the point's square, so that its two coordinates are the point's own.
    pub fn add_point(&mut self, window: &mut Vec<Window>, corner: Corner, point: Point, origin: Origin) {
        let (pipeline, points) = (self.pipeline, self.pipeline.state.points);
        let from_shader = points.size_from_shader && pipeline.program.exports.point_size.is_some();
        let size = if from_shader { point.shader_size } else { points.size };
        let size = size.max(points.size_range[0]).min(points.size_range[1]).min(MAX_WIDTH);
        let is_smooth = points.smooth && !points.sprite && pipeline.smooths;

        let (centre, radius) = if points.sprite || is_smooth || pipeline.multisample.is_some() {
            let least = if pipeline.multisample.is_some() || is_smooth { 1.0 / SUBPIXELS } else { 1.0 };
            (corner.window.position, -floor(f64::from(size.max(least) * (-SUBPIXELS / 2.0))))
        } else {
            let radius = ((size + 0.5) as i32).max(1) * (PIXEL / 2);
            let snap = |position: i32| ((position - radius + PIXEL / 2) & -PIXEL) + radius;
            (corner.window.position.map(snap), radius)
        };
        let square = |radius: i32| {
            [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(|[x, y]| [centre[0] + x * radius, centre[1] + y * radius])
        };
        let mut covered = square(radius + if is_smooth { PIXEL / 2 } else { 0 });
        if point.is_beside {
            let Rect { min, max } = pipeline.polygon_bounds;
            covered = covered.map(|at| [0, 1].map(|axis| at[axis].max(min[axis] * PIXEL).min(max[axis] * PIXEL)));
            if (0..2).any(|axis| covered[0][axis] == covered[2][axis]) {
                return;
            }
        }
        let [origin_corner, right, _, above] = square(radius).map(|position| corner.moved_to(position));
        let kind = if is_smooth { Kind::SmoothPoint } else { Kind::Point };
        let basis = Basis::new(window, [origin_corner, right, above], kind, origin);
        if pipeline.multisample.is_some() {
            self.quad(window, covered, basis)
        } else {
            self.band(window, covered, basis)
        }
    }
}
