//! Pointers that commands take. Only [`super::FromGl`] makes one from an address, and safe code cannot widen one.

use std::ffi::{CStr, c_void};
use std::marker::PhantomData;

use bytemuck::Pod;

/// C gives no length. The specification gives it from the command's other arguments, and the program vouches for that.
const VOUCHED: usize = usize::MAX;

/// A pointer argument that is a place in a bound buffer. It cannot be read through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferOffset(pub usize);

impl BufferOffset {
    pub fn signed(self) -> isize {
        self.0.cast_signed()
    }
}

/// The program's data, or the driver's own. Null, and all that is past the end, reads as nothing.
#[derive(Debug)]
pub struct In<'a, T> {
    start: *const T,
    /// In bytes.
    len: usize,
    borrow: PhantomData<&'a T>,
}

impl<T> Clone for In<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for In<'_, T> {}

// SAFETY: it is a shared borrow, or an address that the program vouches for on whichever thread is current.
unsafe impl<T: Sync> Send for In<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for In<'_, T> {}

impl<T> Default for In<'_, T> {
    fn default() -> Self {
        Self::new(std::ptr::null(), 0)
    }
}

impl<'a, T> In<'a, T> {
    #[inline(always)]
    fn new(start: *const T, len: usize) -> Self {
        Self { start, len, borrow: PhantomData }
    }

    #[inline(always)]
    pub(super) fn of_program(start: *const T) -> Self {
        Self::new(start, if start.is_null() { 0 } else { VOUCHED })
    }

    pub fn is_null(self) -> bool {
        self.start.is_null()
    }

    pub fn address(self) -> usize {
        self.start as usize
    }

    /// What the argument means while a buffer is bound.
    pub fn offset(self) -> BufferOffset {
        BufferOffset(self.address())
    }

    /// No program's memory is in the first page, so a number there is an offset into a buffer that is not bound.
    pub fn is_address(self) -> bool {
        const FIRST_PAGE: usize = 4096;
        self.address() >= FIRST_PAGE
    }

    pub fn as_ptr(self) -> *const c_void {
        self.start.cast()
    }

    pub fn cast<U>(self) -> In<'a, U> {
        In::new(self.start.cast(), self.len)
    }

    /// For the arrays that the program keeps valid past the command. The driver's own data does not last, and gives
    /// null.
    pub(crate) fn retained(self) -> In<'static, T> {
        if self.len == VOUCHED { In::new(self.start, VOUCHED) } else { In::default() }
    }

    /// The pointer `count` elements further on. Null stays null.
    #[inline]
    pub(crate) fn skip(self, count: usize) -> Self {
        if self.is_null() { self } else { self.offset_by(count) }
    }

    /// As `skip`, for a pointer that may be an offset into a buffer, where null is zero. What comes of null reads as
    /// nothing.
    #[inline]
    pub(crate) fn offset_by(self, count: usize) -> Self {
        let len =
            if self.len == VOUCHED { VOUCHED } else { self.len.saturating_sub(count.saturating_mul(size_of::<T>())) };
        Self::new(self.start.wrapping_add(count), len)
    }
}

impl<'a, T: Pod> In<'a, T> {
    #[inline(always)]
    pub fn of(values: &'a [T]) -> Self {
        Self::new(values.as_ptr(), size_of_val(values))
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<T> {
        // SAFETY: the element is inside the borrow, or is one that the command reads and `from_gl`'s caller vouched
        // for.
        (index < self.len / size_of::<T>()).then(|| unsafe { self.start.add(index).read_unaligned() })
    }

    pub(crate) fn iter(self, count: usize) -> impl Iterator<Item = T> {
        (0..count).map_while(move |index| self.get(index))
    }

    /// The bytes of `count` elements, or none if there are not so many.
    #[inline]
    pub(crate) fn bytes(self, count: usize) -> &'a [u8] {
        match count.checked_mul(size_of::<T>()) {
            // SAFETY: as in `get`.
            Some(len @ 1..) if len <= self.len.min(isize::MAX as usize) => unsafe {
                std::slice::from_raw_parts(self.start.cast(), len)
            },
            _ => &[],
        }
    }
}

impl<'a> In<'a, u8> {
    /// The bytes before the first NUL, or none if there is none.
    pub(crate) fn c_string(self) -> &'a [u8] {
        if self.len != VOUCHED {
            return CStr::from_bytes_until_nul(self.bytes(self.len)).map_or(&[], CStr::to_bytes);
        }
        // SAFETY: `from_gl`'s caller vouched that a string argument ends in a NUL.
        unsafe { CStr::from_ptr(self.start.cast()) }.to_bytes()
    }
}

/// The program's array of pointers.
#[derive(Clone, Copy, Debug)]
pub struct InList<'a>(pub(super) In<'a, usize>);

impl<'a> InList<'a> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub(crate) fn iter(self, count: usize) -> impl Iterator<Item = In<'a, u8>> {
        self.0.iter(count).map(|address| In::of_program(address as *const u8))
    }
}

/// Where the program wants results. Writes to null, and past a capacity that it gave, are dropped.
#[derive(Debug)]
pub struct Out<'a, T> {
    start: *mut T,
    /// In bytes.
    len: usize,
    borrow: PhantomData<&'a ()>,
}

impl<T> Clone for Out<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Out<'_, T> {}

// SAFETY: it is an address that the program vouches for on whichever thread is current.
unsafe impl<T> Send for Out<'_, T> {}

impl<'a, T> Out<'a, T> {
    #[inline(always)]
    pub(super) fn of_program(start: *mut T) -> Self {
        Self { start, len: if start.is_null() { 0 } else { VOUCHED }, borrow: PhantomData }
    }

    pub fn is_null(self) -> bool {
        self.start.is_null()
    }

    pub fn address(self) -> usize {
        self.start as usize
    }

    /// What the argument means while a buffer is bound.
    pub fn offset(self) -> BufferOffset {
        BufferOffset(self.address())
    }

    pub fn cast<U>(self) -> Out<'a, U> {
        Out { start: self.start.cast(), len: self.len, borrow: PhantomData }
    }

    /// For the `capacity` elements that the program keeps valid past the command.
    pub(crate) fn retained(self, capacity: usize) -> Out<'static, T> {
        Out { start: self.start, len: self.len.min(capacity.saturating_mul(size_of::<T>())), borrow: PhantomData }
    }

    pub(crate) fn set(self, index: usize, value: T) {
        if index < self.len / size_of::<T>() {
            // SAFETY: `from_gl`'s caller vouched for every element that the command writes.
            unsafe { self.start.add(index).write_unaligned(value) }
        }
    }

    pub(crate) fn fill(self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(index, value)| self.set(index, value));
    }
}

impl<'a> Out<'a, u8> {
    /// `len` bytes, or none if there are not so many.
    pub(crate) fn bytes(self, len: usize) -> &'a mut [u8] {
        if len == 0 || len > self.len.min(isize::MAX as usize) {
            return &mut [];
        }
        // SAFETY: `from_gl`'s caller vouched for every byte that the command writes.
        unsafe { std::slice::from_raw_parts_mut(self.start, len) }
    }

    /// Writes as much of `text` as fits in `capacity` bytes with its NUL, and the length written to `length`.
    pub(crate) fn set_string(self, text: &[u8], capacity: usize, length: Out<i32>) {
        let kept = &text[..text.len().min(capacity.saturating_sub(1))];
        if capacity > 0 {
            self.fill(kept.iter().copied().chain([0]));
        }
        length.set(0, kept.len() as i32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_read_outside_a_borrow() {
        let pair = In::of(&[1_u16, 2]);
        assert_eq!(pair.iter(5).collect::<Vec<_>>(), [1, 2]);
        assert_eq!((pair.skip(1).get(0), pair.skip(2).get(0), pair.cast::<u64>().get(0)), (Some(2), None, None));
        assert!(pair.bytes(3).is_empty() && pair.retained().is_null());
        assert!(In::of(b"no end").c_string().is_empty());
    }

    #[test]
    fn an_offset_from_null_is_not_an_address() {
        let offset = In::<u8>::default().offset_by(1 << 20);
        assert_eq!((offset.offset(), offset.get(0)), (BufferOffset(1 << 20), None));
    }
}
