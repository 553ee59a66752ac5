//! The extensions that contexts advertise.

mod api;
mod es;
mod language;
mod legacy;

use crate::{Api, Context};

impl Context {
    /// The oldest come first, since old programs copy the list into a buffer of a fixed size.
    pub(crate) fn extensions(&self) -> impl Iterator<Item = &'static str> + use<> {
        let is_es = self.is_es();
        let lists = match self.config.api {
            _ if self.is_es1() => [legacy::ES1, &[], &[], &[]],
            Api::Compatibility => {
                [legacy::COMPATIBILITY, language::COMPATIBILITY, language::EVERY_PROFILE, api::EVERY_PROFILE]
            }
            Api::Core | Api::Es => [&[], &[], language::EVERY_PROFILE, api::EVERY_PROFILE],
        };
        let desktop = lists.into_iter().flatten().filter(move |name| !is_es || es::shares(name));
        let imports = if self.host.map_file.is_some() && !self.is_es1() { api::IMPORTS } else { &[] };
        let is_measured = self.host.measure_memory.is_some() && !is_es && !self.is_es1();
        let hosted = imports.iter().chain(if is_measured { api::MEMORY_INFO } else { &[] });
        desktop.chain(hosted).chain(if is_es { es::OWN } else { &[] }).chain(legacy::WINDOW_SYSTEM).copied()
    }

    pub(crate) fn offers_extension(&self, name: &str) -> bool {
        self.extensions().any(|offered| offered == name)
    }
}
