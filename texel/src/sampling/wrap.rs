//! From a coordinate to the texels on either side of it, in every wrap mode (GL 4.6 table 8.20).

use lanes::{Arithmetic, F32, I32, Mask, each};
use shader_ir::Dimension;

use super::plan::Plan;
use super::routine::RoutineVectors;
use crate::Wrap;

/// Floats count whole texels up to here.
const LIMIT: f32 = 8_388_608.0;

/// The two texels that a coordinate lies between, along one axis.
#[derive(Clone, Copy)]
pub struct Span<S: Arithmetic> {
    /// They may be outside the level.
    pub texels: [I32<S>; 2],
    pub outside: [Mask<S>; 2],
    /// They are inside it, whatever the coordinate was.
    pub offsets: [I32<S>; 2],
    /// The second texel's share. It is zero in a lane that takes the nearest texel.
    pub fraction: I32<S>,
    /// At least the lanes whose second texel counts, and does not follow their first.
    pub apart: Mask<S>,
}

impl<S: Arithmetic> Span<S> {
    /// One texel, which is inside.
    #[inline(always)]
    pub fn at(texel: I32<S>, offset: I32<S>) -> Self {
        let none = Mask::default();
        Self { texels: [texel; 2], outside: [none; 2], offsets: [offset; 2], fraction: I32::default(), apart: none }
    }

    #[inline(always)]
    pub fn to_vectors(self) -> RoutineVectors<S> {
        let Self { texels, outside, offsets, fraction, apart } = self;
        let outside = each!(side in 2 => outside[side].to_int());
        [texels[0], texels[1], outside[0], outside[1], offsets[0], offsets[1], fraction, apart.to_int()]
    }

    #[inline(always)]
    pub fn from_vectors(vectors: RoutineVectors<S>) -> Self {
        let [texels, outside, offsets, [fraction, apart]] =
            each!(pair in 4 => [vectors[2 * pair], vectors[2 * pair + 1]]);
        Self { texels, outside: each!(side in 2 => outside[side].as_mask()), offsets, fraction, apart: apart.as_mask() }
    }
}

/// One axis of the levels that a vector's lanes read.
#[derive(Clone, Copy)]
pub struct Axis<S: Arithmetic> {
    /// What turns a coordinate into fractions of a texel, and the last texel in those.
    pub scale: F32<S>,
    pub limit: F32<S>,
    pub last: I32<S>,
    pub pitch: I32<S>,
    pub wrap: Wrap,
    /// The bits of a fraction.
    pub bits: u32,
    /// Whether coordinates count texels.
    pub is_in_texels: bool,
}

#[inline(always)]
fn modulo<S: Arithmetic>(texel: I32<S>, period: I32<S>) -> I32<S> {
    (texel - ((texel.to_float() + 0.5) / period.to_float()).floor().trunc_to_int() * period).min_unsigned(period - 1)
}

/// Turns -1 into 0, -2 into 1 and so on, which is their complement.
#[inline(always)]
fn mirror<S: Arithmetic>(texel: I32<S>) -> I32<S> {
    texel ^ (texel >> 31)
}

impl<S: Arithmetic> Axis<S> {
    /// Takes the words of a level's descriptor.
    #[inline(always)]
    pub fn new(plan: Plan<'_>, number: usize, [scale, limit, last, pitch]: [I32<S>; 4]) -> Self {
        Self {
            scale: scale.as_float(),
            limit: limit.as_float(),
            last,
            pitch,
            wrap: if plan.is_seamless() { Wrap::Clamp } else { plan.state.wrap[number] },
            bits: if plan.is_gather() { 8 } else { plan.state.fraction_bits() },
            is_in_texels: plan.is(Dimension::Rectangle),
        }
    }

    /// Whether [`Self::plain_span`] can do it.
    #[inline(always)]
    pub fn is_plain(&self, has_offset: bool) -> bool {
        self.wrap == Wrap::ClampToEdge || (self.wrap == Wrap::Repeat && !has_offset && !self.is_in_texels)
    }

    /// The nearest texel along a plain axis that has no fractions.
    #[inline(always)]
    pub fn nearest(&self, coordinate: F32<S>, offset: Option<I32<S>>) -> I32<S> {
        let coordinate = if self.wrap == Wrap::Repeat { coordinate.fract() } else { coordinate };
        self.position(coordinate, offset).clamp(0.0, self.limit).trunc_to_int()
    }

    #[inline(always)]
    fn position(&self, coordinate: F32<S>, offset: Option<I32<S>>) -> F32<S> {
        let steps = (1 << self.bits) as f32;
        let position = coordinate * if self.is_in_texels { steps.into() } else { self.scale };
        if let Some(offset) = offset { position + offset.to_float() * steps } else { position }
    }

    #[inline(always)]
    pub fn plain_span(&self, coordinate: F32<S>, offset: Option<I32<S>>, linear: Mask<S>) -> Span<S> {
        if self.bits == 0 {
            let texel = self.nearest(coordinate, offset);
            return Span::at(texel, texel * self.pitch);
        }
        let (steps, repeats) = (1 << self.bits, self.wrap == Wrap::Repeat);
        // Rounding after taking half a step off is a floor.
        let bias = linear.select_float(steps as f32 * 0.5, 0.5);
        let position = match repeats {
            true => self.position(coordinate.fract().max(0.0), None) - bias,
            false => (self.position(coordinate, offset) - bias).clamp(0.0, self.limit),
        };
        let position = position.round_to_int();
        // The texel before the first is the last, and the one after the last is the first. At a clamped edge, it has
        // no weight.
        let first = if repeats { (position >> self.bits).min_unsigned(self.last) } else { position >> self.bits };
        let (is_last, near) = (first.equal(self.last), first * self.pitch);
        Span {
            offsets: [
                near,
                if repeats { is_last.select(0, near + self.pitch) } else { near + is_last.select(0, self.pitch) },
            ],
            fraction: linear.select(position & (steps - 1), 0),
            apart: is_last & repeats,
            ..Span::at(first, near)
        }
    }

    /// A texel outside the level is the border.
    #[inline(always)]
    pub fn span(&self, coordinate: F32<S>, offset: Option<I32<S>>, linear: Mask<S>) -> Span<S> {
        let (size, last) = (self.last + 1, self.last);
        let position = if self.is_in_texels { coordinate } else { coordinate * size.to_float() };
        let position = if let Some(offset) = offset { position + offset.to_float() } else { position };
        let position = match self.wrap {
            Wrap::Clamp => position.clamp(0.0, size.to_float()),
            Wrap::MirrorClamp => position.abs().min(size.to_float()),
            Wrap::MirrorClampToBorder => position.abs().min(LIMIT),
            _ => position.clamp(-LIMIT, LIMIT),
        } - linear.select_float(0.5, 0.0);
        let whole = position.floor();
        let steps = linear.select(((position - whole) * (1 << self.bits) as f32).round_to_int(), 0);
        let first = whole.trunc_to_int() + (steps >> self.bits);
        let (texels, can_be_outside) = match self.wrap {
            Wrap::Repeat | Wrap::MirroredRepeat => {
                let period = if self.wrap == Wrap::Repeat { size } else { size << 1 };
                let first = modulo(first, period);
                let both = [first, (first + 1).equal(period).select(0, first + 1)];
                (
                    each!(side in 2 => if self.wrap == Wrap::Repeat { both[side] } else { last - mirror(both[side] - size) }),
                    false,
                )
            }
            Wrap::ClampToEdge => (each!(side in 2 => (first + side as i32).max(0).min(last)), false),
            Wrap::MirrorClampToEdge => (each!(side in 2 => mirror(first + side as i32).min(last)), false),
            Wrap::ClampToBorder | Wrap::MirrorClampToBorder => ([first, first + 1], true),
            Wrap::Clamp | Wrap::MirrorClamp => ([linear.select(first, first.min(last)), first + 1], true),
        };
        let inside = each!(side in 2 => if can_be_outside { texels[side].min_unsigned(last) } else { texels[side] });
        Span {
            texels,
            outside: each!(side in 2 => !inside[side].equal(texels[side]) & can_be_outside),
            offsets: each!(side in 2 => inside[side] * self.pitch),
            fraction: steps & ((1 << self.bits) - 1),
            apart: !inside[1].equal(inside[0] + 1),
        }
    }
}
