//! All that decides which steps a lookup takes. Native code is compiled for one plan, and for any texture that has it.

use shader_ir::{Dimension, Lookup, TextureOp};

use crate::{Compare, Encoding, Filter, Format, Reduction, Sampler, Swizzle, Wrap};

pub(super) const FLOAT_FRACTION_BITS: u32 = 12;

/// The part of a plan that comes from the texture and its sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplingState {
    pub(super) format: Format,
    /// For each component of a result, the channel that it is, or else its bits.
    pub(super) sources: [Result<u8, u32>; 4],
    pub(super) minify: Filter,
    pub(super) magnify: Filter,
    /// Absent if there is one level.
    pub(super) mipmap: Option<Filter>,
    pub(super) has_levels: bool,
    pub(super) wrap: [Wrap; 3],
    /// For each axis, whether no wrap up to it can reach the border.
    pub(super) stays_inside: [bool; 3],
    pub(super) compare: Option<Compare>,
    pub(super) reduction: Reduction,
    pub(super) is_seamless: bool,
    pub(super) is_anisotropic: bool,
    /// Whether each channel is a byte that runs from 0 to 1, and so is filtered in integers.
    pub(super) is_bytes: bool,
    pub(super) is_deferred: bool,
    /// Offsets count units of `1 << unit_bits` bytes: texels in a level of 2 GiB or more, and else bytes.
    pub(super) unit_bits: u8,
}

impl SamplingState {
    pub(super) fn new(format: Format, swizzle: [Swizzle; 4], sampler: &Sampler, has_levels: bool) -> Self {
        let sources = swizzle.map(|swizzle| match swizzle {
            Swizzle::Zero => Err(0),
            Swizzle::One => Err(format.one()),
            _ if format.has(swizzle as usize) => Ok(swizzle as u8),
            Swizzle::Alpha => Err(format.one()),
            _ => Err(0),
        });
        let is_integer = format.kind().is_integer();
        let allowed = |filter: Filter| if is_integer { Filter::Nearest } else { filter };
        let compare = sampler.compare.filter(|_| !format.is_bytes());
        let has_plain_bytes = match format.encoding {
            Encoding::Linear => format.bytes.is_power_of_two(),
            Encoding::Srgb => format.bytes == 4 && format.channels[..3].iter().all(|channel| channel.offset < 24),
            _ => false,
        };
        let leaves = |wrap: &Wrap| {
            matches!(wrap, Wrap::Clamp | Wrap::ClampToBorder | Wrap::MirrorClamp | Wrap::MirrorClampToBorder)
        };
        Self {
            stays_inside: [0, 1, 2].map(|last| !sampler.wrap[..=last].iter().any(leaves)),
            format,
            sources,
            minify: allowed(sampler.minify),
            magnify: allowed(sampler.magnify),
            mipmap: sampler.mipmap.filter(|_| has_levels).map(allowed),
            has_levels,
            wrap: sampler.wrap,
            compare,
            reduction: sampler.reduction,
            is_seamless: sampler.seamless_cube,
            is_anisotropic: sampler.max_anisotropy > 1.0 && allowed(sampler.minify) == Filter::Linear,
            is_bytes: format.is_bytes() && has_plain_bytes && sampler.reduction == Reduction::Average,
            is_deferred: false,
            unit_bits: 0,
        }
    }

    /// Whether a level may have to be decoded before it is read.
    pub fn is_deferred(&self) -> bool {
        self.is_deferred
    }

    /// Whether a lookup's result depends on how large its pixel is on the texture.
    #[inline(always)]
    pub(super) fn depends_on_scale(&self) -> bool {
        self.minify != self.magnify || self.mipmap.is_some()
    }

    /// Whether a lookup never reads more than one texel of a level.
    #[inline(always)]
    pub(super) fn is_nearest(&self) -> bool {
        self.minify == Filter::Nearest && self.magnify == Filter::Nearest
    }

    /// Positions are rounded to this many bits of a texel, so that a lookup at a texel's centre reads just that texel.
    #[inline(always)]
    pub(super) fn fraction_bits(&self) -> u32 {
        match (self.is_nearest(), self.is_bytes) {
            (true, _) => 0,
            (_, true) => 8,
            _ => FLOAT_FRACTION_BITS,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub op: TextureOp,
    pub state: &'a SamplingState,
}

impl Plan<'_> {
    #[inline(always)]
    pub(super) fn is(&self, dimension: Dimension) -> bool {
        self.op.shape.dimension == dimension
    }

    /// The number of axes that are filtered along.
    #[inline(always)]
    pub(super) fn axes(&self) -> usize {
        if self.is(Dimension::Cube) { 2 } else { self.op.shape.dimension.coordinates() }
    }

    #[inline(always)]
    pub(super) fn is_gather(&self) -> bool {
        matches!(self.op.lookup, Lookup::Gather(_))
    }

    #[inline(always)]
    pub(super) fn is_seamless(&self) -> bool {
        self.state.is_seamless && self.is(Dimension::Cube)
    }

    /// Whether no texel is ever the border, or on another face.
    #[inline(always)]
    pub(super) fn stays_inside(&self) -> bool {
        self.state.stays_inside[self.axes() - 1] && !self.is_seamless()
    }

    #[inline(always)]
    pub(super) fn compare(&self) -> Option<Compare> {
        if self.op.shadow { self.state.compare } else { None }
    }

    #[inline(always)]
    pub(super) fn is_anisotropic(&self) -> bool {
        let has_gradients =
            matches!(self.op.lookup, Lookup::Sample | Lookup::Bias | Lookup::Gradient | Lookup::QueryLevel);
        self.state.is_anisotropic && self.state.depends_on_scale() && has_gradients && self.axes() == 2
    }

    /// Whether the lanes of a quad are sure to choose the same levels.
    #[inline(always)]
    pub(super) fn is_by_quad(&self) -> bool {
        self.op.lookup == Lookup::Sample && !self.is(Dimension::Cube)
    }

    /// Whether it is filtered in integers.
    #[inline(always)]
    pub(super) fn is_bytes(&self) -> bool {
        self.state.is_bytes && !self.is_gather() && self.op.lookup != Lookup::Fetch
    }
}
