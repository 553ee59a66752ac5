//! The scissor, and what blending and views demand of a draw.

use rasterizer::{AdvancedBlend, BlendOp};
use shader_ir::Stage;

use crate::GlResult;
use crate::state::GlState;
use crate::state::pipeline::groups::Equation;

impl From<Equation> for BlendOp {
    fn from(equation: Equation) -> Self {
        match equation {
            Equation::Add => Self::Add,
            Equation::Subtract => Self::Subtract,
            Equation::ReverseSubtract => Self::ReverseSubtract,
            Equation::Min => Self::Min,
            Equation::Max => Self::Max,
            Equation::Multiply => Self::Advanced(AdvancedBlend::Multiply),
            Equation::Screen => Self::Advanced(AdvancedBlend::Screen),
            Equation::Overlay => Self::Advanced(AdvancedBlend::Overlay),
            Equation::Darken => Self::Advanced(AdvancedBlend::Darken),
            Equation::Lighten => Self::Advanced(AdvancedBlend::Lighten),
            Equation::ColorDodge => Self::Advanced(AdvancedBlend::ColorDodge),
            Equation::ColorBurn => Self::Advanced(AdvancedBlend::ColorBurn),
            Equation::HardLight => Self::Advanced(AdvancedBlend::HardLight),
            Equation::SoftLight => Self::Advanced(AdvancedBlend::SoftLight),
            Equation::Difference => Self::Advanced(AdvancedBlend::Difference),
            Equation::Exclusion => Self::Advanced(AdvancedBlend::Exclusion),
            Equation::Hue => Self::Advanced(AdvancedBlend::Hue),
            Equation::Saturation => Self::Advanced(AdvancedBlend::Saturation),
            Equation::Color => Self::Advanced(AdvancedBlend::Color),
            Equation::Luminosity => Self::Advanced(AdvancedBlend::Luminosity),
        }
    }
}

impl GlState {
    /// The errors of `KHR_blend_equation_advanced`.
    pub(crate) fn check_advanced_blending(&self) -> GlResult {
        let buffers = self.framebuffers.target.colors;
        for output in self.pipeline.color.outputs[..buffers].iter().filter(|output| output.blend) {
            let BlendOp::Advanced(equation) = output.equation[0].into() else { continue };
            ensure!(
                !self.framebuffers.target.names_more_buffers,
                InvalidOperation,
                "an advanced blend equation allows one draw buffer"
            );
            let allowed = self.stage_code(Stage::Fragment).map_or(0, |code| code.shader.layout.blend_support);
            ensure!(
                allowed >> equation as u16 & 1 != 0,
                InvalidOperation,
                "the fragment shader does not allow {equation:?} blending"
            );
        }
        Ok(())
    }
}
