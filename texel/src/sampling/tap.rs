//! A tap is one bilinear lookup for a whole vector.
//!
//! Each quad of a tap may read a level of its own. Every offset in a tap is that of a texel inside its quad's level,
//! whatever the coordinates were, so they are loaded unchecked.

use lanes::{I32, Isa, Lanes, Mask, each};

use super::prepared::{MAX_LEVELS, Prepared};

/// The shares of a lane's taps add up to this, for each probe.
pub const WHOLE: i32 = 1 << 14;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reach {
    /// Only the first texel counts.
    #[default]
    One,
    /// Each right texel follows its left one in memory, or does not count.
    Pairs,
    Apart,
}

#[derive(Clone, Copy, Default)]
pub struct Tap {
    /// Of the lower left, lower right, upper left and upper right texels, as far as `reach` needs them.
    pub offsets: [Lanes; 4],
    /// The right texels' share in the low half, and the upper ones' in the high half.
    pub fractions: Lanes,
    pub share: Lanes,
    /// The lanes of a quad have the same one.
    pub levels: Lanes,
    /// For each texel of a tap that is `Apart`, the lanes where it is the border.
    pub outside: [u16; 4],
    pub reach: Reach,
    /// Whether the result for vector `group` is complete with it.
    pub is_last: bool,
    pub group: usize,
}

#[inline(always)]
pub fn level_of(numbers: &Lanes, quad: usize) -> usize {
    numbers.0[4 * quad] as usize % MAX_LEVELS
}

impl Tap {
    /// Which of its offsets a kernel may load.
    #[inline(always)]
    pub fn corners(&self) -> &'static [usize] {
        if self.reach == Reach::Apart { &[0, 1, 2, 3] } else { &[0, 2] }
    }

    #[inline(always)]
    fn starts(&self, prepared: &Prepared, skip: usize) -> [*const u8; 4] {
        each!(quad in 4 => prepared.starts[level_of(&self.levels, quad)].0.wrapping_add(skip))
    }

    /// The first `N` words of the lower left texel, which is all that a tap of `Reach::One` has.
    #[inline(always)]
    pub fn first<S: Isa, const N: usize>(&self, prepared: &Prepared) -> [I32<S>; N] {
        // SAFETY: the offsets are inside their levels, and memory is padded by more than two of the largest texels.
        unsafe { I32::load_lanes(self.starts(prepared, 0), &self.offsets[0]) }
    }

    /// The first `N` words of each of the four texels, which are `size` bytes each.
    #[inline(always)]
    pub fn texels<S: Isa, const N: usize>(&self, prepared: &Prepared, size: usize) -> [[I32<S>; N]; 4] {
        let mut texels = [[I32::default(); N]; 4];
        if self.reach == Reach::Pairs && matches!((N, size), (1, 1 | 2 | 4) | (2, 8)) {
            let [lower, upper] = each!(row in 2 => self.row::<S, N>(prepared, row, size));
            return [lower[0], lower[1], upper[0], upper[1]];
        }
        for (corner, words) in texels.iter_mut().enumerate() {
            let (offsets, skip) = match self.reach {
                Reach::Apart => (&self.offsets[corner], 0),
                _ => (&self.offsets[corner & 2], (corner & 1) * size),
            };
            // SAFETY: as above.
            *words = unsafe { I32::load_lanes(self.starts(prepared, skip), offsets) };
            if self.reach == Reach::Apart && self.outside[corner] != 0 {
                for (word, border) in words.iter_mut().zip(prepared.border) {
                    *word = Mask::from_bits(self.outside[corner]).select(I32::splat(border), *word);
                }
            }
        }
        texels
    }

    /// Both texels of the lower or the upper row from one load, for texels of one or two words in a tap of pairs.
    #[inline(always)]
    pub fn row<S: Isa, const N: usize>(&self, prepared: &Prepared, row: usize, size: usize) -> [[I32<S>; N]; 2] {
        let (starts, offsets, mut words) = (self.starts(prepared, 0), &self.offsets[2 * row], [[I32::default(); N]; 2]);
        // SAFETY: as above.
        unsafe {
            match size {
                ..4 => {
                    let [both] = I32::load_lanes(starts, offsets);
                    [words[0][0], words[1][0]] = [both, both.shift_right_unsigned(8 * size as u32)];
                }
                4 => [words[0][0], words[1][0]] = I32::load_lanes(starts, offsets),
                _ => [words[0][0], words[0][N - 1], words[1][0], words[1][N - 1]] = I32::load_lanes(starts, offsets),
            }
        }
        words
    }

    /// For the lower and the upper row, [`Isa::pair_halves`] of its texels, which are at most four bytes.
    #[inline(always)]
    pub fn halves<S: Isa>(&self, prepared: &Prepared, size: usize) -> [[I32<S>; 2]; 2] {
        if self.reach == Reach::Pairs && size == 4 {
            let starts = self.starts(prepared, 0);
            // SAFETY: as above.
            return each!(row in 2 => S::halves_of_pairs(unsafe { I32::<S>::load_pairs(starts, &self.offsets[2 * row]) }));
        }
        let texels = self.texels::<S, 1>(prepared, size);
        each!(row in 2 => S::pair_halves([texels[2 * row][0], texels[2 * row + 1][0]]))
    }
}
