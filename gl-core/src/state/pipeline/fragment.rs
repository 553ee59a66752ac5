//! Per-fragment operations, write masks and clear values (GL 4.6 §17.3 and §17.4).

use super::SHADED;
use super::groups::{Face, Output, StencilFace};
use crate::abi::Scalar;
use crate::gl::{self, GLenum};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::objects::dirty::Dirty;
use crate::objects::texture::Comparison;
use crate::state::GlState;
use crate::{GlError, GlResult};

gl_enum! {
    pub enum ColorClamp { Off = FALSE, On = TRUE, FixedOnly = FIXED_ONLY }
}

impl GlState {
    #[inline]
    pub(crate) fn set_depth_func(&mut self, func: Comparison) {
        set_state!(self, depth.function = func);
    }

    #[inline]
    pub(crate) fn set_depth_mask(&mut self, flag: bool) {
        set_state!(self, depth.write = flag);
    }

    pub(crate) fn set_depth_bounds(&mut self, bounds: [f64; 2]) {
        set_state!(self, depth.bounds = bounds.map(|depth| depth.clamp(0.0, 1.0)));
    }

    /// Without a `face`, it changes what `glActiveStencilFaceEXT` chose.
    pub(crate) fn change_stencil(&mut self, face: Option<Face>, change: impl Fn(&mut StencilFace)) -> GlResult {
        let sides = match (face, self.pipeline.stencil.active_face) {
            (Some(face), _) => face.sides(),
            (None, Face::Back) => 2..3,
            (None, _) => 0..2,
        };
        let mut faces = self.pipeline.stencil.faces;
        faces[sides].iter_mut().for_each(change);
        set_state!(self, stencil.faces = faces);
        Ok(())
    }

    #[inline]
    pub(crate) fn set_active_stencil_face(&mut self, face: Face) {
        self.pipeline.stencil.active_face = face;
    }

    /// Changes one draw buffer's settings, or all of them.
    pub(crate) fn change_outputs(&mut self, buffer: Option<u32>, change: impl Fn(&mut Output)) -> GlResult {
        let buffers = buffer.map_or(0..MAX_DRAW_BUFFERS, |index| index as usize..index as usize + 1);
        ensure!(buffers.end <= MAX_DRAW_BUFFERS, InvalidValue, "there is no draw buffer {}", buffers.start);
        for output in &mut self.pipeline.color.outputs[buffers] {
            let before = *output;
            change(output);
            if *output != before {
                self.dirty |= Dirty::PIPELINE;
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn set_blend_color(&mut self, color: [f32; 4]) {
        set_state!(self, color.blend_color = color);
    }

    #[inline]
    pub(crate) fn set_logic_op(&mut self, opcode: GLenum) {
        set_state!(self, color.logic_op_mode = opcode);
    }

    #[inline]
    pub(crate) fn set_index_mask(&mut self, mask: u32) {
        self.pipeline.color.index_mask = mask;
    }

    pub(crate) fn set_clamp_color(&mut self, target: GLenum, clamp: ColorClamp) -> GlResult {
        let clamp = clamp as GLenum;
        match target {
            gl::CLAMP_READ_COLOR => self.pipeline.color.clamp_read = clamp,
            gl::CLAMP_VERTEX_COLOR if self.has_fixed_function() => set_state!(self, clamp_vertex_color = clamp, SHADED),
            gl::CLAMP_FRAGMENT_COLOR if self.has_fixed_function() => {
                set_state!(self, color.clamp_fragment = clamp, SHADED)
            }
            _ => return Err(GlError::bad_enum("target", target)),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn set_clear_color(&mut self, color: [f32; 4]) {
        self.pipeline.color.clear = color;
    }

    #[inline]
    pub(crate) fn set_clear_color_integer<T: Scalar>(&mut self, color: [T; 4]) {
        self.pipeline.color.clear = color.map(bytemuck::cast);
    }

    #[inline]
    pub(crate) fn set_clear_depth<T: Scalar>(&mut self, depth: T) {
        self.pipeline.depth.clear = depth.to_f64().clamp(0.0, 1.0);
    }

    #[inline]
    pub(crate) fn set_clear_stencil(&mut self, value: i32) {
        self.pipeline.stencil.clear = value;
    }

    #[inline]
    pub(crate) fn set_clear_index(&mut self, index: f32) {
        self.pipeline.color.clear_index = index;
    }

    #[inline]
    pub(crate) fn set_clear_accum(&mut self, color: [f32; 4]) {
        self.pipeline.clear_accumulation = color.map(|channel| channel.clamp(-1.0, 1.0));
    }
}
