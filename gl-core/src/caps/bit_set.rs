//! A set of small numbers.

pub(super) struct BitSet<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> BitSet<WORDS> {
    pub const EMPTY: Self = Self([0; WORDS]);

    pub fn insert(&mut self, numbers: &[u16]) {
        for &number in numbers {
            self.0[usize::from(number / 64)] |= 1 << (number % 64);
        }
    }

    pub fn remove(&mut self, numbers: &[u16]) {
        for &number in numbers {
            self.0[usize::from(number / 64)] &= !(1 << (number % 64));
        }
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        self.0.get(number as usize / 64).is_some_and(|word| word >> (number % 64) & 1 != 0)
    }
}
