//! Writes and blends colours into targets of plain bytes, the commonest kind.

use lanes::{Column, F32, I32, Isa, Lanes, MAX_GROUPS, Registers, each, kernel};
use shader_vm::Register;
use texel::{Encoding, Format};

use super::batch::{FragmentBatch, for_each_group};
use super::formats::Merger;
use super::planes::Plane;
use crate::{BlendEquation, BlendFactor, BlendOp};

/// A blend factor, as multiples of one, the source's alpha, the target's alpha, the source and the target.
type Factor = [f32; 5];

/// A target whose alpha, if it has one, is its last byte.
#[derive(Clone, Copy, Debug)]
pub struct ByteTarget {
    /// For each byte. The last is the shader's alpha, even where the target has none.
    sources: [Option<Register>; 4],
    has_alpha: bool,
    written: u32,
    /// For colour and for alpha, then for the source and for the target. They take the source from 0 to 1, and the
    /// target and the result from 0 to 255.
    factors: Option<[[Factor; 2]; 2]>,
    terms: u8,
}

/// What factors use: the source's alpha alone, also the other side's colour, or anything.
const ALPHA: u8 = 0;
const PRODUCT: u8 = 1;
const ANY: u8 = 2;

fn factor(factor: BlendFactor, has_alpha: bool) -> Option<Factor> {
    use BlendFactor::*;
    let (term, is_inverted) = match factor {
        Zero | One => (0, factor == Zero),
        SourceAlpha | OneMinusSourceAlpha => (1, factor == OneMinusSourceAlpha),
        TargetAlpha | OneMinusTargetAlpha => (if has_alpha { 2 } else { 0 }, factor == OneMinusTargetAlpha),
        SourceColor | OneMinusSourceColor => (3, factor == OneMinusSourceColor),
        TargetColor | OneMinusTargetColor => (4, factor == OneMinusTargetColor),
        _ => return None,
    };
    let (mut terms, unit) =
        ([f32::from(is_inverted), 0.0, 0.0, 0.0, 0.0], if matches!(term, 2 | 4) { 1.0 / 255.0 } else { 1.0 });
    terms[term] += if is_inverted { -unit } else { unit };
    Some(terms)
}

impl ByteTarget {
    pub fn new(target: &Merger) -> Option<Self> {
        let (format, has_alpha) = (target.format, target.format.has(Format::ALPHA));
        let is_alpha_last = (0..4).all(|channel| {
            !format.has(channel) || (format.channels[channel].offset == 24) == (channel == Format::ALPHA)
        });
        let is_plain = format.is_bytes() && format.size() == 4 && format.encoding == Encoding::Linear && is_alpha_last;
        if !is_plain || target.logic_op.is_some() || target.fades {
            return None;
        }
        let mut sources = [None, None, None, Some(target.sources[Format::ALPHA]?)];
        for channel in (0..3).filter(|&channel| format.has(channel)) {
            sources[usize::from(format.channels[channel].offset / 8)] = target.sources[channel];
        }
        let pair = |BlendEquation { op, source, target }| {
            let scaled = factor(source, has_alpha)?.map(|term| term * 255.0);
            (op == BlendOp::Add).then_some([scaled, factor(target, has_alpha)?])
        };
        let factors = match target.blend {
            Some([color, alpha]) => Some([pair(color)?, if has_alpha { pair(alpha)? } else { Default::default() }]),
            None => None,
        };
        let needs = |[source, target]: &[Factor; 2]| match (
            [source[2], source[3], target[2], target[4]],
            [source[4], target[3]],
        ) {
            ([0.0, 0.0, 0.0, 0.0], [0.0, 0.0]) => ALPHA,
            ([0.0, 0.0, 0.0, 0.0], _) => PRODUCT,
            _ => ANY,
        };
        let terms = factors.iter().flatten().map(needs).max().unwrap_or(ALPHA);
        Some(Self { sources, has_alpha, written: target.written[0], factors, terms })
    }

    /// `planes` has one for each sample.
    pub fn write(&self, batch: &FragmentBatch<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
        macro_rules! blend_with {
            ($terms:ident, $factors:ident) => {{
                kernel! {
                    fn specialised<S>(target: &ByteTarget, factors: &[[Factor; 2]; 2], batch: &FragmentBatch<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
                        let factors = *factors;
                        merge_all::<S>(target, batch, planes, registers, #[inline(always)] |color, old| blend::<S, $terms>(&factors, color, old));
                    }
                }
                specialised(self, $factors, batch, planes, registers)
            }};
        }
        match (&self.factors, self.terms) {
            (None, _) => replace(self, batch, planes, registers),
            (Some(factors), ALPHA) => blend_with!(ALPHA, factors),
            (Some(factors), PRODUCT) => blend_with!(PRODUCT, factors),
            (Some(factors), _) => blend_with!(ANY, factors),
        }
    }
}

/// Clamps values that are less than 2^31 from 0 to 255. A NaN gives zero.
#[inline(always)]
fn pack<S: Isa>(values: [F32<S>; 4]) -> I32<S> {
    S::pack_bytes(each!(byte in 4 => values[byte].round_to_int()))
}

/// Stores what `merge` makes of each colour and the pixel below it.
#[inline(always)]
fn merge_all<S: Isa>(
    target: &ByteTarget,
    batch: &FragmentBatch<'_>,
    planes: &mut [Plane],
    registers: &mut [Lanes],
    merge: impl Fn([F32<S>; 4], I32<S>) -> I32<S>,
) {
    let (sources, written): ([Column<'_>; 4], _) =
        (Registers::new(registers).sources(target.sources), I32::<S>::splat(target.written));
    macro_rules! color {
        ($number:ident) => { each!(byte in 4 => sources[byte].float::<S>($number).saturate()) };
    }
    if let [plane] = planes {
        return for_each_group!(batch, |number, group| {
            let old = group.place.load::<S>(plane);
            group.place.store(plane, merge(color!(number), old) & written | old & !written, batch.masks[number]);
        });
    }
    for_each_group!(batch, |number, group| {
        let (color, mut below, mut merged) = (color!(number), I32::default(), I32::default());
        for (sample, plane) in planes.iter_mut().enumerate() {
            let old = group.place.load::<S>(plane);
            // Away from edges, all the samples of a pixel are alike.
            if sample == 0 || !(old ^ below).is_all_zero() {
                (below, merged) = (old, merge(color, old) & written | old & !written);
            }
            group.place.store(plane, merged, batch.sample_lanes::<S>(number, sample));
        }
    });
}

kernel! {
    fn replace<S>(target: &ByteTarget, batch: &FragmentBatch<'_>, planes: &mut [Plane], registers: &mut [Lanes]) {
        let scales = [255.0, 255.0, 255.0, if target.has_alpha { 255.0 } else { 0.0 }];
        if target.written != u32::MAX {
            return merge_all::<S>(
                target,
                batch,
                planes,
                registers,
                #[inline(always)]
                |color, _| pack(each!(byte in 4 => color[byte] * scales[byte])),
            );
        }
        let sources = Registers::new(registers).sources(target.sources);
        macro_rules! pixel {
            ($number:ident) => { pack(each!(byte in 4 => F32::<S>::splat(1.0).min(sources[byte].float($number)) * scales[byte])) };
        }
        if let [plane] = planes {
            return for_each_group!(batch, |number, group| group.place.store(
                plane,
                pixel!(number),
                batch.masks[number % MAX_GROUPS]
            ));
        }
        for_each_group!(batch, |number, group| {
            let pixel = pixel!(number);
            for (sample, plane) in planes.iter_mut().enumerate() {
                group.place.store(plane, pixel, batch.sample_lanes::<S>(number, sample));
            }
        });
    }
}

#[inline(always)]
fn blend<S: Isa, const TERMS: u8>(factors: &[[Factor; 2]; 2], color: [F32<S>; 4], old: I32<S>) -> I32<S> {
    let below = each!(byte in 4 => (old.shift_right_unsigned(8 * byte as u32) & 255).to_float());
    pack(each!(byte in 4 => {
        let [mut source, target] = each!(side in 2 => {
            let terms = &factors[byte / 3][side];
            let common = color[3] * terms[1] + terms[0];
            if TERMS == ANY { common + below[3] * terms[2] + color[byte] * terms[3] + below[byte] * terms[4] } else { common }
        });
        if TERMS == PRODUCT {
            source += below[byte] * (factors[byte / 3][0][4] + factors[byte / 3][1][3]);
        }
        color[byte] * source + below[byte] * target
    }))
}
