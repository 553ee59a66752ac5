//! Filters textures of plain bytes, the commonest kind, with 16-bit multiplies.
//!
//! A lane's weights, over all its taps, add up to exactly [`WHOLE`], and the weighted sum is not rounded.

use lanes::{ByteCurve, Column, F32, I32, Isa, Lanes, MAX_GROUPS, Registers, each, kernel};
use shader_ir::Dimension;

use super::Request;
use super::levels::Choice;
use super::outputs::Direct;
use super::pending::{Pending, settle_offsets};
use super::prepared::Prepared;
use super::tap::{Reach, Tap, WHOLE};
use super::wrap::{Axis, FRACTION_BITS};
use crate::codec::{LINEAR_ONE, SRGB_TO_LINEAR};
use crate::{Encoding, Filter};

pub const TO_UNIT: f32 = 1.0 / 255.0;
/// Sums of linear values lose this many bits, to leave room for every probe.
pub const LINEAR_SHIFT: u32 = 4;

/// From the paired halves of two texels, each of their bytes as the two halves of a word.
#[inline(always)]
pub fn spread<S: Isa, const SIZE: usize>([low, high]: [I32<S>; 2], linear: Option<&ByteCurve>) -> [I32<S>; 4] {
    let plain = each!(byte in 4 => match byte {
        _ if byte >= SIZE => I32::default(),
        _ => [low, high][byte / 2].shift_right_unsigned(byte as u32 % 2 * 8) & 0x00ff_00ff,
    });
    let Some(table) = linear else { return plain };
    let ([first, second], [third, _]) = (S::look_up_bytes(table, low), S::look_up_bytes(table, high));
    [first, second, third, plain[3] << 7]
}

/// One tap's part of the sums.
#[inline(always)]
fn blend<S: Isa, const SIZE: usize>(prepared: &Prepared, tap: &Tap, linear: Option<&ByteCurve>) -> [I32<S>; 4] {
    let (share, fractions) = (tap.share.int::<S>(), tap.fractions.int::<S>());
    if tap.reach == Reach::One {
        let [texel] = tap.first(prepared);
        let bytes = spread::<S, SIZE>([texel, texel.shift_right_unsigned(16)], linear);
        return each!(byte in 4 => bytes[byte].dot_halves(share));
    }
    let (upper, halves) = (share.dot_halves(fractions >> 16) >> FRACTION_BITS, tap.halves(prepared, SIZE));
    let [lower, upper] = each!(row in 2 => {
        let both = if row == 0 { share - upper } else { upper };
        let (right, bytes) = (both.dot_halves(fractions) >> FRACTION_BITS, spread::<S, SIZE>(halves[row], linear));
        each!(byte in 4 => if byte < SIZE { bytes[byte].dot_halves((both - right) | right << 16) } else { I32::default() })
    });
    each!(byte in 4 => lower[byte] + upper[byte])
}

#[inline(always)]
fn filter_with<S: Isa, const SIZE: usize, const SRGB: bool>(
    request: &Request<'_>,
    taps: &[Tap],
    choices: &[Choice],
    direct: &Direct,
    registers: &mut [Lanes],
) {
    let (linear, is_anisotropic) = (SRGB.then(|| &*SRGB_TO_LINEAR), request.is_anisotropic());
    let (prepared, targets) = (request.prepared, Registers::new(registers).targets(*direct));
    let whole = if SRGB { (WHOLE * (LINEAR_ONE / 255)) >> LINEAR_SHIFT } else { WHOLE };
    let mut sums = [I32::<S>::default(); 4];
    for tap in taps {
        let part = blend::<S, SIZE>(prepared, tap, linear);
        sums = each!(byte in 4 => sums[byte] + if SRGB { part[byte] >> LINEAR_SHIFT } else { part[byte] });
        if tap.is_last {
            let mut values: [F32<S>; 4] = each!(byte in 4 => sums[byte].to_float());
            if is_anisotropic {
                values = each!(byte in 4 => values[byte] / choices[tap.group].probes.float());
            }
            Column::set_all(&targets, tap.group, each!(byte in 4 => values[byte] * (TO_UNIT / whole as f32)));
            sums = [I32::default(); 4];
        }
    }
}

pub fn filter(request: &Request<'_>, taps: &[Tap], choices: &[Choice], direct: &Direct, registers: &mut [Lanes]) {
    macro_rules! with {
        ($size:literal, $srgb:literal) => {{
            kernel! {
                fn specialised<S>(
                    request: &Request<'_>,
                    taps: &[Tap],
                    choices: &[Choice],
                    direct: &Direct,
                    registers: &mut [Lanes],
                ) {
                    filter_with::<S, $size, $srgb>(request, taps, choices, direct, registers)
                }
            }
            specialised(request, taps, choices, direct, registers)
        }};
    }
    match (request.prepared.format.bytes, request.prepared.format.encoding) {
        (_, Encoding::Srgb) => with!(4, true),
        (1, _) => with!(1, false),
        (2, _) => with!(2, false),
        _ => with!(4, false),
    }
}

/// Whether each lane just reads one texel of the first level, which needs no taps.
#[inline(always)]
pub fn is_direct(request: &Request<'_>) -> bool {
    let is_nearest = request.sampler.magnify == Filter::Nearest && !request.prepared.depends_on_scale;
    let is_flat = (request.is(Dimension::D2) || request.is(Dimension::Rectangle)) && !request.op.shape.array;
    is_nearest
        && is_flat
        && !request.prepared.is_far
        && request.is_bytes()
        && request.prepared.format.encoding == Encoding::Linear
        && request.wraps_plainly()
}

#[inline(always)]
fn unit_byte<S: Isa>(words: I32<S>, byte: usize) -> F32<S> {
    let (value, scale) =
        if byte == 3 { (words.shift_right_unsigned(24), 1) } else { (words & 255 << (8 * byte), 1 << (8 * byte)) };
    value.to_float() * (TO_UNIT / scale as f32)
}

kernel! {
    pub fn nearest<S>(
        request: &Request<'_>,
        pending: Option<&Pending>,
        offsets: &mut [Lanes; MAX_GROUPS],
        direct: &Direct,
        registers: &mut [Lanes],
    ) {
        let (level, registers) = (&request.levels[0], Registers::new(registers));
        let ([width, height, _], pitch, size) =
            (level.size(), level.image.row_pitch() as u32, i32::from(level.format.bytes));
        let (bytes, targets) = (level.padded_bytes(), registers.targets(*direct));
        let ([across, up], wrap) = (
            if request.is(Dimension::Rectangle) { [1.0; 2] } else { [width as f32, height as f32] },
            request.sampler.wrap,
        );
        let axes = [
            Axis::<S> { size: I32::splat(width), scale: across.into(), wrap: wrap[0], bits: 0 },
            Axis { size: I32::splat(height), scale: up.into(), wrap: wrap[1], bits: 0 },
        ];
        let sources = [registers.source(request.args.coordinates[0]), registers.source(request.args.coordinates[1])];
        let offsets = &mut offsets[..request.active.len().min(MAX_GROUPS)];
        for (group, offsets) in offsets.iter_mut().enumerate() {
            let [x, y] = each!(axis in 2 => axes[axis].nearest(sources[axis].float(group)));
            *offsets = (x.dot_halves(size.into()) + y * I32::splat(pitch)).into();
        }
        if let Some(pending) = pending {
            settle_offsets(pending, request, offsets);
        }
        let mut are_neighbours = size == 4;
        for offsets in offsets.iter() {
            if !offsets.int::<S>().gaps_between_neighbours(4).is_all_zero() {
                are_neighbours = false;
                break;
            }
        }
        let is_wanted = each!(byte in 4 => direct[byte].is_some());
        for (group, offsets) in offsets.iter().enumerate() {
            // SAFETY: each x and y was clamped to the level, and memory is padded by more than a word.
            let [texels] = unsafe {
                match are_neighbours {
                    true => I32::<S>::load_neighbours(bytes.as_ptr().cast(), offsets),
                    false => I32::<S>::load_lanes([bytes.as_ptr().cast(); 4], offsets),
                }
            };
            each!(byte in 4 => if is_wanted[byte] {
                targets[byte].set(group, unit_byte(texels, byte));
            });
        }
    }
}
