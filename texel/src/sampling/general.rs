//! Filters any format in any wrap mode, in floats.

use lanes::{F32, I32, Isa, Lanes, Mask, each, kernel};
use shader_ir::Dimension;

use super::levels::LevelFilter;
use super::outputs::{Direct, swizzled, write};
use super::point::Point;
use super::wrap::Span;
use super::{Request, cube};
use crate::codec::{Pixels, gather_pixels};
use crate::{Compare, Kind, Surface, Wrap};

struct General<'a> {
    request: &'a Request<'a>,
    border: [u32; 4],
    is_seamless: bool,
}

/// Reads the texels at `[x, y, layer]`, and says which of them are inside the level.
#[inline(always)]
pub fn read<S: Isa>(level: &Surface, position: [I32<S>; 3], sample: I32<S>) -> (Pixels<S>, Mask<S>) {
    let (offsets, inside) = level.locate(position, sample);
    (level.format.decode(&gather_pixels(level.padded_bytes(), inside.select(offsets, 0), level.format.size())), inside)
}

impl Compare {
    /// Picks among the lanes where the incoming value is `less` than the stored one, `equal` to it, or neither.
    #[inline(always)]
    pub fn passes<S: Isa>(self, less: Mask<S>, equal: Mask<S>) -> Mask<S> {
        match self {
            Self::Never => false.into(),
            Self::Less => less,
            Self::Equal => equal,
            Self::LessEqual => less | equal,
            Self::Greater => !(less | equal),
            Self::NotEqual => !equal,
            Self::GreaterEqual => !less,
            Self::Always => true.into(),
        }
    }
}

impl<'a> General<'a> {
    fn new(request: &'a Request<'a>) -> Self {
        let sampler = &request.texture.sampler;
        let border = std::array::from_fn(|index| {
            let (bits, channel) = (sampler.border[index], request.base.format.channels[index]);
            let signed_max = (channel.mask() >> 1).cast_signed();
            match channel.kind {
                Kind::Unorm => f32::from_bits(bits).clamp(0.0, 1.0).to_bits(),
                Kind::Snorm => f32::from_bits(bits).clamp(-1.0, 1.0).to_bits(),
                Kind::Uint => bits.min(channel.mask()),
                Kind::Sint => bits.cast_signed().clamp(!signed_max, signed_max).cast_unsigned(),
                _ => bits,
            }
        });
        Self { request, border, is_seamless: sampler.seamless_cube && request.op.shape.dimension == Dimension::Cube }
    }

    #[inline(always)]
    fn spans<S: Isa>(&self, level: &Surface, point: &Point<S>, linear: Mask<S>) -> [Span<S>; 3] {
        let (request, size) = (self.request, level.size());
        let mut spans = [Span::at(I32::default()), Span::at(I32::default()), Span::at(point.layer)];
        for (axis, span) in spans.iter_mut().enumerate().take(request.axes()) {
            let wrap = if self.is_seamless { Wrap::Clamp } else { request.texture.sampler.wrap[axis] };
            let position = point.coordinates[axis] * request.scale(size[axis]) + point.offsets[axis].to_float();
            *span = Span::new(position, linear, size[axis], wrap);
        }
        spans
    }

    /// One corner of the box that `spans` gives: bit `n` of `corner` picks the far side of axis `n`.
    #[inline(always)]
    fn corner<S: Isa>(&self, level: &Surface, spans: &[Span<S>; 3], corner: usize, reference: F32<S>) -> Pixels<S> {
        let mut position = each!(axis in 3 => spans[axis].texels[corner >> axis & 1]);
        let size = level.size()[0];
        if self.is_seamless && !position[0].max_unsigned(position[1]).less_unsigned(I32::splat(size)).all() {
            position = cube::across_edge(position, size);
        }
        let (mut texel, inside) = read(level, position, I32::default());
        if !inside.all() {
            texel = each!(index in 4 => inside.select(texel[index], I32::splat(self.border[index])));
        }
        if let Some(compare) = self.request.texture.sampler.compare.filter(|_| self.request.op.shadow) {
            let reference = if level.format.kind() == Kind::Float { reference } else { reference.saturate() };
            let depth = texel[0].as_float();
            texel[0] = compare.passes(reference.less(depth), reference.equal(depth)).select_float(1.0, 0.0).bits();
        }
        texel
    }
}

impl<S: Isa> LevelFilter<S> for General<'_> {
    #[inline(always)]
    fn filter(&self, level: &Surface, point: &Point<S>, linear: Mask<S>) -> [F32<S>; 4] {
        let spans = self.spans(level, point, linear);
        let corners = if linear.any() { 1 << self.request.axes() } else { 1 };
        let mut sum = [F32::splat(-0.0); 4];
        for corner in 0..corners {
            let weight =
                spans[0].weights[corner & 1] * spans[1].weights[corner >> 1 & 1] * spans[2].weights[corner >> 2 & 1];
            // A corner with no weight is left out, since it may be infinite, and one with all of it keeps its bits.
            let (counts, is_whole) = (weight.greater(0.0), weight.equal(1.0));
            if counts.any() {
                let texel = self.corner(level, &spans, corner, point.reference);
                for (sum, texel) in sum.iter_mut().zip(texel) {
                    let added = counts.select_float(*sum + texel.as_float() * weight, *sum);
                    *sum = is_whole.select_float(texel.as_float(), added);
                }
            }
        }
        sum
    }
}

kernel! {
    pub fn sample<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        request.sample_with::<S>(&General::new(request), direct, registers);
    }
}

kernel! {
    pub fn gather<S>(request: &Request<'_>, component: u8, direct: &Direct, registers: &mut [Lanes]) {
        let general = General::new(request);
        let source = swizzled(&request.base.format, request.texture.swizzle[usize::from(component % 4)]);
        let source = if request.op.shadow { Ok(0) } else { source };
        for (group, _) in request.groups() {
            let point = request.point::<S>(registers, group);
            let spans = general.spans(request.base, &point, true.into());
            let texels = each!(index in 4 => match source {
                Ok(channel) => general.corner(request.base, &spans, [2, 3, 1, 0][index], point.reference)[channel],
                Err(bits) => I32::splat(bits),
            });
            write(direct, registers, group, texels);
        }
    }
}
