//! The extensions that contexts advertise.

mod api;
mod language;
mod legacy;

use crate::Context;

impl Context {
    /// The oldest come first, since old programs copy the list into a buffer of a fixed size.
    pub(crate) fn extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        let old = if self.is_compatibility() { [legacy::COMPATIBILITY, language::COMPATIBILITY] } else { [&[][..]; 2] };
        old.into_iter().chain([language::EVERY_PROFILE, api::EVERY_PROFILE]).flatten().copied()
    }

    pub(crate) fn offers_extension(&self, name: &str) -> bool {
        self.extensions().any(|offered| offered == name)
    }
}
