//! Where OpenGL ES 2.0 to 3.2 differ from the core profile.
//!
//! The two share the bodies of their commands, and `caps` refuses what only one of them has.

pub(crate) mod formats;
pub(crate) mod transfers;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Subject};
use crate::gl::{self, GLenum};
use crate::limits::MAX_VIEWPORTS;

impl Context {
    /// ES 3.2 15.2.1: each fragment colour can go only to the buffer of its own number.
    pub(super) fn check_es_draw_buffers(&self, is_window: bool, count: usize, names: In<GLenum>) -> GlResult {
        ensure!(!is_window || count == 1, InvalidOperation, "a window takes exactly one draw buffer");
        for (output, name) in (0..).zip(names.iter(count)) {
            let is_known = matches!(name, gl::NONE | gl::BACK | gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31);
            ensure!(is_known, InvalidEnum, "{name:#06x} is not a colour buffer");
            let own = if is_window { gl::BACK } else { gl::COLOR_ATTACHMENT0 + output };
            ensure!(
                name == gl::NONE || name == own,
                InvalidOperation,
                "draw buffer {output} must be {own:#06x} or none"
            );
        }
        Ok(())
    }

    /// `glDiscardFramebufferEXT`.
    pub fn discard_framebuffer(&mut self, target: GLenum, count: i32, points: In<GLenum>) -> GlResult {
        self.invalidate_framebuffer(Subject::Target(target), count, points)
    }

    /// `glPrimitiveBoundingBox`. It is a hint, and only its value is kept.
    pub fn primitive_bounding_box(&mut self, corners: [f32; 8]) {
        self.state.set_primitive_bounding_box(corners);
    }

    /// `glDepthRangeIndexedfOES`.
    pub fn depth_range_indexed_single(&mut self, index: u32, range: [f32; 2]) -> GlResult {
        self.depth_range_indexed(index, range.map(f64::from))
    }

    /// `glDepthRangeArrayfvOES`.
    pub fn depth_range_array_single(&mut self, first: u32, count: i32, ranges: In<[f32; 2]>) -> GlResult {
        let readable = count.clamp(0, MAX_VIEWPORTS as i32) as usize;
        let ranges: Vec<[f64; 2]> = ranges.iter(readable).map(|range| range.map(f64::from)).collect();
        self.depth_range_array(first, count, if ranges.is_empty() { In::default() } else { In::of(&ranges) })
    }
}
