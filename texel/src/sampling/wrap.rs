//! From a coordinate to the texels on either side of it, in every wrap mode (GL 4.6 table 8.20).

use lanes::{F32, I32, Isa, Mask, each};

use crate::Wrap;

/// Fractions have this many steps, so that the weights of a bilinear lookup are exact and add up to one.
const STEPS: f32 = 4096.0;
/// Floats count whole texels up to here.
const LIMIT: f32 = 8_388_608.0;

/// The two texels that a coordinate lies between, along one axis.
#[derive(Clone, Copy)]
pub struct Span<S: Isa> {
    pub texels: [I32<S>; 2],
    pub weights: [F32<S>; 2],
}

#[inline(always)]
fn modulo<S: Isa>(texel: I32<S>, period: i32) -> I32<S> {
    if period.count_ones() == 1 {
        return texel & (period - 1);
    }
    ((texel - ((texel.to_float() + 0.5) / period as f32).floor().trunc_to_int() * period).max(0)).min(period - 1)
}

#[inline(always)]
fn mirror<S: Isa>(texel: I32<S>) -> I32<S> {
    texel ^ (texel >> 31)
}

impl<S: Isa> Span<S> {
    /// An axis that is not filtered along.
    #[inline(always)]
    pub fn at(texel: I32<S>) -> Self {
        Self { texels: [texel; 2], weights: [1.0.into(), 0.0.into()] }
    }

    /// A lane that is not `linear` has all its weight on the first texel. A texel outside `0..size` is the border.
    #[inline(always)]
    pub fn new(position: F32<S>, linear: Mask<S>, size: u32, wrap: Wrap) -> Self {
        let (size, last) = (size.cast_signed(), size.cast_signed() - 1);
        let position = match wrap {
            Wrap::Clamp => position.clamp(0.0, size as f32),
            Wrap::MirrorClamp => position.abs().min(size as f32),
            Wrap::MirrorClampToBorder => position.abs().min(LIMIT),
            _ => position.clamp(-LIMIT, LIMIT),
        } - linear.select_float(0.5, 0.0);
        let fraction = linear.select_float((position.fract() * STEPS).round_to_int().to_float() * (1.0 / STEPS), 0.0);
        let first = position.floor().trunc_to_int();
        let texels = each!(step in 2 => {
            let texel = first + step as i32;
            match wrap {
                Wrap::Repeat => modulo(texel, size),
                Wrap::MirroredRepeat => I32::from(last) - mirror(modulo(texel, 2 * size) - size),
                Wrap::ClampToEdge => texel.max(0).min(last),
                Wrap::MirrorClampToEdge => mirror(texel).min(last),
                Wrap::ClampToBorder | Wrap::MirrorClampToBorder => texel,
                Wrap::Clamp | Wrap::MirrorClamp => linear.select(texel, texel.min(last)),
            }
        });
        Self { texels, weights: [F32::splat(1.0) - fraction, fraction] }
    }
}
