//! Pixels in the program's formats.

pub(crate) mod format;
pub(crate) mod pixels;
