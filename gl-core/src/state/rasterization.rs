//! How patches are tessellated, and how points, lines and polygons are rasterized (GL 4.6 §11.2.2 and §14).

use std::sync::Arc;

use super::{Face, FillMode, SHADED};
use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::MAX_PATCH_VERTICES;
use crate::{Context, Dirty, GlError, GlResult};

gl_enum! {
    pub enum Winding { Clockwise = CW, CounterClockwise = CCW }
}

gl_enum! {
    pub enum Origin { LowerLeft = LOWER_LEFT, UpperLeft = UPPER_LEFT }
}

gl_enum! {
    pub enum ClipDepth { FromMinusOne = NEGATIVE_ONE_TO_ONE, FromZero = ZERO_TO_ONE }
}

gl_enum! {
    pub enum ProvokingVertex { First = FIRST_VERTEX_CONVENTION, Last = LAST_VERTEX_CONVENTION }
}

impl Context {
    /// `glClipControl`.
    pub fn clip_control(&mut self, origin: Origin, depth: ClipDepth) -> GlResult {
        set_state!(self, transform.clip_origin = origin as GLenum);
        set_state!(self, transform.clip_depth_mode = depth as GLenum);
        Ok(())
    }

    /// `glProvokingVertex`.
    pub fn provoking_vertex(&mut self, mode: ProvokingVertex) -> GlResult {
        set_state!(self, provoking_vertex = mode as GLenum);
        Ok(())
    }

    /// `glPointSize`.
    pub fn point_size(&mut self, size: f32) -> GlResult {
        ensure!(size > 0.0, InvalidValue, "size ({size}) is not positive");
        set_state!(self, point.size = size, Dirty::PIPELINE | Dirty::STATE_CONSTANTS);
        Ok(())
    }

    /// `glPointParameter{f,i}`.
    pub fn point_parameter<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        let (size, [min, max]) = (value.to_f32(), self.state.point.size_range);
        let check_size = || {
            ensure!(size >= 0.0, InvalidValue, "the size ({size}) is negative");
            Ok(size)
        };
        match name {
            gl::POINT_FADE_THRESHOLD_SIZE => set_state!(self, point.fade_threshold = check_size()?, SHADED),
            gl::POINT_SPRITE_COORD_ORIGIN => {
                let origin = value.to_f64() as GLenum;
                ensure!(Origin::parse(origin, "param").is_ok(), InvalidValue, "{origin:#06x} is not an origin");
                set_state!(self, point.sprite_origin = origin, SHADED);
            }
            gl::POINT_SIZE_MIN if self.has_fixed_function() => {
                set_state!(self, point.size_range = [check_size()?, max], SHADED);
            }
            gl::POINT_SIZE_MAX if self.has_fixed_function() => {
                set_state!(self, point.size_range = [min, check_size()?], SHADED);
            }
            _ => return Err(GlError::bad_enum("pname", name)),
        }
        Ok(())
    }

    /// `glPointParameter{f,i}v`.
    pub fn point_parameter_vector<T: Scalar>(&mut self, name: GLenum, values: In<T>) -> GlResult {
        ensure!(!values.is_null(), InvalidValue, "params is null");
        let value = |index: usize| values.get(index).unwrap_or_default();
        if name != gl::POINT_DISTANCE_ATTENUATION || !self.has_fixed_function() {
            return self.point_parameter(name, value(0));
        }
        set_state!(self, point.attenuation = [0, 1, 2].map(|index| value(index).to_f32()), SHADED);
        Ok(())
    }

    /// `glLineWidth`.
    pub fn line_width(&mut self, width: f32) -> GlResult {
        ensure!(width > 0.0, InvalidValue, "width ({width}) is not positive");
        ensure!(width <= 1.0 || !self.config.forward_compatible, InvalidValue, "wide lines are deprecated");
        set_state!(self, line.width = width);
        Ok(())
    }

    /// `glLineStipple`.
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) -> GlResult {
        set_state!(self, line.stipple_repeat = factor.clamp(1, 256) as u32);
        set_state!(self, line.stipple_pattern = pattern);
        Ok(())
    }

    /// `glCullFace`.
    pub fn cull_face(&mut self, mode: Face) -> GlResult {
        set_state!(self, polygon.cull_face = mode);
        Ok(())
    }

    /// `glFrontFace`.
    pub fn front_face(&mut self, mode: Winding) -> GlResult {
        set_state!(self, polygon.front_face = mode as GLenum);
        Ok(())
    }

    /// `glPolygonMode`.
    pub fn polygon_mode(&mut self, face: Face, mode: FillMode) -> GlResult {
        ensure!(face == Face::Both || self.has_fixed_function(), InvalidEnum, "face must be GL_FRONT_AND_BACK");
        let mut modes = self.state.polygon.mode;
        modes[face.sides()].fill(mode);
        set_state!(self, polygon.mode = modes, SHADED);
        Ok(())
    }

    /// `glPolygonOffset`.
    pub fn polygon_offset(&mut self, factor: f32, units: f32) -> GlResult {
        self.polygon_offset_clamp(factor, units, 0.0)
    }

    /// `glPolygonOffsetClamp`.
    pub fn polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) -> GlResult {
        set_state!(self, polygon.offset_factor = factor);
        set_state!(self, polygon.offset_units = units);
        set_state!(self, polygon.offset_clamp = clamp);
        Ok(())
    }

    /// `glPolygonStipple`.
    pub fn polygon_stipple(&mut self, mask: In<u8>) -> GlResult {
        if let Some(bits) = self.unpack_bitmap([32, 32], mask)? {
            let word = |row: &[u8]| row.iter().rev().fold(0, |word, &bit| word << 1 | u32::from(bit));
            set_state!(self, polygon_stipple = Arc::new(std::array::from_fn(|y| word(&bits.bytes()[y * 32..][..32]))));
        }
        Ok(())
    }

    /// `glGetPolygonStipple`.
    pub fn get_polygon_stipple(&mut self, mask: Out<u8>) -> GlResult {
        self.get_polygon_stipple_bounded(i32::MAX, mask)
    }

    /// `glGetnPolygonStipple{,ARB}`.
    pub fn get_polygon_stipple_bounded(&mut self, capacity: i32, mask: Out<u8>) -> GlResult {
        let rows = *self.state.polygon_stipple;
        self.pack_bitmap([32, 32], mask, capacity.max(0) as usize, |x, y| rows[y] >> x & 1 != 0)
    }

    /// `glSampleCoverage`.
    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> GlResult {
        set_state!(self, multisample.coverage_value = value.clamp(0.0, 1.0));
        set_state!(self, multisample.coverage_invert = invert);
        Ok(())
    }

    /// `glAlphaToCoverageDitherControlNV`. By default there is no dithering.
    pub fn alpha_to_coverage_dither(&mut self, mode: GLenum) -> GlResult {
        if !(gl::ALPHA_TO_COVERAGE_DITHER_DEFAULT_NV..=gl::ALPHA_TO_COVERAGE_DITHER_DISABLE_NV).contains(&mode) {
            return Err(GlError::bad_enum("mode", mode));
        }
        set_state!(self, multisample.dither = mode);
        Ok(())
    }

    /// `glSampleMaski`.
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> GlResult {
        ensure!(word == 0, InvalidValue, "the sample mask has no word {word}");
        set_state!(self, multisample.mask_value = mask);
        Ok(())
    }

    /// `glMinSampleShading`.
    pub fn min_sample_shading(&mut self, value: f32) -> GlResult {
        set_state!(self, multisample.min_shading = value.clamp(0.0, 1.0));
        Ok(())
    }

    /// `glPatchParameteri`.
    pub fn patch_parameter(&mut self, name: GLenum, value: i32) -> GlResult {
        ensure!(name == gl::PATCH_VERTICES, InvalidEnum, "pname must be GL_PATCH_VERTICES");
        ensure!((1..=MAX_PATCH_VERTICES as i32).contains(&value), InvalidValue, "a patch cannot have {value} vertices");
        self.state.patch_vertices = value as u8;
        Ok(())
    }

    /// `glPatchParameterfv`.
    pub fn patch_levels(&mut self, name: GLenum, values: In<f32>) -> GlResult {
        let mut levels = self.state.patch_levels;
        let part = match name {
            gl::PATCH_DEFAULT_OUTER_LEVEL => &mut levels[..4],
            gl::PATCH_DEFAULT_INNER_LEVEL => &mut levels[4..],
            _ => return Err(GlError::bad_enum("pname", name)),
        };
        ensure!(!values.is_null(), InvalidValue, "values is null");
        part.iter_mut().zip(values.iter(4)).for_each(|(level, value)| *level = value);
        set_state!(self, patch_levels = levels);
        Ok(())
    }
}
