//! Fixed function (GL 2.1 §6.2).

use shader_ir::attribute;

use super::Row;
use crate::commands::legacy::attribute_stack::MAX_ATTRIB_STACK_DEPTH;
use crate::commands::legacy::list::MAX_LIST_NESTING;
use crate::commands::legacy::queries::elements;
use crate::gl::{self, GLenum};
use crate::state::legacy::coordinate_unit;
use crate::state::legacy::lighting::{MAX_EXPONENT, MAX_LIGHTS};
use crate::state::legacy::parameters::MAX_EVAL_ORDER;
use crate::state::legacy::transform::{MAX_PROGRAM_MATRICES, MAX_STACK_DEPTH};
use crate::value::Value;

pub(super) const ROWS: &[Row] = rows! { |context, units, name|
    Fixed: CLIENT_ACTIVE_TEXTURE | ARRAY_ELEMENT_LOCK_FIRST_EXT | ARRAY_ELEMENT_LOCK_COUNT_EXT | VERTEX_ARRAY_SIZE
        | VERTEX_ARRAY_TYPE | VERTEX_ARRAY_STRIDE | VERTEX_ARRAY_BUFFER_BINDING | NORMAL_ARRAY_TYPE
        | NORMAL_ARRAY_STRIDE | NORMAL_ARRAY_BUFFER_BINDING | COLOR_ARRAY_SIZE | COLOR_ARRAY_TYPE
        | COLOR_ARRAY_STRIDE | COLOR_ARRAY_BUFFER_BINDING | TEXTURE_COORD_ARRAY_SIZE | TEXTURE_COORD_ARRAY_TYPE
        | TEXTURE_COORD_ARRAY_STRIDE | TEXTURE_COORD_ARRAY_BUFFER_BINDING | SECONDARY_COLOR_ARRAY_SIZE
        | SECONDARY_COLOR_ARRAY_TYPE | SECONDARY_COLOR_ARRAY_STRIDE | SECONDARY_COLOR_ARRAY_BUFFER_BINDING
        | FOG_COORD_ARRAY_TYPE | FOG_COORD_ARRAY_STRIDE | FOG_COORD_ARRAY_BUFFER_BINDING | INDEX_ARRAY_TYPE
        | INDEX_ARRAY_STRIDE | INDEX_ARRAY_BUFFER_BINDING | EDGE_FLAG_ARRAY_STRIDE | EDGE_FLAG_ARRAY_BUFFER_BINDING
        | POINT_SIZE_ARRAY_TYPE_OES | POINT_SIZE_ARRAY_STRIDE_OES | POINT_SIZE_ARRAY_BUFFER_BINDING_OES =>
        context.legacy_array_value(context.state.bound_arrays_at(units.client), name);
    Fixed: VERTEX_ARRAY_COUNT_EXT | NORMAL_ARRAY_COUNT_EXT | COLOR_ARRAY_COUNT_EXT | INDEX_ARRAY_COUNT_EXT
        | TEXTURE_COORD_ARRAY_COUNT_EXT | EDGE_FLAG_ARRAY_COUNT_EXT =>
        context.array_count_value(name);
    Fixed: RED_SCALE | GREEN_SCALE | BLUE_SCALE | ALPHA_SCALE | DEPTH_SCALE | RED_BIAS | GREEN_BIAS | BLUE_BIAS
        | ALPHA_BIAS | DEPTH_BIAS | INDEX_SHIFT | INDEX_OFFSET | MAP_COLOR | MAP_STENCIL | ZOOM_X | ZOOM_Y
        | PIXEL_MAP_I_TO_I_SIZE..=PIXEL_MAP_A_TO_A_SIZE =>
        context.pixel_transfer_value(name);
    Fixed: CURRENT_RASTER_POSITION => context.state.raster().position;
    Fixed: CURRENT_RASTER_POSITION_VALID => context.state.raster().is_valid;
    Fixed: CURRENT_RASTER_DISTANCE => context.state.raster().distance;
    Fixed: CURRENT_RASTER_COLOR => Value::normalized(context.state.raster().colors[0]);
    Fixed: CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(context.state.raster().colors[1]);
    Fixed: CURRENT_RASTER_INDEX => 1;
    Fixed: CURRENT_RASTER_TEXTURE_COORDS =>
        context.state.raster().coordinates[coordinate_unit(units.texture)?];
    Fixed: CURRENT_COLOR => Value::normalized(context.current_floats(attribute::COLOR));
    Fixed: CURRENT_SECONDARY_COLOR =>
        Value::normalized(context.current_floats(attribute::SECONDARY_COLOR));
    Fixed: CURRENT_NORMAL =>
        Value::normalized(context.current_floats(attribute::NORMAL).into_iter().take(3));
    Fixed: CURRENT_TEXTURE_COORDS =>
        context.current_floats(attribute::TEX_COORD + coordinate_unit(units.texture)? as u8);
    Fixed: CURRENT_FOG_COORD => context.current_floats(attribute::FOG_COORD)[0];
    Fixed: CURRENT_INDEX => context.current_floats(attribute::COLOR_INDEX)[0];
    Fixed: EDGE_FLAG => context.current_floats(attribute::EDGE_FLAG)[0] != 0.0;
    Fixed: MAX_SHININESS_NV | MAX_SPOT_EXPONENT_NV => MAX_EXPONENT;
    Fixed: MATRIX_MODE => context.state.legacy().transform.mode;
    Fixed: MODELVIEW_MATRIX..=TEXTURE_MATRIX =>
        elements(context.matrix_stack(units.texture, gl::MODELVIEW + name - gl::MODELVIEW_MATRIX)?.top);
    Fixed: TRANSPOSE_MODELVIEW_MATRIX..=TRANSPOSE_TEXTURE_MATRIX =>
        elements(context.matrix_stack(units.texture, gl::MODELVIEW + name - gl::TRANSPOSE_MODELVIEW_MATRIX)?.top.transposed());
    Fixed: MODELVIEW_STACK_DEPTH..=TEXTURE_STACK_DEPTH =>
        context.matrix_stack(units.texture, gl::MODELVIEW + name - gl::MODELVIEW_STACK_DEPTH)?.depth();
    Fixed: CURRENT_MATRIX_ARB =>
        elements(context.matrix_stack(units.texture, context.state.legacy().transform.mode)?.top);
    Fixed: TRANSPOSE_CURRENT_MATRIX_ARB =>
        elements(context.matrix_stack(units.texture, context.state.legacy().transform.mode)?.top.transposed());
    Fixed: CURRENT_MATRIX_STACK_DEPTH_ARB =>
        context.matrix_stack(units.texture, context.state.legacy().transform.mode)?.depth();
    Fixed: MAX_MODELVIEW_STACK_DEPTH | MAX_PROJECTION_STACK_DEPTH | MAX_TEXTURE_STACK_DEPTH
        | MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB =>
        MAX_STACK_DEPTH;
    Fixed: MAX_PROGRAM_MATRICES_ARB => MAX_PROGRAM_MATRICES;
    Fixed: SHADE_MODEL => context.state.legacy().lighting.shade_model;
    Fixed: COLOR_MATERIAL_FACE => context.state.legacy().lighting.tracked_face as GLenum;
    Fixed: COLOR_MATERIAL_PARAMETER => context.state.legacy().lighting.tracked_name;
    Fixed: LIGHT_MODEL_AMBIENT => Value::normalized(context.state.legacy().lighting.ambient);
    Fixed: LIGHT_MODEL_LOCAL_VIEWER => context.state.legacy().lighting.local_viewer;
    Fixed: LIGHT_MODEL_TWO_SIDE => context.state.legacy().lighting.two_sided;
    Fixed: LIGHT_MODEL_COLOR_CONTROL => context.state.legacy().lighting.color_control;
    Fixed: MAX_LIGHTS => MAX_LIGHTS;
    Fixed: FOG_MODE => context.state.legacy().fog.mode as GLenum;
    Fixed: FOG_COLOR => Value::normalized(context.state.as_fragment_color(context.state.legacy().fog.color));
    Fixed: FOG_DENSITY => context.state.legacy().fog.density;
    Fixed: FOG_START => context.state.legacy().fog.start;
    Fixed: FOG_END => context.state.legacy().fog.end;
    Fixed: FOG_INDEX => context.state.legacy().fog.index;
    Fixed: FOG_COORD_SRC => context.state.legacy().fog.source;
    Fixed: FOG_DISTANCE_MODE_NV => context.state.legacy().fog.distance as GLenum;
    Fixed: ALPHA_TEST_FUNC => context.state.legacy().alpha_test.function as GLenum;
    Fixed: ALPHA_TEST_REF =>
        Value::normalized(context.state.as_fragment_color([context.state.legacy().alpha_test.reference]));
    Fixed: MAP1_GRID_SEGMENTS => context.state.legacy().evaluators.grids[0].0;
    Fixed: MAP1_GRID_DOMAIN => context.state.legacy().evaluators.grids[0].1;
    Fixed: MAP2_GRID_SEGMENTS =>
        [context.state.legacy().evaluators.grids[1].0, context.state.legacy().evaluators.grids[2].0];
    Fixed: MAP2_GRID_DOMAIN =>
        Value::list(context.state.legacy().evaluators.grids[1].1.into_iter().chain(context.state.legacy().evaluators.grids[2].1));
    Fixed: MAX_EVAL_ORDER => MAX_EVAL_ORDER;
    Fixed: LIST_BASE => context.state.legacy().list_base;
    Fixed: LIST_INDEX => context.lists.open_list()[0];
    Fixed: LIST_MODE => context.lists.open_list()[1];
    Fixed: MAX_LIST_NESTING => MAX_LIST_NESTING;
    Fixed: ATTRIB_STACK_DEPTH => context.state.legacy().attribute_stack.len();
    Fixed: MAX_ATTRIB_STACK_DEPTH => MAX_ATTRIB_STACK_DEPTH;
    Fixed: RENDER_MODE | NAME_STACK_DEPTH | MAX_NAME_STACK_DEPTH | SELECTION_BUFFER_SIZE | FEEDBACK_BUFFER_SIZE
        | FEEDBACK_BUFFER_TYPE =>
        context.selection.value(name);
};
