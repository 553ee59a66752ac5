//! The interpreter's shortcut for the nearest texel in the first level of a plain 2D texture of bytes.

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, Registers, each, kernel};
use shader_ir::{Dimension, TextureOp};

use super::Request;
use super::outputs::Targets;
use super::pending::Settler;
use super::prepared::Prepared;
use super::wrap::Axis;
use crate::Encoding;

#[inline(always)]
pub fn applies(prepared: &Prepared, op: TextureOp) -> bool {
    let state = &prepared.state;
    prepared.is_plain(op) && state.is_nearest() && state.mipmap.is_none() && state.format.encoding == Encoding::Linear
}

/// A byte need not be shifted down, since scaling by a power of two is exact.
#[inline(always)]
fn unit_byte<S: Isa>(words: I32<S>, byte: usize) -> F32<S> {
    let (value, scale) =
        if byte == 3 { (words.shift_right_unsigned(24), 1) } else { (words & 255 << (8 * byte), 1 << (8 * byte)) };
    value.to_float() * (1.0 / 255.0 / scale as f32)
}

kernel! {
    pub fn filter<S>(request: &Request<'_>, offsets: &mut [Lanes; MAX_GROUPS], wanted: &Targets, registers: &mut [Lanes]) {
        let (level, registers) = (&request.prepared.descriptor.levels[0], Registers::new(registers));
        let axes = each!(axis in 2 => {
            let [scale, limit, last, pitch] = each!(word in 4 => I32::<S>::splat(level.axes[axis][word]));
            let (wrap, is_in_texels) = (request.prepared.state.wrap[axis], request.plan().is(Dimension::Rectangle));
            Axis { scale: scale.as_float(), limit: limit.as_float(), last, pitch, wrap, bits: 0, is_in_texels }
        });
        let sources = each!(axis in 2 => registers.source(request.sampling.args.coordinates[axis]));
        let offsets = &mut offsets[..request.active.len().min(MAX_GROUPS)];
        let size_bits = request.prepared.state.format.bytes.trailing_zeros();
        for (group, offsets) in offsets.iter_mut().enumerate() {
            let [x, y] = each!(axis in 2 => axes[axis].nearest(sources[axis].float(group), None));
            *offsets = ((x << size_bits) + y * axes[1].pitch).into();
        }
        if request.prepared.reach(request.levels, || 1) {
            let mut settler = Settler::<S>::new(request);
            for (offsets, &active) in offsets.iter().zip(request.active) {
                settler.settle([0; 4], 0, offsets.int(), active);
            }
        }
        let mut are_neighbours = size_bits == 2;
        for offsets in offsets.iter() {
            if !offsets.int::<S>().gaps_between_neighbours(4).is_all_zero() {
                are_neighbours = false;
                break;
            }
        }
        let (is_wanted, targets) = (each!(byte in 4 => wanted[byte].is_some()), registers.targets(*wanted));
        for (group, offsets) in offsets.iter().enumerate() {
            // SAFETY: each x and y was clamped to the level, and memory is padded by more than a word.
            let [texels] = unsafe {
                match are_neighbours {
                    true => I32::<S>::load_neighbours(level.start, offsets),
                    false => I32::<S>::load_lanes([level.start; 4], offsets),
                }
            };
            each!(byte in 4 => if is_wanted[byte] {
                targets[byte].set(group, unit_byte(texels, byte));
            });
        }
    }
}
