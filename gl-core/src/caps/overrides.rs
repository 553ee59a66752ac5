//! Mesa's variables that change what contexts offer. They are read once in a process, and turn on only what is built.

use work_queue::Lazy;

use super::{Api, EXTENSIONS, VERSIONS, Version};
use crate::settings::{log, variable};

/// What follows the number in `MESA_GL_VERSION_OVERRIDE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    /// Core and forward-compatible.
    ForwardCompatible,
    Compatibility,
}

#[derive(Debug)]
pub(crate) struct Overrides {
    desktop: Option<(Version, Option<Profile>)>,
    es: Option<Version>,
    pub(super) language_version: Option<u16>,
    /// Each extension that is named, and whether it is wanted.
    choices: Vec<(&'static str, bool)>,
    /// Later extensions work, but are not listed.
    pub(super) last_year: Option<u16>,
}

pub(crate) fn get() -> &'static Overrides {
    static OVERRIDES: Lazy<Overrides> = Lazy::new(|| Overrides {
        desktop: variable(
            "MESA_GL_VERSION_OVERRIDE",
            "a version up to 4.6, such as 2.1, 3.3FC or 4.5COMPAT",
            parse_desktop,
        ),
        es: variable("MESA_GLES_VERSION_OVERRIDE", "2.0, 3.0, 3.1 or 3.2", |text| parse_version(text, Api::Es)),
        language_version: variable("MESA_GLSL_VERSION_OVERRIDE", "a version of GLSL such as 130", |text| {
            text.parse().ok().filter(|number| glsl_frontend::DESKTOP_VERSIONS.contains(number))
        }),
        choices: variable("MESA_EXTENSION_OVERRIDE", "text", |text| Some(parse_choices(text))).unwrap_or_default(),
        last_year: variable("MESA_EXTENSION_MAX_YEAR", "a year", |text| text.parse().ok()),
    });
    &OVERRIDES
}

impl Overrides {
    pub(super) fn version(&self, api: Api) -> Option<Version> {
        match api {
            Api::Compatibility | Api::Core => Some(self.desktop?.0),
            Api::Es => self.es,
            Api::Es1 => None,
        }
    }

    /// The profile that a context gets in place of `api`.
    pub fn profile(&self, api: Api) -> Option<Profile> {
        self.desktop.filter(|_| matches!(api, Api::Compatibility | Api::Core))?.1
    }

    /// The last word on an extension counts.
    pub(super) fn choice(&self, name: &str) -> Option<bool> {
        self.choices.iter().rfind(|choice| choice.0 == name).map(|choice| choice.1)
    }
}

fn parse_version(text: &str, api: Api) -> Option<Version> {
    let (major, minor) = text.split_once('.')?;
    let version = (major.parse().ok()?, minor.parse().ok()?);
    VERSIONS.iter().any(|(known, offer)| *known == version && offer.apis >> api as u8 & 1 != 0).then_some(version)
}

fn parse_desktop(text: &str) -> Option<(Version, Option<Profile>)> {
    let (number, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let version = parse_version(number, Api::Compatibility)?;
    match suffix {
        "" => Some((version, None)),
        "FC" if version >= (3, 0) => Some((version, Some(Profile::ForwardCompatible))),
        "COMPAT" => Some((version, Some(Profile::Compatibility))),
        _ => None,
    }
}

fn parse_choices(text: &str) -> Vec<(&'static str, bool)> {
    let parse = |word: &str| {
        let (name, is_wanted) = (word.trim_start_matches(['+', '-']), !word.starts_with('-'));
        let known = EXTENSIONS.iter().find(|extension| extension.name == name);
        if known.is_none() && is_wanted {
            log(format_args!("MESA_EXTENSION_OVERRIDE cannot turn on {name}, which is not built"));
        }
        Some((known?.name, is_wanted))
    };
    text.split_whitespace().filter_map(parse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_versions_that_exist_parse() {
        assert_eq!(parse_desktop("2.1"), Some(((2, 1), None)));
        assert_eq!(parse_desktop("3.3FC"), Some(((3, 3), Some(Profile::ForwardCompatible))));
        assert_eq!(parse_desktop("4.5COMPAT"), Some(((4, 5), Some(Profile::Compatibility))));
        assert_eq!(["2.1FC", "4.7", "3.4", "3", "3.3CORE"].map(parse_desktop), [None; 5]);
        assert_eq!(["3.1", "1.1", "3.3"].map(|text| parse_version(text, Api::Es)), [Some((3, 1)), None, None]);
    }
}
