//! Reads vertex attributes into a shader's registers.

use lanes::{Column, I32, Isa, LANES, Lanes, Mask, Registers, Shared, each, kernel};
use texel::codec::gather_pixels_to_end;
use texel::{Format, Kind};

use crate::Attribute;
use crate::program::AttributeUse;

/// The words of the doubles 0, 0, 0 and 1.
const WIDE_DEFAULT: [u32; 8] = [0, 0, 0, 0, 0, 0, 0, (1f64.to_bits() >> 32) as u32];

/// Which element of an array each lane of a batch takes.
pub struct Elements<'a> {
    pub vertices: &'a [Lanes],
    pub instances: &'a [Lanes],
    pub base_instance: u32,
}

/// The elements of an array that lie wholly inside its buffer: the first, how many, and where the first starts.
fn readable(len: usize, offset: i64, stride: u32, size: usize) -> Option<(u32, u32, usize)> {
    let (stride, last_start) = (i64::from(stride), len as i64 - size as i64);
    let first = if offset < 0 { (offset.unsigned_abs().div_ceil(stride.max(1) as u64)) as i64 } else { 0 };
    let start = offset.checked_add(first.checked_mul(stride)?).filter(|start| (0..=last_start).contains(start))?;
    let last = (last_start - start).checked_div(stride).map_or(u32::MAX, |last| last as u32);
    Some((u32::try_from(first).ok()?, last, start as usize))
}

#[inline(always)]
fn read_doubles<S: Isa>(
    bytes: &[Shared<u8>],
    is_padded: bool,
    offsets: I32<S>,
    inside: Mask<S>,
    format: &Format,
) -> [I32<S>; 4] {
    each!(index in 4 => if format.has(index) {
        let [low, high, ..] = gather_pixels_to_end(bytes, offsets + index as i32 * 8, 8, is_padded);
        let (low, high) = (low.to_array(), high.to_array());
        let floats = each!(lane in LANES => (f64::from_bits(u64::from(low[lane]) | u64::from(high[lane]) << 32) as f32).to_bits());
        inside.select(I32::from_array(floats), 0)
    } else {
        I32::splat(f32::from(index == Format::ALPHA).to_bits())
    })
}

fn fill_constant(words: &[u32], used: &AttributeUse, groups: usize, registers: &mut [Lanes]) {
    for (target, word) in used.targets.iter().zip(4 * usize::from(used.is_upper)..) {
        if let Some(target) = *target {
            registers[target..target + groups].fill(Lanes([words.get(word).copied().unwrap_or(0); LANES]));
        }
    }
}

kernel! {
    pub fn fetch<S>(attribute: &Attribute, elements: &Elements<'_>, used: &AttributeUse, registers: &mut [Lanes]) {
        let (groups, targets, first_word) = (elements.vertices.len(), &used.targets, 4 * usize::from(used.is_upper));
        let (buffer, offset, stride, format, divisor) = match attribute {
            Attribute::Array { buffer, offset, stride, format, divisor } => {
                (buffer, *offset, *stride, format, *divisor)
            }
            Attribute::Constant(words) => return fill_constant(words, used, groups, registers),
            Attribute::WideConstant(words) => return fill_constant(words, used, groups, registers),
        };
        let range = readable(buffer.len(), offset, stride, format.size());
        let (first, last, start) = range.unwrap_or_default();
        let (bytes, is_padded) = (&buffer.padded_bytes()[start..], buffer.is_padded());
        let channel = format.channels[0];
        let is_words = channel.bits == 32 && (channel.kind == Kind::Float || channel.kind.is_integer());
        let defaults = each!(index in 4 => I32::<S>::splat(if index == Format::ALPHA { format.one() } else { 0 }));
        let (is_plain, components) = (is_words && is_padded && range.is_some(), format.size() / 4);

        for group in 0..groups {
            // GL 4.6 §10.4: the base instance is added after the division.
            let element = match divisor {
                0 => elements.vertices[group].int::<S>(),
                1 => elements.instances[group].int() + I32::splat(elements.base_instance),
                _ => {
                    elements.instances[group].int().divide_unsigned(I32::splat(divisor))
                        + I32::splat(elements.base_instance)
                }
            } - I32::splat(first);
            if is_plain && element.min_unsigned(I32::splat(last)).equal(element).all() {
                let words = I32::gather_fours(bytes, element * I32::splat(stride));
                let values = each!(index in 4 => if index < components { words[index] } else { defaults[index] });
                Column::set_all(&Registers::new(registers).targets(*targets), group, values);
                continue;
            }
            let inside = !I32::splat(last).less_unsigned(element) & range.is_some();
            let offsets = inside.select(element * I32::splat(stride), 0);
            let values = if channel.bits == 64 && channel.kind == Kind::Uint {
                let words = gather_pixels_to_end(bytes, offsets + 4 * first_word as i32, 16, is_padded);
                each!(word in 4 => if first_word + word < format.size() / 4 { inside.select(words[word], 0) } else { I32::splat(WIDE_DEFAULT[first_word + word]) })
            } else if channel.bits == 64 {
                read_doubles(bytes, is_padded, offsets, inside, format)
            } else {
                let words = gather_pixels_to_end(bytes, offsets, if is_words { 16 } else { format.size() }, is_padded);
                let words = each!(word in 4 => inside.select(words[word], 0));
                if is_words {
                    each!(index in 4 => if format.has(index) { words[index] } else { defaults[index] })
                } else {
                    format.decode(&words)
                }
            };
            for index in 0..4 {
                if let Some(target) = targets[index] {
                    registers[target + group] = values[index].into();
                }
            }
        }
    }
}
