//! Turns the context's state into the renderer's.

use std::sync::Arc;

use rasterizer::{
    BlendEquation, BlendFactor, Clipping, ColorOutput, DepthOffset, DepthTest, Lines, LogicOp, MAX_WIDTH, Multisample,
    Points, PolygonMode, Polygons, StencilOp, StencilTest, Viewport,
};
use smallvec::SmallVec;
use texel::Compare;

use super::Backend;
use crate::limits::MAX_VIEWPORTS;
use crate::objects::texture::Comparison;
use crate::state::GlState;
use crate::state::pipeline::groups::{Face, Factor, FillMode, Output, StencilAction, StencilFace};
use crate::{GlResult, gl};

/// Implements `From` between two enums whose variants have the same names.
macro_rules! same_variants {
    ($($from:ident => $to:ident: $($variant:ident)*;)*) => {$(
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                match value {
                    $($from::$variant => Self::$variant),*
                }
            }
        }
    )*};
}

same_variants! {
    Comparison => Compare: Never Less Equal LessEqual Greater NotEqual GreaterEqual Always;
    FillMode => PolygonMode: Point Line Fill;
    StencilAction => StencilOp: Keep Zero Replace Increment Decrement Invert IncrementWrap DecrementWrap;
    Factor => BlendFactor:
        Zero One SourceAlphaSaturate SourceColor OneMinusSourceColor SourceAlpha OneMinusSourceAlpha
        TargetColor OneMinusTargetColor TargetAlpha OneMinusTargetAlpha
        ConstantColor OneMinusConstantColor ConstantAlpha OneMinusConstantAlpha
        SecondColor OneMinusSecondColor SecondAlpha OneMinusSecondAlpha;
}

fn stencil_test(face: &StencilFace) -> StencilTest {
    let [fail, depth_fail, pass] = face.actions.map(StencilOp::from);
    StencilTest {
        compare: face.function.into(),
        reference: face.reference.clamp(0, u8::MAX.into()) as u8,
        read_mask: face.read_mask as u8,
        write_mask: face.write_mask as u8,
        fail,
        depth_fail,
        pass,
    }
}

fn uses_second_color(output: &Output) -> bool {
    use Factor::{OneMinusSecondAlpha, OneMinusSecondColor, SecondAlpha, SecondColor};
    let is_second = |factor| matches!(factor, SecondColor | OneMinusSecondColor | SecondAlpha | OneMinusSecondAlpha);
    output.source.into_iter().chain(output.target).any(is_second)
}

/// An intensity buffer keeps one value in red, which is its alpha too.
fn color_output(output: &Output, is_intensity: bool) -> ColorOutput {
    let factor = |factor: Factor| match factor {
        Factor::TargetAlpha if is_intensity => BlendFactor::TargetColor,
        Factor::OneMinusTargetAlpha if is_intensity => BlendFactor::OneMinusTargetColor,
        _ => factor.into(),
    };
    let equation = |part: usize| BlendEquation {
        op: output.equation[part].into(),
        source: factor(output.source[part]),
        target: factor(output.target[part]),
    };
    ColorOutput { blend: output.blend.then(|| [equation(0), equation(1)]), write_mask: output.write_mask }
}

impl Backend {
    /// One stands for all while they are alike.
    pub(crate) fn viewports(&self, gl_state: &GlState) -> SmallVec<[Viewport; 1]> {
        fn are_alike<T: bytemuck::Pod>(items: &[T]) -> bool {
            bytemuck::cast_slice::<T, u8>(&items[1..]) == bytemuck::cast_slice::<T, u8>(&items[..items.len() - 1])
        }
        let (viewport, scissor) = (&gl_state.pipeline().viewport, &gl_state.pipeline().scissor);
        let has_one_scissor = scissor.enabled == 0 || (scissor.enabled == u16::MAX && are_alike(&scissor.rects));
        let is_one = has_one_scissor && are_alike(&viewport.rects) && are_alike(&viewport.depth_ranges);
        let lower = |index: usize| {
            let [x, y, width, height] = viewport.rects[index];
            let depth_range = viewport.depth_ranges[index].map(|depth| depth as f32);
            Viewport { origin: [x, y], size: [width, height], depth_range, scissor: gl_state.scissor_of(index) }
        };
        (0..if is_one { 1 } else { MAX_VIEWPORTS }).map(lower).collect()
    }

    /// Nothing that transforms, clips, records or rasterizes polygons applies to pixels.
    pub(super) fn adapt_to_pixels(&self, gl_state: &GlState, state: &mut rasterizer::State) {
        let [width, height, _] = gl_state.framebuffers().target.size.map(|side| side as f32);
        state.viewports[0] =
            Viewport { origin: [0.0; 2], size: [width, height], depth_range: [0.0, 1.0], ..state.viewports[0] };
        state.clipping = Clipping { depth_clamp: true, depth_from_zero: true, ..Clipping::default() };
        (state.polygons, state.feedback) = (Polygons::default(), None);
    }

    pub(super) fn pipeline_state(&self, gl_state: &GlState) -> GlResult<rasterizer::State> {
        let (state, target) = (gl_state.pipeline(), &gl_state.framebuffers().target);
        let is_dual_source = state.color.outputs.iter().any(uses_second_color);
        ensure!(!is_dual_source || target.colors <= 1, InvalidOperation, "dual-source blending allows one draw buffer");

        let back_face = if state.stencil.two_side { 2 } else { 1 };
        // GL 4.6 14.4.3 and 14.5.4: multisampling takes the place of smoothing.
        let multisample = self.multisample_state(gl_state);
        let mut lowered = rasterizer::State {
            viewports: self.viewports(gl_state),
            clipping: Clipping {
                distances: state.transform.clip_planes,
                depth_clamp: state.transform.depth_clamp,
                depth_from_zero: state.transform.clip_depth_mode == gl::ZERO_TO_ONE,
                flip_y: state.transform.clip_origin == gl::UPPER_LEFT,
                crops_points_and_lines: gl_state.is_es(),
            },
            first_vertex_provokes: state.provoking_vertex == gl::FIRST_VERTEX_CONVENTION,
            discard: state.rasterizer_discard,
            polygons: self.polygon_state(gl_state),
            lines: Lines {
                width: state.line.width.min(MAX_WIDTH),
                smooth: state.line.smooth && multisample.is_none(),
                stipple: state.line.stipple.then_some((state.line.stipple_pattern, state.line.stipple_repeat)),
            },
            points: Points {
                size: state.point.size,
                size_from_shader: self.shading.sizes_points,
                size_range: state.point.size_range.map(|size| size.min(MAX_WIDTH)),
                smooth: state.point.smooth && !state.point.sprite && multisample.is_none(),
                sprite: state.point.sprite || !gl_state.has_fixed_function(),
            },
            multisample,
            // GL 4.6 17.3.3 and 17.3.4: without its buffer, a test always passes.
            depth: (state.depth.test && target.has_depth)
                .then(|| DepthTest { compare: state.depth.function.into(), write: state.depth.write }),
            depth_bounds: state.depth.tests_bounds.then(|| state.depth.bounds.map(|depth| depth as f32)),
            stencil: (state.stencil.test && target.has_stencil)
                .then(|| [0, back_face].map(|side| stencil_test(&state.stencil.faces[side]))),
            outputs: std::array::from_fn(|at| color_output(&state.color.outputs[at], target.intensity >> at & 1 != 0)),
            blend_constant: state.color.blend_color,
            logic_op: state.color.logic_op.then_some(LogicOp((state.color.logic_op_mode - gl::CLEAR) as u8)),
            occlusion: gl_state.queries().occlusion_counters(),
            statistics: gl_state.queries().statistics(),
            condition: gl_state.queries().pending_condition(),
            feedback: gl_state.feedback_state()?,
            patch_levels: state.patch_levels,
        };
        target.flip.apply(&mut lowered);
        Ok(lowered)
    }

    fn polygon_state(&self, gl_state: &GlState) -> Polygons {
        let polygon = &gl_state.pipeline().polygon;
        Polygons {
            smooth: polygon.smooth,
            front_is_clockwise: polygon.front_face == gl::CW,
            cull: [Face::Back, Face::Front].map(|other| polygon.cull && polygon.cull_face != other),
            mode: polygon.mode.map(PolygonMode::from),
            offset: DepthOffset {
                factor: polygon.offset_factor,
                units: polygon.offset_units,
                clamp: polygon.offset_clamp,
                enabled: polygon.offset,
            },
            stipple: polygon.stipple.then(|| Arc::clone(&gl_state.pipeline().polygon_stipple)),
        }
    }

    fn multisample_state(&self, gl_state: &GlState) -> Option<Multisample> {
        let (state, target) = (&gl_state.pipeline().multisample, &gl_state.framebuffers().target);
        if !state.enabled || target.samples <= 1 {
            return None;
        }
        let mut mask = if state.mask { state.mask_value } else { u32::MAX };
        if state.coverage {
            let covered = (1 << (state.coverage_value * target.samples as f32).round() as u32) - 1;
            mask &= if state.coverage_invert { !covered } else { covered };
        }
        // GL 4.6 17.3.1: an integer colour has no alpha to take coverage from.
        let has_alpha = target.integer & 1 == 0;
        Some(Multisample {
            sample_mask: mask as u16,
            alpha_to_coverage: state.alpha_to_coverage && has_alpha,
            dithers_coverage: state.dither == gl::ALPHA_TO_COVERAGE_DITHER_ENABLE_NV,
            alpha_to_one: state.alpha_to_one && has_alpha,
            shade_samples: state.shading && state.min_shading * target.samples as f32 > 1.0,
            is_mirrored: target.is_window,
            locations: target.sample_locations,
        })
    }
}
