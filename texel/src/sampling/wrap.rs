//! From a coordinate to the texels on either side of it, in every wrap mode (GL 4.6 table 8.20).

use lanes::{F32, I32, Isa, Mask, each};

use crate::Wrap;

/// Floats count whole texels up to here.
const LIMIT: f32 = 8_388_608.0;

/// A fraction fits in a signed half.
pub const FRACTION_BITS: u32 = 15;
pub const FRACTION_MASK: i32 = (1 << FRACTION_BITS) - 1;

/// The two texels that a coordinate lies between, along one axis.
#[derive(Clone, Copy)]
pub struct Span<S: Isa> {
    pub texels: [I32<S>; 2],
    /// The second texel's share. It is zero in a lane that takes the nearest texel.
    pub fraction: I32<S>,
}

/// One axis of the levels that a vector's lanes read.
#[derive(Clone, Copy)]
pub struct Axis<S: Isa> {
    pub size: I32<S>,
    /// What turns a coordinate into texels.
    pub scale: F32<S>,
    pub wrap: Wrap,
    /// Fractions are rounded to this many bits, so that a lookup at a texel's centre reads just that texel.
    pub bits: u32,
}

#[inline(always)]
fn modulo<S: Isa>(texel: I32<S>, period: I32<S>) -> I32<S> {
    (texel - ((texel.to_float() + 0.5) / period.to_float()).floor().trunc_to_int() * period).min_unsigned(period - 1)
}

#[inline(always)]
fn mirror<S: Isa>(texel: I32<S>) -> I32<S> {
    texel ^ (texel >> 31)
}

impl<S: Isa> Axis<S> {
    /// The texel that [`Self::plain_position`] gives a lane that is not linear.
    #[inline(always)]
    pub fn nearest(&self, coordinate: F32<S>) -> I32<S> {
        let coordinate = if self.wrap == Wrap::Repeat { coordinate.fract() } else { coordinate };
        (coordinate * self.scale).clamp(0.0, (self.size - 1).to_float()).trunc_to_int()
    }

    /// For `Repeat` and `ClampToEdge` alone: a position in steps, from before the first texel to short of the one
    /// after the last.
    #[inline(always)]
    pub fn plain_position(&self, coordinate: F32<S>, linear: Mask<S>) -> I32<S> {
        let steps = (1 << self.bits) as f32;
        // Rounding after taking half a step off is a floor.
        let (scale, bias) = (self.scale * steps, linear.select_float(steps * 0.5, 0.5));
        if self.wrap == Wrap::Repeat {
            coordinate.fract().max(0.0) * scale - bias
        } else {
            (coordinate * scale - bias).clamp(0.0, (self.size - 1).to_float() * steps)
        }
        .round_to_int()
    }

    /// A position in steps, and the lanes whose texels are far enough inside the level for it to agree with
    /// [`Self::span`] in every wrap mode.
    #[inline(always)]
    pub fn inner_position(&self, coordinate: F32<S>, offset: I32<S>, linear: Mask<S>) -> (I32<S>, Mask<S>) {
        let (steps, position) = ((1 << self.bits) as f32, coordinate * self.scale + offset.to_float());
        let is_inside = position.greater_equal(0.5) & position.less_equal(self.size.to_float() - 0.5);
        ((position * steps - linear.select_float(steps * 0.5, 0.5)).round_to_int(), is_inside)
    }

    /// A texel outside the level is the border.
    #[inline(always)]
    pub fn span(&self, coordinate: F32<S>, offset: I32<S>, linear: Mask<S>) -> Span<S> {
        let (size, last, position) = (self.size, self.size - 1, coordinate * self.scale + offset.to_float());
        let position = match self.wrap {
            Wrap::Clamp => position.clamp(0.0, size.to_float()),
            Wrap::MirrorClamp => position.abs().min(size.to_float()),
            Wrap::MirrorClampToBorder => position.abs().min(LIMIT),
            _ => position.clamp(-LIMIT, LIMIT),
        } - linear.select_float(0.5, 0.0);
        let whole = position.floor();
        let steps = linear.select(((position - whole) * (1 << self.bits) as f32).round_to_int(), 0);
        let first = whole.trunc_to_int() + (steps >> self.bits);
        let texels = match self.wrap {
            Wrap::Repeat => {
                let first = modulo(first, size);
                [first, first.less(last).select(first + 1, 0)]
            }
            Wrap::MirroredRepeat => each!(step in 2 => last - mirror(modulo(first + step as i32, size << 1) - size)),
            Wrap::ClampToEdge => each!(step in 2 => (first + step as i32).max(0).min(last)),
            Wrap::MirrorClampToEdge => each!(step in 2 => mirror(first + step as i32).min(last)),
            Wrap::ClampToBorder | Wrap::MirrorClampToBorder => [first, first + 1],
            Wrap::Clamp | Wrap::MirrorClamp => [linear.select(first, first.min(last)), first + 1],
        };
        Span { texels, fraction: steps << (FRACTION_BITS - self.bits) & FRACTION_MASK }
    }
}
