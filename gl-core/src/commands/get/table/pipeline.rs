//! The pipeline's settings.

use super::Row;
use crate::commands::query::objects;
use crate::gl::GLenum;
use crate::value::Value;

pub(super) const ROWS: &[Row] = rows! { |context, units, name|
    All: VIEWPORT | DEPTH_RANGE | SCISSOR_BOX => context.viewport_value(name, 0);
    All: VERTEX_ARRAY_BINDING => context.state.arrays().bound.name;
    All: PATCH_VERTICES => u32::from(context.state.pipeline().patch_vertices);
    All: PATCH_DEFAULT_OUTER_LEVEL =>
        Value::list(context.state.pipeline().patch_levels[..4].iter().copied());
    All: PATCH_DEFAULT_INNER_LEVEL =>
        Value::list(context.state.pipeline().patch_levels[4..].iter().copied());
    All: MIN_SAMPLE_SHADING_VALUE => context.state.pipeline().multisample.min_shading;
    All: CLIP_ORIGIN => context.state.pipeline().transform.clip_origin;
    All: CLIP_DEPTH_MODE => context.state.pipeline().transform.clip_depth_mode;
    All: PROVOKING_VERTEX => context.state.pipeline().provoking_vertex;
    All: PRIMITIVE_RESTART_INDEX | PRIMITIVE_RESTART_INDEX_NV => context.state.arrays().restart.index;
    All: POINT_SIZE => context.state.pipeline().point.size;
    All: POINT_FADE_THRESHOLD_SIZE => context.state.pipeline().point.fade_threshold;
    All: POINT_SPRITE_COORD_ORIGIN => context.state.pipeline().point.sprite_origin;
    All: LINE_WIDTH => context.state.pipeline().line.width;
    All: CULL_FACE_MODE => context.state.pipeline().polygon.cull_face as GLenum;
    All: FRONT_FACE => context.state.pipeline().polygon.front_face;
    All: POLYGON_MODE => context.state.pipeline().polygon.mode.map(|mode| mode as GLenum);
    All: POLYGON_OFFSET_FACTOR => context.state.pipeline().polygon.offset_factor;
    All: POLYGON_OFFSET_UNITS => context.state.pipeline().polygon.offset_units;
    All: POLYGON_OFFSET_CLAMP => context.state.pipeline().polygon.offset_clamp;
    All: ALPHA_TO_COVERAGE_DITHER_MODE_NV => context.state.pipeline().multisample.dither;
    All: SAMPLE_COVERAGE_VALUE => context.state.pipeline().multisample.coverage_value;
    All: SAMPLE_COVERAGE_INVERT => context.state.pipeline().multisample.coverage_invert;
    All: DEPTH_FUNC => context.state.pipeline().depth.function as GLenum;
    All: DEPTH_WRITEMASK => context.state.pipeline().depth.write;
    All: DEPTH_CLEAR_VALUE => Value::normalized([context.state.pipeline().depth.clear]);
    All: DEPTH_BOUNDS_EXT => Value::normalized(context.state.pipeline().depth.bounds);
    All: SAMPLE_LOCATION_SUBPIXEL_BITS_ARB ..= PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB =>
        context.sample_location_limit(name);
    All: STENCIL_CLEAR_VALUE => context.state.pipeline().stencil.clear;
    All: BLEND_COLOR =>
        Value::normalized(context.state.as_fragment_color(context.state.pipeline().color.blend_color));
    All: COLOR_CLEAR_VALUE =>
        Value::normalized(context.state.as_fragment_color(context.state.pipeline().color.clear));
    All: LOGIC_OP_MODE => context.state.pipeline().color.logic_op_mode;
    All: CLAMP_READ_COLOR => context.state.pipeline().color.clamp_read;
    All: TIMESTAMP => objects::now() as f64;
    Fixed: POINT_SIZE_MIN => context.state.pipeline().point.size_range[0];
    Fixed: POINT_SIZE_MAX => context.state.pipeline().point.size_range[1];
    Fixed: POINT_DISTANCE_ATTENUATION => context.state.pipeline().point.attenuation;
    Fixed: LINE_STIPPLE_PATTERN => u32::from(context.state.pipeline().line.stipple_pattern);
    Fixed: LINE_STIPPLE_REPEAT => context.state.pipeline().line.stipple_repeat;
    Fixed: ACTIVE_STENCIL_FACE_EXT => context.state.pipeline().stencil.active_face as GLenum;
    Fixed: INDEX_CLEAR_VALUE => context.state.pipeline().color.clear_index;
    Fixed: INDEX_WRITEMASK => context.state.pipeline().color.index_mask;
    Fixed: ACCUM_CLEAR_VALUE => Value::normalized(context.state.pipeline().clear_accumulation);
    Fixed: CLAMP_VERTEX_COLOR => context.state.pipeline().clamp_vertex_color;
    Fixed: CLAMP_FRAGMENT_COLOR => context.state.pipeline().color.clamp_fragment;
    Fixed: CLIENT_ATTRIB_STACK_DEPTH => context.state.client_stack().len();
    All: BLEND_SRC_RGB | BLEND_SRC | BLEND_SRC_ALPHA | BLEND_DST_RGB | BLEND_DST | BLEND_DST_ALPHA
        | BLEND_EQUATION_RGB | BLEND_EQUATION_ALPHA | COLOR_WRITEMASK =>
        context.state.pipeline().color.outputs[0].value(name);
    All: STENCIL_FUNC | STENCIL_REF | STENCIL_VALUE_MASK | STENCIL_WRITEMASK | STENCIL_FAIL
        | STENCIL_PASS_DEPTH_FAIL | STENCIL_PASS_DEPTH_PASS | STENCIL_BACK_FUNC | STENCIL_BACK_REF
        | STENCIL_BACK_VALUE_MASK | STENCIL_BACK_WRITEMASK | STENCIL_BACK_FAIL | STENCIL_BACK_PASS_DEPTH_FAIL
        | STENCIL_BACK_PASS_DEPTH_PASS =>
        context.stencil_value(name);
    All: LINE_SMOOTH_HINT | POLYGON_SMOOTH_HINT | TEXTURE_COMPRESSION_HINT | FRAGMENT_SHADER_DERIVATIVE_HINT
        | PERSPECTIVE_CORRECTION_HINT | POINT_SMOOTH_HINT | FOG_HINT | GENERATE_MIPMAP_HINT =>
        context.state.hint_position(name).map(|position| Value::from(context.state.pipeline().hints[position]));
};
