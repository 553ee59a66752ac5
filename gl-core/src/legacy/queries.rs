//! The `glGet` names of fixed function (GL 2.1 §6.2).

use shader_ir::attribute;

use super::lighting::MAX_LIGHTS;
use super::transform::{MAX_PROGRAM_MATRICES, MAX_STACK_DEPTH, Matrix};
use super::{attribute_stack, list};
use crate::command::MAX_EVAL_ORDER;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlResult};

fn elements(matrix: Matrix) -> Value {
    Value::list(matrix.0.into_iter().flatten())
}

impl Context {
    /// The indexed `glGet` names of `EXT_direct_state_access`. `None` if there is no such matrix.
    pub(crate) fn program_matrix_value(&self, name: GLenum, index: usize) -> Option<Value> {
        let stack = self.legacy.transform.programs.get(index)?;
        Some(match name {
            gl::PROGRAM_MATRIX_EXT => elements(stack.top),
            gl::TRANSPOSE_PROGRAM_MATRIX_EXT => elements(stack.top.transposed()),
            _ => stack.depth().into(),
        })
    }

    /// The `glGet` names that no other table knows. Capabilities need not be listed.
    pub(crate) fn legacy_value(&self, name: GLenum) -> GlResult<Option<Value>> {
        if !self.has_fixed_function() {
            return Ok(None);
        }
        let super::State { lighting, fog, alpha_test, transform, evaluators, lists, .. } = &self.legacy;
        let current = |location: u8| self.current_attribute(location).map(f32::from_bits);
        // The names of the three matrices, and of their depths, follow the order of their modes.
        let stack = |first: GLenum| self.matrix_stack(gl::MODELVIEW + name - first);
        let [curve, u, v] = evaluators.grids;
        Ok(Some(match name {
            gl::CURRENT_COLOR => Value::normalized(current(attribute::COLOR)),
            gl::CURRENT_SECONDARY_COLOR => Value::normalized(current(attribute::SECONDARY_COLOR)),
            gl::CURRENT_NORMAL => Value::normalized(current(attribute::NORMAL).into_iter().take(3)),
            gl::CURRENT_TEXTURE_COORDS => current(attribute::TEX_COORD + self.coordinate_unit()? as u8).into(),
            gl::CURRENT_FOG_COORD => current(attribute::FOG_COORD)[0].into(),
            gl::CURRENT_INDEX => current(attribute::COLOR_INDEX)[0].into(),
            gl::EDGE_FLAG => (current(attribute::EDGE_FLAG)[0] != 0.0).into(),

            gl::MAX_SHININESS_NV | gl::MAX_SPOT_EXPONENT_NV => super::lighting::MAX_EXPONENT.into(),
            gl::MATRIX_MODE => transform.mode.into(),
            gl::MODELVIEW_MATRIX..=gl::TEXTURE_MATRIX => elements(stack(gl::MODELVIEW_MATRIX)?.top),
            gl::TRANSPOSE_MODELVIEW_MATRIX..=gl::TRANSPOSE_TEXTURE_MATRIX => {
                elements(stack(gl::TRANSPOSE_MODELVIEW_MATRIX)?.top.transposed())
            }
            gl::MODELVIEW_STACK_DEPTH..=gl::TEXTURE_STACK_DEPTH => stack(gl::MODELVIEW_STACK_DEPTH)?.depth().into(),
            gl::CURRENT_MATRIX_ARB => elements(self.matrix_stack(transform.mode)?.top),
            gl::TRANSPOSE_CURRENT_MATRIX_ARB => elements(self.matrix_stack(transform.mode)?.top.transposed()),
            gl::CURRENT_MATRIX_STACK_DEPTH_ARB => self.matrix_stack(transform.mode)?.depth().into(),
            gl::MAX_MODELVIEW_STACK_DEPTH
            | gl::MAX_PROJECTION_STACK_DEPTH
            | gl::MAX_TEXTURE_STACK_DEPTH
            | gl::MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB => MAX_STACK_DEPTH.into(),
            gl::MAX_PROGRAM_MATRICES_ARB => MAX_PROGRAM_MATRICES.into(),

            gl::SHADE_MODEL => lighting.shade_model.into(),
            gl::COLOR_MATERIAL_FACE => (lighting.tracked_face as GLenum).into(),
            gl::COLOR_MATERIAL_PARAMETER => lighting.tracked_name.into(),
            gl::LIGHT_MODEL_AMBIENT => Value::normalized(lighting.ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => lighting.color_control.into(),
            gl::MAX_LIGHTS => MAX_LIGHTS.into(),

            gl::FOG_MODE => (fog.mode as GLenum).into(),
            gl::FOG_COLOR => Value::normalized(self.as_fragment_color(fog.color)),
            gl::FOG_DENSITY => fog.density.into(),
            gl::FOG_START => fog.start.into(),
            gl::FOG_END => fog.end.into(),
            gl::FOG_INDEX => fog.index.into(),
            gl::FOG_COORD_SRC => fog.source.into(),
            gl::FOG_DISTANCE_MODE_NV => (fog.distance as GLenum).into(),
            gl::ALPHA_TEST_FUNC => (alpha_test.function as GLenum).into(),
            gl::ALPHA_TEST_REF => Value::normalized(self.as_fragment_color([alpha_test.reference])),

            gl::MAP1_GRID_SEGMENTS => curve.0.into(),
            gl::MAP1_GRID_DOMAIN => curve.1.into(),
            gl::MAP2_GRID_SEGMENTS => [u.0, v.0].into(),
            gl::MAP2_GRID_DOMAIN => Value::list(u.1.into_iter().chain(v.1)),
            gl::MAX_EVAL_ORDER => MAX_EVAL_ORDER.into(),

            gl::LIST_BASE => lists.base.into(),
            gl::LIST_INDEX => lists.open_list()[0].into(),
            gl::LIST_MODE => lists.open_list()[1].into(),
            gl::MAX_LIST_NESTING => list::MAX_NESTING.into(),
            gl::ATTRIB_STACK_DEPTH => self.legacy.attribute_stack.len().into(),
            gl::MAX_ATTRIB_STACK_DEPTH => attribute_stack::MAX_DEPTH.into(),
            _ => return Ok(self.legacy.feedback.value(name)),
        }))
    }
}
