//! How patches are tessellated, and how points, lines and polygons are rasterized (GL 4.6 §11.2.2 and §14).

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_PATCH_VERTICES;
use crate::state::pipeline::groups::{Face, FillMode};
use crate::state::pipeline::rasterization::{ClipDepth, Origin, ProvokingVertex, Winding};
use crate::{GlError, GlResult};

impl Context {
    /// `glClipControl`.
    pub fn clip_control(&mut self, origin: Origin, depth: ClipDepth) -> GlResult {
        self.state.set_clip_control(origin, depth);
        Ok(())
    }

    /// `glProvokingVertex`.
    pub fn provoking_vertex(&mut self, mode: ProvokingVertex) -> GlResult {
        self.state.set_provoking_vertex(mode);
        Ok(())
    }

    /// `glPointSize`.
    pub fn point_size(&mut self, size: f32) -> GlResult {
        ensure!(size > 0.0, InvalidValue, "size ({size}) is not positive");
        self.state.set_point_size(size);
        Ok(())
    }

    /// `glPointParameter{f,i}`.
    pub fn point_parameter<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        self.state.set_point_parameter(name, value)
    }

    /// `glPointParameter{f,i}v`.
    pub fn point_parameter_vector<T: Scalar>(&mut self, name: GLenum, values: In<T>) -> GlResult {
        ensure!(!values.is_null(), InvalidValue, "params is null");
        self.state.set_point_parameter_vector(name, values)
    }

    /// `glLineWidth`.
    pub fn line_width(&mut self, width: f32) -> GlResult {
        ensure!(width > 0.0, InvalidValue, "width ({width}) is not positive");
        ensure!(width <= 1.0 || !self.state.config().forward_compatible, InvalidValue, "wide lines are deprecated");
        self.state.set_line_width(width);
        Ok(())
    }

    /// `glLineStipple`.
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) -> GlResult {
        self.state.set_line_stipple(factor, pattern);
        Ok(())
    }

    /// `glCullFace`.
    pub fn cull_face(&mut self, mode: Face) -> GlResult {
        self.state.set_cull_face(mode);
        Ok(())
    }

    /// `glFrontFace`.
    pub fn front_face(&mut self, mode: Winding) -> GlResult {
        self.state.set_front_face(mode);
        Ok(())
    }

    /// `glPolygonMode`.
    pub fn polygon_mode(&mut self, face: Face, mode: FillMode) -> GlResult {
        ensure!(face == Face::Both || self.state.has_fixed_function(), InvalidEnum, "face must be GL_FRONT_AND_BACK");
        self.state.set_polygon_mode(face, mode);
        Ok(())
    }

    /// `glPolygonOffset`.
    pub fn polygon_offset(&mut self, factor: f32, units: f32) -> GlResult {
        self.polygon_offset_clamp(factor, units, 0.0)
    }

    /// `glPolygonOffsetClamp`.
    pub fn polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) -> GlResult {
        self.state.set_polygon_offset_clamp(factor, units, clamp);
        Ok(())
    }

    /// `glPolygonStipple`.
    pub fn polygon_stipple(&mut self, mask: In<u8>) -> GlResult {
        if let Some(bits) = self.unpack_bitmap([32, 32], &self.unpacking(mask))? {
            let word = |row: &[u8]| row.iter().rev().fold(0, |word, &bit| word << 1 | u32::from(bit));
            self.state.set_polygon_stipple(std::array::from_fn(|y| word(&bits.bytes()[y * 32..][..32])));
        }
        Ok(())
    }

    /// `glGetPolygonStipple`.
    pub fn get_polygon_stipple(&mut self, mask: Out<u8>) -> GlResult {
        self.get_polygon_stipple_bounded(i32::MAX, mask)
    }

    /// `glGetnPolygonStipple{,ARB}`.
    pub fn get_polygon_stipple_bounded(&mut self, capacity: i32, mask: Out<u8>) -> GlResult {
        let rows = *self.state.pipeline().polygon_stipple;
        self.pack_bitmap([32, 32], mask, capacity.max(0) as usize, |x, y| rows[y] >> x & 1 != 0)
    }

    /// `glSampleCoverage`.
    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> GlResult {
        self.state.set_sample_coverage(value, invert);
        Ok(())
    }

    /// `glAlphaToCoverageDitherControlNV`. By default there is no dithering.
    pub fn alpha_to_coverage_dither(&mut self, mode: GLenum) -> GlResult {
        if !(gl::ALPHA_TO_COVERAGE_DITHER_DEFAULT_NV..=gl::ALPHA_TO_COVERAGE_DITHER_DISABLE_NV).contains(&mode) {
            return Err(GlError::bad_enum("mode", mode));
        }
        self.state.set_alpha_to_coverage_dither(mode);
        Ok(())
    }

    /// `glSampleMaski`.
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> GlResult {
        ensure!(word == 0, InvalidValue, "the sample mask has no word {word}");
        self.state.set_sample_mask(mask);
        Ok(())
    }

    /// `glMinSampleShading`.
    pub fn min_sample_shading(&mut self, value: f32) -> GlResult {
        self.state.set_min_sample_shading(value);
        Ok(())
    }

    /// `glPatchParameteri`.
    pub fn patch_parameter(&mut self, name: GLenum, value: i32) -> GlResult {
        ensure!(name == gl::PATCH_VERTICES, InvalidEnum, "pname must be GL_PATCH_VERTICES");
        ensure!((1..=MAX_PATCH_VERTICES as i32).contains(&value), InvalidValue, "a patch cannot have {value} vertices");
        self.state.set_patch_parameter(value);
        Ok(())
    }

    /// `glPatchParameterfv`.
    pub fn patch_levels(&mut self, name: GLenum, values: In<f32>) -> GlResult {
        self.state.set_patch_levels(name, values)
    }
}
