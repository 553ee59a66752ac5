//! The pixels that a line covers (GL 4.6 §14.5).

use std::ops::Range;

use lanes::each;

use super::clip::{Corner, Origin};
use super::project::{SUBPIXELS, Window};
use super::setup::Kind;
use super::shapes::{Basis, ShapeSink, floor};
use crate::{MAX_WIDTH, SUBPIXEL_BITS};

const PIXEL: i32 = 1 << SUBPIXEL_BITS;
const HALF: i32 = PIXEL / 2;

/// The diamond-exit rule, as the pixel boundary along the major axis that stands for one end of a line. A line
/// covers the pixels between the boundaries of its two ends.
#[inline(always)]
fn boundary(position: [i32; 2], major: usize, direction: i32) -> i32 {
    let from_centre = position.map(|position| (position & (PIXEL - 1)) - HALF);
    // The specification nudges every line to the left, and by much less downward.
    let distance = from_centre[0].abs() + from_centre[1].abs();
    let is_in_diamond = distance < HALF || (distance == HALF && from_centre[0] > 0);
    let is_before_centre = (if major == 0 { from_centre[0] } else { from_centre[1] } <= 0) == (direction > 0);
    let pixel = if major == 0 { position[0] } else { position[1] } >> SUBPIXEL_BITS;
    pixel + i32::from((is_in_diamond || is_before_centre) != (direction > 0))
}

impl ShapeSink<'_> {
    /// The basis runs along the line, and as far again at a right angle.
    pub fn add_line(&mut self, window: &mut Vec<Window>, [from, to]: [Corner; 2], origin: Origin) {
        let (lines, start) = (self.pipeline.state.lines, from.window.position);
        let delta = [0, 1].map(|axis| to.window.position[axis] - start[axis]);
        if delta == [0; 2] {
            return;
        }
        let is_smooth = lines.smooth && self.pipeline.smooths;
        let kind = if is_smooth { Kind::SmoothLine } else { Kind::Line };
        let beside = |end: Corner| end.moved_to([end.window.position[0] - delta[1], end.window.position[1] + delta[0]]);
        // The provoking vertex is both the first and the last corner, either of which flat values may come from.
        let corners =
            if self.pipeline.state.first_vertex_provokes { [from, to, beside(from)] } else { [to, from, beside(to)] };
        let basis = Basis::new(window, corners, kind, origin);
        let width = lines.width.min(MAX_WIDTH);
        if is_smooth || self.pipeline.multisample.is_some() {
            self.add_rectangle(window, start, delta, width, is_smooth, basis);
        } else {
            self.add_parallelogram(window, start, delta, ((width + 0.5) as i32).max(1), basis);
        }
    }

    /// Calls `dash` for each run of the next `len` pixels that the stipple leaves on.
    fn for_each_dash(&mut self, len: u32, mut dash: impl FnMut(&mut Self, Range<u32>)) {
        let Some((pattern, repeat)) = self.pipeline.state.lines.stipple else { return dash(self, 0..len) };
        let (first, repeat) = (self.stipple_position, repeat.max(1));
        let is_on = |pixel: &u32| pattern >> ((first + pixel) / repeat % 16) & 1 != 0;
        let mut end = 0;
        while let Some(start) = (end..len).find(is_on) {
            end = (start..len).find(|pixel| !is_on(pixel)).unwrap_or(len);
            dash(self, start..end);
        }
        self.stipple_position = (first + len) % (repeat * 16);
    }

    fn add_parallelogram(
        &mut self,
        window: &mut Vec<Window>,
        start: [i32; 2],
        delta: [i32; 2],
        width: i32,
        basis: Basis,
    ) {
        let major = usize::from(delta[1].abs() > delta[0].abs());
        let (minor, direction) = (1 - major, delta[major].signum());
        let [first, last] = each!(end in 2 => {
            let mut position = each!(axis in 2 => start[axis] + end as i32 * delta[axis]);
            each!(axis in 2 => position[axis] -= i32::from(axis == minor) * (width - 1) * HALF);
            boundary(position, major, direction)
        });
        let slope = f64::from(delta[minor]) / f64::from(delta[major]);
        // Choosing between two orders keeps a point in registers, where an index would put it in memory.
        let place = |along: i32, across: i32| if major == 0 { [along, across] } else { [across, along] };
        let (from_major, from_minor, reach) = (start[major], start[minor], width * HALF);
        let at = |pixels: u32| {
            let along = (first + pixels.cast_signed() * direction) * PIXEL;
            (along, from_minor + floor(f64::from(along - from_major) * slope + 0.5))
        };
        self.for_each_dash(((last - first) * direction).max(0).cast_unsigned(), |sink, Range { start, end }| {
            let (from, to) = (at(start), at(end));
            let beside = |(along, across): (i32, i32), side: i32| place(along, across + side * reach);
            sink.band(window, [beside(from, -1), beside(to, -1), beside(to, 1), beside(from, 1)], basis);
        });
    }

    /// A smooth line reaches half a pixel further all round, where its coverage falls to zero.
    fn add_rectangle(
        &mut self,
        window: &mut Vec<Window>,
        start: [i32; 2],
        delta: [i32; 2],
        width: f32,
        is_smooth: bool,
        basis: Basis,
    ) {
        let [dx, dy] = delta.map(|delta| delta as f32);
        let length = (dx * dx + dy * dy).sqrt() / SUBPIXELS;
        let (along, margin) = ([dx / length, dy / length], if is_smooth { 0.5 } else { 0.0 });
        let at = |distance: f32, side: f32| {
            let across = side * (width * 0.5 + margin);
            let offset = [along[0] * distance - along[1] * across, along[1] * distance + along[0] * across];
            [0, 1].map(|axis| start[axis] + offset[axis].round() as i32)
        };
        let pixels = length.ceil() as u32;
        self.for_each_dash(pixels, |sink, dash| {
            let from = if dash.start == 0 { -margin } else { dash.start as f32 };
            let to = if dash.end == pixels { length + margin } else { dash.end as f32 };
            sink.quad(window, [at(from, -1.0), at(to, -1.0), at(to, 1.0), at(from, 1.0)], basis);
        });
    }
}
