//! What a context offers: its API, version, extensions, commands and enums. They are fixed when it is made.

mod bit_set;
#[rustfmt::skip]
mod offers;
pub(crate) mod overrides;

use self::bit_set::BitSet;
use self::offers::{COMMAND_GATES, EXTENSIONS, VERSIONS};
use crate::gl::GLenum;
use crate::{GlError, GlResult};

/// Major and minor.
pub type Version = (u32, u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Api {
    #[default]
    Compatibility,
    Core,
    /// From version 2.0 on.
    Es,
    Es1,
}

/// What an extension takes of the host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HostService {
    MapsFiles,
    MeasuresMemory,
}

/// Commands and enums that a version or an extension brings.
struct Offer {
    /// A bit for each [`Api`] in which it does.
    apis: u8,
    /// The numbers of their gates. Aliases share one.
    commands: &'static [u16],
    enums: &'static [u16],
}

struct Extension {
    name: &'static str,
    year: u16,
    /// The least version of each [`Api`] that has it.
    since: [Option<Version>; 4],
    needs: Option<HostService>,
    offers: &'static [Offer],
}

pub(crate) struct Caps {
    pub api: Api,
    pub version: Version,
    extensions: Vec<&'static Extension>,
    commands: BitSet<{ COMMAND_GATES.div_ceil(64) }>,
    /// Those that only other contexts have. A number that is no one's enum is left to the command.
    missing_enums: BitSet<{ (1 << u16::BITS) / 64 }>,
}

impl Api {
    const fn newest_built(self) -> Version {
        match self {
            Self::Compatibility | Self::Core => (4, 6),
            Self::Es => (3, 2),
            Self::Es1 => (1, 1),
        }
    }

    /// The version that contexts of this API report.
    pub fn version(self) -> Version {
        overrides::get().version(self).unwrap_or(self.newest_built())
    }
}

impl Caps {
    pub fn new(api: Api, host_has: impl Fn(HostService) -> bool) -> Self {
        let version = api.version();
        let is_offered = |extension: &&Extension| {
            let is_built = |_: &Version| extension.needs.is_none_or(&host_has);
            let since = extension.since[api as usize].filter(is_built);
            since.is_some_and(|since| overrides::get().choice(extension.name).unwrap_or(since <= version))
        };
        let extensions: Vec<_> = EXTENSIONS.iter().filter(is_offered).collect();
        let (mut commands, mut missing_enums) = (BitSet::EMPTY, BitSet::EMPTY);
        for offer in VERSIONS.iter().map(|row| &row.1).chain(EXTENSIONS.iter().flat_map(|extension| extension.offers)) {
            missing_enums.insert(offer.enums);
        }
        let versions = VERSIONS.iter().filter(|row| row.0 <= version).map(|row| &row.1);
        let offers = versions.chain(extensions.iter().flat_map(|extension| extension.offers));
        for offer in offers.filter(|offer| offer.apis >> api as u8 & 1 != 0) {
            commands.insert(offer.commands);
            missing_enums.remove(offer.enums);
        }
        Self { api, version, extensions, commands, missing_enums }
    }

    /// The oldest come first, since old programs copy the list into a buffer of a fixed size.
    pub fn listed_extensions(&self) -> impl Iterator<Item = &'static str> {
        let last_year = overrides::get().last_year.unwrap_or(u16::MAX);
        self.extensions.iter().take_while(move |extension| extension.year <= last_year).map(|extension| extension.name)
    }

    pub fn has_extension(&self, name: &str) -> bool {
        self.extensions.iter().any(|extension| extension.name == name)
    }

    #[inline]
    pub fn has_enum(&self, value: GLenum) -> bool {
        !self.missing_enums.contains(value)
    }

    #[inline]
    pub fn check_command(&self, gate: u16) -> GlResult {
        ensure!(self.commands.contains(gate.into()), InvalidOperation, "this context's version and extensions lack it");
        Ok(())
    }

    #[inline]
    pub fn check_enum(&self, value: GLenum) -> GlResult {
        if self.has_enum(value) { Ok(()) } else { Err(missing_enum(value)) }
    }

    /// The newest version of the context's own shading language, such as 120.
    pub fn language_version(&self) -> u16 {
        let own = match (self.api, (self.version.0 * 100 + self.version.1 * 10) as u16) {
            (Api::Es, version @ 300..) => return version,
            (Api::Es | Api::Es1, _) => return 100,
            (_, version @ 330..) => version,
            (_, version @ 300..) => version - 170,
            (_, 210..) => 120,
            _ => 110,
        };
        overrides::get().language_version.unwrap_or(own)
    }
}

#[cold]
fn missing_enum(value: GLenum) -> GlError {
    gl_error!(InvalidEnum, "this context's version and extensions lack {value:#06x}")
}
