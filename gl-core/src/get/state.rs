//! The `glGet` names of the pipeline's settings.

use super::Value;
use crate::Context;

use crate::gl::{self, GLenum};
use crate::state::{Face, Output, State};

/// The function, reference, read mask, write mask and three actions of front faces, then of back faces.
#[rustfmt::skip]
const STENCIL_NAMES: [[GLenum; 7]; 2] = [
    [
        gl::STENCIL_FUNC, gl::STENCIL_REF, gl::STENCIL_VALUE_MASK, gl::STENCIL_WRITEMASK,
        gl::STENCIL_FAIL, gl::STENCIL_PASS_DEPTH_FAIL, gl::STENCIL_PASS_DEPTH_PASS,
    ],
    [
        gl::STENCIL_BACK_FUNC, gl::STENCIL_BACK_REF, gl::STENCIL_BACK_VALUE_MASK, gl::STENCIL_BACK_WRITEMASK,
        gl::STENCIL_BACK_FAIL, gl::STENCIL_BACK_PASS_DEPTH_FAIL, gl::STENCIL_BACK_PASS_DEPTH_PASS,
    ],
];

impl Output {
    pub(super) fn value(&self, name: GLenum) -> Option<Value> {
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

impl Context {
    fn stencil_value(&self, name: GLenum) -> Option<Value> {
        let find = |side: usize| Some((side, STENCIL_NAMES[side].iter().position(|&known| known == name)?));
        let ((side, field), stencil) = (find(0).or_else(|| find(1))?, &self.state.stencil);
        let face = &stencil.faces[if side == 0 && stencil.active_face == Face::Back { 2 } else { side }];
        Some(match field {
            0 => (face.function as GLenum).into(),
            1 => face.reference.clamp(0, u8::MAX.into()).into(),
            2 => face.read_mask.into(),
            3 => face.write_mask.into(),
            _ => (face.actions[field - 4] as GLenum).into(),
        })
    }

    pub(super) fn state_value(&self, name: GLenum) -> Option<Value> {
        let State { transform, point, line, polygon, multisample, depth, stencil, color, .. } = &self.state;
        Some(match name {
            gl::VIEWPORT | gl::DEPTH_RANGE | gl::SCISSOR_BOX => return self.viewport_value(name, 0),
            gl::VERTEX_ARRAY_BINDING => self.arrays.bound.name.into(),
            gl::PATCH_VERTICES => u32::from(self.state.patch_vertices).into(),
            gl::PATCH_DEFAULT_OUTER_LEVEL => Value::list(self.state.patch_levels[..4].iter().copied()),
            gl::PATCH_DEFAULT_INNER_LEVEL => Value::list(self.state.patch_levels[4..].iter().copied()),
            gl::MIN_SAMPLE_SHADING_VALUE => multisample.min_shading.into(),
            gl::CLIP_ORIGIN => transform.clip_origin.into(),
            gl::CLIP_DEPTH_MODE => transform.clip_depth_mode.into(),
            gl::PROVOKING_VERTEX => self.state.provoking_vertex.into(),
            gl::PRIMITIVE_RESTART_INDEX | gl::PRIMITIVE_RESTART_INDEX_NV => self.arrays.restart.index.into(),
            gl::POINT_SIZE => point.size.into(),
            gl::POINT_FADE_THRESHOLD_SIZE => point.fade_threshold.into(),
            gl::POINT_SPRITE_COORD_ORIGIN => point.sprite_origin.into(),
            gl::LINE_WIDTH => line.width.into(),
            gl::CULL_FACE_MODE => (polygon.cull_face as GLenum).into(),
            gl::FRONT_FACE => polygon.front_face.into(),
            gl::POLYGON_MODE => polygon.mode.map(|mode| mode as GLenum).into(),
            gl::POLYGON_OFFSET_FACTOR => polygon.offset_factor.into(),
            gl::POLYGON_OFFSET_UNITS => polygon.offset_units.into(),
            gl::POLYGON_OFFSET_CLAMP => polygon.offset_clamp.into(),
            gl::ALPHA_TO_COVERAGE_DITHER_MODE_NV => multisample.dither.into(),
            gl::SAMPLE_COVERAGE_VALUE => multisample.coverage_value.into(),
            gl::SAMPLE_COVERAGE_INVERT => multisample.coverage_invert.into(),
            gl::DEPTH_FUNC => (depth.function as GLenum).into(),
            gl::DEPTH_WRITEMASK => depth.write.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized([depth.clear]),
            gl::STENCIL_CLEAR_VALUE => stencil.clear.into(),
            gl::BLEND_COLOR => Value::normalized(self.as_fragment_color(color.blend_color)),
            gl::COLOR_CLEAR_VALUE => Value::normalized(self.as_fragment_color(color.clear)),
            gl::LOGIC_OP_MODE => color.logic_op_mode.into(),
            gl::CLAMP_READ_COLOR => color.clamp_read.into(),
            gl::TIMESTAMP => (crate::query::now() as f64).into(),
            _ => {
                let hint = || self.hint_position(name).map(|position| self.state.hints[position].into());
                return color.outputs[0].value(name).or_else(|| self.stencil_value(name)).or_else(hint);
            }
        })
    }

    pub(super) fn legacy_state_value(&self, name: GLenum) -> Option<Value> {
        let State { point, line, stencil, color, .. } = &self.state;
        Some(match name {
            gl::POINT_SIZE_MIN => point.size_range[0].into(),
            gl::POINT_SIZE_MAX => point.size_range[1].into(),
            gl::POINT_DISTANCE_ATTENUATION => point.attenuation.into(),
            gl::LINE_STIPPLE_PATTERN => u32::from(line.stipple_pattern).into(),
            gl::LINE_STIPPLE_REPEAT => line.stipple_repeat.into(),
            gl::ACTIVE_STENCIL_FACE_EXT => (stencil.active_face as GLenum).into(),
            gl::INDEX_CLEAR_VALUE => color.clear_index.into(),
            gl::INDEX_WRITEMASK => color.index_mask.into(),
            gl::ACCUM_CLEAR_VALUE => Value::normalized(self.state.clear_accumulation),
            gl::CLAMP_VERTEX_COLOR => self.state.clamp_vertex_color.into(),
            gl::CLAMP_FRAGMENT_COLOR => color.clamp_fragment.into(),
            gl::CLIENT_ATTRIB_STACK_DEPTH => self.client_stack.len().into(),
            _ => return None,
        })
    }
}
