//! Leniency that a user asks for, for the sake of one program's faulty shaders.

use crate::extension::{Extension, Extensions};
use crate::language::Language;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Workarounds {
    /// GLSL 1.10 gets the features of 1.20.
    pub lends_120_to_110: bool,
    /// Any built-in variable may be declared again as it is.
    pub redeclares_builtins: bool,
    /// An output and its input may have different interpolation qualifiers. The input's holds.
    pub mixes_interpolation: bool,
    /// `#extension` may follow code.
    pub takes_late_extensions: bool,
    /// Extensions need no `#extension`.
    pub enables_extensions: bool,
    /// Desktop shaders get the compatibility profile's names.
    pub forces_compatibility: bool,
    /// The version of desktop shaders, whichever they ask for.
    pub forced_version: Option<u16>,
}

impl Language {
    /// The dialect for a shader that its own refuses. `offered` are the extensions that it could have asked for.
    pub fn lenient(mut self, offered: Extensions) -> Self {
        self.is_lenient = true;
        if self.workarounds.enables_extensions {
            self.extensions = offered.without(Extension::FERROGL_translated_spirv).with_implied();
        }
        if !self.version.es {
            self.version.number = self.workarounds.forced_version.unwrap_or(self.version.number);
            self.legacy |= self.workarounds.forces_compatibility
                || self.version.number < 140
                || self.extensions.contains(Extension::ARB_compatibility);
        }
        self
    }
}
