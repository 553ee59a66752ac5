//! Generates the commands and enums that each version and extension brings, from gl-core's table of extensions.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result, bail, ensure};

use super::BANNER;
use super::methods::{Methods, expand_braces};
use super::registry::{Prototype, Registry, Requirement};
use crate::workspace;

const TABLE: &str = "gl-core/src/caps/extensions.txt";
/// The registry's API and profile, in the order of `gl_core::Api`.
const APIS: [(&str, &str); 4] = [("gl", "compatibility"), ("gl", "core"), ("gles2", ""), ("gles1", "common")];
const CORE: usize = 1;
/// Smaller values have several meanings each.
const FIRST_GATED_ENUM: u16 = 0x100;
/// The parameters for which an enum that is not offered gives `GL_INVALID_ENUM`.
#[rustfmt::skip]
const GATED_PARAMETERS: &[&str] = &[
    "target", "readTarget", "writeTarget", "srcTarget", "dstTarget", "cap", "array", "pname", "name", "type", "format",
    "internalformat", "internalFormat", "mode", "modeRGB", "modeAlpha", "usage", "programInterface", "identifier",
];

/// The number of each served command's gate, by the name that its aliases share.
pub struct Gates(BTreeMap<String, usize>);

/// Programs mix these with the rest of `EXT_framebuffer_object`, which are aliases of the core's commands.
fn shared_name(command: &Prototype) -> &str {
    match command.canonical.as_str() {
        name @ ("glBindFramebufferEXT" | "glBindRenderbufferEXT") => name.trim_end_matches("EXT"),
        name => name,
    }
}

impl Gates {
    pub fn new(registry: &Registry, methods: &Methods) -> Self {
        let names: BTreeSet<&str> = methods.named.keys().map(|name| shared_name(&registry.commands[name])).collect();
        Self(names.into_iter().map(str::to_owned).zip(0..).collect())
    }

    pub fn number(&self, command: &Prototype) -> Option<usize> {
        self.0.get(shared_name(command)).copied()
    }
}

/// A bit for each of the command's arguments that is checked against what the context offers.
pub fn gated_arguments(command: &Prototype) -> u16 {
    // A target that does not exist is just one that does not suit the texture.
    if command.canonical == "glTextureView" {
        return 0;
    }
    // These answer for any format, or have another error for a bad one.
    let takes_any_format = ["glGetInternalformat", "glBindImageTexture", "glGetImageHandle"]
        .iter()
        .any(|prefix| command.canonical.starts_with(prefix));
    let is_gated = |name: &str| GATED_PARAMETERS.contains(&name) && !(takes_any_format && name.ends_with("format"));
    let parameters = command.parameters.iter().enumerate();
    parameters.filter(|(_, parameter)| parameter.kind.is_enum && is_gated(&parameter.name)).map(|(at, _)| 1 << at).sum()
}

struct Writer<'a> {
    registry: &'a Registry,
    gates: &'a Gates,
    offered: BTreeSet<usize>,
}

impl Writer<'_> {
    /// An `Offer` for each different thing that `requirements` mean in `apis`.
    fn offers(&mut self, requirements: &[Requirement], apis: [bool; 4], predates_core: bool) -> Result<Vec<String>> {
        let mut masks = BTreeMap::<(BTreeSet<usize>, BTreeSet<u16>), u8>::new();
        for (position, (api, profile)) in APIS.into_iter().enumerate().filter(|(position, _)| apis[*position]) {
            // The registry has some extensions of both kinds of ES under the later kind alone.
            let is_named = requirements.iter().any(|block| block.api.as_deref() == Some(api));
            let api = if api == "gles1" && !is_named { "gles2" } else { api };
            let applies = |block: &&Requirement| {
                block.api.as_deref().is_none_or(|own| own == api)
                    && block.profile.as_deref().is_none_or(|own| own == profile)
            };
            let is_removed = |name: &String| position == CORE && self.registry.legacy.contains(name);
            let (mut commands, mut enums) = (BTreeSet::new(), BTreeSet::new());
            for name in requirements.iter().filter(applies).flat_map(|block| &block.names) {
                if let Some(command) = self.registry.commands.get(name) {
                    commands.extend(self.gates.number(command).filter(|_| !is_removed(&command.canonical)));
                } else if !(predates_core && is_removed(name)) {
                    let text = self.registry.constants.get(name).with_context(|| format!("there is no {name}"))?;
                    let value = text.strip_prefix("0x").and_then(|digits| u16::from_str_radix(digits, 16).ok());
                    enums.extend(value.filter(|&value| value >= FIRST_GATED_ENUM));
                }
            }
            self.offered.extend(&commands);
            if !commands.is_empty() || !enums.is_empty() {
                *masks.entry((commands, enums)).or_default() |= 1 << position;
            }
        }
        let write = |((commands, enums), apis): (_, u8)| {
            let (commands, enums) = (Vec::from_iter(commands), Vec::from_iter(enums));
            format!("Offer {{ apis: {apis:#06b}, commands: &{commands:?}, enums: &{enums:?} }}")
        };
        Ok(masks.into_iter().map(write).collect())
    }

    /// The year, and the `Extension` for a row of the table.
    fn extension(&mut self, row: &str) -> Result<(u16, String)> {
        let words: Vec<&str> = row.split_whitespace().collect();
        let [name, year, compatibility, core, es1, es, ref rest @ ..] = words[..] else { bail!("a column is missing") };
        let (needs, unregistered) = match rest {
            ["files", rest @ ..] => ("Some(MapsFiles)", rest),
            ["memory", rest @ ..] => ("Some(MeasuresMemory)", rest),
            _ => ("None", rest),
        };
        let mut requirements = self.registry.extensions.get(name).cloned().unwrap_or_default();
        let names = unregistered.iter().flat_map(|pattern| expand_braces(pattern)).collect();
        requirements.push(Requirement { api: None, profile: None, names });
        let since = [compatibility, core, es, es1];
        let offers = self.offers(&requirements, since.map(|least| least != "-"), false)?.join(", ");
        let since = since
            .map(|least| if least == "-" { "None".to_owned() } else { format!("Some({})", version(least)) })
            .join(", ");
        let fields = format!("name: {name:?}, year: {year}, since: [{since}], needs: {needs}, offers: &[{offers}]");
        Ok((year.parse()?, format!("Extension {{ {fields} }},\n")))
    }
}

fn version(number: &str) -> String {
    format!("({})", number.replace('.', ", "))
}

pub fn module(registry: &Registry, gates: &Gates) -> Result<String> {
    let mut writer = Writer { registry, gates, offered: BTreeSet::new() };
    let mut text = format!("{BANNER}\nuse super::{{Extension, HostService::*, Offer, Version}};\n\n");
    text += &format!("pub(super) const COMMAND_GATES: usize = {};\n\n", gates.0.len());
    text += "pub(super) static VERSIONS: &[(Version, Offer)] = &[\n";
    for feature in &registry.versions {
        // The registry puts ES 1.1 under the number 1.0.
        let number = if feature.api == "gles1" { "1.1" } else { &feature.number };
        let apis = APIS.map(|(api, _)| api == feature.api);
        for offer in writer.offers(&feature.requirements, apis, number < "3.1")? {
            text += &format!("({}, {offer}),\n", version(number));
        }
    }
    let table = fs::read_to_string(workspace::root().join(TABLE))?;
    let rows = table.lines().filter(|row| !row.is_empty() && !row.starts_with('#'));
    let mut extensions =
        rows.map(|row| writer.extension(row).with_context(|| format!("{TABLE}: {row}"))).collect::<Result<Vec<_>>>()?;
    extensions.sort();
    text += "];\n\n/// From the oldest on.\npub(super) static EXTENSIONS: &[Extension] = &[\n";
    text.extend(extensions.into_iter().map(|(_, extension)| extension));
    let strays: Vec<_> =
        gates.0.iter().filter(|(_, number)| !writer.offered.contains(number)).map(|(name, _)| name).collect();
    ensure!(strays.is_empty(), "no version, and no row of {TABLE}, offers {strays:?}");
    Ok(text + "];\n")
}
