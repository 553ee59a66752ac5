//! Generates `gl-core/src/gl.rs`, the GL constants.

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
