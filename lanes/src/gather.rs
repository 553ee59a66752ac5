//! Loads and stores where each lane has an address of its own.
//!
//! They are all made of plain loads. A gather instruction takes two or three times as long on AMD's CPUs, and on
//! Intel's once their microcode is patched.

use crate::{I32, Isa, LANES, Lanes, Mask, Readable, Shared, each};

/// What lies at one lane's byte offset from its quad's start.
///
/// # Safety
/// It must be readable.
#[inline(always)]
unsafe fn read<T: bytemuck::Pod>(starts: &[*const u8; 4], offsets: &Lanes, lane: usize) -> T {
    // SAFETY: it is a reference. The read is volatile so that the compiler loads the offset, which is cheaper than
    // taking it out of a vector.
    let offset = unsafe { (&raw const offsets.0[lane]).read_volatile() } as usize;
    Readable::check(starts[lane / 4].addr().wrapping_add(offset), size_of::<T>());
    // SAFETY: the caller vouches for the address.
    unsafe { starts[lane / 4].add(offset).cast::<T>().read_unaligned() }
}

/// Has the compiler store offsets as whole vectors. It would otherwise take each one out to a place of its own.
#[inline(always)]
fn keep_whole(offsets: &Lanes) {
    // SAFETY: there is no instruction.
    unsafe { std::arch::asm!("/* {0} */", in(reg) offsets, options(readonly, nostack, preserves_flags)) }
}

impl<S: Isa> I32<S> {
    /// The two words at each byte offset, where each quad has a start of its own.
    ///
    /// # Safety
    /// They must be readable.
    #[inline(always)]
    pub unsafe fn load_pairs(starts: [*const u8; 4], offsets: &Lanes) -> [[u32; 2]; LANES] {
        // SAFETY: the caller vouches for each address.
        bytemuck::cast::<[f64; LANES], _>(each!(lane in LANES => unsafe { read(&starts, offsets, lane) }))
    }

    /// As [`Self::load_pairs`], for the first `N` words as vectors. `N` is 1, 2 or 4.
    ///
    /// # Safety
    /// They must be readable.
    #[inline(always)]
    pub unsafe fn load_lanes<const N: usize>(starts: [*const u8; 4], offsets: &Lanes) -> [Self; N] {
        let mut words = [Self::default(); N];
        keep_whole(offsets);
        // SAFETY: the caller vouches for each address.
        unsafe {
            match N {
                1 => words[0] = Self::from_array(each!(lane in LANES => read(&starts, offsets, lane))),
                2 => words.copy_from_slice(&S::from_pairs(Self::load_pairs(starts, offsets))),
                _ => {
                    let rows =
                        each!(row in 4 => S::from_quads(each!(quad in 4 => read(&starts, offsets, quad * 4 + row))));
                    words.copy_from_slice(&S::transpose_quads(rows));
                }
            }
        }
        words
    }

    /// As [`Self::load_lanes`] for one or two words, where each odd lane's follow those of the lane before it. That is
    /// how an image is read at its own size. Only the offsets of the even lanes count.
    ///
    /// # Safety
    /// They must be readable.
    #[inline(always)]
    pub unsafe fn load_neighbours<const N: usize>(start: *const u8, offsets: &Lanes) -> [Self; N] {
        let (starts, mut words) = ([start; 4], [Self::default(); N]);
        keep_whole(offsets);
        // SAFETY: the caller vouches for each address.
        unsafe {
            if N == 1 {
                let pairs: [f64; LANES / 2] = each!(pair in LANES / 2 => read(&starts, offsets, 2 * pair));
                words[0] = Self::from_array(bytemuck::cast(pairs));
            } else {
                let fours: [[u32; 4]; LANES / 2] = each!(pair in LANES / 2 => read(&starts, offsets, 2 * pair));
                words.copy_from_slice(&S::from_pairs(bytemuck::cast(fours)));
            }
        }
        words
    }

    /// Zero in each lane that is even, or is `step` more than the lane before it.
    #[inline(always)]
    pub fn gaps_between_neighbours(self, step: i32) -> Self {
        (self - S::shuffle_quads::<0b10_10_00_00>(self)) ^ (Self::indices() & 1).dot_halves(step.into())
    }

    /// The first four halves at two byte offsets for each lane. A result has the one from the first offset in its low
    /// half, and the one from the second in its high half.
    ///
    /// # Safety
    /// Four words must be readable at each.
    #[inline(always)]
    pub unsafe fn load_halves_of_two(starts: [*const u8; 4], offsets: [&Lanes; 2]) -> [Self; 4] {
        S::transpose_quads(each!(row in 4 => {
            // SAFETY: the caller vouches for each address.
            let [first, second] = each!(which in 2 => S::from_quads(each!(quad in 4 => unsafe { read(&starts, offsets[which], quad * 4 + row) })));
            S::zip_low_halves(first, second)
        }))
    }

    /// The first `N` words at each byte offset. An offset too near the end reads the last `N`.
    #[inline(always)]
    fn gather_many<const N: usize>(bytes: &[Shared<u8>], offsets: Self) -> [Self; N] {
        assert!(bytes.len() >= 4 * N);
        let offsets = offsets.min_unsigned((bytes.len() - 4 * N).min(i32::MAX as usize) as i32);
        let _readable = Readable::declare([bytes]);
        // SAFETY: the offsets were just clamped.
        unsafe { Self::load_lanes([bytes.as_ptr().cast(); 4], &offsets.into()) }
    }

    /// The word at each byte offset. An offset past the last word reads that word.
    #[inline(always)]
    pub fn gather(bytes: &[Shared<u8>], offsets: Self) -> Self {
        Self::gather_many::<1>(bytes, offsets)[0]
    }

    /// Where `positions` starts, if it counts up by one over the lanes of `mask`, and sixteen words fit there.
    #[inline(always)]
    fn run_within(len: usize, positions: Self, mask: Mask<S>) -> Option<usize> {
        let start = positions.lane(0);
        let is_run = (positions.equal(Self::indices() + start) | !mask).all();
        (is_run && (start.cast_unsigned() as usize) < len.saturating_sub(LANES - 1)).then_some(start as usize)
    }

    /// The word at each position, or zero outside `mask`. Lanes that agree, or count up by one, need no gather.
    #[inline(always)]
    pub fn gather_words(words: &[Shared<u32>], positions: Self, mask: Mask<S>) -> Self {
        let first = positions.lane(0);
        let found = if (positions.equal(first) | !mask).all() {
            Self::splat(words.get(first.cast_unsigned() as usize).map_or(0, Shared::get))
        } else if let Some(start) = Self::run_within(words.len(), positions, mask) {
            Self::from_array(Shared::read(&words[start..]))
        } else if words.is_empty() {
            Self::default()
        } else {
            Self::gather(Shared::cast(words), positions << 2)
        };
        mask.select(found, 0)
    }

    /// The four words from each position on. Those of the lanes in `mask` must be inside `words`, and the other lanes
    /// get any value.
    #[inline(always)]
    pub fn gather_runs(words: &[Shared<u32>], positions: Self, mask: Mask<S>) -> [Self; 4] {
        let (first, none) = (positions.lane(0), !mask);
        let runs = Shared::cast::<[u32; 4]>(words.get(first.cast_unsigned() as usize..).unwrap_or_default());
        if let Some(run) = runs.first().map(Shared::get)
            && (positions.equal(first) | none).all()
        {
            return each!(word in 4 => Self::splat(run[word]));
        }
        if runs.len() >= LANES && (positions.equal((Self::indices() << 2) + first) | none).all() {
            return S::transpose_quads(
                each!(row in 4 => S::from_quads(each!(quad in 4 => runs[quad * 4 + row].get()))),
            );
        }
        Self::gather_many(Shared::cast(words), positions << 2)
    }

    /// Calls `store` with the position and the four words of each lane in `mask`, in order.
    #[inline(always)]
    pub fn scatter_runs(values: [Self; 4], positions: Self, mask: u16, mut store: impl FnMut(usize, [u32; 4])) {
        let (rows, positions) = (S::transpose_quads(values), positions.to_array());
        let rows = each!(row in 4 => rows[row].to_quads());
        for lane in crate::set_bits(mask) {
            store(positions[lane % LANES] as usize, rows[lane % 4][lane / 4 % 4]);
        }
    }

    /// Writes the lanes of `mask` to their positions, in order. Those outside `words` are dropped.
    #[inline(always)]
    pub fn scatter_words(self, words: &mut [u32], positions: Self, mask: Mask<S>) {
        if let Some(start) = Self::run_within(words.len(), positions, mask)
            && let Some(target) = words[start..].first_chunk_mut()
        {
            return mask.store(target, self);
        }
        let (positions, values) = (positions.to_array(), self.to_array());
        for lane in crate::set_bits(mask.bits()) {
            if let Some(word) = words.get_mut(positions[lane % LANES] as usize) {
                *word = values[lane % LANES];
            }
        }
    }

    /// The word at each byte offset, and the one after it. An offset past the last pair reads that pair.
    #[inline(always)]
    pub fn gather_pairs(bytes: &[Shared<u8>], offsets: Self) -> [Self; 2] {
        Self::gather_many(bytes, offsets)
    }

    /// The four words at each byte offset. An offset past the last four reads those.
    #[inline(always)]
    pub fn gather_fours(bytes: &[Shared<u8>], offsets: Self) -> [Self; 4] {
        Self::gather_many(bytes, offsets)
    }
}

/// Starts to bring the cache line at `address` in. Any address will do.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// The same, for a line that is about to be written.
#[inline(always)]
pub fn prefetch_to_write<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it never faults, and an x86-64 CPU that lacks it takes it for no operation.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
    let _ = address;
}
