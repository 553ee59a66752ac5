//! Viewports, depth ranges and scissor rectangles (GL 4.6 §13.8.1 and §14.9.2).

use std::ops::Range;

use rasterizer::MAX_DIMENSION;

use crate::abi::{In, Scalar};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_VIEWPORTS, VIEWPORT_BOUNDS};
use crate::{Context, Dirty, GlResult};

const ALL: Range<usize> = 0..MAX_VIEWPORTS;

pub(super) fn viewports(first: u32, count: i32) -> GlResult<Range<usize>> {
    let (first, end) = (first as usize, first as usize + count.max(0) as usize);
    ensure!(count >= 0 && end <= MAX_VIEWPORTS, InvalidValue, "there are no {count} viewports from {first} on");
    Ok(first..end)
}

fn checked_viewport([x, y, width, height]: [f32; 4], max_side: u32) -> GlResult<[f32; 4]> {
    ensure!(width >= 0.0 && height >= 0.0, InvalidValue, "the size ({width} x {height}) is negative");
    let ([min, max], side) = (VIEWPORT_BOUNDS, max_side as f32);
    Ok([x.max(min).min(max), y.max(min).min(max), width.min(side), height.min(side)])
}

fn checked_scissor(rect @ [_, _, width, height]: [i32; 4]) -> GlResult<[i32; 4]> {
    ensure!(width >= 0 && height >= 0, InvalidValue, "the size ({width} x {height}) is negative");
    Ok(rect)
}

fn clamped_depths<T: Scalar>(range: [T; 2]) -> [f64; 2] {
    range.map(|depth| depth.to_f64().clamp(0.0, 1.0))
}

/// Whether anything changed.
fn fill<T: Copy + PartialEq>(items: &mut [T], value: T) -> bool {
    let changes = items.iter().any(|item| *item != value);
    items.fill(value);
    changes
}

impl Context {
    /// GL 4.6 §13.8.1: a viewport can cover the whole display, and an OSMesa picture may be larger than any texture.
    pub(crate) fn max_viewport_side(&self) -> u32 {
        self.draw_drawable.iter().flat_map(|drawable| drawable.size()).fold(MAX_DIMENSION, u32::max)
    }

    fn set_viewports(&mut self, range: Range<usize>, rect: [f32; 4]) -> GlResult {
        let is_huge = rect[2].max(rect[3]) > MAX_DIMENSION as f32;
        let rect = checked_viewport(rect, if is_huge { self.max_viewport_side() } else { MAX_DIMENSION })?;
        if fill(&mut self.state.viewport.rects[range], rect) {
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    fn set_scissors(&mut self, range: Range<usize>, rect: [i32; 4]) -> GlResult {
        if fill(&mut self.state.scissor.rects[range], checked_scissor(rect)?) {
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    fn set_depth_ranges(&mut self, range: Range<usize>, depths: [f64; 2]) {
        if fill(&mut self.state.viewport.depth_ranges[range], depths) {
            self.dirty |= Dirty::PIPELINE | Dirty::STATE_CONSTANTS;
        }
    }

    /// The `glGet` names that have a value for each viewport. `index` is in range.
    pub(crate) fn viewport_value(&self, name: GLenum, index: usize) -> Option<Value> {
        Some(match name {
            gl::VIEWPORT => self.state.viewport.rects[index].into(),
            gl::DEPTH_RANGE => Value::normalized(self.state.viewport.depth_ranges[index]),
            gl::SCISSOR_BOX => self.state.scissor.rects[index].into(),
            gl::SCISSOR_TEST => (self.state.scissor.enabled >> index & 1 != 0).into(),
            _ => return None,
        })
    }

    /// `glViewport`.
    pub fn viewport(&mut self, rect: [i32; 4]) -> GlResult {
        self.set_viewports(ALL, rect.map(|number| number as f32))
    }

    /// `glViewportIndexedf{,v}`.
    pub fn viewport_indexed(&mut self, index: u32, rect: [f32; 4]) -> GlResult {
        self.set_viewports(viewports(index, 1)?, rect)
    }

    /// `glViewportArrayv`.
    pub fn viewport_array(&mut self, first: u32, count: i32, rects: In<[f32; 4]>) -> GlResult {
        let range = viewports(first, count)?;
        rects.iter(range.len()).try_for_each(|rect| checked_viewport(rect, MAX_DIMENSION).map(drop))?;
        range.zip(rects.iter(count as usize)).try_for_each(|(index, rect)| self.set_viewports(index..index + 1, rect))
    }

    /// `glScissor`.
    pub fn scissor(&mut self, rect: [i32; 4]) -> GlResult {
        self.set_scissors(ALL, rect)
    }

    /// `glScissorIndexed{,v}`.
    pub fn scissor_indexed(&mut self, index: u32, rect: [i32; 4]) -> GlResult {
        self.set_scissors(viewports(index, 1)?, rect)
    }

    /// `glScissorArrayv`.
    pub fn scissor_array(&mut self, first: u32, count: i32, rects: In<[i32; 4]>) -> GlResult {
        let range = viewports(first, count)?;
        rects.iter(range.len()).try_for_each(|rect| checked_scissor(rect).map(drop))?;
        range.zip(rects.iter(count as usize)).try_for_each(|(index, rect)| self.set_scissors(index..index + 1, rect))
    }

    /// `glDepthRange{,f}`.
    pub fn depth_range<T: Scalar>(&mut self, range: [T; 2]) -> GlResult {
        self.set_depth_ranges(ALL, clamped_depths(range));
        Ok(())
    }

    /// `glDepthRangeIndexed`.
    pub fn depth_range_indexed(&mut self, index: u32, range: [f64; 2]) -> GlResult {
        self.set_depth_ranges(viewports(index, 1)?, clamped_depths(range));
        Ok(())
    }

    /// `glDepthRangeArrayv`.
    pub fn depth_range_array(&mut self, first: u32, count: i32, ranges: In<[f64; 2]>) -> GlResult {
        for (index, range) in viewports(first, count)?.zip(ranges.iter(count as usize)) {
            self.set_depth_ranges(index..index + 1, clamped_depths(range));
        }
        Ok(())
    }
}
