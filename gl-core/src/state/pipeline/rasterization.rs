//! How patches are tessellated, and how points, lines and polygons are rasterized (GL 4.6 §11.2.2 and §14).

use std::sync::Arc;

use super::SHADED;
use super::groups::{Face, FillMode};
use crate::abi::{In, Scalar};
use crate::gl::{self, GLenum};
use crate::objects::dirty::Dirty;
use crate::state::GlState;
use crate::{GlError, GlResult};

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

impl GlState {
    pub(crate) fn set_clip_control(&mut self, origin: Origin, depth: ClipDepth) {
        set_state!(self, transform.clip_origin = origin as GLenum);
        set_state!(self, transform.clip_depth_mode = depth as GLenum);
    }

    #[inline]
    pub(crate) fn set_provoking_vertex(&mut self, mode: ProvokingVertex) {
        set_state!(self, provoking_vertex = mode as GLenum);
    }

    #[inline]
    pub(crate) fn set_point_size(&mut self, size: f32) {
        set_state!(self, point.size = size, Dirty::PIPELINE | Dirty::STATE_CONSTANTS);
    }

    pub(crate) fn set_point_parameter<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        let (size, [min, max]) = (value.to_f32(), self.pipeline.point.size_range);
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

    pub(crate) fn set_point_parameter_vector<T: Scalar>(&mut self, name: GLenum, values: In<T>) -> GlResult {
        let value = |index: usize| values.get(index).unwrap_or_default();
        if name != gl::POINT_DISTANCE_ATTENUATION || !self.has_fixed_function() {
            return self.set_point_parameter(name, value(0));
        }
        set_state!(self, point.attenuation = [0, 1, 2].map(|index| value(index).to_f32()), SHADED);
        Ok(())
    }

    #[inline]
    pub(crate) fn set_line_width(&mut self, width: f32) {
        set_state!(self, line.width = width);
    }

    pub(crate) fn set_line_stipple(&mut self, factor: i32, pattern: u16) {
        set_state!(self, line.stipple_repeat = factor.clamp(1, 256) as u32);
        set_state!(self, line.stipple_pattern = pattern);
    }

    #[inline]
    pub(crate) fn set_cull_face(&mut self, mode: Face) {
        set_state!(self, polygon.cull_face = mode);
    }

    #[inline]
    pub(crate) fn set_front_face(&mut self, mode: Winding) {
        set_state!(self, polygon.front_face = mode as GLenum);
    }

    pub(crate) fn set_polygon_mode(&mut self, face: Face, mode: FillMode) {
        let mut modes = self.pipeline.polygon.mode;
        modes[face.sides()].fill(mode);
        set_state!(self, polygon.mode = modes, SHADED);
    }

    pub(crate) fn set_polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) {
        set_state!(self, polygon.offset_factor = factor);
        set_state!(self, polygon.offset_units = units);
        set_state!(self, polygon.offset_clamp = clamp);
    }

    pub(crate) fn set_sample_coverage(&mut self, value: f32, invert: bool) {
        set_state!(self, multisample.coverage_value = value.clamp(0.0, 1.0));
        set_state!(self, multisample.coverage_invert = invert);
    }

    #[inline]
    pub(crate) fn set_alpha_to_coverage_dither(&mut self, mode: GLenum) {
        set_state!(self, multisample.dither = mode);
    }

    #[inline]
    pub(crate) fn set_sample_mask(&mut self, mask: u32) {
        set_state!(self, multisample.mask_value = mask);
    }

    #[inline]
    pub(crate) fn set_min_sample_shading(&mut self, value: f32) {
        set_state!(self, multisample.min_shading = value.clamp(0.0, 1.0));
    }

    #[inline]
    pub(crate) fn set_patch_parameter(&mut self, value: i32) {
        self.pipeline.patch_vertices = value as u8;
    }

    pub(crate) fn set_patch_levels(&mut self, name: GLenum, values: In<f32>) -> GlResult {
        let mut levels = self.pipeline.patch_levels;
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

    pub(crate) fn set_polygon_stipple(&mut self, rows: [u32; 32]) {
        set_state!(self, polygon_stipple = Arc::new(rows));
    }
}
