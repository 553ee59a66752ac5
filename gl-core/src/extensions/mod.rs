//! The extensions that contexts advertise.

mod api;
mod language;
mod legacy;

use crate::Context;

impl Context {
    /// The oldest come first, since old programs copy the list into a buffer of a fixed size.
    pub(crate) fn extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        let old = if self.is_compatibility() { [legacy::COMPATIBILITY, language::COMPATIBILITY] } else { [&[][..]; 2] };
        let lists = if self.is_es1() {
            [legacy::ES1, &[], &[], &[]]
        } else {
            [old[0], old[1], language::EVERY_PROFILE, api::EVERY_PROFILE]
        };
        lists.into_iter().chain([legacy::WINDOW_SYSTEM]).flatten().copied()
    }

    pub(crate) fn offers_extension(&self, name: &str) -> bool {
        self.extensions().any(|offered| offered == name)
    }
}
