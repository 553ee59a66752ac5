//! The arithmetic that filters any format in floats, and compares depths.

use lanes::{Arithmetic, F32, I32, Mask, each};

use super::plan::Plan;
use crate::{Channel, Compare, Encoding, Filter, Format, Kind, Reduction};

/// Turns texels into the values that are filtered, and the filtered values into results.
#[derive(Clone, Copy)]
pub struct Decoder<S: Arithmetic> {
    pub format: Format,
    pub compare: Option<Compare>,
    pub reduction: Reduction,
    /// A fixed-point depth is compared with it in its own steps.
    pub reference: F32<S>,
}

impl<S: Arithmetic> Decoder<S> {
    pub fn new(plan: Plan<'_>, reference: F32<S>) -> Self {
        let (format, compare, depth) = (plan.state.format, plan.compare(), plan.state.format.channels[0]);
        let is_scaled = compare.is_some() && depth.kind != Kind::Float;
        let reference = if is_scaled { (reference.saturate() * depth.mask() as f32).round_even() } else { reference };
        Self { format, compare, reduction: plan.state.reduction, reference }
    }

    /// A channel that is filtered as a whole number, and so takes one division and not one for each texel.
    #[inline(always)]
    fn unscaled(&self, index: usize) -> Option<Channel> {
        let format = &self.format;
        let (channel, is_plain) = (format.channels[index], format.encoding != Encoding::Srgb);
        let is_normalized =
            matches!((channel.kind, channel.bits), (Kind::Unorm, 1..=7 | 9..=24) | (Kind::Snorm, 2..=24));
        if is_plain && is_normalized && self.compare.is_none() { Some(channel) } else { None }
    }

    #[inline(always)]
    fn passes(&self, compare: Compare, depth: F32<S>) -> Mask<S> {
        match compare {
            Compare::Never => false.into(),
            Compare::Less => self.reference.less(depth),
            Compare::Equal => self.reference.equal(depth),
            Compare::LessEqual => self.reference.less_equal(depth),
            Compare::Greater => !self.reference.less_equal(depth),
            Compare::NotEqual => !self.reference.equal(depth),
            Compare::GreaterEqual => !self.reference.less(depth),
            Compare::Always => true.into(),
        }
    }

    /// One channel of several texels.
    #[inline(always)]
    pub fn values<const N: usize, const WORDS: usize>(
        &self,
        index: usize,
        texels: &[[I32<S>; WORDS]; N],
    ) -> [F32<S>; N] {
        let (format, channel) = (&self.format, self.format.channels[index]);
        if let Some(compare) = self.compare {
            return each!(texel in N => {
                let field = channel.extract(&texels[texel]);
                let depth = if channel.kind == Kind::Float { field.as_float() } else { field.to_float() };
                self.passes(compare, depth).select_float(1.0, 0.0)
            });
        }
        match self.unscaled(index) {
            Some(Channel { kind: Kind::Unorm, .. }) => each!(texel in N => channel.extract(&texels[texel]).to_float()),
            Some(_) => {
                let (spare, least) = (32 - u32::from(channel.bits), -(channel.mask() as i32 >> 1));
                each!(texel in N => ((channel.extract(&texels[texel]) << spare) >> spare).max(least).to_float())
            }
            None => {
                let decoded = format.decode_channel(index, texels);
                each!(texel in N => decoded[texel].as_float())
            }
        }
    }

    /// Whether a value may be infinite or a NaN.
    #[inline(always)]
    fn may_be_special(&self) -> bool {
        self.format.kind() == Kind::Float && self.compare.is_none()
    }

    pub fn result(&self, index: usize, value: F32<S>, plan: Plan<'_>) -> I32<S> {
        let state = plan.state;
        let may_be_blended = !plan.is_gather() && (!state.is_nearest() || state.mipmap == Some(Filter::Linear));
        match self.unscaled(index) {
            Some(channel) => value / (channel.mask() >> u32::from(channel.kind == Kind::Snorm)) as f32,
            None if may_be_blended && self.may_be_special() => value.canonicalize(),
            None => value,
        }
        .bits()
    }

    /// Puts two values together, as the sampler reduces them. `sum` is what an average makes of them.
    #[inline(always)]
    pub fn reduce(&self, [first, second]: [F32<S>; 2], sum: F32<S>, counts: Mask<S>) -> F32<S> {
        match self.reduction {
            Reduction::Average => counts.select_float(sum, first),
            Reduction::Min => counts.select_float(second.min(first), first),
            Reduction::Max => counts.select_float(second.max(first), first),
        }
    }

    /// `share` is the second value's. If that is zero it is left out, since it may be infinite.
    #[inline(always)]
    pub fn mix(&self, [first, second]: [F32<S>; 2], share: F32<S>) -> F32<S> {
        let is_exact = self.reduction == Reduction::Average && !self.may_be_special();
        if is_exact {
            first.lerp(second, share)
        } else {
            self.reduce([first, second], first.lerp(second, share), share.greater(0.0))
        }
    }
}
