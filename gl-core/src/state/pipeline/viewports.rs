//! Viewports, depth ranges and scissor rectangles (GL 4.6 §13.8.1 and §14.9.2).

use std::ops::Range;

use rasterizer::{MAX_DIMENSION, Rect};

use super::groups::Output;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_VIEWPORTS, VIEWPORT_BOUNDS};
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::value::Value;

impl Output {
    pub fn value(&self, name: GLenum) -> Option<Value> {
        Some(match name {
            gl::BLEND => self.blend.into(),
            gl::BLEND_SRC_RGB | gl::BLEND_SRC => (self.source[0] as GLenum).into(),
            gl::BLEND_SRC_ALPHA => (self.source[1] as GLenum).into(),
            gl::BLEND_DST_RGB | gl::BLEND_DST => (self.target[0] as GLenum).into(),
            gl::BLEND_DST_ALPHA => (self.target[1] as GLenum).into(),
            gl::BLEND_EQUATION_RGB => (self.equation[0] as GLenum).into(),
            gl::BLEND_EQUATION_ALPHA => (self.equation[1] as GLenum).into(),
            gl::COLOR_WRITEMASK => self.write_mask.into(),
            _ => return None,
        })
    }
}

pub fn viewports(first: u32, count: i32) -> GlResult<Range<usize>> {
    let (first, end) = (first as usize, first as usize + count.max(0) as usize);
    ensure!(count >= 0 && end <= MAX_VIEWPORTS, InvalidValue, "there are no {count} viewports from {first} on");
    Ok(first..end)
}

pub fn checked_viewport([x, y, width, height]: [f32; 4], max_side: u32) -> GlResult<[f32; 4]> {
    ensure!(width >= 0.0 && height >= 0.0, InvalidValue, "the size ({width} x {height}) is negative");
    let ([min, max], side) = (VIEWPORT_BOUNDS, max_side as f32);
    Ok([x.max(min).min(max), y.max(min).min(max), width.min(side), height.min(side)])
}

pub fn checked_scissor(rect @ [_, _, width, height]: [i32; 4]) -> GlResult<[i32; 4]> {
    ensure!(width >= 0 && height >= 0, InvalidValue, "the size ({width} x {height}) is negative");
    Ok(rect)
}

/// Whether anything changed.
fn fill<T: Copy + PartialEq>(items: &mut [T], value: T) -> bool {
    let changes = items.iter().any(|item| *item != value);
    items.fill(value);
    changes
}

impl GlState {
    pub(crate) fn scissor_of(&self, viewport: usize) -> Rect {
        let [x, y, width, height] = self.pipeline.scissor.rects[viewport];
        if self.pipeline.scissor.enabled >> viewport & 1 != 0 {
            Rect::new([x, y], [width, height]).intersect(Rect::EVERYTHING)
        } else {
            Rect::EVERYTHING
        }
    }

    /// GL 4.6 §13.8.1: a viewport can cover the whole display, and an OSMesa picture may be larger than any texture.
    pub(crate) fn max_viewport_side(&self) -> u32 {
        self.draw_drawable.iter().flat_map(|drawable| drawable.size()).fold(MAX_DIMENSION, u32::max)
    }

    pub(crate) fn set_viewports(&mut self, range: Range<usize>, rect: [f32; 4]) -> GlResult {
        let is_huge = rect[2].max(rect[3]) > MAX_DIMENSION as f32;
        let rect = checked_viewport(rect, if is_huge { self.max_viewport_side() } else { MAX_DIMENSION })?;
        if fill(&mut self.pipeline.viewport.rects[range], rect) {
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    pub(crate) fn set_scissors(&mut self, range: Range<usize>, rect: [i32; 4]) -> GlResult {
        if fill(&mut self.pipeline.scissor.rects[range], checked_scissor(rect)?) {
            self.dirty |= Dirty::PIPELINE;
        }
        Ok(())
    }

    pub(crate) fn set_depth_ranges(&mut self, range: Range<usize>, depths: [f64; 2]) {
        if fill(&mut self.pipeline.viewport.depth_ranges[range], depths) {
            self.dirty |= Dirty::PIPELINE | Dirty::STATE_CONSTANTS;
        }
    }
}
