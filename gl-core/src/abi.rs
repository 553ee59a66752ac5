//! The program's own memory and raw arguments, as types that the rest of the crate can use safely.

use std::ffi::{CStr, c_void};

use bytemuck::Pod;

use crate::GlResult;

/// Turns one C argument into the type that a command takes.
pub trait FromGl<Raw>: Sized {
    /// `name` is the parameter's name, for the error message.
    ///
    /// # Safety
    /// A pointer is null, or an offset, or valid for as much as the command's specification says that it uses.
    unsafe fn from_gl(raw: Raw, name: &'static str) -> GlResult<Self>;
}

macro_rules! infallible {
    ($([$($generics:tt)*] $from:ty => $to:ty, |$raw:ident| $value:expr;)*) => {$(
        impl<$($generics)*> FromGl<$from> for $to {
            #[inline(always)]
            unsafe fn from_gl($raw: $from, _: &'static str) -> GlResult<Self> {
                Ok($value)
            }
        }
    )*};
}

infallible! {
    [T: Copy] T => T, |raw| raw;
    [] u8 => bool, |raw| raw != 0;
    [T, U] *const T => In<U>, |raw| In(raw.cast());
    [T, U] *mut T => In<U>, |raw| In(raw.cast_const().cast());
    [T, U] *mut T => Out<U>, |raw| Out(raw.cast());
}

/// Declares an enum of `GLenum` values, named as in [`crate::gl`]. Any other value is `GL_INVALID_ENUM`.
macro_rules! gl_enum {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $value:ident),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u32)]
        $(#[$meta])*
        $vis enum $name {
            $($(#[$variant_meta])* $variant = $crate::gl::$value),*
        }

        impl $name {
            /// `name` is the parameter's name, for the error message.
            #[inline]
            pub fn parse(raw: u32, name: &str) -> $crate::GlResult<Self> {
                match raw {
                    $($crate::gl::$value => Ok(Self::$variant),)*
                    _ => Err($crate::GlError::bad_enum(name, raw)),
                }
            }
        }

        impl $crate::abi::FromGl<u32> for $name {
            #[inline]
            unsafe fn from_gl(raw: u32, name: &'static str) -> $crate::GlResult<Self> {
                Self::parse(raw, name)
            }
        }
    };
}

/// How a command names the object that it works on. It lets one method serve a command that edits what is bound and
/// its direct-state-access forms. The generated shim builds it from the command's leading arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The command has no argument for it.
    Bound,
    /// What is bound to this target.
    Target(u32),
    Name(u32),
    /// A name in `EXT_direct_state_access`, which makes its object on first use.
    AnyName(u32),
    /// The same for a texture, with its target.
    AnyNameAt(u32, u32),
    /// What is bound to this texture unit and target.
    UnitAt(u32, u32),
}

/// A pointer to the program's data, or an offset into a bound buffer. A null pointer reads as nothing.
#[derive(Debug)]
#[repr(transparent)]
pub struct In<T>(*const T);

impl<T> Clone for In<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for In<T> {}

// SAFETY: it is only an address until it is read, and the program vouches for it on whichever thread is current.
unsafe impl<T> Send for In<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for In<T> {}

impl<T> Default for In<T> {
    fn default() -> Self {
        Self(std::ptr::null())
    }
}

impl<T: Copy> In<T> {
    /// Points at the driver's own data, for a command that is called from inside. `values` must outlive the call.
    pub fn of(values: &[T]) -> Self {
        Self(values.as_ptr())
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset when a buffer is bound.
    pub fn address(self) -> usize {
        self.0 as usize
    }

    /// No program's memory is in the first page, so a number there is an offset into a buffer that is not bound.
    pub fn is_address(self) -> bool {
        const FIRST_PAGE: usize = 4096;
        self.address() >= FIRST_PAGE
    }

    pub fn as_ptr(self) -> *const c_void {
        self.0.cast()
    }

    pub fn cast<U>(self) -> In<U> {
        In(self.0.cast())
    }

    /// The pointer `count` elements further on. Null stays null.
    pub fn skip(self, count: usize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_add(count)) }
    }

    /// As `skip`, for a pointer that may be an offset into a buffer, where null is zero.
    pub fn offset_by(self, count: usize) -> Self {
        Self(self.0.wrapping_add(count))
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<T> {
        // SAFETY: `from_gl`'s caller vouched for every element that the command reads.
        (!self.is_null()).then(|| unsafe { self.0.add(index).read_unaligned() })
    }

    pub fn iter(self, count: usize) -> impl Iterator<Item = T> {
        (0..count).map_while(move |index| self.get(index))
    }
}

impl<T: Pod> In<T> {
    /// The bytes of `count` elements, or none if the pointer is null. They must not be kept past the command.
    pub fn bytes<'a>(self, count: usize) -> &'a [u8] {
        match count.checked_mul(size_of::<T>()).filter(|&len| !self.is_null() && isize::try_from(len).is_ok()) {
            // SAFETY: `from_gl`'s caller vouched for every element that the command reads.
            Some(len) => unsafe { std::slice::from_raw_parts(self.0.cast(), len) },
            None => &[],
        }
    }
}

impl In<u8> {
    /// The bytes before the first NUL, or none if the pointer is null. They must not be kept past the command.
    pub fn c_string<'a>(self) -> &'a [u8] {
        // SAFETY: `from_gl`'s caller vouched that a string argument ends in a NUL.
        if self.is_null() { &[] } else { unsafe { CStr::from_ptr(self.0.cast()) }.to_bytes() }
    }
}

/// A pointer to where the program wants results, or an offset into a bound buffer. Writes to null are dropped.
#[derive(Debug)]
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Clone for Out<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Out<T> {}

// SAFETY: as for `In`.
unsafe impl<T> Send for Out<T> {}

impl<T> Default for Out<T> {
    fn default() -> Self {
        Self(std::ptr::null_mut())
    }
}

impl<T: Copy> Out<T> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset when a buffer is bound.
    pub fn address(self) -> usize {
        self.0 as usize
    }

    pub fn cast<U>(self) -> Out<U> {
        Out(self.0.cast())
    }

    pub fn set(self, index: usize, value: T) {
        if !self.is_null() {
            // SAFETY: `from_gl`'s caller vouched for every element that the command writes.
            unsafe { self.0.add(index).write_unaligned(value) }
        }
    }

    pub fn fill(self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(index, value)| self.set(index, value));
    }
}

impl Out<u8> {
    /// `len` bytes, or none if the pointer is null. They must not be kept past the command.
    pub fn bytes<'a>(self, len: usize) -> &'a mut [u8] {
        if self.is_null() || isize::try_from(len).is_err() {
            return &mut [];
        }
        // SAFETY: `from_gl`'s caller vouched for every byte that the command writes.
        unsafe { std::slice::from_raw_parts_mut(self.0, len) }
    }

    /// Writes as much of `text` as fits in `capacity` bytes with its NUL, and the length written to `length`.
    pub fn set_string(self, text: &[u8], capacity: usize, length: Out<i32>) {
        let kept = &text[..text.len().min(capacity.saturating_sub(1))];
        if capacity > 0 {
            self.fill(kept.iter().copied().chain([0]));
        }
        length.set(0, kept.len() as i32);
    }
}

/// A C number type that commands come in a form for.
pub trait Scalar: Pod + Default + Send + Sync {
    const IS_FLOAT: bool;
    const IS_SIGNED: bool;

    fn to_f64(self) -> f64;
    /// Rounds to the nearest and saturates, for an integer type.
    fn from_f64(value: f64) -> Self;
    /// Maps an integer type's range to 0..=1 or -1..=1 (GL 2.1 table 2.9). A float keeps its value.
    fn normalized(self) -> f32;
    /// The reverse of `normalized`.
    fn from_normalized(value: f64) -> Self;

    #[inline]
    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }
}

macro_rules! scalars {
    ($($ty:ty: $float:literal),*) => {$(
        #[allow(clippy::unnecessary_cast, reason = "one body serves several types")]
        impl Scalar for $ty {
            const IS_FLOAT: bool = $float;
            const IS_SIGNED: bool = <$ty>::MIN != 0 as $ty;

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            fn from_f64(value: f64) -> Self {
                (if $float { value } else { value.round() }) as $ty
            }

            #[inline]
            fn normalized(self) -> f32 {
                let (value, max) = (self as f64, <$ty>::MAX as f64);
                match ($float, Self::IS_SIGNED) {
                    (true, _) => self as f32,
                    (false, true) => ((2.0 * value + 1.0) / (2.0 * max + 1.0)) as f32,
                    (false, false) => (value / max) as f32,
                }
            }

            fn from_normalized(value: f64) -> Self {
                // GL 4.6 §2.2.2: a query of 64 bits scales as one of 32 does.
                let most = if size_of::<$ty>() > 4 { i32::MAX.into() } else { <$ty>::MAX as f64 };
                Self::from_f64(if $float { value } else { value.clamp(-1.0, 1.0) * most })
            }
        }
    )*};
}

scalars!(i8: false, u8: false, i16: false, u16: false, i32: false, u32: false, i64: false, u64: false, f32: true, f64: true);
