//! Converts rows of pixels between formats.

use crate::Format;

/// Converts as many whole pixels as both slices hold. Channels match by name, and values are clamped to the
/// target's range. Floats and integers convert by value. The target's padding bits are unspecified.
pub fn convert(_from: Format, _source: &[u8], _to: Format, _target: &mut [u8]) {
    unimplemented!()
}
