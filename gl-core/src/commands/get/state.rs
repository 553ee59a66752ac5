//! The stencil state, as `glGet` reports it.

use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::pipeline::groups::Face;
use crate::value::Value;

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

impl Context {
    pub(super) fn stencil_value(&self, name: GLenum) -> Option<Value> {
        let find = |side: usize| Some((side, STENCIL_NAMES[side].iter().position(|&known| known == name)?));
        let ((side, field), stencil) = (find(0).or_else(|| find(1))?, &self.state.pipeline().stencil);
        let face = &stencil.faces[if side == 0 && stencil.active_face == Face::Back { 2 } else { side }];
        Some(match field {
            0 => (face.function as GLenum).into(),
            1 => face.reference.clamp(0, u8::MAX.into()).into(),
            2 => face.read_mask.into(),
            3 => face.write_mask.into(),
            _ => (face.actions[field - 4] as GLenum).into(),
        })
    }
}
