//! Generates the names that EGL's error messages give its enums.

use std::collections::BTreeMap;

use anyhow::Result;
use roxmltree::Document;

use super::BANNER;

/// Those that the driver uses, and that are newer than the crate's copy of the registry.
const NEWER: [(u16, &str); 5] = [
    (0x31de, "EGL_PLATFORM_XCB_SCREEN_EXT"),
    (0x31df, "EGL_PRESENT_OPAQUE_EXT"),
    (0x335f, "EGL_RENDERER_EXT"),
    (0x3377, "EGL_DRM_RENDER_NODE_FILE_EXT"),
    (0x34c0, "EGL_CONFIG_SELECT_GROUP_EXT"),
];

/// A line `VALUE NAME` for each enum. Of several names, it has the registry's first.
pub fn list() -> Result<String> {
    let registry = Document::parse(std::str::from_utf8(khronos_api::EGL_XML)?)?;
    let mut names = BTreeMap::from(NEWER);
    for node in registry.descendants().filter(|node| node.has_tag_name("enum")) {
        let value = node.attribute("value").and_then(|value| u16::from_str_radix(value.strip_prefix("0x")?, 16).ok());
        if let Some((value @ 0x3000..0x4000, name)) = value.zip(node.attribute("name")) {
            names.entry(value).or_insert(name);
        }
    }
    Ok(names.iter().fold(BANNER.to_owned(), |text, (value, name)| text + &format!("{value:04x} {name}\n")))
}
