//! Viewports, depth ranges and scissor rectangles (GL 4.6 §13.8.1 and §14.9.2).

use std::ops::Range;

use rasterizer::MAX_DIMENSION;

use crate::GlResult;
use crate::abi::{In, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_VIEWPORTS;
use crate::state::pipeline::viewports::{checked_scissor, checked_viewport, viewports};
use crate::value::Value;

const ALL: Range<usize> = 0..MAX_VIEWPORTS;

fn clamped_depths<T: Scalar>(range: [T; 2]) -> [f64; 2] {
    range.map(|depth| depth.to_f64().clamp(0.0, 1.0))
}

impl Context {
    /// The `glGet` names that have a value for each viewport. `index` is in range.
    pub(crate) fn viewport_value(&self, name: GLenum, index: usize) -> Option<Value> {
        Some(match name {
            gl::VIEWPORT => self.state.pipeline().viewport.rects[index].into(),
            gl::DEPTH_RANGE => Value::normalized(self.state.pipeline().viewport.depth_ranges[index]),
            gl::SCISSOR_BOX => self.state.pipeline().scissor.rects[index].into(),
            gl::SCISSOR_TEST => (self.state.pipeline().scissor.enabled >> index & 1 != 0).into(),
            _ => return None,
        })
    }

    /// `glViewport`.
    pub fn viewport(&mut self, rect: [i32; 4]) -> GlResult {
        self.state.set_viewports(ALL, rect.map(|number| number as f32))
    }

    /// `glViewportIndexedf{,v}`.
    pub fn viewport_indexed(&mut self, index: u32, rect: [f32; 4]) -> GlResult {
        self.state.set_viewports(viewports(index, 1)?, rect)
    }

    /// `glViewportArrayv`.
    pub fn viewport_array(&mut self, first: u32, count: i32, rects: In<[f32; 4]>) -> GlResult {
        let range = viewports(first, count)?;
        rects.iter(range.len()).try_for_each(|rect| checked_viewport(rect, MAX_DIMENSION).map(drop))?;
        range
            .zip(rects.iter(count as usize))
            .try_for_each(|(index, rect)| self.state.set_viewports(index..index + 1, rect))
    }

    /// `glScissor`.
    pub fn scissor(&mut self, rect: [i32; 4]) -> GlResult {
        self.state.set_scissors(ALL, rect)
    }

    /// `glScissorIndexed{,v}`.
    pub fn scissor_indexed(&mut self, index: u32, rect: [i32; 4]) -> GlResult {
        self.state.set_scissors(viewports(index, 1)?, rect)
    }

    /// `glScissorArrayv`.
    pub fn scissor_array(&mut self, first: u32, count: i32, rects: In<[i32; 4]>) -> GlResult {
        let range = viewports(first, count)?;
        rects.iter(range.len()).try_for_each(|rect| checked_scissor(rect).map(drop))?;
        range
            .zip(rects.iter(count as usize))
            .try_for_each(|(index, rect)| self.state.set_scissors(index..index + 1, rect))
    }

    /// `glDepthRange{,f}`.
    pub fn depth_range<T: Scalar>(&mut self, range: [T; 2]) -> GlResult {
        self.state.set_depth_ranges(ALL, clamped_depths(range));
        Ok(())
    }

    /// `glDepthRangeIndexed`.
    pub fn depth_range_indexed(&mut self, index: u32, range: [f64; 2]) -> GlResult {
        self.state.set_depth_ranges(viewports(index, 1)?, clamped_depths(range));
        Ok(())
    }

    /// `glDepthRangeArrayv`.
    pub fn depth_range_array(&mut self, first: u32, count: i32, ranges: In<[f64; 2]>) -> GlResult {
        for (index, range) in viewports(first, count)?.zip(ranges.iter(count as usize)) {
            self.state.set_depth_ranges(index..index + 1, clamped_depths(range));
        }
        Ok(())
    }
}
