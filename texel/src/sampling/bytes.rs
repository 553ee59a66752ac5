//! The arithmetic that filters plain bytes, the commonest kind of texel, with 16-bit multiplies.
//!
//! A lane's weights, over all the texels of one probe, add up to exactly [`WHOLE`], and the weighted sum is not rounded.
//! Texels go in columns: a word has a value of the lower one in its low half, and of the upper one in its high half.

use lanes::{Arithmetic, ByteCurve, F32, I32, each};

use crate::codec::LINEAR_ONE;

pub const WHOLE: i32 = 1 << 14;
/// A column's sum of linear values loses this many bits, to leave room for every probe.
const LINEAR_SHIFT: u32 = 4;

/// The first two bytes of a column's texels, and their last two.
pub type Column<S> = [I32<S>; 2];

#[inline(always)]
pub fn column_of<S: Arithmetic>([lower, upper]: [I32<S>; 2]) -> Column<S> {
    [lower & 0xffff | upper << 16, lower.shift_right_unsigned(16) | upper & !0xffff]
}

/// The left and the right column, from the words at which a lower and an upper pair of small texels start.
#[inline(always)]
pub fn columns_of_pairs<S: Arithmetic>(pairs: [I32<S>; 2], size: usize) -> [Column<S>; 2] {
    let [low, high] = column_of(pairs);
    [[low; 2], [if size == 2 { high } else { low.shift_right_unsigned(8) }; 2]]
}

/// Divides `share` between the left and the right column. The lowest bytes of `x` and `y` are the fractions.
#[inline(always)]
pub fn weights<S: Arithmetic>(share: I32<S>, [x, y]: [I32<S>; 2]) -> [I32<S>; 2] {
    // A fraction in the high byte of a half makes the high half of a product its part of the other factor.
    let above = (share << 16).multiply_high_halves(y << 24);
    let (rows, across) = (above | (share - above.shift_right_unsigned(16)), x << 24);
    let right = rows.multiply_high_halves(across | across.shift_right_unsigned(16));
    [rows - right, right]
}

/// A column's part of the sum for each of the texels' `size` bytes. `linear` decodes sRGB.
#[inline(always)]
pub fn weigh<S: Arithmetic>(
    column: Column<S>,
    weights: I32<S>,
    size: usize,
    linear: Option<&'static ByteCurve>,
) -> [I32<S>; 4] {
    let plain = each!(byte in 4 => column[byte / 2].shift_right_unsigned(byte as u32 % 2 * 8) & 0x00ff_00ff);
    let Some(curve) = linear else {
        return each!(byte in 4 => if byte < size { plain[byte].dot_halves(weights) } else { I32::default() });
    };
    let ([first, second], [third, _]) = (column[0].look_up_bytes(curve), column[1].look_up_bytes(curve));
    let values = [first, second, third, plain[3] << (LINEAR_ONE / 255).ilog2()];
    each!(byte in 4 => values[byte].dot_halves(weights) >> LINEAR_SHIFT)
}

/// Takes a sum from 0 to 1.
#[inline(always)]
pub fn normalize<S: Arithmetic>(sum: F32<S>, is_srgb: bool) -> F32<S> {
    let whole = if is_srgb { (WHOLE * (LINEAR_ONE / 255)) >> LINEAR_SHIFT } else { WHOLE };
    sum * (1.0 / 255.0 / whole as f32)
}
