//! Generates the GL constants, and the names that error messages give them.

use super::BANNER;
use super::registry::Registry;

const HEADER: &str = "\
//! The GL constants without their `GL_` prefix. A name that would start with a digit keeps the underscore.
#![allow(non_upper_case_globals, dead_code)]

pub type GLenum = u32;

";

pub fn module(registry: &Registry) -> String {
    let mut text = format!("{BANNER}{HEADER}");
    for (name, value) in &registry.constants {
        let name = name.trim_start_matches("GL_");
        let underscore = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        let kind = match value.len() {
            _ if value.starts_with('-') => "i32",
            11.. => "u64",
            _ => "GLenum",
        };
        text += &format!("pub const {underscore}{name}: {kind} = {value};\n");
    }
    text
}

/// A line `VALUE NAME` for each enum. Zero and one are left out, since they have too many meanings.
pub fn names(registry: &Registry) -> String {
    let line = |(value, names): (&u16, &Vec<String>)| {
        // A vendor's suffix gives way to the name without it.
        let has_plain_twin =
            |name: &&String| name.rsplit_once('_').is_some_and(|(plain, _)| names.iter().any(|other| other == plain));
        Some(format!("{value:04x} {}\n", names.iter().find(|name| !has_plain_twin(name))?.strip_prefix("GL_")?))
    };
    BANNER.to_owned() + &registry.enums.range(2..).filter_map(line).collect::<String>()
}
