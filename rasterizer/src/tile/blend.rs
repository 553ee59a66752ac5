//! Blend equations (GL 4.6 §17.3.6).

use lanes::{Arithmetic, F32, each};
use texel::codec::Pixels;
use texel::{Format, Kind};

use crate::{BlendEquation, BlendFactor, BlendOp};

type Color<S> = [F32<S>; 4];

pub struct Colors<S: Arithmetic> {
    source: Color<S>,
    second: Color<S>,
    target: Color<S>,
    constant: Color<S>,
    /// Whether the target can hold a NaN.
    is_float: bool,
}

impl<S: Arithmetic> Colors<S> {
    /// What comes from outside is clamped to the range of a target of this kind.
    #[inline(always)]
    pub fn new(source: Pixels<S>, second: Pixels<S>, target: Pixels<S>, constant: Color<S>, kind: Kind) -> Self {
        let [mut source, mut second, target] =
            each!(color in 3 => each!(channel in 4 => [source, second, target][color][channel].as_float()));
        let mut constant = constant;
        if kind != Kind::Float {
            let least = if kind == Kind::Snorm { -1.0 } else { 0.0 };
            source = each!(channel in 4 => source[channel].clamp(least, 1.0));
            second = each!(channel in 4 => second[channel].clamp(least, 1.0));
            constant = each!(channel in 4 => constant[channel].clamp(least, 1.0));
        }
        Self { source, second, target, constant, is_float: kind == Kind::Float }
    }

    #[inline(always)]
    fn scale(&self, color: &Color<S>, factor: BlendFactor) -> Color<S> {
        use BlendFactor::*;
        let one = F32::splat(1.0);
        let plain = match factor {
            // Not a product, so that an infinity is dropped too.
            Zero => return [F32::default(); 4],
            One => return *color,
            SourceColor | OneMinusSourceColor => self.source,
            SourceAlpha | OneMinusSourceAlpha => [self.source[3]; 4],
            TargetColor | OneMinusTargetColor => self.target,
            TargetAlpha | OneMinusTargetAlpha => [self.target[3]; 4],
            ConstantColor | OneMinusConstantColor => self.constant,
            ConstantAlpha | OneMinusConstantAlpha => [self.constant[3]; 4],
            SecondColor | OneMinusSecondColor => self.second,
            SecondAlpha | OneMinusSecondAlpha => [self.second[3]; 4],
            SourceAlphaSaturate => {
                let least = self.source[3].min(one - self.target[3]);
                [least, least, least, one]
            }
        };
        let is_inverted = matches!(
            factor,
            OneMinusSourceColor
                | OneMinusSourceAlpha
                | OneMinusTargetColor
                | OneMinusTargetAlpha
                | OneMinusConstantColor
                | OneMinusConstantAlpha
                | OneMinusSecondColor
                | OneMinusSecondAlpha
        );
        each!(channel in 4 => color[channel] * if is_inverted { one - plain[channel] } else { plain[channel] })
    }
}

/// Takes the equation for colour, then the one for alpha.
#[inline(always)]
pub fn blend<S: Arithmetic>(equations: &[BlendEquation; 2], colors: &Colors<S>) -> Pixels<S> {
    let mut result = Pixels::default();
    for (number, equation) in equations[..if equations[0] == equations[1] { 1 } else { 2 }].iter().enumerate() {
        let (source, target) =
            (colors.scale(&colors.source, equation.source), colors.scale(&colors.target, equation.target));
        let blended = match equation.op {
            BlendOp::Add => each!(channel in 4 => source[channel] + target[channel]),
            BlendOp::Subtract => each!(channel in 4 => source[channel] - target[channel]),
            BlendOp::ReverseSubtract => each!(channel in 4 => target[channel] - source[channel]),
            BlendOp::Advanced(equation) => super::advanced_blend::blend(equation, colors.source, colors.target),
            BlendOp::Min => each!(channel in 4 => colors.source[channel].min(colors.target[channel])),
            BlendOp::Max => each!(channel in 4 => colors.source[channel].max(colors.target[channel])),
        };
        result = each!(channel in 4 => if number == 0 || channel == Format::ALPHA { blended[channel].bits() } else { result[channel] });
    }
    if colors.is_float { each!(channel in 4 => result[channel].as_float().canonicalize().bits()) } else { result }
}
