//! Lookups that do not filter.

use lanes::{Column, F32, I32, Isa, Lanes, Mask, Registers, each, kernel, prefetch};
use shader_ir::Dimension;

use super::levels::Chooser;
use super::outputs::Direct;
use super::pending::Settler;
use super::point::Arguments;
use super::tap::WHOLE;
use super::{Request, far};
use crate::codec::gather_pixels_to_end;
use crate::{Format, with_format};

/// Reads the lanes that name level `number`, and leaves the others zero or, with `keeps`, as they are. Unless it is
/// `PLAIN`, the level may be far or lack parts.
#[inline(always)]
fn fetch_level<S: Isa, const PLAIN: bool>(
    request: &Request<'_>,
    format: &Format,
    number: usize,
    keeps: bool,
    registers: Registers<'_>,
    direct: &Direct,
) {
    let (args, is_multisample, level) = (request.args, request.is(Dimension::Multisample), &request.levels[number]);
    let [x, y, z, given] =
        registers.sources([args.coordinates[0], args.coordinates[1], args.coordinates[2].or(args.layer), args.level]);
    let unit_bits = if PLAIN { 0 } else { request.prepared.unit_bits };
    let (bytes, targets, locator) = (level.padded_bytes(), registers.targets(*direct), level.locator_in(unit_bits));
    let mut settler = request.pending.filter(|_| !PLAIN).map(|pending| Settler::<S>::new(pending, request));
    let (is_padded, pitch) = (level.image.memory().is_padded(), level.image.row_pitch());
    let first = if is_multisample { 0 } else { number as i32 };
    let offsets = request.op.offset.then(|| Arguments::<false>::new(request, registers));
    for (group, active) in request.groups() {
        let (mut position, sample) = ([x.int::<S>(group), y.int(group), z.int(group)], given.int(group) - first);
        if let Some(arguments) = &offsets {
            let offsets = arguments.offsets(group);
            position = each!(axis in 3 => position[axis] + offsets[axis]);
        }
        let (offsets, found) = locator.locate(position, sample);
        // Most fetches are of the fragment's own pixel, so the next row of blocks reads the four rows above.
        let (first, found) = (bytes.as_ptr().wrapping_offset(offsets.lane(0) as isize), found.bits());
        each!(row in 4 => prefetch(first.wrapping_add((row + 4) * pitch)));
        let (is_all_found, size, mut pixels) = (found == u16::MAX, format.size(), [I32::default(); 4]);
        if let Some(settler) = &mut settler {
            settler.settle([number as u32; 4], 0, offsets, found & active);
        }
        if !PLAIN && request.prepared.is_far {
            let words = far::gather(bytes, &offsets.to_array(), unit_bits, found);
            [pixels[0], pixels[1]] = each!(word in 2 => I32::from_array(words[word]));
        } else if is_all_found && matches!(size, 4 | 8) && offsets.gaps_between_neighbours(size as i32).is_all_zero() {
            // SAFETY: every lane's texel is inside the level.
            unsafe {
                match size {
                    4 => [pixels[0]] = I32::load_neighbours(bytes.as_ptr().cast(), &offsets.into()),
                    _ => [pixels[0], pixels[1]] = I32::load_neighbours(bytes.as_ptr().cast(), &offsets.into()),
                }
            }
        } else {
            pixels = gather_pixels_to_end(bytes, offsets, size, is_padded);
        }
        each!(index in 4 => if direct[index].is_some() {
            let ([value], target) = (format.decode_channel(index, &[pixels]), targets[index]);
            target.set(group, match is_all_found {
                true => value,
                false => Mask::from_bits(found).select(value, if keeps { target.int(group) } else { I32::default() }),
            });
        });
    }
}

kernel! {
    /// A texel outside the texture reads as zero.
    pub fn fetch<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (registers, mut wanted) = (Registers::new(registers), 1u32);
        if request.levels.len() > 1 {
            let (given, mut bits) = (registers.source(request.args.level), I32::<S>::default());
            for (group, active) in request.groups() {
                bits |= Mask::from_bits(active).select(I32::splat(1).shift_left_by(given.int(group)), 0);
            }
            wanted = (bits.to_array().into_iter().fold(0, |all, bit| all | bit)
                & ((1 << request.levels.len().min(31)) - 1))
                .max(1);
        }
        let is_plain = !(request.reach(|| wanted).is_some() || request.prepared.is_far);
        for (turn, number) in lanes::set_bits(wanted).enumerate() {
            if !is_plain {
                fetch_level::<S, false>(request, &request.prepared.format, number, turn > 0, registers, direct);
                continue;
            }
            with_format!(format = request.prepared.format, [RGBA8, SRGBA8, RGBA16F, RGBA32F, R32F] => fetch_level::<S, true>(request, &format, number, turn > 0, registers, direct))
        }
    }
}

kernel! {
    pub fn size<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let (dimension, size) = (request.op.shape.dimension, request.levels[0].size());
        let count = match dimension {
            Dimension::Multisample => request.levels[0].image.samples(),
            _ => request.levels.len() as u32,
        };
        let layers = size[2] / if dimension == Dimension::Cube { 6 } else { 1 };
        let registers = Registers::new(registers);
        for (group, _) in request.groups() {
            let level = registers.source(request.args.level).int::<S>(group).min_unsigned(31);
            let answer = each!(axis in 4 => match axis {
                3 => I32::splat(count),
                _ if axis < request.axes() => I32::splat(size[axis]).shift_right_by(level).max(1),
                _ => I32::splat(layers),
            });
            Column::set_all(&registers.targets(*direct), group, answer);
        }
    }
}

kernel! {
    pub fn level<S>(request: &Request<'_>, direct: &Direct, registers: &mut [Lanes]) {
        let registers = Registers::new(registers);
        for (group, _) in request.groups() {
            let (chooser, gradients) =
                (Chooser::new(request), Arguments::<false>::new(request, registers).gradients(group));
            let detail = chooser.footprint::<S, false>(gradients, F32::default()).detail;
            let [level, blend, _] = chooser.choose(detail);
            let read = level.to_float() + blend.to_float() * (1.0 / WHOLE as f32);
            Column::set_all(
                &registers.targets(*direct),
                group,
                [read.bits(), detail.bits(), I32::default(), I32::default()],
            );
        }
    }
}
