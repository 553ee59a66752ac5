//! GL errors, each with the reason that the debug output gives.
//!
//! A reason writes an enum as `{:#06x}`, which the debug output turns into its name. Bits and handles are written as
//! `{:#010x}`, and stay numbers.

use std::fmt::Arguments;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum ErrorCode {
    InvalidEnum = 0x0500,
    InvalidValue = 0x0501,
    InvalidOperation = 0x0502,
    StackOverflow = 0x0503,
    StackUnderflow = 0x0504,
    OutOfMemory = 0x0505,
    InvalidFramebufferOperation = 0x0506,
    ContextLost = 0x0507,
}

impl ErrorCode {
    pub fn name(self) -> &'static str {
        match self {
            Self::InvalidEnum => "GL_INVALID_ENUM",
            Self::InvalidValue => "GL_INVALID_VALUE",
            Self::InvalidOperation => "GL_INVALID_OPERATION",
            Self::StackOverflow => "GL_STACK_OVERFLOW",
            Self::StackUnderflow => "GL_STACK_UNDERFLOW",
            Self::ContextLost => "GL_CONTEXT_LOST",
            Self::OutOfMemory => "GL_OUT_OF_MEMORY",
            Self::InvalidFramebufferOperation => "GL_INVALID_FRAMEBUFFER_OPERATION",
        }
    }
}

/// Boxed, so that a result fits in a register.
#[derive(Clone, Debug)]
pub struct GlError(Box<(ErrorCode, String)>);

pub type GlResult<T = ()> = Result<T, GlError>;

impl GlError {
    #[cold]
    pub fn new(code: ErrorCode, reason: Arguments<'_>) -> Self {
        Self(Box::new((code, reason.to_string())))
    }

    #[cold]
    pub fn bad_enum(parameter: &str, value: u32) -> Self {
        Self::new(ErrorCode::InvalidEnum, format_args!("{parameter} ({value:#06x}) is not an accepted value"))
    }

    pub fn code(&self) -> ErrorCode {
        self.0.0
    }

    pub fn reason(&self) -> &str {
        &self.0.1
    }
}

impl From<texel::OutOfMemory> for GlError {
    fn from(_: texel::OutOfMemory) -> Self {
        Self::new(ErrorCode::OutOfMemory, format_args!("the storage could not be allocated"))
    }
}

impl From<std::collections::TryReserveError> for GlError {
    fn from(_: std::collections::TryReserveError) -> Self {
        texel::OutOfMemory.into()
    }
}

/// Tries an allocation, before one of that size by a type that could only abort.
pub(crate) fn ensure_memory(bytes: usize) -> GlResult {
    if reserve::system_has(bytes) { Ok(()) } else { Err(texel::OutOfMemory.into()) }
}

/// As [`ensure_memory`], for a compiler's work on this many items. The reserve covers small work.
pub(crate) fn ensure_memory_to_compile(items: usize, bytes_each: usize) -> GlResult {
    const COVERED_BYTES: usize = 4 << 20;
    Some(items.saturating_mul(bytes_each)).filter(|&bytes| bytes > COVERED_BYTES).map_or(Ok(()), ensure_memory)
}

/// An error with this code and a formatted reason.
macro_rules! gl_error {
    ($code:ident, $($reason:tt)*) => {
        $crate::GlError::new($crate::ErrorCode::$code, format_args!($($reason)*))
    };
}

/// Returns an error with this code and a formatted reason.
macro_rules! bail {
    ($($error:tt)*) => {
        return Err(gl_error!($($error)*))
    };
}

/// Returns an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            bail!($($error)*);
        }
    };
}
