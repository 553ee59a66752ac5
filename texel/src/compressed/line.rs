//! Fits colours to evenly spaced steps on a line, which is how most block formats hold them.

pub type Point = [i32; 4];

/// Two points that are far apart, and for each point the nearest step from the first (zero) to the second (`last`).
pub fn fit<const N: usize>(points: [Point; N], last: u32) -> ([Point; 2], [u32; N]) {
    let along = |from: Point, to: Point, point: Point| -> i64 {
        (0..4).map(|axis| i64::from(to[axis] - from[axis]) * i64::from(point[axis] - from[axis])).sum()
    };
    let farthest = |from: Point| points.into_iter().max_by_key(|&point| along(from, point, point)).unwrap_or(from);
    let end = farthest(points[0]);
    let start = farthest(end);
    let (length, last) = (along(start, end, end).max(1), i64::from(last));
    (
        [start, end],
        points.map(|point| ((2 * last * along(start, end, point) + length) / (2 * length)).clamp(0, last) as u32),
    )
}

/// The same colours, counted from the other end.
pub fn reversed<const N: usize>(([start, end], steps): ([Point; 2], [u32; N]), last: u32) -> ([Point; 2], [u32; N]) {
    ([end, start], steps.map(|step| last - step))
}
