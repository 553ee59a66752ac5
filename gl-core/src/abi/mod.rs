//! The program's own memory and raw arguments, as types that the rest of the crate can use safely.

mod pointer;

use bytemuck::Pod;

pub use self::pointer::{BufferOffset, In, InList, Out};
use crate::GlResult;

/// Turns one C argument into the type that a command takes.
pub trait FromGl<Raw>: Sized {
    /// `name` is the parameter's name, for the error message.
    ///
    /// # Safety
    /// A pointer is null, or an offset, or valid for as much and for as long as the command's specification uses it.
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
    [T, U] *const T => In<'_, U>, |raw| In::of_program(raw.cast());
    [T, U] *mut T => In<'_, U>, |raw| In::of_program(raw.cast_const().cast());
    [] isize => In<'_, u8>, |raw| In::of_program(raw as *const u8);
    [T] *const T => InList<'_>, |raw| InList(In::of_program(raw.cast()));
    [T] *mut T => InList<'_>, |raw| InList(In::of_program(raw.cast_const().cast()));
    [T, U] *mut T => Out<'_, U>, |raw| Out::of_program(raw.cast());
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
