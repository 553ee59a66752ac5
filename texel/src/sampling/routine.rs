//! The stretches of a lookup that are compiled ahead of time, so that an interpreter can take each as one step.
//!
//! Native code records what is inside them. An interpreter that did so would store and load each vector between any two
//! operations, and take twice as long.

use lanes::{Arithmetic, I32, each};

use self::variant::*;
use super::floats::Decoder;
use super::lod::Footprint;
use super::plan::{FLOAT_FRACTION_BITS, Plan};
use super::tap::{Point, position};
use super::texels::Texels;
use super::wrap::Axis;
use super::{bytes, cube};
use crate::codec::SRGB_TO_LINEAR;
use crate::{Channel, Compare, Encoding, Format, Kind, Reduction, Wrap};

/// The most arguments or results that a routine has.
pub const ROUTINE_VECTORS: usize = 8;
pub type RoutineVectors<S> = [I32<S>; ROUTINE_VECTORS];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// `()` to a [`Point`].
    Point,
    /// `()` to the level, the next one's share, the linear lanes, the probes and their line.
    Lod,
    /// `(coordinate, linear, scale, limit, last, pitch, offset)` to a span.
    Span { wrap: Wrap, bits: u8, is_plain: bool, is_in_texels: bool, has_offset: bool },
    /// `(last texel and pitch for each axis, lanes that have a level)` to the offset that a fetch reads, and the lanes for
    /// which there is a texel.
    Position,
    /// `(word, lanes that have a texel)` to one channel of it.
    Channel { channel: Channel, encoding: Encoding },
    /// `(x, y, layer, size)` to the same texel on the face that it is really on.
    AcrossEdge,
    /// `(four words, x fraction, y fraction, reference)` to one channel of a square of texels, filtered in floats.
    Floats { channel: Channel, encoding: Encoding, compare: Option<Compare>, reduction: Reduction, is_line: bool },
    /// `(two columns, x fraction, y fraction, share)` to the weighted sum of each of `size` bytes.
    Bytes { size: u8, is_srgb: bool },
}

/// A constant for each variant of [`Routine`]. With it, the other variants' code is left out before it is ever inlined.
pub(super) mod variant {
    pub const POINT: u8 = 0;
    pub const LOD: u8 = 1;
    pub const SPAN: u8 = 2;
    pub const POSITION: u8 = 3;
    pub const CHANNEL: u8 = 4;
    pub const ACROSS_EDGE: u8 = 5;
    pub const FLOATS: u8 = 6;
    pub const BYTE_SUMS: u8 = 7;
}

/// A loop around a routine of this variant, with so many arguments and results.
pub trait RoutineLoop {
    fn run<const VARIANT: u8, const ARGS: usize, const RESULTS: usize>(self, routine: Routine);
}

#[inline(always)]
pub(super) fn padded<S: Arithmetic, const N: usize>(vectors: [I32<S>; N]) -> RoutineVectors<S> {
    each!(index in ROUTINE_VECTORS => if index < N { vectors[index % N] } else { I32::default() })
}

/// A channel as the only one of a format of one word.
fn alone(format: Format, index: usize) -> (Channel, Encoding) {
    let encoding = match format.encoding {
        Encoding::Srgb if index == Format::ALPHA => Encoding::Linear,
        Encoding::DepthStencil => Encoding::Linear,
        encoding => encoding,
    };
    (Channel { offset: format.channels[index].offset % 32, ..format.channels[index] }, encoding)
}

#[inline(always)]
fn format_of(channel: Channel, encoding: Encoding) -> Format {
    Format { bytes: 4, channels: [channel, Channel::ABSENT, Channel::ABSENT, Channel::ABSENT], encoding }
}

impl Routine {
    #[inline(always)]
    pub(super) fn channel(format: Format, index: usize) -> Self {
        let (channel, encoding) = alone(format, index);
        Self::Channel { channel, encoding }
    }

    pub(super) fn floats(plan: Plan<'_>, index: usize) -> Self {
        let ((channel, encoding), reduction) = (alone(plan.state.format, index), plan.state.reduction);
        Self::Floats { channel, encoding, compare: plan.compare(), reduction, is_line: plan.axes() == 1 }
    }

    /// Runs the loop with the routine as a constant, if it is a common one. Testing its fields for each vector costs as
    /// much as the work.
    #[inline(always)]
    pub fn specialise(self, body: impl RoutineLoop) {
        macro_rules! among {
            ($variant:ident, $args:literal, $results:literal, $($known:expr),*) => {{
                $(if self == const { $known } { return body.run::<$variant, $args, $results>(const { $known }); })*
            }};
        }
        const fn span(wrap: Wrap, bits: u8, has_offset: bool) -> Routine {
            let is_plain = matches!(wrap, Wrap::ClampToEdge | Wrap::Repeat);
            Routine::Span { wrap, bits, is_plain, is_in_texels: false, has_offset }
        }
        const fn floats(kind: Kind, offset: u8, bits: u8, compare: Option<Compare>) -> Routine {
            let (channel, encoding) = (Channel::new(offset, bits, kind), Encoding::Linear);
            Routine::Floats { channel, encoding, compare, reduction: Reduction::Average, is_line: false }
        }
        const fn plain(kind: Kind, offset: u8, bits: u8) -> Routine {
            Routine::Channel { channel: Channel::new(offset, bits, kind), encoding: Encoding::Linear }
        }
        const NEARER: Option<Compare> = Some(Compare::LessEqual);
        use {Kind::*, Wrap::*};
        match self {
            Self::Point => body.run::<POINT, 0, 4>(Self::Point),
            Self::Lod => body.run::<LOD, 0, 6>(Self::Lod),
            Self::Position => body.run::<POSITION, 7, 2>(Self::Position),
            Self::Channel { channel: Channel { offset, bits: 8, kind: Unorm }, encoding: Encoding::Linear } => {
                body.run::<CHANNEL, 2, 1>(plain(Unorm, offset, 8));
            }
            Self::Channel { channel, encoding } => {
                among!(CHANNEL, 2, 1, plain(Float, 0, 16), plain(Float, 16, 16), plain(Float, 0, 32));
                body.run::<CHANNEL, 2, 1>(Self::Channel { channel, encoding });
            }
            Self::AcrossEdge => body.run::<ACROSS_EDGE, 4, 3>(Self::AcrossEdge),
            Self::Span { wrap, bits, is_plain, is_in_texels, has_offset } => {
                among!(SPAN, 7, 8, span(ClampToEdge, 12, false), span(ClampToEdge, 12, true), span(Repeat, 12, false));
                among!(SPAN, 7, 8, span(ClampToEdge, 8, false), span(ClampToEdge, 8, true), span(Repeat, 8, false));
                among!(SPAN, 7, 8, span(ClampToEdge, 0, false), span(ClampToEdge, 0, true), span(Repeat, 0, false));
                among!(SPAN, 7, 8, span(Clamp, 12, false), span(Clamp, 8, false), span(ClampToBorder, 12, false));
                body.run::<SPAN, 7, 8>(Self::Span { wrap, bits, is_plain, is_in_texels, has_offset });
            }
            Self::Floats { channel, encoding, compare, reduction, is_line } => {
                among!(
                    FLOATS,
                    6,
                    1,
                    floats(Float, 0, 16, None),
                    floats(Float, 16, 16, None),
                    floats(Float, 0, 32, None)
                );
                among!(
                    FLOATS,
                    6,
                    1,
                    floats(Float, 0, 11, None),
                    floats(Float, 11, 11, None),
                    floats(Float, 22, 10, None)
                );
                among!(
                    FLOATS,
                    6,
                    1,
                    floats(Unorm, 0, 16, None),
                    floats(Unorm, 16, 16, None),
                    floats(Unorm, 8, 24, None)
                );
                among!(
                    FLOATS,
                    7,
                    1,
                    floats(Unorm, 0, 16, NEARER),
                    floats(Unorm, 8, 24, NEARER),
                    floats(Float, 0, 32, NEARER)
                );
                body.run::<FLOATS, 7, 1>(Self::Floats { channel, encoding, compare, reduction, is_line });
            }
            Self::Bytes { size: 1, .. } => body.run::<BYTE_SUMS, 7, 1>(Self::Bytes { size: 1, is_srgb: false }),
            Self::Bytes { is_srgb: false, .. } => body.run::<BYTE_SUMS, 7, 4>(Self::Bytes { size: 4, is_srgb: false }),
            Self::Bytes { .. } => body.run::<BYTE_SUMS, 7, 4>(Self::Bytes { size: 4, is_srgb: true }),
        }
    }

    #[inline(always)]
    pub fn apply<const VARIANT: u8, S: Arithmetic>(
        self,
        texels: &impl Texels<S>,
        args: RoutineVectors<S>,
    ) -> RoutineVectors<S> {
        match self {
            Self::Point if const { VARIANT == POINT } => {
                let Point { coordinates: [s, t, r], layer } = Point::of(texels);
                padded([s.bits(), t.bits(), r.bits(), layer])
            }
            Self::Lod if const { VARIANT == LOD } => {
                let footprint = Footprint::of_lookup(texels);
                let (lod, [along_s, along_t]) = (footprint.lod(texels), footprint.line);
                let probes = footprint.probes.bits();
                padded([lod.level, lod.fraction, lod.linear.to_int(), probes, along_s.bits(), along_t.bits()])
            }
            Self::Span { wrap, bits, is_plain, is_in_texels, has_offset } if const { VARIANT == SPAN } => {
                let ([coordinate, _, scale, limit, ..], linear) =
                    (each!(arg in 4 => args[arg].as_float()), args[1].as_mask());
                let axis = Axis { scale, limit, last: args[4], pitch: args[5], wrap, bits: bits.into(), is_in_texels };
                let offset = if has_offset { Some(args[6]) } else { None };
                if is_plain {
                    axis.plain_span(coordinate, offset, linear)
                } else {
                    axis.span(coordinate, offset, linear)
                }
                .to_vectors()
            }
            Self::Position if const { VARIANT == POSITION } => {
                let (offsets, exists) = position(texels, each!(axis in 3 => [args[2 * axis], args[2 * axis + 1]]));
                padded([offsets, (exists & args[6].as_mask()).to_int()])
            }
            // A texel of zeros is zero in every format.
            Self::Channel { channel, encoding } if const { VARIANT == CHANNEL } => {
                padded(format_of(channel, encoding).decode_channel(0, &[[args[0] & args[1]]]))
            }
            Self::AcrossEdge if const { VARIANT == ACROSS_EDGE } => {
                padded(cube::across_edge([args[0], args[1], args[2]], args[3].as_float()))
            }
            Self::Floats { channel, encoding, compare, reduction, is_line } if const { VARIANT == FLOATS } => {
                let decoder =
                    Decoder { format: format_of(channel, encoding), compare, reduction, reference: args[6].as_float() };
                let [a, b, c, d] = decoder.values(0, &each!(corner in 4 => [args[corner]]));
                let [across, up] =
                    each!(axis in 2 => args[4 + axis].to_float() * (1.0 / (1 << FLOAT_FRACTION_BITS) as f32));
                let [lower, upper] = [decoder.mix([a, b], across), decoder.mix([c, d], across)];
                padded([if is_line { lower } else { decoder.mix([lower, upper], up) }.bits()])
            }
            Self::Bytes { size, is_srgb } if const { VARIANT == BYTE_SUMS } => {
                let weights = bytes::weights(args[6], [args[4], args[5]]);
                let curve = if is_srgb { Some(&*SRGB_TO_LINEAR) } else { None };
                let [left, right] = each!(side in 2 => {
                    bytes::weigh([args[2 * side], args[2 * side + 1]], weights[side], size.into(), curve)
                });
                padded(each!(byte in 4 => left[byte] + right[byte]))
            }
            _ => unreachable!("the routine is of another variant"),
        }
    }
}
