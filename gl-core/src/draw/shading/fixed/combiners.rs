//! Texture environments. The classic modes are restated as combiners, so there is one way to write the code.

use std::array::from_fn;

use crate::draw::shading::code::{Code, Float, Vec4, dot};
use crate::gl::{self, GLenum};
use crate::state::legacy::texture_environment::{Combiner, Environment, Function, Mode};

/// One unit's combiners, for colour and then for alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combination {
    combiners: [Combiner; 2],
    /// `NV_texture_env_combine4`: a sum is of two products.
    has_four_arguments: bool,
}

fn combiner(function: Function, arguments: &[(GLenum, GLenum)]) -> Combiner {
    let argument = |index: usize| arguments.get(index).copied().unwrap_or((gl::ZERO, gl::SRC_COLOR));
    Combiner {
        function,
        sources: from_fn(|index| argument(index).0 as u16),
        operands: from_fn(|index| argument(index).1 as u16),
        scale: 1,
    }
}

impl Combination {
    /// GL 2.1 tables 3.21 and 3.22.
    pub fn new(environment: &Environment, base_format: GLenum) -> Self {
        let [previous, texture, constant] =
            [gl::PREVIOUS, gl::TEXTURE, gl::CONSTANT].map(|source| (source, gl::SRC_COLOR));
        let [keep, replace] = [previous, texture].map(|argument| combiner(Function::Replace, &[argument]));
        let [modulate, add] =
            [Function::Modulate, Function::Add].map(|function| combiner(function, &[previous, texture]));
        let blend = combiner(Function::Interpolate, &[constant, previous, texture]);
        let [color, alpha] = match (environment.mode, base_format) {
            (Mode::Combine | Mode::Combine4, _) => {
                return Self {
                    combiners: environment.combiners,
                    has_four_arguments: environment.mode == Mode::Combine4,
                };
            }
            (Mode::Replace, _) => [replace; 2],
            (Mode::Modulate, _) => [modulate; 2],
            (Mode::Decal, gl::RGB) => [replace, keep],
            (Mode::Decal, gl::RGBA) => {
                [combiner(Function::Interpolate, &[texture, previous, (gl::TEXTURE, gl::SRC_ALPHA)]), keep]
            }
            (Mode::Decal, _) => [keep; 2],
            (Mode::Blend, gl::INTENSITY) => [blend; 2],
            (Mode::Blend, _) => [blend, modulate],
            (Mode::Add, gl::INTENSITY) => [add; 2],
            (Mode::Add, _) => [add, modulate],
        };
        let color = if base_format == gl::ALPHA { keep } else { color };
        let alpha = if matches!(base_format, gl::LUMINANCE | gl::RGB) { keep } else { alpha };
        Self { combiners: [color, alpha], has_four_arguments: false }
    }

    /// `source` gives the colour of a `GL_SRCn_RGB` value. With `clamps`, its colours are within 0..=1.
    pub fn write<'a>(&self, code: &'a Code, clamps: bool, source: impl Fn(GLenum) -> Vec4<'a>) -> Vec4<'a> {
        let [color, alpha] = &self.combiners;
        let fills_alpha = matches!(color.function, Function::Dot3Rgba | Function::UnscaledDot3Rgba);
        from_fn(|channel| {
            let combiner = if channel < 3 || fills_alpha { color } else { alpha };
            let argument = |index: usize, channel: usize| {
                let (value, operand) = (source(combiner.sources[index].into()), GLenum::from(combiner.operands[index]));
                let value = value[if matches!(operand, gl::SRC_ALPHA | gl::ONE_MINUS_SRC_ALPHA) { 3 } else { channel }];
                if matches!(operand, gl::SRC_COLOR | gl::SRC_ALPHA) { value } else { code.constant(1.0) - value }
            };
            let is_unscaled = matches!(combiner.function, Function::UnscaledDot3Rgb | Function::UnscaledDot3Rgba);
            let scale = if is_unscaled { 1 } else { combiner.scale };
            let result = self.combine(combiner.function, channel, argument);
            let result = if scale == 1 { result } else { result * f32::from(scale) };
            let stays_in_range = scale == 1
                && matches!(combiner.function, Function::Replace | Function::Modulate | Function::Interpolate);
            if clamps && !stays_in_range { result.saturate() } else { result }
        })
    }

    fn combine<'a>(
        &self,
        function: Function,
        channel: usize,
        argument: impl Fn(usize, usize) -> Float<'a>,
    ) -> Float<'a> {
        let arg = |index: usize| argument(index, channel);
        let sum = || if self.has_four_arguments { arg(0) * arg(1) + arg(2) * arg(3) } else { arg(0) + arg(1) };
        match function {
            Function::Replace => arg(0),
            Function::Modulate => arg(0) * arg(1),
            Function::Add => sum(),
            Function::AddSigned => sum() - 0.5,
            Function::Interpolate => arg(1).mix(arg(0), arg(2)),
            Function::Subtract => arg(0) - arg(1),
            Function::ModulateAdd => arg(0) * arg(2) + arg(1),
            Function::ModulateSignedAdd => arg(0) * arg(2) + arg(1) - 0.5,
            Function::ModulateSubtract => arg(0) * arg(2) - arg(1),
            Function::Dot3Rgb | Function::Dot3Rgba | Function::UnscaledDot3Rgb | Function::UnscaledDot3Rgba => {
                let [left, right] = [0, 1].map(|index| from_fn::<_, 3, _>(|channel| argument(index, channel) - 0.5));
                dot(left, right) * 4.0
            }
        }
    }
}
