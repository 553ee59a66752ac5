//! Where OpenGL ES 2.0 to 3.2 differ from the core profile.
//!
//! The two share the bodies of their commands, and `caps` refuses what only one of them has.

mod formats;
mod transfers;

use crate::abi::{In, Subject};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::texture::InternalFormat;
use crate::{Api, Context, GlResult};

impl Context {
    #[inline]
    pub(crate) fn is_es(&self) -> bool {
        self.caps.api == Api::Es
    }

    /// ES always does what desktop OpenGL has these switches for.
    pub(crate) fn start_as_es(&mut self) {
        (self.state.color.srgb, self.state.seamless_cube_maps) = (true, true);
        self.textures.set_initial_image_format(gl::R32UI);
    }

    /// The `glGet` names that come from ES.
    pub(crate) fn es_value(&self, name: GLenum) -> Option<Value> {
        // ES 3.2 §8.7: unlike desktop OpenGL's, the list has every format.
        let compressed = || InternalFormat::compressed().filter(|format| format.is_compressed_in_es());
        match name {
            gl::PRIMITIVE_BOUNDING_BOX => Some(self.state.bounding_box.into()),
            gl::MULTISAMPLE_LINE_WIDTH_RANGE => Some([1.0, rasterizer::MAX_WIDTH].into()),
            gl::MULTISAMPLE_LINE_WIDTH_GRANULARITY => Some(0.125.into()),
            _ if !self.is_es() => None,
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => Some(compressed().count().into()),
            gl::COMPRESSED_TEXTURE_FORMATS => Some(Value::list(compressed().map(|format| format.name))),
            gl::LAYER_PROVOKING_VERTEX | gl::VIEWPORT_INDEX_PROVOKING_VERTEX => Some(gl::LAST_VERTEX_CONVENTION.into()),
            // Timers read the system's clock, which nothing disturbs.
            gl::GPU_DISJOINT_EXT => Some(false.into()),
            _ => None,
        }
    }

    /// ES 3.2 §15.2.1: each fragment colour can go only to the buffer of its own number.
    pub(crate) fn check_es_draw_buffers(&self, count: usize, names: In<GLenum>) -> GlResult {
        let is_window = self.framebuffers.draw.name == 0;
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
        self.state.bounding_box = corners;
    }

    /// `glDepthRangeIndexedfOES`.
    pub fn depth_range_indexed_single(&mut self, index: u32, range: [f32; 2]) -> GlResult {
        self.depth_range_indexed(index, range.map(f64::from))
    }

    /// `glDepthRangeArrayfvOES`.
    pub fn depth_range_array_single(&mut self, first: u32, count: i32, ranges: In<[f32; 2]>) -> GlResult {
        let readable = count.clamp(0, crate::limits::MAX_VIEWPORTS as i32) as usize;
        let ranges: Vec<[f64; 2]> = ranges.iter(readable).map(|range| range.map(f64::from)).collect();
        self.depth_range_array(first, count, if ranges.is_empty() { In::default() } else { In::of(&ranges) })
    }
}
