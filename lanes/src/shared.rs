//! Memory that kernels read while other threads may write beside it, or in a program that races, over it.
//!
//! A `&[u8]` would promise the compiler that nothing in it changes. A slice of these promises nothing, and gives values
//! only by copying them. What a race gives is unspecified, so no such value is trusted as an address.

use std::cell::UnsafeCell;

use bytemuck::Pod;

#[repr(transparent)]
pub struct Shared<T>(UnsafeCell<T>);

// SAFETY: nothing writes through it.
unsafe impl<T: Pod + Sync> Sync for Shared<T> {}

impl<T: Pod> Shared<T> {
    #[inline(always)]
    pub fn of(values: &[T]) -> &[Self] {
        // SAFETY: the layout is the same, and nothing writes through the result.
        unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        // SAFETY: any bits are a value, and no reference to them is made.
        unsafe { self.0.get().read() }
    }

    /// As many values of another type as fit, or none if the start is not aligned for it.
    #[inline(always)]
    pub fn cast<U: Pod>(values: &[Self]) -> &[Shared<U>] {
        let start = values.as_ptr().cast::<Shared<U>>();
        if align_of::<U>() > align_of::<T>() && !start.is_aligned() {
            return &[];
        }
        // SAFETY: the start is aligned, the values lie within the slice, and any bits are a value.
        unsafe { std::slice::from_raw_parts(start, size_of_val(values) / size_of::<U>()) }
    }

    /// The value at the start, which need not be aligned. It panics if there are too few bytes.
    #[inline(always)]
    pub fn read<U: Pod>(values: &[Self]) -> U {
        assert!(size_of::<U>() <= size_of_val(values));
        // SAFETY: the size was just checked, and any bits are a value.
        unsafe { values.as_ptr().cast::<U>().read_unaligned() }
    }

    /// Copies as many as both have room for.
    #[inline(always)]
    pub fn copy(values: &[Self], target: &mut [T]) {
        // SAFETY: both hold that many, and `target` is borrowed alone.
        unsafe { target.as_mut_ptr().copy_from_nonoverlapping(values.as_ptr().cast(), values.len().min(target.len())) }
    }
}

impl Shared<u8> {
    #[inline(always)]
    pub fn bytes_of<T: Pod>(values: &[T]) -> &[Self] {
        Self::of(bytemuck::cast_slice(values))
    }
}
