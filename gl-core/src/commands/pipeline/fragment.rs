//! Per-fragment operations, write masks and clear values (GL 4.6 §17.3 and §17.4).

use crate::abi::Scalar;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::texture::Comparison;
use crate::state::pipeline::fragment::ColorClamp;
use crate::state::pipeline::groups::{Equation, Face, Factor, StencilAction, StencilFace};
use crate::{GlError, GlResult};

impl Context {
    /// `glDepthFunc`.
    pub fn depth_func(&mut self, func: Comparison) -> GlResult {
        self.state.set_depth_func(func);
        Ok(())
    }

    /// `glDepthMask`.
    pub fn depth_mask(&mut self, flag: bool) -> GlResult {
        self.state.set_depth_mask(flag);
        Ok(())
    }

    /// `glDepthBoundsEXT`.
    pub fn depth_bounds(&mut self, least: f64, most: f64) -> GlResult {
        ensure!(least <= most, InvalidValue, "zmin ({least}) is more than zmax ({most})");
        self.state.set_depth_bounds([least, most]);
        Ok(())
    }

    /// `glActiveStencilFaceEXT`.
    pub fn active_stencil_face(&mut self, face: Face) -> GlResult {
        ensure!(face != Face::Both, InvalidEnum, "face must be GL_FRONT or GL_BACK");
        self.state.set_active_stencil_face(face);
        Ok(())
    }

    /// `glStencilFunc`.
    pub fn stencil_func(&mut self, function: Comparison, reference: i32, read_mask: u32) -> GlResult {
        self.state.change_stencil(None, |side| *side = StencilFace { function, reference, read_mask, ..*side })
    }

    /// `glStencilFuncSeparate`.
    pub fn stencil_func_separate(
        &mut self,
        face: Face,
        function: Comparison,
        reference: i32,
        read_mask: u32,
    ) -> GlResult {
        self.state.change_stencil(Some(face), |side| *side = StencilFace { function, reference, read_mask, ..*side })
    }

    /// `glStencilFuncSeparateATI`.
    pub fn stencil_funcs(&mut self, front: Comparison, back: Comparison, reference: i32, read_mask: u32) -> GlResult {
        self.stencil_func_separate(Face::Front, front, reference, read_mask)?;
        self.stencil_func_separate(Face::Back, back, reference, read_mask)
    }

    /// `glStencilOp`.
    pub fn stencil_op(&mut self, fail: StencilAction, depth_fail: StencilAction, pass: StencilAction) -> GlResult {
        self.state.change_stencil(None, |side| side.actions = [fail, depth_fail, pass])
    }

    /// `glStencilOpSeparate`.
    pub fn stencil_op_separate(
        &mut self,
        face: Face,
        fail: StencilAction,
        depth_fail: StencilAction,
        pass: StencilAction,
    ) -> GlResult {
        self.state.change_stencil(Some(face), |side| side.actions = [fail, depth_fail, pass])
    }

    /// `glStencilMask`.
    pub fn stencil_mask(&mut self, mask: u32) -> GlResult {
        self.state.change_stencil(None, |side| side.write_mask = mask)
    }

    /// `glStencilMaskSeparate`.
    pub fn stencil_mask_separate(&mut self, face: Face, mask: u32) -> GlResult {
        self.state.change_stencil(Some(face), |side| side.write_mask = mask)
    }

    fn set_factors(&mut self, buffer: Option<u32>, source: [Factor; 2], target: [Factor; 2]) -> GlResult {
        self.state.change_outputs(buffer, |output| (output.source, output.target) = (source, target))
    }

    /// `glBlendFunc`.
    pub fn blend_func(&mut self, source: Factor, target: Factor) -> GlResult {
        self.set_factors(None, [source; 2], [target; 2])
    }

    /// `glBlendFunci`.
    pub fn blend_func_indexed(&mut self, buffer: u32, source: Factor, target: Factor) -> GlResult {
        self.set_factors(Some(buffer), [source; 2], [target; 2])
    }

    /// `glBlendFuncSeparate`.
    pub fn blend_func_separate(
        &mut self,
        source: Factor,
        target: Factor,
        source_alpha: Factor,
        target_alpha: Factor,
    ) -> GlResult {
        self.set_factors(None, [source, source_alpha], [target, target_alpha])
    }

    /// `glBlendFuncSeparatei`.
    pub fn blend_func_separate_indexed(
        &mut self,
        buffer: u32,
        source: Factor,
        target: Factor,
        source_alpha: Factor,
        target_alpha: Factor,
    ) -> GlResult {
        self.set_factors(Some(buffer), [source, source_alpha], [target, target_alpha])
    }

    /// `glBlendEquation`.
    pub fn blend_equation(&mut self, mode: Equation) -> GlResult {
        self.state.change_outputs(None, |output| output.equation = [mode; 2])
    }

    /// `glBlendEquationi`.
    pub fn blend_equation_indexed(&mut self, buffer: u32, mode: Equation) -> GlResult {
        self.state.change_outputs(Some(buffer), |output| output.equation = [mode; 2])
    }

    fn set_equations(&mut self, buffer: Option<u32>, equations: [Equation; 2]) -> GlResult {
        ensure!(
            !equations.into_iter().any(Equation::is_advanced),
            InvalidEnum,
            "an advanced equation cannot be separate"
        );
        self.state.change_outputs(buffer, |output| output.equation = equations)
    }

    /// `glBlendBarrier`. Fragments are always blended in order.
    pub fn blend_barrier(&mut self) {}

    /// `glBlendEquationSeparate`.
    pub fn blend_equation_separate(&mut self, color: Equation, alpha: Equation) -> GlResult {
        self.set_equations(None, [color, alpha])
    }

    /// `glBlendEquationSeparatei`.
    pub fn blend_equation_separate_indexed(&mut self, buffer: u32, color: Equation, alpha: Equation) -> GlResult {
        self.set_equations(Some(buffer), [color, alpha])
    }

    /// `glBlendColor`.
    pub fn blend_color(&mut self, color: [f32; 4]) -> GlResult {
        self.state.set_blend_color(color);
        Ok(())
    }

    /// `glLogicOp`.
    pub fn logic_op(&mut self, opcode: GLenum) -> GlResult {
        if !(gl::CLEAR..=gl::SET).contains(&opcode) {
            return Err(GlError::bad_enum("opcode", opcode));
        }
        self.state.set_logic_op(opcode);
        Ok(())
    }

    /// `glColorMask`.
    pub fn color_mask(&mut self, red: bool, green: bool, blue: bool, alpha: bool) -> GlResult {
        self.state.change_outputs(None, |output| output.write_mask = [red, green, blue, alpha])
    }

    /// `glColorMaski`.
    pub fn color_mask_indexed(&mut self, buffer: u32, red: bool, green: bool, blue: bool, alpha: bool) -> GlResult {
        self.state.change_outputs(Some(buffer), |output| output.write_mask = [red, green, blue, alpha])
    }

    /// `glIndexMask`.
    pub fn index_mask(&mut self, mask: u32) -> GlResult {
        self.state.set_index_mask(mask);
        Ok(())
    }

    /// `glClampColor`.
    pub fn clamp_color(&mut self, target: GLenum, clamp: ColorClamp) -> GlResult {
        self.state.set_clamp_color(target, clamp)
    }

    /// `glClearColor`.
    pub fn clear_color(&mut self, color: [f32; 4]) -> GlResult {
        self.state.set_clear_color(color);
        Ok(())
    }

    /// `glClearColorI{i,ui}EXT`. A clear hands the same bits to every kind of buffer.
    pub fn clear_color_integer<T: Scalar>(&mut self, color: [T; 4]) {
        self.state.set_clear_color_integer(color);
    }

    /// `glClearDepth{,f}`.
    pub fn clear_depth<T: Scalar>(&mut self, depth: T) -> GlResult {
        self.state.set_clear_depth(depth);
        Ok(())
    }

    /// `glClearStencil`.
    pub fn clear_stencil(&mut self, value: i32) -> GlResult {
        self.state.set_clear_stencil(value);
        Ok(())
    }

    /// `glClearIndex`.
    pub fn clear_index(&mut self, index: f32) -> GlResult {
        self.state.set_clear_index(index);
        Ok(())
    }

    /// `glClearAccum`.
    pub fn clear_accum(&mut self, color: [f32; 4]) -> GlResult {
        self.state.set_clear_accum(color);
        Ok(())
    }
}
